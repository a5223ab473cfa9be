package dev.boardwire.server.boards.checklists;

import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;

import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.MoveCheckItemRequest;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashKind;

/** The rules of the items of checklists. */
public final class CheckItemResource extends BoardResource<CheckItem> {
  private final ChecklistResource checklists;

  public CheckItemResource(ChecklistResource checklists) {
    super(
        new ResourceType<>(
                BoardStores.CHECK_ITEM,
                TrashKind.TRASH_KIND_CHECK_ITEM,
                Permission.PERMISSION_EDIT_CARDS)
            .in(checklists, CHECK_ITEMS.CHECKLIST_ID)
            .editable("text", "done", "due", "assignee_id", "assignee_name")
            .replicated());
    this.checklists = checklists;
  }

  @Override
  public void check(CheckItem item) {
    Texts.require(path("text"), item.getText());
  }

  @Override
  public CheckItem prepareForRestore(
      ReadContext context, Located<CheckItem> current, CheckItem past) {
    return past.getAssigneeId().equals(current.value().getAssigneeId())
            || MemberManager.findActive(context, past.getAssigneeId()).isPresent()
        ? past
        : past.toBuilder().clearAssigneeId().build();
  }

  @Override
  protected CheckItem resolve(WriteContext context, Located<CheckItem> current, CheckItem edited) {
    String assigneeId = edited.getAssigneeId();
    if (!assigneeId.isEmpty() && !assigneeId.equals(current.value().getAssigneeId())) {
      CardResource.checkAssignee(context, path("assignee_id"), assigneeId);
    }
    return edited;
  }

  /** Moves an item among its siblings, or to another checklist of its card. */
  CheckItem move(WriteContext context, MoveCheckItemRequest request) {
    Located<CheckItem> found = getForEditing(context, request, request.getCheckItemId());
    CheckItem.Builder moved = found.value().toBuilder();
    if (!request.getChecklistId().isEmpty()) {
      if (checklists
          .findVisible(context, request.getChecklistId())
          .filter(target -> target.cardId().equals(found.cardId()))
          .isEmpty()) {
        throw Refusal.invalid("checklist_id", "is not a checklist of the same card");
      }
      moved.setChecklistId(request.getChecklistId());
    }
    return moveTo(context, found, moved.build(), request.getPlacement());
  }

  @Override
  public String titleOf(CheckItem item) {
    return item.getText();
  }
}
