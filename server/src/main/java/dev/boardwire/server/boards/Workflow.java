package dev.boardwire.server.boards;

import com.google.protobuf.Message;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Placement;
import java.util.Optional;

/**
 * What the features above boards read and do on them. Only the methods named "open" check rights.
 */
public final class Workflow {
  /** A comment, and the board that it is on now. */
  public record PlacedComment(Comment comment, String boardId) {}

  private final Parts parts;

  public Workflow(Parts parts) {
    this.parts = parts;
  }

  /** Finds a board, and checks the RPC's permission on it. */
  public Board openBoard(Reading reading, String boardId) {
    return parts.boards.get(reading, boardId);
  }

  /** Finds a lane, and checks the RPC's permission on its board. */
  public Lane openLane(Reading reading, String laneId) {
    return parts.lanes.get(reading, laneId);
  }

  /** Finds a lane, unless it or its board is in the trash. */
  public Optional<Lane> findLane(Reading reading, String laneId) {
    return find(reading, parts.lanes, laneId).map(Found::value);
  }

  /** Finds a card, unless it or what holds it is in the trash. */
  public Optional<Card> findCard(Reading reading, String cardId) {
    return find(reading, parts.cards, cardId).map(Found::value);
  }

  /** Finds a comment, unless it or what holds it is in the trash. */
  public Optional<PlacedComment> findComment(Reading reading, String commentId) {
    return find(reading, parts.comments, commentId)
        .map(found -> new PlacedComment(found.value(), found.boardId()));
  }

  private static <M extends Message> Optional<Found<M>> find(
      Reading reading, Part<M> part, String id) {
    return part.locate(reading, id).filter(found -> !found.hidden());
  }

  /** Returns how many more cards a lane takes just now. */
  public int roomIn(Reading reading, String laneId) {
    return findLane(reading, laneId)
        .filter(lane -> !lane.getArchived())
        .map(
            lane ->
                lane.getWipEnforced() && lane.getWipLimit() > 0
                    ? Math.max(0, lane.getWipLimit() - lane.getCardCount())
                    : Integer.MAX_VALUE)
        .orElse(0);
  }

  /** Moves a card to the end of another lane of its board, which has room. */
  public void move(Change change, String cardId, String laneId) {
    Found<Card> found = parts.cards.visible(change, cardId);
    CardCounts.around(
        change,
        counts -> {
          Card moved = counts.remove(found.value()).toBuilder().setLaneId(laneId).build();
          return counts.add(
              parts.cards.moveTo(change, found, moved, Placement.getDefaultInstance()));
        });
  }
}
