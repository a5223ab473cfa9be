package dev.boardwire.server.boards;

import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;

import dev.boardwire.server.changes.Change;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.MoveCheckItemRequest;
import dev.boardwire.v1.Permission;

/** The rules of the items of checklists. */
final class CheckItems extends Part<CheckItem> {
  private final Checklists checklists;

  CheckItems(Checklists checklists) {
    super(
        BoardStores.CHECK_ITEM,
        new Parent(checklists, CHECK_ITEMS.CHECKLIST_ID),
        "text",
        "done",
        "due",
        "assignee_id",
        "assignee_name");
    this.checklists = checklists;
  }

  @Override
  CheckItem complete(Change change, Found<CheckItem> current, CheckItem edited) {
    Texts.require(path("text"), edited.getText());
    String assigneeId = edited.getAssigneeId();
    if (!assigneeId.isEmpty() && !assigneeId.equals(current.value().getAssigneeId())) {
      Cards.checkAssignee(change, path("assignee_id"), assigneeId);
    }
    return edited;
  }

  CheckItem move(Change change, MoveCheckItemRequest request) {
    Found<CheckItem> found = openToChange(change, request, request.getCheckItemId());
    CheckItem.Builder moved = found.value().toBuilder();
    if (!request.getChecklistId().isEmpty()) {
      if (checklists
          .locate(change, request.getChecklistId())
          .filter(target -> !target.hidden() && target.cardId().equals(found.cardId()))
          .isEmpty()) {
        throw Refusal.invalid("checklist_id", "is not a checklist of the same card");
      }
      moved.setChecklistId(request.getChecklistId());
    }
    return moveTo(change, found, moved.build(), request.getPlacement());
  }

  @Override
  String titleOf(CheckItem item) {
    return item.getText();
  }

  @Override
  void checkMayDelete(Change change, Found<CheckItem> found) {
    require(change, Permission.PERMISSION_EDIT_CARDS, found);
  }
}
