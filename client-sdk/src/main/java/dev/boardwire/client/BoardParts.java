package dev.boardwire.client;

import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.Resource;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;

/** How the things on a board hang together. */
final class BoardParts {
  /** The kinds that a copy of a board holds. Each comes after the kind that holds it. */
  static final List<Resource.KindCase> KINDS =
      List.of(
          Resource.KindCase.MEMBERSHIP,
          Resource.KindCase.LABEL,
          Resource.KindCase.LANE,
          Resource.KindCase.EPIC,
          Resource.KindCase.CARD,
          Resource.KindCase.CHECKLIST,
          Resource.KindCase.CHECK_ITEM,
          Resource.KindCase.ATTACHMENT);

  /** By rank where there is one, and otherwise by age. */
  static final Comparator<Message> ORDER =
      Comparator.comparingLong(BoardParts::rankOf)
          .thenComparing(BoardParts::createTimeOf)
          .thenComparing(Finder::idOf);

  private BoardParts() {}

  static String parentOf(Message part) {
    if (part instanceof Card card) {
      return card.getLaneId();
    } else if (part instanceof CheckItem item) {
      return item.getChecklistId();
    } else if (part instanceof Checklist checklist) {
      return checklist.getCardId();
    } else if (part instanceof Attachment attachment) {
      return attachment.getCardId().isEmpty() ? attachment.getEpicId() : attachment.getCardId();
    } else if (part instanceof Epic epic) {
      return epic.getBoardId();
    } else if (part instanceof Lane lane) {
      return lane.getBoardId();
    } else if (part instanceof Label label) {
      return label.getBoardId();
    }
    return ((Membership) part).getScopeId();
  }

  private static long rankOf(Message part) {
    if (part instanceof Card card) {
      return card.getRank();
    } else if (part instanceof CheckItem item) {
      return item.getRank();
    } else if (part instanceof Checklist checklist) {
      return checklist.getRank();
    } else if (part instanceof Epic epic) {
      return epic.getRank();
    }
    return part instanceof Lane lane ? lane.getRank() : 0;
  }

  private static Instant createTimeOf(Message part) {
    Timestamp time =
        (Timestamp) part.getField(part.getDescriptorForType().findFieldByName("create_time"));
    return Instant.ofEpochSecond(time.getSeconds(), time.getNanos());
  }
}
