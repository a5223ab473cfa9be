package dev.boardwire.acceptance.limits;

import static dev.boardwire.acceptance.limits.Edges.KIBIBYTE;
import static dev.boardwire.acceptance.limits.Edges.MEBIBYTE;
import static dev.boardwire.acceptance.limits.Edges.addCards;
import static dev.boardwire.acceptance.limits.Edges.assertEdge;
import static dev.boardwire.acceptance.limits.Edges.sized;
import static dev.boardwire.acceptance.limits.Edges.textOf;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import com.google.protobuf.ByteString;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Subjects;
import dev.boardwire.client.Where;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.AttachmentServiceGrpc;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.GridServiceGrpc;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.UploadAttachmentRequest;
import dev.boardwire.v1.WatchGridRequest;
import io.grpc.Status;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Limits on how large something can be, which the contract does not hold by itself. */
abstract class SizeLimits extends WorkspaceFixture {
  SizeLimits(TestServer server) {
    super(server);
  }

  @Test
  void requestHas4Mebibytes() {
    String cardId = board.addCard("Todo", "Card").getId();
    IntFunction<UploadAttachmentRequest> ofSize =
        bytes ->
            sized(
                bytes,
                padding ->
                    UploadAttachmentRequest.newBuilder()
                        .setRequestId("of " + bytes)
                        .setAttachment(Attachment.newBuilder().setCardId(cardId).setName("File"))
                        .setChunk(ByteString.copyFrom(new byte[padding]))
                        .build());
    var upload = AttachmentServiceGrpc.getUploadAttachmentMethod();

    try (PlainConnection connection = new PlainConnection(server, owner.token())) {
      assertThat(connection.send(upload, ofSize.apply(4 * MEBIBYTE)).end().isOk()).isTrue();
      connection
          .send(upload, ofSize.apply(4 * MEBIBYTE + 1))
          .assertEnds(Status.Code.RESOURCE_EXHAUSTED, "4194304");
    }
    assertThat(admin.attachments().list(cardId).toList()).hasSize(1);
  }

  @Test
  void changeHas3MebibytesOfEvents() {
    int probe = 60_000;
    int overhead = bytesOfEventsAfterAdding(probe) - probe;

    assertThat(bytesOfEventsAfterAdding(3 * MEBIBYTE - overhead)).isEqualTo(3 * MEBIBYTE);
    assertThat(
            assertRefused(
                ERROR_REASON_LIMIT_EXCEEDED,
                () -> bytesOfEventsAfterAdding(3 * MEBIBYTE - overhead + 1)))
        .hasMessageContaining("3 MiB");
    assertThat(admin.search().find("Large").toList()).hasSize(6);
  }

  /** Adds three cards to a new board, whose events then differ only in their descriptions. */
  private int bytesOfEventsAfterAdding(int descriptionBytes) {
    TestBoard fresh = TestBoard.create(admin, "Fresh", "Todo");
    long before = fresh.revision();
    addCards(
        admin,
        IntStream.range(0, 3)
            .mapToObj(
                index ->
                    CreateCardRequest.newBuilder()
                        .setCard(
                            Card.newBuilder()
                                .setLaneId(fresh.laneId("Todo"))
                                .setTitle("Large")
                                .setDescription(".".repeat((descriptionBytes + index) / 3)))
                        .build())
            .toList());
    return Streams.events(fresh.changesAfter(before)).stream()
        .filter(event -> event.getResource().hasCard())
        .mapToInt(Event::getSerializedSize)
        .sum();
  }

  @Test
  void recordHasAMebibyteOfValues() {
    String tableId =
        admin
            .tables()
            .create("Table", field("A", FIELD_TYPE_TEXT), field("B", FIELD_TYPE_TEXT))
            .getId();

    assertEdge(
        admin,
        MEBIBYTE,
        "1 MiB",
        bytes ->
            admin.records().create(tableId, Map.of("a", textOf(bytes - 100), "b", textOf(100))));
  }

  @Test
  void cardHasAMebibyteOfValuesAndSoHasItsCopy() {
    admin.boards().createField(board.id(), field("A", FIELD_TYPE_TEXT));
    admin.boards().createField(board.id(), field("B", FIELD_TYPE_TEXT));
    String cardId = board.addCard("Todo", "Card").getId();

    assertEdge(
        admin,
        MEBIBYTE,
        "1 MiB",
        bytes ->
            admin.cards().setValues(cardId, Map.of("a", textOf(bytes - 100), "b", textOf(100))));
    assertThat(admin.transfer().copyBoard(board.id()).getCounts().getCards()).isEqualTo(1);
  }

