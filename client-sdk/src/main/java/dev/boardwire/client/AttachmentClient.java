package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.AttachmentServiceGrpc;
import dev.boardwire.v1.AttachmentUrl;
import dev.boardwire.v1.CreateAttachmentRequest;
import dev.boardwire.v1.CreateAttachmentUrlRequest;
import dev.boardwire.v1.DownloadAttachmentRequest;
import dev.boardwire.v1.DownloadAttachmentResponse;
import dev.boardwire.v1.ListAttachmentsRequest;
import dev.boardwire.v1.UploadAttachmentRequest;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Links and files on cards and epics. What reads or writes a file throws {@code
 * UncheckedIOException} if that fails.
 */
public final class AttachmentClient extends AttachmentCalls {
  /** The largest file that can be attached. */
  public static final long MOST_BYTES = 100L * 1024 * 1024;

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

  /** Lists a card's attachments, oldest first. */
  public Listing<Attachment> list(String cardId) {
    return list(ListAttachmentsRequest.newBuilder().setCardId(cardId).build());
  }

  /** Attaches a file to a card, under its own name. */
  @CanIgnoreReturnValue
  public Attachment upload(String cardId, Path file) {
    return upload(
        file,
        UploadAttachmentRequest.newBuilder()
            .setAttachment(Attachment.newBuilder().setCardId(cardId))
            .build(),
        TransferClient.NO_PROGRESS);
  }

  /**
   * Attaches a file where the options say. Its name and media type come from the file unless they
   * are given.
   */
  @CanIgnoreReturnValue
  public Attachment upload(
      Path file, UploadAttachmentRequest options, TransferClient.Progress progress) {
    Upload.requireAtMost(file, MOST_BYTES, "An attachment can be at most 100 MiB");
    UploadAttachmentRequest.Builder request =
        options.toBuilder()
            .setSha256(options.getSha256().isEmpty() ? hashOf(file) : options.getSha256());
    Attachment.Builder attachment = request.getAttachmentBuilder();
    if (attachment.getName().isEmpty()) {
      attachment.setName(String.valueOf(file.getFileName()));
    }
    if (attachment.getMediaType().isEmpty()) {
      attachment.setMediaType(Upload.mediaTypeOf(attachment.getName()));
    }
    return Upload.send(
            transport,
            AttachmentServiceGrpc.getUploadAttachmentMethod(),
            file,
            request.build(),
            progress)
        .getAttachment();
  }

  /** Uploads a file as an attachment, without blocking. */
  public CompletableFuture<Attachment> uploadAsync(
      Path file, UploadAttachmentRequest options, TransferClient.Progress progress) {
    return transport.inBackground(() -> upload(file, options, progress));
  }

  /**
   * Writes an attachment's file, resuming where a connection breaks, and checks its hash at the
   * end.
   */
  @CanIgnoreReturnValue
  public Attachment download(String attachmentId, OutputStream output) {
    return Downloads.resuming(
            transport,
            AttachmentServiceGrpc.getDownloadAttachmentMethod(),
            offset ->
                DownloadAttachmentRequest.newBuilder()
                    .setAttachmentId(attachmentId)
                    .setOffset(offset)
                    .build(),
            DownloadAttachmentResponse::getChunk,
            first -> first.getAttachment().getSha256(),
            output)
        .getAttachment();
  }

  /** Downloads an attachment, without blocking. */
  public CompletableFuture<Attachment> downloadAsync(String attachmentId, OutputStream output) {
    return transport.inBackground(() -> download(attachmentId, output));
  }

  private static String hashOf(Path file) {
    MessageDigest digest = Downloads.sha256();
    try {
      Files.copy(file, new DigestOutputStream(OutputStream.nullOutputStream(), digest));
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
    return HexFormat.of().formatHex(digest.digest());
  }

  /** Returns short-lived addresses at which a browser can read these files and their thumbnails. */
  public List<AttachmentUrl> urlsOf(List<String> attachmentIds) {
    return attachmentIds.isEmpty()
        ? List.of()
        : createUrl(
                CreateAttachmentUrlRequest.newBuilder().addAllAttachmentIds(attachmentIds).build())
            .getUrlsList();
  }

  /** Attaches a text to a card, as a file in UTF-8. */
  @CanIgnoreReturnValue
  public Attachment uploadText(String cardId, String name, String text) {
    byte[] content = text.getBytes(StandardCharsets.UTF_8);
    UploadAttachmentRequest request =
        UploadAttachmentRequest.newBuilder()
            .setAttachment(
                Attachment.newBuilder().setCardId(cardId).setName(name).setMediaType("text/plain"))
            .build();
    return Upload.send(
            transport,
            AttachmentServiceGrpc.getUploadAttachmentMethod(),
            () -> new ByteArrayInputStream(content),
            content.length,
            request,
            TransferClient.NO_PROGRESS)
        .getAttachment();
  }
}
