package dev.boardwire.server.boards.cards;

import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.UpdateCardRequest;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Adds and removes single labels and assignees, so that concurrent writers keep each other's. */
final class CardListEdits {
  private CardListEdits() {}

  static boolean isEditedBy(UpdateCardRequest request) {
    return request.getAddLabelIdsCount()
            + request.getRemoveLabelIdsCount()
            + request.getAddAssigneeIdsCount()
            + request.getRemoveAssigneeIdsCount()
        > 0;
  }

  static Card edit(Card card, UpdateCardRequest request) {
    if (!isEditedBy(request)) {
      return card;
    }
    return card.toBuilder()
        .clearLabelIds()
        .addAllLabelIds(
            edit(
                card,
                "label_ids",
                card.getLabelIdsList(),
                request.getRemoveLabelIdsList(),
                request.getAddLabelIdsList()))
        .clearAssigneeIds()
        .addAllAssigneeIds(
            edit(
                card,
                "assignee_ids",
                card.getAssigneeIdsList(),
                request.getRemoveAssigneeIdsList(),
                request.getAddAssigneeIdsList()))
        .build();
  }

  private static Set<String> edit(
      Card card, String field, List<String> held, List<String> removed, List<String> added) {
    Set<String> ids = new LinkedHashSet<>(held);
    removed.forEach(id -> ids.remove(id.toLowerCase(Locale.ROOT)));
    added.forEach(id -> ids.add(id.toLowerCase(Locale.ROOT)));
    int max = Limits.itemsOf(ProtoFields.named(card, field));
    if (ids.size() > max) {
      throw Refusal.tooLarge("add_" + field, "would give the card more than " + max);
    }
    return ids;
  }
}
