package dev.boardwire.server.boards.api;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.board.RootResource;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.counts.WipLimits;
import dev.boardwire.server.boards.lanes.LaneResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.trash.Trash;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.storage.v1.BulkEditKind;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Placement;
import dev.boardwire.v1.TableRecord;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What the features above boards read and do on them. Only the methods named "open" and "add" check
 * the RPC's permission.
 */
public final class BoardOperations {
  /** A comment, and the board that it is on now. */
  public record PlacedComment(Comment comment, String boardId) {}

  private final BoardResources resources;
  private final CardResource cards;

  public BoardOperations(BoardResources resources) {
    this.resources = resources;
    cards = resources.get(CardResource.class);
  }

  /** Finds a board, and checks the RPC's permission on it. */
  public Board openBoard(ReadContext context, String boardId) {
    return resources.boards().get(context, boardId);
  }

  /** Finds a lane, and checks the RPC's permission on its board. */
  public Lane openLane(ReadContext context, String laneId) {
    return resources.lanes().get(context, laneId);
  }

  /** Finds a card, and checks the RPC's permission on its board. */
  public Card openCard(ReadContext context, String cardId) {
    return cards.get(context, cardId);
  }

  /** Finds a lane, unless it or its board is in the trash. */
  public Optional<Lane> findLane(ReadContext context, String laneId) {
    return resources.lanes().findVisible(context, laneId).map(Located::value);
  }

  /** Finds a card, unless it or what holds it is in the trash. */
  public Optional<Card> findCard(ReadContext context, String cardId) {
    return cards.findVisible(context, cardId).map(Located::value);
  }

  /** Finds a comment, unless it or what holds it is in the trash. */
  public Optional<PlacedComment> findComment(ReadContext context, String commentId) {
    return resources
        .comments()
        .findVisible(context, commentId)
        .map(found -> new PlacedComment(found.value(), found.boardId()));
  }

  /** Refuses an archived lane. */
  public static void checkTakesCards(Lane lane) {
    LaneResource.checkTakesCards(lane);
  }

  /** Returns how many more cards a lane takes just now. */
  public int roomIn(ReadContext context, String laneId) {
    return findLane(context, laneId)
        .filter(lane -> !lane.getArchived())
        .map(WipLimits::roomIn)
        .orElse(0);
  }

  /** Moves a card to the end of another lane of its board, or refuses if that has no room. */
  public void move(WriteContext context, String cardId, String laneId) {
    move(context, cardId, laneId, Placement.getDefaultInstance());
  }

  /** Moves a card to a place in another lane of its board, or refuses if that has no room. */
  @CanIgnoreReturnValue
  public Card move(WriteContext context, String cardId, String laneId, Placement placement) {
    Located<Card> found = cards.getVisible(context, cardId);
    LaneResource.checkTakesCards(resources.lanes().getVisible(context, laneId).value());
    return CardCounts.around(
        context,
        counts -> {
          Card moved = counts.remove(found.value()).toBuilder().setLaneId(laneId).build();
          return counts.add(cards.moveTo(context, found, moved, placement));
        });
  }

  /** Creates a board, with the caller as its admin. */
  public Board addBoard(WriteContext context, Board given) {
    return resources
        .get(RootResource.class)
        .add(context, Ids.next(), given, List.of(), context.caller().memberId());
  }

  /** Adds a lane at the end of its board. */
  public Lane addLane(WriteContext context, Lane given) {
    return resources.lanes().create(context, given);
  }

  /** Adds a card that stands for the record which it names, at the end of its lane. */
  public Card addRecordCard(WriteContext context, Card card) {
    Card link =
        Card.newBuilder().setTableId(card.getTableId()).setRecordId(card.getRecordId()).build();
    return CardCounts.around(
        context,
        counts ->
            cards.create(
                context, counts, CreateCardRequest.newBuilder().setCard(card).build(), link));
  }

  /** Gives a card the title and the description that its record has now. */
  public void rewrite(WriteContext context, String cardId, String title, String description) {
    Located<Card> found = cards.getVisible(context, cardId);
    cards.save(
        context,
        EventType.EVENT_TYPE_UPDATED,
        found,
        found.value().toBuilder().setTitle(title).setDescription(description).build());
  }

  /** Sets some of a card's custom fields, or refuses and changes nothing. */
  public void setValues(WriteContext context, String cardId, Map<String, FieldValue> values) {
    Located<Card> found = cards.getVisible(context, cardId);
    cards.update(
        context,
        found,
        found.value().toBuilder().putAllValues(values).build(),
        FieldMask.newBuilder().addPaths("values").build());
  }

  /** Makes a record's card a plain one. */
  public void unlink(WriteContext context, String cardId) {
    Card card = context.get(BoardStores.CARD, cardId);
    context.updateComputed(
        BoardStores.CARD,
        card.getBoardId(),
        card.toBuilder().clearTableId().clearRecordId().build());
  }

  /** Makes all of a board's cards plain ones, but for those of some tables. */
  public void unlinkAllBut(WriteContext context, String boardId, List<String> keptTableIds) {
    BulkEdits.start(
        context,
        boardId,
        BulkEdits.of(BulkEditKind.BULK_EDIT_KIND_UNLINK_RECORD, "")
            .addAllKeptTableIds(keptTableIds));
  }

  /**
   * Puts a card itself in the trash, even if its lane or its board is there, so that it does not
   * come back with them.
   */
  public void trash(WriteContext context, String cardId) {
    cards
        .locate(context, cardId)
        .filter(found -> !found.value().hasDeleteTime())
        // A board has no tally once its purge has begun.
        .filter(found -> context.find(BoardStores.TALLY, found.boardId()).isPresent())
        .ifPresent(
            found -> CardCounts.run(context, counts -> Trash.put(context, counts, cards, found)));
  }

  /** Takes a card out of the trash, to stand for a record again. */
  public void restoreFor(WriteContext context, String cardId, TableRecord record) {
    context.saveWithoutEvent(
        BoardStores.CARD,
        context.get(BoardStores.CARD, cardId).toBuilder()
            .setTableId(record.getTableId())
            .setRecordId(record.getId())
            .build());
    CardCounts.run(
        context,
        counts ->
            Trash.takeOut(context, counts, cards, cards.locate(context, cardId).orElseThrow()));
  }

  /** Adds a label to its board. */
  @CanIgnoreReturnValue
  public Label addLabel(WriteContext context, Label given) {
    return resources.labels().create(context, given);
  }

  /** Adds a checklist with items, after a card's others. */
  public void addChecklist(WriteContext context, String cardId, String name, List<String> items) {
    String checklistId =
        addChecked(
                context,
                BoardStores.CHECKLIST,
                Checklist.newBuilder().setCardId(cardId).setName(name).build())
            .getId();
    items.forEach(
        text ->
            addChecked(
                context,
                BoardStores.CHECK_ITEM,
                CheckItem.newBuilder().setChecklistId(checklistId).setText(text).build()));
  }

  @CanIgnoreReturnValue
  private <M extends Message> M addChecked(WriteContext context, Store<M> store, M given) {
    MessageValidator.check(given);
    return resources.of(store).create(context, given);
  }

  /** Names the lane to which a lane's cards go when they have failed too often. */
  public Lane setFailedLane(WriteContext context, String laneId, String failedLaneId) {
    Located<Lane> found = resources.lanes().getVisible(context, laneId);
    return resources
        .lanes()
        .update(
            context,
            found,
            found.value().toBuilder().setFailedLaneId(failedLaneId).build(),
            FieldMask.newBuilder().addPaths("failed_lane_id").build());
  }
}
