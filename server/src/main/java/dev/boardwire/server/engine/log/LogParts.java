package dev.boardwire.server.engine.log;

import static dev.boardwire.server.platform.schema.Tables.CHANGES;

import com.google.protobuf.ByteString;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.Sql;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * Stores the long fields that entries of the log share with each other and with remembered
 * responses. A part stays for as long as an entry has it.
 */
public final class LogParts {
  private static final String PUT =
      "insert into log_parts (workspace_id, id, body) select ?::uuid, id::uuid, body from %s on conflict do nothing"
          .formatted(Sql.given("id", "body bytea"));

  private LogParts() {}

  /** Adds the statement that stores the parts of some messages, and returns their ids. */
  static Set<String> put(Pipeline pipeline, String workspaceId, List<SplitMessage> messages) {
    Map<String, ByteString> parts = new LinkedHashMap<>();
    messages.forEach(
        message -> message.parts().forEach(part -> parts.put(part.id(), part.bytes())));
    if (!parts.isEmpty()) {
      pipeline.add(
          PUT,
          workspaceId,
          parts.keySet().toArray(String[]::new),
          parts.values().stream().map(ByteString::toByteArray).toArray(byte[][]::new));
    }
    return parts.keySet();
  }

  /** Returns a column of serialised messages with their parts put back. */
  static Field<byte[]> whole(
      Field<String> workspaceId, Field<byte[]> rest, Field<?> ids, Field<?> offsets) {
    return DSL.field(
        "case when {2} is null then {1} else with_parts({0}, {1}, {2}, {3}) end",
        byte[].class, workspaceId, rest, ids, offsets);
  }

  /**
   * Runs work that rewrites or deletes some entries, and then removes the parts that only they had.
   * The workspace must be locked, or a writer could take one of those up again meanwhile.
   */
  public static void release(
      DSLContext sql, String workspaceId, Collection<Long> revisions, Runnable work) {
    List<UUID> ids =
        sql
            .select(CHANGES.PART_IDS)
            .from(CHANGES)
            .where(ChangeLog.isAnyOf(workspaceId, revisions), CHANGES.WHOLE_BYTES.isNotNull())
            .fetch(CHANGES.PART_IDS)
            .stream()
            .flatMap(Arrays::stream)
            .distinct()
            .toList();
    work.run();
    if (!ids.isEmpty()) {
      // The count keeps the planner to the index of parts. Asked for any one entry, it might read
      // the log.
      sql.execute(
          """
          delete from log_parts using unnest({1}) given(id) where log_parts.workspace_id = {0}::uuid and log_parts.id = given.id
            and (select count(*) filter (where workspace_id = {0}::uuid) from changes where part_ids @> array[given.id]) = 0""",
          DSL.val(workspaceId), DSL.val(ids.toArray(UUID[]::new)));
    }
  }
}
