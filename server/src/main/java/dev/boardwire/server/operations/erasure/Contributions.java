package dev.boardwire.server.operations.erasure;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;
import static dev.boardwire.server.platform.schema.Tables.COMMENTS;
import static dev.boardwire.server.platform.schema.Tables.TRASH_ITEMS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.trash.Trash;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.engine.write.WriteContext;
import java.time.Instant;
import java.util.List;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * The comments and files that one person has put on boards, which are theirs and not the team's.
 */
public final class Contributions {
  private static final int STEP = 20;

  private final BoardResources resources;

  public Contributions(BoardResources resources) {
    this.resources = resources;
  }

  /** Has some of them purged, and tells whether there were any. */
  public boolean destroySome(WriteContext context, String memberId) {
    return destroySome(
            context, resources.comments(), COMMENTS.AUTHOR_ID.eq(memberId), COMMENTS.DELETE_TIME)
        || destroySome(
            context,
            resources.of(BoardStores.ATTACHMENT),
            ATTACHMENTS.CREATOR_ID.eq(memberId).and(ATTACHMENTS.SHA256.ne("")),
            ATTACHMENTS.DELETE_TIME);
  }

  private static boolean destroySome(
      WriteContext context, BoardResource<?> kind, Condition isTheirs, Field<Instant> deleteTime) {
    Condition isInTrash =
        kind.store
            .idColumn()
            .in(DSL.select(TRASH_ITEMS.ID).from(TRASH_ITEMS).where(TrashBin.ITEM.in(context)));
    List<String> ids =
        context.firstIds(kind.store, isTheirs.and(deleteTime.isNull().or(isInTrash)), STEP);
    ids.stream()
        .takeWhile(id -> !context.isLarge())
        .forEach(id -> Trash.destroy(context, kind, id));
    return !ids.isEmpty();
  }
}
