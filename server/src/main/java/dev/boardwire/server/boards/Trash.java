package dev.boardwire.server.boards;

import com.google.protobuf.Message;
import dev.boardwire.server.access.Standing;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Events;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.Fields;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.TrashItem;
import java.time.Duration;
import java.util.List;

/** Deleting and restoring. Only the deleted thing is marked, so both take one step at any size. */
final class Trash {
  private static final Duration KEPT = Duration.ofDays(30);
  private static final int TITLE_CHARACTERS = 200;

  private Trash() {}

  static <M extends Message> void put(Change change, Part<M> part, Message request, String id) {
    Found<M> found = part.open(change, id);
    part.checkMayDelete(change, found);
    part.checkRequest(change, request, found.value());
    CardCounts.run(change, counts -> put(change, counts, part, found));
  }

  /** Checks nothing. */
  static <M extends Message> void put(
      Change change, CardCounts counts, Part<M> part, Found<M> found) {
    String id = part.store.idOf(found.value());
    M deleted =
        change.saveNextVersion(
            part.store,
            Fields.edit(
                found.value(), builder -> Fields.set(builder, "delete_time", change.time())));
    change.record(Events.of(EventType.EVENT_TYPE_DELETED, found.boardId(), deleted));
    change.insert(
        BoardStores.TRASH_ITEM,
        TrashItem.newBuilder()
            .setId(id)
            .setKind(Parts.kindOf(part))
            .setBoardId(found.boardId())
            .setCardId(deleted instanceof Card ? "" : found.cardId())
            .setTitle(Texts.cut(part.titleOf(deleted), TITLE_CHARACTERS))
            .setDeleteTime(change.time())
            .setDeleterId(change.caller().memberId())
            .setPurgeTime(Times.toTimestamp(change.now().plus(KEPT)))
            .build());
    part.afterDelete(change, counts, found);
    part.touch(change, found);
    change.schedule(
        Purge.taskFor(change, Parts.kindOf(part), id, Standing.tokenScopesOf(change)), KEPT);
  }

  static TrashItem open(Change change, String id) {
    TrashItem item = change.get(BoardStores.TRASH_ITEM, id);
    change.authorize(item.getBoardId(), BoardStores.TRASH_ITEM.noun(), id);
    return item;
  }

  static <M extends Message> void restore(Change change, Part<M> part, TrashItem item) {
    Found<M> found = part.locate(change, item.getId()).orElseThrow();
    part.checkMayDelete(change, found);
    part.requireParent(change, found.value());
    CardCounts.run(change, counts -> takeOut(change, counts, part, found));
  }

  /** Checks nothing. */
  static <M extends Message> void takeOut(
      Change change, CardCounts counts, Part<M> part, Found<M> found) {
    TrashItem item = change.get(BoardStores.TRASH_ITEM, part.store.idOf(found.value()));
    M restored =
        change.saveNextVersion(
            part.store,
            Fields.edit(
                found.value(),
                builder -> builder.clearField(Fields.named(builder, "delete_time"))));
    change.record(Events.of(EventType.EVENT_TYPE_RESTORED, found.boardId(), restored));
    change.discard(BoardStores.TRASH_ITEM, item.getId());
    part.afterRestore(change, counts, found);
    part.touch(change, found);
    change.cancel(Purge.taskFor(change, item.getKind(), item.getId(), List.of()));
  }

  /** Destroys a thing, whether or not it is in the trash. Checks nothing. */
  static <M extends Message> void destroy(Change change, Part<M> part, String id) {
    Found<M> found = part.locate(change, id).orElseThrow();
    if (!Fields.has(found.value(), "delete_time")) {
      CardCounts.run(change, counts -> put(change, counts, part, found));
    }
    change.find(BoardStores.TRASH_ITEM, id).ifPresent(item -> purge(change, part, item));
  }

  /** The caller becomes the thing's last updater, from whose rights the purge takes its reach. */
  static <M extends Message> void purge(Change change, Part<M> part, TrashItem item) {
    change.save(part.store, change.stampNextVersion(change.get(part.store, item.getId())));
    condemn(change, part, item);
    change.schedule(
        Purge.taskFor(change, item.getKind(), item.getId(), Standing.tokenScopesOf(change)),
        Duration.ZERO);
  }

  /** Takes an item out of the trash for good. What is left of it is for a {@link Purge}. */
  static void condemn(Change change, Part<?> part, TrashItem item) {
    change.discard(BoardStores.TRASH_ITEM, item.getId());
    change.record(Events.purged(item.getBoardId(), change.get(part.store, item.getId())));
  }
}
