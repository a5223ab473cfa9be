package dev.boardwire.server.boards.trash;

import com.google.protobuf.Message;
import dev.boardwire.server.access.rights.MemberPermissions;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.TrashItem;
import java.time.Duration;
import java.util.List;

/** Deleting and restoring. Only the deleted thing is marked, so both take one step at any size. */
public final class Trash {
  private static final Duration KEPT = Duration.ofDays(30);
  private static final int TITLE_CHARACTERS = 200;

  private Trash() {}

  public static <M extends Message> void put(
      WriteContext change, BoardResource<M> part, Message request, String id) {
    Located<M> found = part.open(change, id);
    part.checkMayDelete(change, found);
    part.checkRequest(change, request, found.value());
    CardCounts.run(change, counts -> put(change, counts, part, found));
  }

  /** Checks nothing. */
  public static <M extends Message> void put(
      WriteContext change, CardCounts counts, BoardResource<M> part, Located<M> found) {
    String id = part.store.idOf(found.value());
    M deleted =
        change.saveNextVersion(
            part.store,
            ProtoFields.edit(
                found.value(), builder -> ProtoFields.set(builder, "delete_time", change.time())));
    change.record(Events.of(EventType.EVENT_TYPE_DELETED, found.boardId(), deleted));
    change.insert(
        BoardStores.TRASH_ITEM,
        TrashItem.newBuilder()
            .setId(id)
            .setKind(part.trashKind())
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
        PurgeTask.taskFor(change, part.trashKind(), id, MemberPermissions.tokenScopesOf(change)),
        KEPT);
  }

  static TrashItem open(WriteContext change, String id) {
    TrashItem item = change.get(BoardStores.TRASH_ITEM, id);
    change.authorize(item.getBoardId(), BoardStores.TRASH_ITEM.noun(), id);
    return item;
  }

  static <M extends Message> void restore(
      WriteContext change, BoardResource<M> part, TrashItem item) {
    Located<M> found = part.locate(change, item.getId()).orElseThrow();
    part.checkMayDelete(change, found);
    part.requireParent(change, found.value());
    CardCounts.run(change, counts -> takeOut(change, counts, part, found));
  }

  /** Checks nothing. */
  public static <M extends Message> void takeOut(
      WriteContext change, CardCounts counts, BoardResource<M> part, Located<M> found) {
    TrashItem item = change.get(BoardStores.TRASH_ITEM, part.store.idOf(found.value()));
    M restored =
        change.saveNextVersion(
            part.store,
            ProtoFields.edit(
                found.value(),
                builder -> builder.clearField(ProtoFields.named(builder, "delete_time"))));
    change.record(Events.of(EventType.EVENT_TYPE_RESTORED, found.boardId(), restored));
    change.discard(BoardStores.TRASH_ITEM, item.getId());
    part.afterRestore(change, counts, found);
    part.touch(change, found);
    change.cancel(PurgeTask.taskFor(change, item.getKind(), item.getId(), List.of()));
  }

  /** Destroys a thing, whether or not it is in the trash. Checks nothing. */
  public static <M extends Message> void destroy(
      WriteContext change, BoardResource<M> part, String id) {
    Located<M> found = part.locate(change, id).orElseThrow();
    if (!CommonField.DELETE_TIME.isSet(found.value())) {
      CardCounts.run(change, counts -> put(change, counts, part, found));
    }
    change.find(BoardStores.TRASH_ITEM, id).ifPresent(item -> purge(change, part, item));
  }

  /** The caller becomes the thing's last updater, from whose rights the purge takes its reach. */
  static <M extends Message> void purge(
      WriteContext change, BoardResource<M> part, TrashItem item) {
    change.save(part.store, change.stampNextVersion(change.get(part.store, item.getId())));
    condemn(change, part, item);
    change.schedule(
        PurgeTask.taskFor(
            change, item.getKind(), item.getId(), MemberPermissions.tokenScopesOf(change)),
        Duration.ZERO);
  }

  /** Takes an item out of the trash for good. What is left of it is for a {@link PurgeTask}. */
  static void condemn(WriteContext change, BoardResource<?> part, TrashItem item) {
    change.discard(BoardStores.TRASH_ITEM, item.getId());
    change.record(Events.purged(item.getBoardId(), change.get(part.store, item.getId())));
  }
}
