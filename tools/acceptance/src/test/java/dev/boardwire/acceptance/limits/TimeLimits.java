package dev.boardwire.acceptance.limits;

import static dev.boardwire.acceptance.limits.Edges.MEBIBYTE;
import static dev.boardwire.acceptance.limits.Edges.textOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.limits.PlainConnection.Call;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.AttachmentServiceGrpc;
import dev.boardwire.v1.BoardServiceGrpc;
import dev.boardwire.v1.LoadBoardRequest;
import dev.boardwire.v1.UploadAttachmentRequest;
import io.grpc.Status;
import java.io.File;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** How long a client may take. */
abstract class TimeLimits extends WorkspaceFixture {
  private static final Duration MINUTE = Duration.ofMinutes(1);
  private static final Duration MOMENT = Duration.ofMillis(1);

  private final PlainConnection connection = new PlainConnection(server, owner.token());
  private final UploadAttachmentRequest oneByte =
      UploadAttachmentRequest.newBuilder()
          .setAttachment(
              Attachment.newBuilder()
                  .setCardId(board.addCard("Todo", "Card").getId())
                  .setName("File"))
          .setChunk(ByteString.copyFromUtf8("x"))
          .build();

  TimeLimits(TestServer server) {
    super(server);
  }

  @AfterEach
  void disconnect() {
    connection.close();
  }

  private Call<UploadAttachmentRequest> startUpload() {
    return connection.start(AttachmentServiceGrpc.getUploadAttachmentMethod(), oneByte);
  }

  /** The clock must not move on before the server has heard what was sent. */
  private void awaitUploads(long... bytes) {
    File folder = server.node().folder().resolve("uploads").toFile();
    await()
        .pollInterval(Duration.ofMillis(10))
        .untilAsserted(
            () ->
                assertThat(Stream.of(folder.listFiles()).mapToLong(File::length).toArray())
                    .containsExactlyInAnyOrder(bytes));
  }

  private static void assertFinishes(Call<?> call) {
    call.stream.halfClose();
    assertThat(call.end().getCode()).isEqualTo(Status.Code.OK);
  }

  /** The end of the earlier upload shows that the later one has been checked too. */
  @Test
  void uploadPausesForAMinute() {
    var earlier = startUpload();
    awaitUploads(1);
    server.clock().advance(MOMENT);
    var later = startUpload();
    awaitUploads(1, 1);

    server.clock().advance(MINUTE);

    earlier.assertEnds(Status.Code.UNAVAILABLE, "a minute");
    assertFinishes(later);
  }

  @Test
  void uploadTakes30Minutes() {
    var earlier = startUpload();
    awaitUploads(1);
    server.clock().advance(MOMENT);
    var later = startUpload();
    awaitUploads(1, 1);

    for (int sent = 2; sent <= 30; sent++) {
      List.of(earlier, later).forEach(call -> call.stream.sendMessage(oneByte));
      awaitUploads(sent, sent);
      server.clock().advance(MINUTE);
    }
    later.stream.sendMessage(oneByte);
    earlier.stream.sendMessage(oneByte);
    awaitUploads(31, 31);
    server.clock().advance(MINUTE);

    earlier.assertEnds(Status.Code.INVALID_ARGUMENT, "30 minutes");
    assertFinishes(later);
  }

  /** This limit guards a database connection, and so goes by the real clock. */
  @Test
  void readerOfABoardPausesFor20Seconds() {
    IntStream.range(0, 24)
        .forEach(
            index ->
                Edges.addCards(admin, Edges.cards(1, card().setDescription(textOf(MEBIBYTE)))));
    LoadBoardRequest request = LoadBoardRequest.newBuilder().setBoardId(board.id()).build();
    Callable<Boolean> isLoading =
        () ->
            !new StoredData(server)
                .ask(
                    "select pid from pg_stat_activity where datname = current_database() and query like 'copy%' and state <> 'idle'")
                .isEmpty();

    var slow = connection.sendWithoutReading(BoardServiceGrpc.getLoadBoardMethod(), request);
    await().during(Duration.ofSeconds(18)).atMost(MINUTE).until(isLoading);
    slow.read();
    assertThat(slow.end().getCode()).isEqualTo(Status.Code.OK);

    var stalled = connection.sendWithoutReading(BoardServiceGrpc.getLoadBoardMethod(), request);
    await().until(isLoading);
    await().atMost(MINUTE).until(() -> !isLoading.call());
    stalled.read();
    stalled.assertEnds(Status.Code.UNAVAILABLE, "20 s");
  }
}
