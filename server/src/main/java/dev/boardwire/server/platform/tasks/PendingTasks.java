package dev.boardwire.server.platform.tasks;

import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.Sql;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Changes to tasks that wait to be written, so that a whole group's take two statements. */
public final class PendingTasks {
  // The look before the insert leaves a task unlocked, and so claimable, if it is not to change.
  private static final String SET =
      """
      insert into tasks (workspace_id, kind, key, payload, queue, due_time)
      select workspace_id::uuid, kind, key, payload, queue, due_time::timestamptz
      from %s
      where not only_forward or due_time::timestamptz < coalesce(
        (select due_time from tasks where workspace_id = given.workspace_id::uuid
          and kind = given.kind and key = given.key), 'infinity')
      on conflict (workspace_id, kind, key) do update
      set payload = excluded.payload, due_time = excluded.due_time, attempts = 0, lease_id = null"""
          .formatted(
              Sql.given(
                  "workspace_id",
                  "kind",
                  "key",
                  "payload bytea",
                  "queue",
                  "due_time",
                  "only_forward boolean"));

  private static final String CANCEL =
      """
      delete from tasks using %s
      where tasks.workspace_id = given.workspace_id::uuid and tasks.kind = given.kind
        and tasks.key = given.key"""
          .formatted(Sql.given("workspace_id", "kind", "key"));

  /** The time for which to schedule a task, or none to cancel it. */
  private record Instruction(Task task, @Nullable Instant time, boolean onlyForward) {}

  private final Map<List<String>, Instruction> instructions = new LinkedHashMap<>();

  /** Schedules a task in place of any with its key, running or not. */
  public void set(Task task, Instant time) {
    add(new Instruction(task, time, false));
  }

  /** Schedules a task, unless one with its key is due by then. */
  public void bringForward(Task task, Instant time) {
    add(new Instruction(task, time, true));
  }

  public void cancel(Task task) {
    add(new Instruction(task, null, false));
  }

  public void addAll(PendingTasks later) {
    later.instructions.values().forEach(this::add);
  }

  private void add(Instruction instruction) {
    Task task = instruction.task();
    instructions.merge(
        List.of(task.workspaceId(), task.kind(), task.key()), instruction, PendingTasks::combine);
  }

  private static Instruction combine(Instruction earlier, Instruction later) {
    if (!later.onlyForward()) {
      return later;
    }
    Instant time = earlier.time();
    return time != null && !time.isAfter(later.time())
        ? earlier
        : new Instruction(later.task(), later.time(), earlier.onlyForward());
  }

  public int bytes() {
    int bytes = 0;
    for (Instruction instruction : instructions.values()) {
      bytes += instruction.task().payload().size();
    }
    return bytes;
  }

  public boolean hasDueAt(Instant now) {
    return instructions.values().stream()
        .map(Instruction::time)
        .anyMatch(time -> time != null && !time.isAfter(now));
  }

  public void writeTo(Pipeline pipeline) {
    List<Instruction> cancelled =
        instructions.values().stream().filter(instruction -> instruction.time() == null).toList();
    List<Instruction> set =
        instructions.values().stream().filter(instruction -> instruction.time() != null).toList();
    if (!cancelled.isEmpty()) {
      pipeline.add(
          CANCEL,
          each(cancelled, Task::workspaceId),
          each(cancelled, Task::kind),
          each(cancelled, Task::key));
    }
    if (!set.isEmpty()) {
      pipeline.add(
          SET,
          each(set, Task::workspaceId),
          each(set, Task::kind),
          each(set, Task::key),
          set.stream()
              .map(instruction -> instruction.task().payload().toByteArray())
              .toArray(byte[][]::new),
          each(set, Task::queue),
          set.stream()
              .map(instruction -> String.valueOf(instruction.time()))
              .toArray(String[]::new),
          set.stream().map(Instruction::onlyForward).toArray(Boolean[]::new));
    }
  }

  private static String[] each(List<Instruction> instructions, Function<Task, String> value) {
    return instructions.stream().map(Instruction::task).map(value).toArray(String[]::new);
  }
}
