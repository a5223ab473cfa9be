package dev.boardwire.server.operations.quotas;

import static dev.boardwire.server.platform.schema.Tables.FREE_STORAGE;

import dev.boardwire.server.content.files.UploadReceiver;
import dev.boardwire.server.engine.log.ResourceTraits;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.operations.state.InstallationState;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Resource;
import org.jooq.Condition;
import org.jooq.DSLContext;

/** Refuses new content in a workspace that has used up its storage quota. */
public final class QuotaEnforcer implements Reaction, UploadReceiver.QuotaCheck {

  private final DSLContext sql;
  private final InstallationState state;

  public QuotaEnforcer(Database database, InstallationState state) {
    this.sql = database.sql();
    this.state = state;
  }

  /** What the server adds by itself, such as a gate's question, is never refused. */
  @Override
  public void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    if (event.getType() == EventType.EVENT_TYPE_CREATED
        && (ResourceTraits.of(resource.getKindCase()).needsStorage()
            || (resource.hasSession()
                && resource.getSession().getCreatorId().equals(context.caller().memberId())
                && resource.getSession().getGateId().isEmpty()))) {
      requireRoom(context.caller());
    }
  }

  public void requireRoom(Caller caller) {
    if (!caller.isVouchedFor() && state.isFull(caller.workspaceId())) {
      throw full("The workspace has used up its storage quota");
    }
  }

  @Override
  public long freeBytes(String workspaceId) {
    return sql.select(FREE_STORAGE.BYTES)
        .from(FREE_STORAGE)
        .where(FREE_STORAGE.WORKSPACE_ID.eq(workspaceId))
        .fetchOptional(FREE_STORAGE.BYTES)
        .orElse(Long.MAX_VALUE);
  }

  @Override
  public void take(String workspaceId, long bytes) {
    Condition own = FREE_STORAGE.WORKSPACE_ID.eq(workspaceId);
    if (sql.update(FREE_STORAGE)
                .set(FREE_STORAGE.BYTES, FREE_STORAGE.BYTES.minus(bytes))
                .where(own, FREE_STORAGE.BYTES.ge(bytes))
                .execute()
            == 0
        && sql.fetchExists(FREE_STORAGE, own)) {
      throw noRoomForFile();
    }
  }

  @Override
  public Refusal noRoomForFile() {
    return full("The file is larger than what is left of the workspace's storage quota");
  }

  private static Refusal full(String cause) {
    return new Refusal(
        ErrorReason.ERROR_REASON_STORAGE_FULL,
        cause + ". Purge what it no longer needs, or ask the operator for more");
  }
}
