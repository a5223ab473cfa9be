package dev.boardwire.server.boards.trash;

import com.google.protobuf.Message;
import dev.boardwire.server.access.rights.MemberPermissions;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.TrashItem;
import java.time.Duration;
import java.util.List;

/** Deleting and restoring. Only the deleted thing is marked, so both take one step at any size. */
public final class Trash {

  private Trash() {}

  public static <M extends Message> void put(
      WriteContext context, BoardResource<M> kind, Message request, String id) {
    Located<M> found = kind.authorize(context, id);
    kind.checkMayDelete(context, found);
    kind.checkRequest(context, request, found.value());
    CardCounts.run(context, counts -> put(context, counts, kind, found));
  }

  /** Checks nothing. */
  public static <M extends Message> void put(
      WriteContext context, CardCounts counts, BoardResource<M> kind, Located<M> found) {
    String id = kind.store.idOf(found.value());
    M deleted =
        context.saveNextVersionWithoutEvent(
            kind.store,
            ProtoFields.edit(
                found.value(), builder -> ProtoFields.set(builder, "delete_time", context.time())));
    context.record(Events.of(EventType.EVENT_TYPE_DELETED, found.boardId(), deleted));
    context.insertWithoutEvent(
        TrashBin.ITEM,
        TrashBin.newItem(context, kind.trashKind(), id, kind.titleOf(deleted))
            .setBoardId(found.boardId())
            .setCardId(deleted instanceof Card ? "" : found.cardId())
            .build());
    kind.afterDelete(context, counts, found);
    kind.touch(context, found, found.value(), deleted);
    context.schedule(
        PurgeTask.taskFor(context, kind.trashKind(), id, MemberPermissions.tokenScopesOf(context)),
        TrashBin.KEPT);
  }

  static <M extends Message> void restore(
      WriteContext context, BoardResource<M> kind, TrashItem item) {
    Located<M> found = kind.locate(context, item.getId()).orElseThrow();
    kind.checkMayDelete(context, found);
    kind.requireParent(context, found.value());
    context.noteRestoring();
    CardCounts.run(context, counts -> takeOut(context, counts, kind, found));
  }

  /** Checks nothing. */
  public static <M extends Message> void takeOut(
      WriteContext context, CardCounts counts, BoardResource<M> kind, Located<M> found) {
    TrashItem item = context.get(TrashBin.ITEM, kind.store.idOf(found.value()));
    M restored =
        context.saveNextVersionWithoutEvent(
            kind.store,
            ProtoFields.edit(
                found.value(),
                builder -> builder.clearField(ProtoFields.named(builder, "delete_time"))));
    context.record(Events.of(EventType.EVENT_TYPE_RESTORED, found.boardId(), restored));
    context.deleteWithoutEvent(TrashBin.ITEM, item.getId());
    kind.afterRestore(context, counts, found);
    kind.touch(context, found, found.value(), restored);
    context.cancel(PurgeTask.taskFor(context, item.getKind(), item.getId(), List.of()));
  }

  /** Destroys a thing, whether or not it is in the trash. Checks nothing. */
  public static <M extends Message> void destroy(
      WriteContext context, BoardResource<M> kind, String id) {
    Located<M> found = kind.locate(context, id).orElseThrow();
    if (!CommonField.DELETE_TIME.isSet(found.value())) {
      CardCounts.run(context, counts -> put(context, counts, kind, found));
    }
    context.find(TrashBin.ITEM, id).ifPresent(item -> purge(context, kind, item));
  }

  /** The caller becomes the thing's last updater, from whose rights the purge takes its reach. */
  static <M extends Message> void purge(
      WriteContext context, BoardResource<M> kind, TrashItem item) {
    context.saveWithoutEvent(
        kind.store, context.stampNextVersion(context.get(kind.store, item.getId())));
    condemn(context, kind, item);
    context.schedule(
        PurgeTask.taskFor(
            context, item.getKind(), item.getId(), MemberPermissions.tokenScopesOf(context)),
        Duration.ZERO);
  }

  /** Takes an item out of the trash for good. What is left of it is for a {@link PurgeTask}. */
  static void condemn(WriteContext context, BoardResource<?> kind, TrashItem item) {
    context.deleteWithoutEvent(TrashBin.ITEM, item.getId());
    context.record(Events.purged(item.getBoardId(), context.get(kind.store, item.getId())));
  }
}
