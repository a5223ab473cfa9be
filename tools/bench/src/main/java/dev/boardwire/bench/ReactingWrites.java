package dev.boardwire.bench;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.RecordClient;
import dev.boardwire.client.Replies;
import dev.boardwire.client.TableClient;
import dev.boardwire.v1.AddRecordRequest;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.BatchMoveCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordSource;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.RuleAction;
import dev.boardwire.v1.RuleTrigger;
import dev.boardwire.v1.TableRecord;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * Writes that are small in themselves, and to which rules, links or approvals react on many cards.
 */
final class ReactingWrites {
  private static final int BATCH = 1000;

  /** The most cards that one card can block. */
  private static final int MANY = 10_000;

  private static final int HUBS = 10;

  private final Product product;
  private final Boardwire wire;
  private final Map<String, Sample.Work> calls = new LinkedHashMap<>();

  ReactingWrites(Product product) {
    this.product = product;
    wire = product.admin();
  }

  /** Sets the boards up, and returns the calls by their names. */
  Map<String, Sample.Work> prepare() {
    System.err.println("Linking and approving cards");
    addCallWithARule();
    addCallsOnLinkedCards();
    addCallOnApprovedRecords();
    return calls;
  }

  @CanIgnoreReturnValue
  private List<Card> create(Card.Builder card) {
    BatchCreateCardsRequest.Builder batch = BatchCreateCardsRequest.newBuilder();
    IntStream.range(0, BATCH).forEach(index -> batch.addRequestsBuilder().setCard(card));
    return wire.cards().batchCreate(batch.build()).getCardsList();
  }

  private void addCallWithARule() {
    List<Lane> lanes = product.newBoard(2);
    String laneId = lanes.get(1).getId();
    wire.rules()
        .create(
            Rule.newBuilder()
                .setBoardId(lanes.get(0).getBoardId())
                .setName("Archive")
                .setTrigger(RuleTrigger.newBuilder().setEnteringLaneId(laneId))
                .addActions(RuleAction.newBuilder().setArchive(true))
                .build());
    List<Card> cards = create(Card.newBuilder().setLaneId(lanes.get(0).getId()).setTitle("Card"));
    BatchMoveCardsRequest.Builder batch = BatchMoveCardsRequest.newBuilder();
    cards.forEach(card -> batch.addRequestsBuilder().setCardId(card.getId()).setLaneId(laneId));
    calls.put(
        "Move 1,000 cards, which a rule archives",
        () -> {
          wire.cards().batchMove(batch.build());
          BenchException.check(
              wire.cards().get(cards.get(BATCH - 1).getId()).getArchived(), "a rule did not act");
        });
  }

  /** Ten cards each block 10,000 others, which are also their children. */
  private void addCallsOnLinkedCards() {
    List<Lane> lanes = product.newBoard(2);
    List<String> hubIds = new ArrayList<>();
    List<String> lastIds = new ArrayList<>();
    while (hubIds.size() < HUBS) {
      String hubId = wire.cards().create(lanes.get(0).getId(), "First").getId();
      Card.Builder card =
          Card.newBuilder()
              .setLaneId(lanes.get(1).getId())
              .setTitle("Card")
              .addBlockerIds(hubId)
              .setParentId(hubId);
      for (int made = BATCH; made < MANY; made += BATCH) {
        create(card);
      }
      hubIds.add(hubId);
      lastIds.add(create(card).get(BATCH - 1).getId());
    }
    calls.put(
        "Delete a card that blocks 10,000",
        () -> {
          wire.cards().delete(hubIds.get(0));
          checkFree(lastIds.get(0));
        });
    calls.put(
        "Purge it",
        () -> {
          wire.trash().purgeItem(hubIds.get(0));
          while (wire.cards().get(lastIds.get(0)).getBlockerIdsCount() > 0) {
            Thread.sleep(100);
          }
        });
    calls.put(
        "Finish a lane of 100,000 children",
        () -> {
          wire.lanes()
              .update(
                  wire.lanes().get(lanes.get(1).getId()).toBuilder()
                      .setCategory(LaneCategory.LANE_CATEGORY_DONE)
                      .build(),
                  "category");
          BenchException.check(
              wire.cards().get(hubIds.get(HUBS - 1)).getDoneChildCount() == MANY,
              "children are miscounted");
        });
    calls.put(
        "Delete a lane that blocks 90,000",
        () -> {
          wire.lanes().delete(lanes.get(0).getId());
          checkFree(lastIds.get(HUBS - 1));
        });
  }

  private void checkFree(String cardId) {
    BenchException.check(!wire.cards().get(cardId).getBlocked(), "a card is still blocked");
  }

  private void addCallOnApprovedRecords() {
    List<Lane> lanes = product.newBoard(3);
    String boardId = lanes.get(0).getBoardId();
    String tableId =
        wire.tables()
            .create(
                "Refunds",
                TableClient.field("Name", FieldType.FIELD_TYPE_TEXT),
                TableClient.field(
                    "Status",
                    FieldType.FIELD_TYPE_SELECT,
                    lanes.stream().map(Lane::getName).toArray(String[]::new)),
                TableClient.field("Amount", FieldType.FIELD_TYPE_INTEGER))
            .getId();
    RecordBoard.Builder held =
        RecordBoard.newBuilder()
            .setId(boardId)
            .setProperty("status")
            .addTables(RecordSource.newBuilder().setTableId(tableId));
    lanes.forEach(lane -> held.addLanesBuilder().setLaneId(lane.getId()).setValue(lane.getName()));
    wire.recordBoards().set(held.build());
    wire.gates()
        .set(
            GateClient.approval(
                    lanes.get(1).getId(), lanes.get(2).getId(), lanes.get(0).getId(), "me")
                .build());
    Map<String, ?> values =
        Map.of("name", "Refund", "status", lanes.get(1).getName(), "amount", 10);
    List<Card> cards = new ArrayList<>();
    while (cards.size() < MANY) {
      wire
          .records()
          .batchWrite(tableId, Collections.nCopies(BATCH / 10, RecordClient.write(values)))
          .getRecordsList()
          .stream()
          .map(record -> approve(boardId, record))
          .toList()
          .forEach(card -> cards.add(card.join()));
    }
    calls.put(
        "Delete a field of 10,000 approved records",
        () -> {
          wire.overriding("A benchmark").tables().deleteField(tableId, "amount");
          BenchException.check(
              !wire.cards().get(cards.get(MANY - 1).getId()).getApprovals(0).getCurrent(),
              "an approval is still current");
        });
  }

  private CompletableFuture<Card> approve(String boardId, TableRecord record) {
    return wire.recordBoards()
        .addRecordAsync(
            AddRecordRequest.newBuilder()
                .setBoardId(boardId)
                .setTableId(record.getTableId())
                .setRecordId(record.getId())
                .build())
        .thenCompose(
            added ->
                wire.sessions()
                    .answerAsync(
                        AnswerSessionRequest.newBuilder()
                            .setSessionId(added.getCard().getReview().getSessionId())
                            .setReply(Replies.text("approve"))
                            .build())
                    .thenApply(answered -> added.getCard()));
  }
}
