package dev.boardwire.server.boards.checklists;

import static dev.boardwire.server.platform.schema.Tables.CHECK_ITEMS;

import com.google.protobuf.Message;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.MoveCheckItemRequest;
import dev.boardwire.v1.Permission;
import java.util.List;

/** The rules of the items of checklists. */
public final class CheckItemResource extends BoardResource<CheckItem> {
  private final ChecklistResource checklists;

  public CheckItemResource(ChecklistResource checklists) {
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
  public CheckItem fit(ReadContext reading, Located<CheckItem> current, CheckItem past) {
    return past.getAssigneeId().equals(current.value().getAssigneeId())
            || MemberManager.findActive(reading, past.getAssigneeId()).isPresent()
        ? past
        : past.toBuilder().clearAssigneeId().build();
  }

  @Override
  protected CheckItem complete(WriteContext change, Located<CheckItem> current, CheckItem edited) {
    String assigneeId = edited.getAssigneeId();
    if (!assigneeId.isEmpty() && !assigneeId.equals(current.value().getAssigneeId())) {
      CardResource.checkAssignee(change, path("assignee_id"), assigneeId);
    }
    return edited;
  }

  @Override
  public CheckItem withParentIn(WriteContext change, Located<CheckItem> found, Message given) {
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
  public String titleOf(CheckItem item) {
    return item.getText();
  }
}
