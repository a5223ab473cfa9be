package dev.boardwire.server.platform.tasks;

import static dev.boardwire.server.platform.schema.Tables.TASKS;

import com.google.protobuf.ByteString;
import java.time.Instant;
import org.jooq.Condition;
import org.jooq.Query;
import org.jooq.impl.DSL;

/**
 * Work to do at or after a time: a deadline, a delivery, a step of a purge. A workspace has at most
 * one task of each kind and key.
 *
 * @param queue tasks of one kind wait only for those in the same queue
 * @param attempts how often it has been started, this time included, since it last succeeded
 */
public record Task(
    String workspaceId, String kind, String key, ByteString payload, String queue, int attempts) {
  public Task(String workspaceId, String kind, String key, ByteString payload) {
    this(workspaceId, kind, key, payload, "", 0);
  }

  public Task(String workspaceId, String kind, String key) {
    this(workspaceId, kind, key, ByteString.EMPTY);
  }

  /** Returns the statement that schedules it, unless one with its key is there. */
  public Query ensureAt(Instant time) {
    return DSL.insertInto(TASKS)
        .set(TASKS.WORKSPACE_ID, workspaceId)
        .set(TASKS.KIND, kind)
        .set(TASKS.KEY, key)
        .set(TASKS.PAYLOAD, payload.toByteArray())
        .set(TASKS.QUEUE, queue)
        .set(TASKS.DUE_TIME, time)
        .onConflictDoNothing();
  }

  Condition row() {
    return TASKS.WORKSPACE_ID.eq(workspaceId).and(TASKS.KIND.eq(kind)).and(TASKS.KEY.eq(key));
  }
}
