package dev.boardwire.server.boards;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;

import dev.boardwire.server.changes.Change;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Cover;
import dev.boardwire.v1.Permission;

/** The rules of attachments. */
final class Attachments extends Part<Attachment> {
  Attachments(Cards cards) {
    super(
        BoardStores.ATTACHMENT,
        new Parent(cards, ATTACHMENTS.CARD_ID),
        "name",
        "url",
        "media_type");
  }

  @Override
  Attachment complete(Change change, Found<Attachment> current, Attachment edited) {
    if (!Links.isSafe(edited.getUrl())) {
      throw Refusal.invalid(
          path("url"),
          "must be an absolute address such as https://example.com/plan.pdf, and not a script");
    }
    return edited.getName().isBlank()
        ? edited.toBuilder().setName(edited.getUrl()).build()
        : edited;
  }

  @Override
  String titleOf(Attachment attachment) {
    return attachment.getName();
  }

  @Override
  void checkMayDelete(Change change, Found<Attachment> found) {
    require(change, Permission.PERMISSION_EDIT_CARDS, found);
  }

  @Override
  void afterDelete(Change change, Found<Attachment> found) {
    Card card = change.get(BoardStores.CARD, found.cardId());
    if (card.getCover().getAttachmentId().equals(found.value().getId())) {
      Cover rest = card.getCover().toBuilder().clearAttachmentId().build();
      Card.Builder uncovered = card.toBuilder().setCover(rest);
      change.update(
          BoardStores.CARD,
          found.boardId(),
          (rest.equals(Cover.getDefaultInstance()) ? uncovered.clearCover() : uncovered).build());
    }
  }
}
