package dev.boardwire.server.content.trash;

import static dev.boardwire.server.platform.schema.Tables.TRASHED_CONTENTS;
import static dev.boardwire.server.platform.schema.Tables.TRASH_ITEMS;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.storage.v1.TrashedContent;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jooq.impl.DSL;

/**
 * Keeps deleted tables, records, fields and views. What is on a board has an item here too, but
 * stays in its place, marked as deleted.
 */
public final class TrashBin {
  public static final Store<TrashItem> ITEM =
      new Store<>(TRASH_ITEMS, TrashItem.getDefaultInstance());
  public static final Store<TrashedContent> CONTENT =
      new Store<>(TRASHED_CONTENTS, TrashedContent.getDefaultInstance());
  public static final Duration KEPT = Duration.ofDays(30);
  private static final int TITLE_CHARACTERS = 200;

  private final Map<TrashKind, TrashHandler> handlers = new EnumMap<>(TrashKind.class);

  /** Adds the handlers of an area, while the node starts. */
  public void add(TrashHandler... more) {
    Stream.of(more).forEach(handler -> handlers.put(handler.kind(), handler));
  }

  /** Returns nothing for what stays in its place on a board. */
  public Optional<TrashHandler> handlerOf(TrashKind kind) {
    return Optional.ofNullable(handlers.get(kind));
  }

  /** Returns the item of a thing that the caller is deleting, for them to say where it was. */
  public static TrashItem.Builder newItem(
      WriteContext context, TrashKind kind, String id, String title) {
    return TrashItem.newBuilder()
        .setId(id)
        .setKind(kind)
        .setTitle(Texts.cut(title, TITLE_CHARACTERS))
        .setDeleteTime(context.time())
        .setDeleterId(context.caller().memberId())
        .setPurgeTime(Times.toTimestamp(context.now().plus(KEPT)));
  }

  public static void put(
      WriteContext context, TrashItem.Builder item, TrashedContent.Builder content) {
    context.insertWithoutEvent(ITEM, item.build());
    context.insertWithoutEvent(
        CONTENT,
        content
            .setId(item.getId())
            .setKind(item.getKind())
            .setScopeId(item.getBoardId() + item.getTableId())
            .setPurgeTime(item.getPurgeTime())
            .build());
    context.scheduleBy(TrashSweepTask.of(context), Times.toInstant(item.getPurgeTime()));
  }

  /** Restores a thing, and checks no rights. */
  public static void restore(
      WriteContext context, TrashHandler handler, String id, boolean dropsMisfits) {
    TrashedContent content = context.get(CONTENT, id);
    context.noteRestoring();
    remove(context, id);
    handler.restore(context, content, dropsMisfits);
  }

  /** Forgets a thing that is being put back. */
  public static void remove(WriteContext context, String id) {
    context.deleteWithoutEvent(ITEM, id);
    context.deleteWithoutEvent(CONTENT, id);
  }

  /**
   * Returns the contents of one kind in a board or a table that can still be restored. They must be
   * few.
   */
  public static List<TrashedContent> contentsIn(
      ReadContext context, String scopeId, TrashKind kind) {
    return context.list(
        CONTENT,
        DSL.and(
            TRASHED_CONTENTS.SCOPE_ID.eq(scopeId),
            TRASHED_CONTENTS.KIND.eq((short) kind.getNumber()),
            TRASHED_CONTENTS.ID.in(
                DSL.select(TRASH_ITEMS.ID).from(TRASH_ITEMS).where(ITEM.in(context)))));
  }

  /** Takes an item out of the trash for good, and leaves the rest to the sweep. */
  public static void purge(WriteContext context, TrashHandler handler, TrashItem item) {
    condemn(context, handler, item);
    sweepNow(context, List.of(item.getId()));
  }

  static void condemn(WriteContext context, TrashHandler handler, TrashItem item) {
    context.deleteWithoutEvent(ITEM, item.getId());
    handler.condemn(context, item);
  }

  private static void sweepNow(WriteContext context, List<String> ids) {
    context
        .sql()
        .update(TRASHED_CONTENTS)
        .set(TRASHED_CONTENTS.PURGE_TIME, context.now())
        .where(CONTENT.in(context), Sql.isAnyOf(TRASHED_CONTENTS.ID, ids))
        .execute();
    context.scheduleBy(TrashSweepTask.of(context), context.now());
  }

  /**
   * Has some of the trash of a purged board, table or grid purged with it, and tells whether there
   * was any.
   */
  public static boolean purgeSomeOf(WriteContext context, String ownerId, int max) {
    List<String> ids =
        context.firstIds(
            ITEM,
            DSL.or(
                TRASH_ITEMS.TABLE_ID.eq(ownerId),
                TRASH_ITEMS
                    .BOARD_ID
                    .eq(ownerId)
                    .and(
                        TRASH_ITEMS.KIND.in(
                            (short) TrashKind.TRASH_KIND_BOARD_FIELD_VALUE,
                            (short) TrashKind.TRASH_KIND_VIEW_VALUE)),
                TRASH_ITEMS
                    .KIND
                    .eq((short) TrashKind.TRASH_KIND_VIEW_VALUE)
                    .and(TRASH_ITEMS.GRID_ID.eq(ownerId))),
            max);
    if (ids.isEmpty()) {
      return false;
    }
    context
        .sql()
        .deleteFrom(TRASH_ITEMS)
        .where(ITEM.in(context), Sql.isAnyOf(TRASH_ITEMS.ID, ids))
        .execute();
    sweepNow(context, ids);
    return true;
  }

  /** Refuses to restore something while a thing that it needs is deleted. */
  public static Refusal needsDeleted(String message) {
    return new Refusal(ErrorReason.ERROR_REASON_PARENT_DELETED, message);
  }

  /** Keeps a note on a table's trash for as long as what is in it now. */
  public static void putNote(WriteContext context, String tableId, TrashedContent.Builder note) {
    Instant purgeTime = context.now().plus(KEPT);
    context.insertWithoutEvent(
        CONTENT,
        note.setId(Ids.next())
            .setScopeId(tableId)
            .setPurgeTime(Times.toTimestamp(purgeTime))
            .build());
    context.scheduleBy(TrashSweepTask.of(context), purgeTime);
  }

  public static List<TrashedContent> notesIn(ReadContext context, String tableId) {
    return context.list(
        CONTENT,
        TRASHED_CONTENTS
            .SCOPE_ID
            .eq(tableId)
            .and(TRASHED_CONTENTS.KIND.eq((short) TrashKind.TRASH_KIND_UNSPECIFIED_VALUE)));
  }
}
