package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.CreateCheckItemRequest;
import dev.boardwire.v1.CreateChecklistRequest;
import dev.boardwire.v1.UpdateCheckItemRequest;

/** Creates and changes a card's checklists and their items. */
public final class ChecklistClient extends ChecklistCalls {
  ChecklistClient(Transport transport) {
    super(transport);
  }

  /** Adds a checklist after a card's others. */
  @CanIgnoreReturnValue
  public Checklist create(String cardId, String name) {
    return create(
            CreateChecklistRequest.newBuilder()
                .setChecklist(Checklist.newBuilder().setCardId(cardId).setName(name))
                .build())
        .getChecklist();
  }

  /** Adds an item at the end of a checklist. */
  @CanIgnoreReturnValue
  public CheckItem createCheckItem(String checklistId, String text) {
    return createCheckItem(
            CreateCheckItemRequest.newBuilder()
                .setCheckItem(CheckItem.newBuilder().setChecklistId(checklistId).setText(text))
                .build())
        .getCheckItem();
  }

  /** Ticks an item, or unticks it. */
  @CanIgnoreReturnValue
  public CheckItem setDone(String checkItemId, boolean done) {
    return updateCheckItem(
            UpdateCheckItemRequest.newBuilder()
                .setCheckItem(CheckItem.newBuilder().setId(checkItemId).setDone(done))
                .setUpdateMask(Masks.of("done"))
                .build())
        .getCheckItem();
  }
}
