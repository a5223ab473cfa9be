package dev.boardwire.server.boards;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.files.StoredFiles;
import dev.boardwire.server.platform.Links;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Cover;
import dev.boardwire.v1.Permission;
import java.util.List;
import java.util.Set;

/** The rules of attachments. */
final class Attachments extends Part<Attachment> {
  Attachments(Cards cards, Epics epics) {
    super(
        BoardStores.ATTACHMENT,
        Permission.PERMISSION_EDIT_CARDS,
        List.of(new Parent(cards, ATTACHMENTS.CARD_ID), new Parent(epics, ATTACHMENTS.EPIC_ID)),
        "name",
        "url",
        "media_type");
  }

  @Override
  public void check(Attachment attachment) {
    if (!attachment.getSha256().isEmpty()) {
      Texts.require(path("name"), attachment.getName());
      if (!attachment.getUrl().isEmpty()) {
        throw Refusal.invalid(path("url"), "must be empty for a file");
      }
    } else if (!Links.isSafe(attachment.getUrl())
        && !(attachment.getUrl().isEmpty() && !attachment.getPath().isEmpty())) {
      throw Refusal.invalid(
          path("url"),
          "must be an absolute address such as https://example.com/plan.pdf, and not a script");
    }
  }

  @Override
  protected Attachment complete(Change change, Found<Attachment> current, Attachment edited) {
    return edited.getName().isBlank()
        ? edited.toBuilder()
            .setName(edited.getUrl().isEmpty() ? edited.getPath() : edited.getUrl())
            .build()
        : edited;
  }

  Attachment addFile(Change change, Attachment given, String sha256, long bytes) {
    Found<Attachment> place = openParentOf(change, given);
    Attachment file = pick(given).toBuilder().setSha256(sha256).setSizeBytes(bytes).build();
    check(file);
    StoredFiles.requireWhole(change, sha256, bytes);
    return add(change, place, file);
  }

  @Override
  protected String titleOf(Attachment attachment) {
    return attachment.getName();
  }

  @Override
  protected void afterDelete(Change change, CardCounts counts, Found<Attachment> found) {
    Card card = change.find(BoardStores.CARD, found.cardId()).orElse(Card.getDefaultInstance());
    if (card.getCover().getAttachmentId().equals(found.value().getId())) {
      Cover rest = card.getCover().toBuilder().clearAttachmentId().build();
      Card.Builder uncovered = card.toBuilder().setCover(rest);
      change.update(
          BoardStores.CARD,
          found.boardId(),
          (rest.equals(Cover.getDefaultInstance()) ? uncovered.clearCover() : uncovered).build());
      setWasCover(change, found, true);
    }
  }

  @Override
  protected void afterRestore(Change change, CardCounts counts, Found<Attachment> found) {
    if (setWasCover(change, found, false)) {
      Card.Builder card = change.get(BoardStores.CARD, found.cardId()).toBuilder();
      if (card.getCover().getAttachmentId().isEmpty() && card.getCover().getImageUrl().isEmpty()) {
        card.getCoverBuilder().setAttachmentId(found.value().getId());
        change.update(BoardStores.CARD, found.boardId(), card.build());
      }
    }
  }

  /** Returns whether that changed it. */
  @CanIgnoreReturnValue
  private boolean setWasCover(Change change, Found<Attachment> found, boolean wasCover) {
    return change
            .writeSql()
            .update(ATTACHMENTS)
            .set(ATTACHMENTS.WAS_COVER, wasCover)
            .where(
                store.in(change),
                ATTACHMENTS.ID.eq(found.value().getId()),
                ATTACHMENTS.WAS_COVER.ne(wasCover))
            .execute()
        > 0;
  }

  @Override
  void beforePurge(Change change, Set<String> ids) {
    StoredFiles.release(
        change,
        change
            .sql()
            .select(ATTACHMENTS.SHA256)
            .from(ATTACHMENTS)
            .where(
                store.in(change), Sql.isAnyOf(ATTACHMENTS.ID, ids), ATTACHMENTS.SIZE_BYTES.gt(0L))
            .fetch(ATTACHMENTS.SHA256));
  }
}
