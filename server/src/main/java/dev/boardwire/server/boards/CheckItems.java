package dev.boardwire.server.boards;

import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;

import com.google.protobuf.Message;
import dev.boardwire.server.access.Members;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.MoveCheckItemRequest;
import dev.boardwire.v1.Permission;
import java.util.List;

/** The rules of the items of checklists. */
final class CheckItems extends Part<CheckItem> {
  private final Checklists checklists;

  CheckItems(Checklists checklists) {
    super(
        BoardStores.CHECK_ITEM,
        Permission.PERMISSION_EDIT_CARDS,
        List.of(new Parent(checklists, CHECK_ITEMS.CHECKLIST_ID)),
        "text",
        "done",
        "due",
        "assignee_id",
        "assignee_name");
    this.checklists = checklists;
  }

  @Override
  public void check(CheckItem item) {
    Texts.require(path("text"), item.getText());
  }

  @Override
  protected CheckItem fit(Reading reading, Found<CheckItem> current, CheckItem past) {
    return past.getAssigneeId().equals(current.value().getAssigneeId())
            || Members.findActive(reading, past.getAssigneeId()).isPresent()
        ? past
        : past.toBuilder().clearAssigneeId().build();
  }

  @Override
  protected CheckItem complete(Change change, Found<CheckItem> current, CheckItem edited) {
    String assigneeId = edited.getAssigneeId();
    if (!assigneeId.isEmpty() && !assigneeId.equals(current.value().getAssigneeId())) {
      Cards.checkAssignee(change, path("assignee_id"), assigneeId);
    }
    return edited;
  }

  @Override
  CheckItem withParentIn(Change change, Found<CheckItem> found, Message given) {
    MoveCheckItemRequest request = (MoveCheckItemRequest) given;
    CheckItem.Builder moved = found.value().toBuilder();
    if (!request.getChecklistId().isEmpty()) {
      if (checklists
          .findVisible(change, request.getChecklistId())
          .filter(target -> target.cardId().equals(found.cardId()))
          .isEmpty()) {
        throw Refusal.invalid("checklist_id", "is not a checklist of the same card");
      }
      moved.setChecklistId(request.getChecklistId());
    }
    return moved.build();
  }

  @Override
  protected String titleOf(CheckItem item) {
    return item.getText();
  }
}
