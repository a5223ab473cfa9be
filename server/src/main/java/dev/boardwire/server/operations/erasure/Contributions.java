package dev.boardwire.server.operations.erasure;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;
import static dev.boardwire.server.platform.schema.Tables.COMMENTS;
import static dev.boardwire.server.platform.schema.Tables.TRASH_ITEMS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.trash.Trash;
import dev.boardwire.server.engine.write.WriteContext;
import java.time.Instant;
import java.util.List;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** What one person has put on boards that is theirs, and not the team's: comments and files. */
public final class Contributions {
  private static final int STEP = 20;

  private final BoardResources parts;

  public Contributions(BoardResources parts) {
    this.parts = parts;
  }

  /** Has some of them purged, and tells whether there were any. */
  public boolean destroySome(WriteContext change, String memberId) {
    return destroySome(
            change, parts.comments(), COMMENTS.AUTHOR_ID.eq(memberId), COMMENTS.DELETE_TIME)
        || destroySome(
            change,
            parts.of(BoardStores.ATTACHMENT),
            ATTACHMENTS.CREATOR_ID.eq(memberId).and(ATTACHMENTS.SHA256.ne("")),
            ATTACHMENTS.DELETE_TIME);
  }

  private static boolean destroySome(
      WriteContext change, BoardResource<?> part, Condition isTheirs, Field<Instant> deleteTime) {
    Condition isInTrash =
        part.store
            .idColumn()
            .in(
                DSL.select(TRASH_ITEMS.ID)
                    .from(TRASH_ITEMS)
                    .where(BoardStores.TRASH_ITEM.in(change)));
    List<String> ids =
        change.firstIds(part.store, isTheirs.and(deleteTime.isNull().or(isInTrash)), STEP);
    ids.stream().takeWhile(id -> !change.isLarge()).forEach(id -> Trash.destroy(change, part, id));
    return !ids.isEmpty();
  }
}
