package dev.boardwire.acceptance.writes;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ReviewState.REVIEW_STATE_WAITING;

import com.google.protobuf.Empty;
import com.google.protobuf.Message;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.ClaimedCard;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Places;
import dev.boardwire.client.Replies;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordSource;
import dev.boardwire.v1.TableRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;

/**
 * Makes random writes that set off the server's reactions: custom values that need the database,
 * undo and restore, gates that write their answers, record boards, claims and questions.
 */
final class RandomWorkflow {
  private static final List<String> LANES = List.of("Todo", "Review", "Approved");

  private final Boardwire wire;
  private final Random random;
  private final TestBoard board;
  private final TestBoard recordBoard;
  private final String tableId;
  private final List<String> recordIds = new ArrayList<>();
  private final List<Long> revisions = new ArrayList<>();

  RandomWorkflow(Boardwire wire, long seed) {
    this.wire = wire;
    random = new Random(seed);
    board = TestBoard.create(wire, "Cards", LANES.toArray(String[]::new));
    recordBoard = TestBoard.create(wire, "Records", LANES.toArray(String[]::new));
    tableId =
        wire.tables()
            .create("Orders", field("Name", FIELD_TYPE_TEXT), field("Status", FIELD_TYPE_TEXT))
            .getId();
    RecordBoard.Builder holding =
        RecordBoard.newBuilder()
            .setId(recordBoard.id())
            .setProperty("status")
            .addTables(RecordSource.newBuilder().setTableId(tableId));
    LANES.forEach(
        lane -> holding.addLanesBuilder().setLaneId(recordBoard.laneId(lane)).setValue(lane));
    wire.recordBoards().set(holding.build());
    wire.gates().set(gateOf(recordBoard).build());
    wire.boards().createField(board.id(), field("Owner", FIELD_TYPE_PERSON));
    wire.boards()
        .createField(board.id(), field("Order", FIELD_TYPE_RELATION).setRelatedTableId(tableId));
    wire.boards().createField(board.id(), field("Code", FIELD_TYPE_TEXT).setUnique(true));
    Gate.Builder gate = gateOf(board);
    Stream.of("owner", "order", "code")
        .forEach(key -> gate.addAnswerTargetsBuilder().setFieldKey(key).setProperty(key));
    wire.gates().set(gate.build());
    for (int index = 0; index < 4; index++) {
      wire.members().createServiceAccount("owner" + index);
      TableRecord record =
          wire.records().create(tableId, Map.of("name", "order" + index, "status", "Todo"));
      recordIds.add(record.getId());
      wire.recordBoards().addRecord(recordBoard.id(), record);
      board.addCard("Todo", "Card " + index);
    }
    revisions.add(board.revision());
  }

  private static Gate.Builder gateOf(TestBoard board) {
    Gate.Builder gate =
        GateClient.approval(
            board.laneId("Review"), board.laneId("Approved"), board.laneId("Todo"), "me");
    gate.getTermsBuilder()
        .getReplyFormatBuilder()
        .getSchemaBuilder()
        .setJson(
            """
            {"type": "object", "required": ["verdict"], "properties": {"verdict": {"enum": ["approve", "reject"]}}}""")
        .setDecisionProperty("verdict");
    return gate;
  }

  List<TestBoard> boards() {
    return List.of(board, recordBoard);
  }

  String tableId() {
    return tableId;
  }

  /** Makes one write, and returns its response. */
  Message write() {
    TestBoard target = random.nextInt(4) == 0 ? recordBoard : board;
    List<Card> cards = target.content().allCards();
    Card card = any(cards);
    Card plain = any(board.content().allCards());
    String key = any(List.of("owner", "order", "code"));
    String value = key + random.nextInt(4);
    Optional<Card> waiting =
        cards.stream()
            .filter(each -> each.getReview().getState() == REVIEW_STATE_WAITING)
            .findFirst();
    return switch (random.nextInt(19)) {
      case 0, 1, 2, 3 -> wire.cards().setValues(plain.getId(), Map.of(key, value));
      case 4, 5, 6 -> wire.history().undo(board.id());
      case 7 -> wire.history().redo(board.id());
      case 8 -> {
        long past = any(revisions);
        revisions.add(board.revision());
        yield wire.history().restoreBoard(board.id(), past);
      }
      case 9 -> wire.records().update(tableId, any(recordIds), Map.of("status", any(LANES)));
      case 10 -> {
        try (ClaimedCard claimed =
            wire.claims().next(target.laneId("Todo"), Duration.ZERO).orElse(null)) {
          yield claimed == null
              ? Empty.getDefaultInstance()
              : claimed.moveTo(target.laneId("Review"));
        }
      }
      case 11 ->
          wire.sessions()
              .cancel(
                  wire.sessions().ask("me", "Well?").aboutCard(card.getId()).open().getId(), "");
      case 12 ->
          wire.links()
              .link(
                  card.getId(),
                  any(List.of(LinkType.LINK_TYPE_BLOCKS, LinkType.LINK_TYPE_CHILD_OF)),
                  plain.getId());
      case 13 ->
          wire.commit()
              .ifUnchanged(plain)
              .setValues(plain.getId(), Map.of(key, value))
              .moveCard(card.getId(), target.laneId(any(LANES)))
              .apply();
      case 14 -> wire.commit().moveCard(plain.getId(), board.laneId("Todo")).validate();
      default ->
          waiting.isEmpty()
              ? wire.cards()
                  .move(
                      card.getId(),
                      target.laneId(any(List.of("Todo", "Review", "Review"))),
                      Places.last())
              : wire.sessions()
                  .answer(
                      waiting.get().getReview().getSessionId(),
                      Replies.json(
                          "{\"verdict\": \"%s\", \"%s\": \"%s\"}"
                              .formatted(any(List.of("approve", "reject", "reject")), key, value)));
    };
  }

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