  @Test
  void fieldsTake512KibibytesWithTheirOptions() {
    String[] options =
        IntStream.range(0, 648).mapToObj(index -> Marks.wide(200)).toArray(String[]::new);
    Table table =
        admin
            .tables()
            .create(
                "Table", field("Kind", FIELD_TYPE_SELECT, options).setDescription("x".repeat(200)));
    FieldDefinition kind = table.getFields(0);

    assertEdge(
        admin,
        512 * KIBIBYTE,
        "512 KiB",
        bytes ->
            admin
                .tables()
                .updateField(
                    table.getId(),
                    kind.toBuilder().setDescription(textOf(200 + bytes - kind.getSerializedSize())),
                    "description"));
  }

  @Test
  void decimalHas100DigitsOnEachSide() {
    String tableId = admin.tables().create("Table", field("N", FIELD_TYPE_DECIMAL)).getId();
    String most = "9".repeat(100) + "." + "9".repeat(100);
    Function<String, TableRecord> add =
        text -> admin.records().create(tableId, Map.of("n", new BigDecimal(text)));

    assertThat(
            admin
                .records()
                .get(tableId, add.apply(most).getId())
                .getValuesOrThrow("n")
                .getDecimal())
        .isEqualTo(most);
    for (String longer : List.of("9" + most, most + "9")) {
      assertThat(assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> add.apply(longer)))
          .hasMessageContaining("100 digits");
    }
  }

  @Test
  void livePageHasAQueryOf64Kibibytes() {
    IntFunction<WatchGridRequest> ofSize =
        bytes ->
            sized(
                bytes,
                padding ->
                    WatchGridRequest.newBuilder()
                        .setGridId(board.id())
                        .setQuery(
                            admin
                                .grids()
                                .select(board.id())
                                .where(Where.text("title").is("x".repeat(padding)))
                                .toRequest()
                                .getQuery())
                        .build());
    var watch = GridServiceGrpc.getWatchGridMethod();

    try (PlainConnection connection = new PlainConnection(server, owner.token())) {
      assertThat(connection.send(watch, ofSize.apply(64 * KIBIBYTE)).isAnswered()).isTrue();
      connection
          .send(watch, ofSize.apply(64 * KIBIBYTE + 1))
          .assertEnds(Status.Code.INVALID_ARGUMENT, "64 KiB");
    }
  }

  @Test
  void defaultAnswerHas64Kibibytes() {
    assertEdge(
        admin,
        64 * KIBIBYTE,
        "64 KiB",
        bytes ->
            admin
                .sessions()
                .ask("me", "Well?")
                .expiresIn(Duration.ofDays(1), textOf(bytes))
                .open());
  }

  @Test
  void templateIsHeldToItsLimitsOnceItIsFilledIn() {
    String channelId = Edges.addHtmlChannel(server, admin);

    assertEdge(
        admin,
        MEBIBYTE,
        "1048576 bytes",
        bytes ->
            admin
                .sessions()
                .ask("me", "{{half}}{{half}}" + "x".repeat(bytes % 2))
                .with("half", textOf(bytes / 2))
                .open());
    assertEdge(
        admin,
        256 * KIBIBYTE,
        "262144 bytes",
        bytes ->
            admin
                .sessions()
                .ask(Subjects.outside("ana"), "Well?")
                .on(channelId)
                .html("<p>{{all}}</p>")
                .with("all", "x".repeat(bytes - 7))
                .open());
  }

  @Test
  void messageHasATopicOf255BytesAndAnIdOf200Characters() {
    assertEdge(admin, 255, "255 bytes", bytes -> admin.messages().publish(textOf(bytes), "1"));
    assertEdge(
        admin,
        200,
        "200 characters",
        count ->
            admin.messages().publish("{\"topic\": \"a\", \"id\": \"" + Marks.wide(count) + "\"}"));

    assertThat(admin.messages().list(MessageFilter.getDefaultInstance()).toList())
        .extracting(
            message -> message.getTopicBytes().size(),
            message -> message.getIdBytes().size() == 800)
        .containsExactly(tuple(255, false), tuple(1, true));
  }

  @Test
  void messageIsNested100Deep() {
    // The message itself is the first level.
    assertEdge(
        admin,
        100,
        "100 deep",
        depth ->
            admin
                .messages()
                .publish(
                    "{\"topic\": \"a\", \"data\": "
                        + "[".repeat(depth - 1)
                        + "]".repeat(depth - 1)
                        + "}"));
  }
}
