package dev.boardwire.acceptance.writes;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Empty;
import com.google.protobuf.StringValue;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.RightsCache;
import dev.boardwire.server.engine.log.LogEntry;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.DatabaseAddress;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Member;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jooq.impl.DSL;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Drives a writer directly, so that a test decides what is in a group. */
class GroupCommitTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final StoredData stored = new StoredData(server);
  private final Caller caller =
      Caller.system(server.newWorkspace().client().workspaces().get().getId());
  private final List<LogEntry> announced = new CopyOnWriteArrayList<>();
  private final CountDownLatch gate = new CountDownLatch(1);
  private final Database database =
      Database.open(DatabaseAddress.parse(server.database().url()), server.clock());
  private final WriteExecutor writer =
      new WriteExecutor(
          database,
          new RightsCache(),
          Reaction.NONE,
          (context, events) -> {},
          (context, row) -> false,
          server.clock(),
          (workspaceId, entries, hasDueTask) -> announced.addAll(entries));
  private CompletableFuture<StringValue> holder;

  /** Keeps the workspace's lock until the gate opens, so that later commands gather. */
  @BeforeEach
  void holdTheLock() {
    CountDownLatch held = new CountDownLatch(1);
    holder =
        submit(
            change -> {
              held.countDown();
              Streams.pass(gate);
              return "held";
            });
    Streams.pass(held);
  }

  @AfterEach
  void stop() {
    gate.countDown();
    writer.close();
    database.close();
  }

  private CompletableFuture<StringValue> submit(Function<WriteContext, Object> command) {
    return writer.submit(
        caller,
        Empty.getDefaultInstance(),
        change -> StringValue.of(command.apply(change).toString()));
  }

  private static Member addMember(WriteContext change, String handle) {
    return change.create(AccessStores.MEMBER, "", Member.newBuilder().setHandle(handle).build());
  }

  private List<String> handles() {
    return stored.ask(
        "select handle from members where workspace_id = ?::uuid and handle <> 'admin' order by handle",
        caller.workspaceId());
  }

  @Test
  void waitingCommandsShareOneCommitAndEachSeesThoseBeforeIt() {
    List<CompletableFuture<StringValue>> results =
        IntStream.range(0, 20)
            .mapToObj(
                index ->
                    submit(
                        change -> {
                          addMember(change, "member" + index);
                          return change.list(AccessStores.MEMBER, DSL.noCondition()).size();
                        }))
            .toList();
    assertThat(holder).as("acknowledged before its commit").isNotDone();
    assertThat(announced).isEmpty();

    gate.countDown();

    assertThat(results.stream().map(result -> Integer.valueOf(result.join().getValue())))
        .containsExactlyElementsOf(IntStream.rangeClosed(2, 21).boxed().toList());
    assertThat(
            stored.ask(
                "select distinct xmin::text from changes where workspace_id = ?::uuid and revision > 2",
                caller.workspaceId()))
        .hasSize(1);
    assertThat(announced)
        .extracting(LogEntry::revision)
        .containsExactlyElementsOf(LongStream.rangeClosed(2, 22).boxed().toList());
  }

  enum Fault {
    REFUSAL,
    REFUSAL_AFTER_WRITING,
    BUG,
    SQL_ERROR,
    ERROR_AT_COMMIT
  }

  @ParameterizedTest
  @EnumSource
  void oneCommandsFailureLeavesItsNeighboursAloneAndNoTrace(Fault fault) {
    var before = submit(change -> addMember(change, "before"));
    var failing =
        submit(
            change -> {
              addMember(change, "lost");
              return switch (fault) {
                case REFUSAL -> throw Refusal.denied("No");
                case REFUSAL_AFTER_WRITING -> {
                  change.schedule(new Task(caller.workspaceId(), "lost", ""), Duration.ZERO);
                  throw Refusal.denied("No");
                }
                case BUG -> throw new IllegalStateException();
                case SQL_ERROR -> change.sql().fetch("select 1 / 0");
                case ERROR_AT_COMMIT -> addMember(change, "admin");
              };
            });
    var after = submit(change -> addMember(change, "after"));

    gate.countDown();

    CompletableFuture.allOf(before, after).join();
    assertThat(failing).isCompletedExceptionally();
    assertThat(handles()).containsExactly("after", "before");
    assertThat(stored.ask("select key from tasks where kind = 'lost'")).isEmpty();
    assertThat(announced).extracting(LogEntry::revision).containsExactly(2L, 3L, 4L);
  }

  @Test
  void fullQueueRefusesAtOnceAndOtherWorkspacesGoOn() {
    var queued =
        Stream.generate(() -> submit(WriteContext::revision))
            .limit(Limits.WORKSPACE_QUEUE_COMMANDS)
            .toList();

    assertThat(submit(WriteContext::revision))
        .isCompletedExceptionally()
        .failsWithin(Duration.ZERO)
        .withThrowableThat()
        .withMessageContaining("Too many writes");
    assertThat(
            writer.run(
                Caller.system(server.client().workspaces().get().getId()), WriteContext::revision))
        .isPositive();

    gate.countDown();
    assertThat(queued.stream().map(CompletableFuture::join)).doesNotHaveDuplicates();
  }

  @Test
  void queueIsBoundedInBytesToo() {
    StringValue mebibyte = StringValue.of("x".repeat(Limits.MEBIBYTE));

    var results =
        Stream.generate(() -> writer.submit(caller, mebibyte, change -> Empty.getDefaultInstance()))
            .limit(20)
            .toList();

    assertThat(results)
        .filteredOn(CompletableFuture::isCompletedExceptionally)
        .hasSize(20 - Limits.WORKSPACE_QUEUE_BYTES / Limits.MEBIBYTE);
  }

  @Test
  void sessionsAreDurableAndAFrozenNodeLosesItsLockBeforeOthersGiveUp() {
    gate.countDown();

    String settings =
        submit(
                change ->
                    change
                        .sql()
                        .fetchValue(
                            "select concat_ws(' ', current_setting('synchronous_commit'), current_setting('idle_in_transaction_session_timeout'), current_setting('lock_timeout'))"))
            .join()
            .getValue();

    assertThat(settings).isEqualTo("on 10s 15s");
  }
}
