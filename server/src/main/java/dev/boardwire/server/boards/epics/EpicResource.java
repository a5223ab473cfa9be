package dev.boardwire.server.boards.epics;

import static dev.boardwire.server.platform.schema.Tables.EPICS;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.counts.EpicTree;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.boards.resource.RichTexts;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.storage.v1.BulkEditKind;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashKind;
import org.jooq.impl.DSL;

/** The rules of epics. */
public final class EpicResource extends BoardResource<Epic> {

  private final BoardResources resources;

  public EpicResource(BoardResource<Board> boards, BoardResources resources) {
    super(
        new ResourceType<>(
                BoardStores.EPIC, TrashKind.TRASH_KIND_EPIC, Permission.PERMISSION_EDIT_CARDS)
            .in(boards, EPICS.BOARD_ID)
            .editable(
                "name",
                "description",
                "content",
                "color",
                "closed",
                "parent_id",
                "depth_limit",
                "completed_lane_id")
            .references("parent_id", BoardStores.EPIC)
            .references("completed_lane_id", BoardStores.LANE)
            .searched("name", "description", "content")
            .replicated());
    this.resources = resources;
  }

  @Override
  public void check(Epic epic) {
    Texts.require(path("name"), epic.getName());
    RichTexts.check(path("content"), epic.getContent());
  }

  @Override
  protected Epic resolve(WriteContext context, Located<Epic> current, Epic edited) {
    Epic before = current.value();
    Epic epic = RichTexts.withoutEmpty(EpicTree.withDefaults(edited));
    if (!epic.getCompletedLaneId().equals(before.getCompletedLaneId())
        && !mayReferTo(context, BoardStores.LANE, epic.getCompletedLaneId(), current)) {
      throw Refusal.invalid(path("completed_lane_id"), "is not a lane of this board");
    }
    if (!mayReferTo(context, store, epic.getParentId(), current)) {
      throw Refusal.invalid(path("parent_id"), "is not an epic of this board");
    }
    if (!epic.getParentId().equals(before.getParentId())
        || epic.getDepthLimit() != before.getDepthLimit()) {
      EpicTree.of(context, current.boardId())
          .with(epic.getId().isEmpty() ? epic.toBuilder().setId(Ids.NONE).build() : epic)
          .check(
              path(epic.getParentId().equals(before.getParentId()) ? "depth_limit" : "parent_id"));
    }
    return epic;
  }

  private static boolean mayReferTo(
      ReadContext context, Store<?> store, String id, Located<Epic> epic) {
    return id.isEmpty() || isOnBoard(context, store, id, epic.boardId());
  }

  @Override
  public Epic prepareForRestore(ReadContext context, Located<Epic> current, Epic past) {
    Epic.Builder epic = past.toBuilder();
    if (!mayReferTo(context, store, past.getParentId(), current)) {
      epic.clearParentId();
    }
    if (!mayReferTo(context, BoardStores.LANE, past.getCompletedLaneId(), current)) {
      epic.setCompletedLaneId(current.value().getCompletedLaneId());
    }
    return epic.build();
  }

  @Override
  public String titleOf(Epic epic) {
    return epic.getName();
  }

  @Override
  protected void afterUpdate(WriteContext context, Epic before, Epic after) {
    if (!before.getParentId().equals(after.getParentId())
        || !before.getCompletedLaneId().equals(after.getCompletedLaneId())) {
      EpicTree.recount(context, after.getBoardId());
    }
  }

  @Override
  public void afterDelete(WriteContext context, CardCounts counts, Located<Epic> found) {
    Epic epic = found.value();
    for (String childId :
        context.firstIds(
            store,
            DSL.and(
                EPICS.BOARD_ID.eq(found.boardId()),
                EPICS.PARENT_ID.eq(epic.getId()),
                EPICS.DELETE_TIME.isNull()),
            Limits.EPICS)) {
      context.update(
          store,
          found.boardId(),
          context.get(store, childId).toBuilder().setParentId(epic.getParentId()).build());
    }
    editCards(context, epic, BulkEditKind.BULK_EDIT_KIND_REMOVE_EPIC);
  }

  /** Puts a restored epic at the top if its parent has gone, or has no room for it. */
  @Override
  public void afterRestore(WriteContext context, CardCounts counts, Located<Epic> found) {
    Epic epic = context.get(store, found.value().getId());
    EpicTree tree = EpicTree.of(context, found.boardId());
    if (!mayReferTo(context, store, epic.getParentId(), found) || tree.fault().isPresent()) {
      epic = context.update(store, found.boardId(), epic.toBuilder().clearParentId().build());
    }
    tree.with(epic).check("item_id");
    editCards(context, epic, BulkEditKind.BULK_EDIT_KIND_RESTORE_EPIC);
    resources.announceContents(
        context, EventType.EVENT_TYPE_RESTORED, found.boardId(), this, epic.getId());
  }

  private static void editCards(WriteContext context, Epic epic, BulkEditKind kind) {
    BulkEdits.requireFinished(context, epic.getBoardId(), epic.getId());
    EpicTree.recount(context, epic.getBoardId());
    BulkEdits.start(context, epic.getBoardId(), BulkEdits.of(kind, epic.getId()));
  }
}
