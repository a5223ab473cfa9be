package dev.boardwire.server.boards.attachments;

import static dev.boardwire.server.platform.schema.Tables.ATTACHMENTS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.epics.EpicResource;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.content.files.FileStore;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.UrlValidator;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Cover;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashKind;
import java.util.Set;

/** The rules of attachments. */
public final class AttachmentResource extends BoardResource<Attachment> {
  public AttachmentResource(CardResource cards, EpicResource epics) {
    super(
        new ResourceType<>(
                BoardStores.ATTACHMENT,
                TrashKind.TRASH_KIND_ATTACHMENT,
                Permission.PERMISSION_EDIT_CARDS)
            .in(cards, ATTACHMENTS.CARD_ID)
            .in(epics, ATTACHMENTS.EPIC_ID)
            .editable("name", "url", "media_type", "mode")
            .exported("sha256", "size_bytes", "path")
            .replicated());
  }

  @Override
  public void check(Attachment attachment) {
    if (!attachment.getSha256().isEmpty()) {
      Texts.require(path("name"), attachment.getName());
      if (!attachment.getUrl().isEmpty()) {
        throw Refusal.invalid(path("url"), "must be empty for a file");
      }
    } else if (!UrlValidator.isSafe(attachment.getUrl())
        && !(attachment.getUrl().isEmpty() && !attachment.getPath().isEmpty())) {
      throw Refusal.invalid(
          path("url"),
          "must be an absolute address such as https://example.com/plan.pdf, and not a script");
    }
  }

  @Override
  protected Attachment resolve(
      WriteContext context, Located<Attachment> current, Attachment edited) {
    return edited.getName().isBlank()
        ? edited.toBuilder()
            .setName(edited.getUrl().isEmpty() ? edited.getPath() : edited.getUrl())
            .build()
        : edited;
  }

  Attachment addFile(WriteContext context, Attachment given, String sha256, long bytes) {
    Located<Attachment> place = authorizeParentOf(context, given);
    Attachment file =
        editablePartOf(given).toBuilder().setSha256(sha256).setSizeBytes(bytes).build();
    check(file);
    FileStore.requireWhole(context, sha256, bytes);
    return add(context, place, file);
  }

  @Override
  public String titleOf(Attachment attachment) {
    return attachment.getName();
  }

  @Override
  public void afterDelete(WriteContext context, CardCounts counts, Located<Attachment> found) {
    Card card = context.find(BoardStores.CARD, found.cardId()).orElse(Card.getDefaultInstance());
    if (card.getCover().getAttachmentId().equals(found.value().getId())) {
      Cover rest = card.getCover().toBuilder().clearAttachmentId().build();
      Card.Builder uncovered = card.toBuilder().setCover(rest);
      context.update(
          BoardStores.CARD,
          found.boardId(),
          (rest.equals(Cover.getDefaultInstance()) ? uncovered.clearCover() : uncovered).build());
      setWasCover(context, found, true);
    }
  }

  @Override
  public void afterRestore(WriteContext context, CardCounts counts, Located<Attachment> found) {
    if (setWasCover(context, found, false)) {
      Card.Builder card = context.get(BoardStores.CARD, found.cardId()).toBuilder();
      if (card.getCover().getAttachmentId().isEmpty() && card.getCover().getImageUrl().isEmpty()) {
        card.getCoverBuilder().setAttachmentId(found.value().getId());
        context.update(BoardStores.CARD, found.boardId(), card.build());
      }
    }
  }

  /** Returns whether that changed it. */
  @CanIgnoreReturnValue
  private boolean setWasCover(WriteContext context, Located<Attachment> found, boolean wasCover) {
    return context
            .sql()
            .update(ATTACHMENTS)
            .set(ATTACHMENTS.WAS_COVER, wasCover)
            .where(
                store.in(context),
                ATTACHMENTS.ID.eq(found.value().getId()),
                ATTACHMENTS.WAS_COVER.ne(wasCover))
            .execute()
        > 0;
  }

  @Override
  public void beforePurge(WriteContext context, Set<String> ids) {
    FileStore.release(
        context,
        context
            .sql()
            .select(ATTACHMENTS.SHA256)
            .from(ATTACHMENTS)
            .where(
                store.in(context), Sql.isAnyOf(ATTACHMENTS.ID, ids), ATTACHMENTS.SIZE_BYTES.gt(0L))
            .fetch(ATTACHMENTS.SHA256));
  }

  /** Returns an attachment that is a file, after checking the RPC's permission. */
  Attachment getFile(ReadContext context, String id) {
    Attachment file = get(context, id);
    if (file.getSha256().isEmpty()) {
      throw Refusal.invalid("attachment_id", id + " is a link, and has no file");
    }
    return file;
  }
}
