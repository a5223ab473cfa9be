package dev.boardwire.server.boards.api;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.protobuf.FieldMask;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.board.RootResource;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.counts.CardCounts;
import dev.boardwire.server.boards.counts.WipLimits;
import dev.boardwire.server.boards.lanes.LaneResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.trash.Trash;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Placement;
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

  private final BoardResources parts;
  private final CardResource cards;

  public BoardOperations(BoardResources parts) {
    this.parts = parts;
    cards = parts.get(CardResource.class);
  }

  /** Finds a board, and checks the RPC's permission on it. */
  public Board openBoard(ReadContext reading, String boardId) {
    return parts.boards().get(reading, boardId);
  }

  /** Finds a lane, and checks the RPC's permission on its board. */
  public Lane openLane(ReadContext reading, String laneId) {
    return parts.lanes().get(reading, laneId);
  }

  /** Finds a lane, unless it or its board is in the trash. */
  public Optional<Lane> findLane(ReadContext reading, String laneId) {
    return parts.lanes().findVisible(reading, laneId).map(Located::value);
  }

  /** Finds a card, unless it or what holds it is in the trash. */
  public Optional<Card> findCard(ReadContext reading, String cardId) {
    return cards.findVisible(reading, cardId).map(Located::value);
  }

  /** Finds a comment, unless it or what holds it is in the trash. */
  public Optional<PlacedComment> findComment(ReadContext reading, String commentId) {
    return parts
        .comments()
        .findVisible(reading, commentId)
        .map(found -> new PlacedComment(found.value(), found.boardId()));
  }

  /** Refuses an archived lane. */
  public static void checkTakesCards(Lane lane) {
    LaneResource.checkTakesCards(lane);
  }

  /** Returns how many more cards a lane takes just now. */
  public int roomIn(ReadContext reading, String laneId) {
    return findLane(reading, laneId)
        .filter(lane -> !lane.getArchived())
        .map(WipLimits::roomIn)
        .orElse(0);
  }

  /** Moves a card to the end of another lane of its board, or refuses if that has no room. */
  public void move(WriteContext change, String cardId, String laneId) {
    Located<Card> found = cards.visible(change, cardId);
    LaneResource.checkTakesCards(change.get(BoardStores.LANE, laneId));
    CardCounts.around(
        change,
        counts -> {
          Card moved = counts.remove(found.value()).toBuilder().setLaneId(laneId).build();
          return counts.add(cards.moveTo(change, found, moved, Placement.getDefaultInstance()));
        });
  }

  /** Creates a board, with the caller as its admin. */
  public Board addBoard(WriteContext change, Board given) {
    return parts.get(RootResource.class).add(change, given, List.of(), change.caller().memberId());
  }

  /** Adds a lane at the end of its board. */
  public Lane addLane(WriteContext change, Lane given) {
    return parts.lanes().create(change, given);
  }

  /** Adds a card that stands for the record which it names, at the end of its lane. */
  public Card addRecordCard(WriteContext change, Card card) {
    Card link =
        Card.newBuilder().setTableId(card.getTableId()).setRecordId(card.getRecordId()).build();
    return CardCounts.around(
        change,
        counts ->
            cards.create(
                change, counts, CreateCardRequest.newBuilder().setCard(card).build(), link));
  }

  /** Gives a card the title and the description that its record has now. */
  public void rewrite(WriteContext change, String cardId, String title, String description) {
    Located<Card> found = cards.visible(change, cardId);
    cards.save(
        change,
        EventType.EVENT_TYPE_UPDATED,
        found,
        found.value().toBuilder().setTitle(title).setDescription(description).build());
  }

  /** Sets some of a card's custom fields, or refuses and changes nothing. */
  public void setValues(WriteContext change, String cardId, Map<String, FieldValue> values) {
    Located<Card> found = cards.visible(change, cardId);
    cards.update(
        change,
        found,
        found.value().toBuilder().putAllValues(values).build(),
        FieldMask.newBuilder().addPaths("values").build());
  }

  /** Makes a record's card a plain one. */
  public void unlink(WriteContext change, String cardId) {
    Card card = change.get(BoardStores.CARD, cardId);
    change.derive(
        BoardStores.CARD,
        card.getBoardId(),
        card.toBuilder().clearTableId().clearRecordId().build());
  }

  /** Makes all of a board's cards plain ones, but for those of some tables. */
  public void unlinkAllBut(WriteContext change, String boardId, List<String> keptTableIds) {
    List<String> unlinked =
        change
            .sql()
            .update(CARDS)
            .setNull(CARDS.TABLE_ID)
            .setNull(CARDS.RECORD_ID)
            .where(
                BoardStores.CARD.in(change),
                CARDS.BOARD_ID.eq(boardId),
                CARDS.RECORD_ID.isNotNull(),
                Sql.isAnyOf(CARDS.TABLE_ID, keptTableIds).not())
            .returningResult(CARDS.ID)
            .fetch(CARDS.ID);
    change.recordBulk(BoardStores.CARD, boardId, unlinked);
  }

  /**
   * Puts a card itself in the trash, even if its lane or its board is there, so that it does not
   * come back with them.
   */
  public void trash(WriteContext change, String cardId) {
    cards
        .locate(change, cardId)
        .filter(found -> !found.value().hasDeleteTime())
        // A board has no tally once its purge has begun.
        .filter(found -> change.find(BoardStores.TALLY, found.boardId()).isPresent())
        .ifPresent(
            found -> CardCounts.run(change, counts -> Trash.put(change, counts, cards, found)));
  }
}
