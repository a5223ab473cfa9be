package dev.boardwire.acceptance.boards;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import com.google.protobuf.Message;
import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.TransferClient;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.AttachmentProto;
import dev.boardwire.v1.DownloadAttachmentRequest;
import dev.boardwire.v1.DownloadAttachmentResponse;
import dev.boardwire.v1.UploadAttachmentRequest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FilesTest extends BoardFixture {
  private final StoredData stored = new StoredData(server);

  @TempDir Path folder;

  private Path randomFile(int bytes) throws IOException {
    byte[] content = new byte[bytes];
    new Random(card.getId().hashCode()).nextBytes(content);
    return Files.write(folder.resolve("plan.pdf"), content);
  }

  private byte[] download(Attachment attachment) {
    ByteArrayOutputStream content = new ByteArrayOutputStream();
    admin.attachments().download(attachment.getId(), content);
    return content.toByteArray();
  }

  private UploadAttachmentRequest.Builder ontoCard() {
    return UploadAttachmentRequest.newBuilder()
        .setAttachment(Attachment.newBuilder().setCardId(card.getId()));
  }

  private List<String> chunksOf(Attachment file) {
    return stored.ask("select position from file_chunks where sha256 = ?", file.getSha256());
  }

  private void purge(Attachment attachment) {
    admin.attachments().delete(attachment.getId());
    admin.trash().purgeItem(attachment.getId());
    server.awaitBackgroundWork();
  }

  @Test
  void fileIsKeptOnceAndGoesWithItsLastAttachment() throws IOException {
    Path file = randomFile(600_000);
    String epicId = admin.epics().create(board.id(), "Epic", "").getId();
    Attachment onCard = admin.attachments().upload(card.getId(), file);
    Attachment onEpic =
        admin
            .attachments()
            .upload(
                file,
                UploadAttachmentRequest.newBuilder()
                    .setAttachment(Attachment.newBuilder().setEpicId(epicId))
                    .build(),
                new TransferClient.Progress() {});

    assertThat(onCard)
        .returns("plan.pdf", Attachment::getName)
        .returns("application/pdf", Attachment::getMediaType)
        .returns(600_000L, Attachment::getSizeBytes);
    assertThat(board.content().attachments(epicId)).containsExactly(onEpic);
    assertThat(chunksOf(onCard)).hasSize(3);
    purge(onCard);
    assertThat(download(onEpic)).isEqualTo(Files.readAllBytes(file));
    purge(onEpic);
    assertThat(chunksOf(onCard)).isEmpty();
  }

  @Test
  void emptyFileAndDownloadFromAnOffset() throws IOException {
    assertThat(download(admin.attachments().upload(card.getId(), randomFile(0)))).isEmpty();
    Path file = randomFile(300_000);
    List<Message> responses = new ArrayList<>();

    admin
        .generic()
        .call(
            AttachmentProto.getDescriptor()
                .getServices()
                .get(0)
                .findMethodByName("DownloadAttachment"),
            DownloadAttachmentRequest.newBuilder()
                .setAttachmentId(admin.attachments().upload(card.getId(), file).getId())
                .setOffset(262_000)
                .build(),
            responses::add);

    assertThat(
            ByteString.copyFrom(
                    Lists.transform(
                        responses,
                        response ->
                            (ByteString)
                                response.getField(
                                    DownloadAttachmentResponse.getDescriptor()
                                        .findFieldByName("chunk"))))
                .toByteArray())
        .isEqualTo(Arrays.copyOfRange(Files.readAllBytes(file), 262_000, 300_000));
  }

  @Test
  void brokenDamagedAndRefusedUploadsLeaveNothing() throws IOException {
    Path file = randomFile(2_000_000);
    long chunks = stored.count("file_chunks");
    long revision = board.revision();

    assertThatThrownBy(
            () ->
                admin
                    .attachments()
                    .upload(
                        file,
                        ontoCard().build(),
                        new TransferClient.Progress() {
                          @Override
                          public void onSent(long bytes, long total) {
                            if (bytes > total / 2) {
                              throw new CancellationException();
                            }
                          }
                        }))
        .isInstanceOf(CancellationException.class);
    assertInvalid(
        "sha256",
        "is not that of the file",
        () ->
            admin
                .attachments()
                .upload(
                    file,
                    ontoCard().setSha256("0".repeat(64)).build(),
                    new TransferClient.Progress() {}));
    assertThat(board.revision()).isEqualTo(revision);
    assertInvalid(
        "attachment.url",
        "must be empty for a file",
        () ->
            admin
                .attachments()
                .upload(
                    file,
                    ontoCard()
                        .mergeAttachment(
                            Attachment.newBuilder().setUrl("https://example.com").build())
                        .build(),
                    new TransferClient.Progress() {}));

    assertThat(admin.attachments().list(card.getId())).isEmpty();
    await()
        .until(
            () ->
                stored.count("file_chunks") == chunks
                    && server.node().folder().resolve("uploads").toFile().list().length == 0);
    assertInvalid(
        "attachment_id",
        "is a link",
        () -> download(admin.attachments().link(card.getId(), "https://example.com")));
  }
}
