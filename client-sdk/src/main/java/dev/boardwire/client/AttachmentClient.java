package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.CreateAttachmentRequest;

/** Attachments. */
public final class AttachmentClient extends AttachmentCalls {
  AttachmentClient(Transport transport) {
    super(transport);
  }

  /** Attaches a link to a card. */
  @CanIgnoreReturnValue
  public Attachment link(String cardId, String url) {
    return create(
            CreateAttachmentRequest.newBuilder()
                .setAttachment(Attachment.newBuilder().setCardId(cardId).setUrl(url))
                .build())
        .getAttachment();
  }
}
