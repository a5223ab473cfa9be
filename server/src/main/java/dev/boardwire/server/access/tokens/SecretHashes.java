package dev.boardwire.server.access.tokens;

import static dev.boardwire.server.platform.schema.Tables.SECRET_HASHES;

import dev.boardwire.server.engine.write.WriteContext;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.DSLContext;

/** The hashes of passwords, API tokens and invitation codes, kept apart from what is in events. */
public final class SecretHashes {
  private SecretHashes() {}

  public static Optional<String> find(DSLContext sql, String workspaceId, String ownerId) {
    return sql.select(SECRET_HASHES.HASH)
        .from(SECRET_HASHES)
        .where(row(workspaceId, ownerId))
        .fetchOptional(SECRET_HASHES.HASH);
  }

  public static void put(WriteContext context, String ownerId, String hash) {
    context
        .sql()
        .insertInto(SECRET_HASHES)
        .set(SECRET_HASHES.WORKSPACE_ID, context.workspaceId())
        .set(SECRET_HASHES.OWNER_ID, ownerId)
        .set(SECRET_HASHES.HASH, hash)
        .onConflict(SECRET_HASHES.WORKSPACE_ID, SECRET_HASHES.OWNER_ID)
        .doUpdate()
        .set(SECRET_HASHES.HASH, hash)
        .execute();
  }

  public static void remove(WriteContext context, String ownerId) {
    context.sql().deleteFrom(SECRET_HASHES).where(row(context.workspaceId(), ownerId)).execute();
  }

  private static Condition row(String workspaceId, String ownerId) {
    return SECRET_HASHES.WORKSPACE_ID.eq(workspaceId).and(SECRET_HASHES.OWNER_ID.eq(ownerId));
  }
}
