package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardFilter;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.MoveCardResponse;
import dev.boardwire.v1.MutationResult;
import dev.boardwire.v1.Placement;
import dev.boardwire.v1.UpdateCardRequest;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Creates, reads, changes and moves cards. */
public final class CardClient extends CardCalls {
  CardClient(Transport transport) {
    super(transport);
  }

  /**
   * Adds a card at the end of a lane.
   *
   * @throws BoardwireException.LaneFull if the lane is at its enforced WIP limit
   * @throws BoardwireException.LaneProtected if only a gate can put a card there
   */
  @CanIgnoreReturnValue
  public Card create(String laneId, String title) {
    return create(
            CreateCardRequest.newBuilder()
                .setCard(Card.newBuilder().setLaneId(laneId).setTitle(title))
                .build())
        .getCard();
  }

  /** Lists a lane's unarchived cards, in order. */
  public Listing<Card> list(String laneId) {
    return list(ListCardsRequest.newBuilder().setLaneId(laneId).build());
  }

  /** Lists a board's unarchived cards that match, by number. */
  public Listing<Card> matching(String boardId, CardFilter filter) {
    return list(ListCardsRequest.newBuilder().setBoardId(boardId).setFilter(filter).build());
  }

  /**
   * Saves the named fields of a card that you read and changed.
   *
   * @throws BoardwireException.StaleVersion if it has changed since you read it
   */
  @CanIgnoreReturnValue
  public Card update(Card card, String... fields) {
    return update(updateOf(card, fields)).getCard();
  }

  static UpdateCardRequest updateOf(Card card, String... fields) {
    return UpdateCardRequest.newBuilder()
        .setCard(card)
        .setUpdateMask(Masks.of(fields))
        .setExpectedVersion(card.getVersion())
        .build();
  }

  static UpdateCardRequest updateOf(String cardId, Map<String, ?> values) {
    return UpdateCardRequest.newBuilder()
        .setCard(Card.newBuilder().setId(cardId).putAllValues(FieldValues.ofAll(values)))
        .setUpdateMask(
            Masks.of(values.keySet().stream().map(key -> "values." + key).toArray(String[]::new)))
        .build();
  }

  /**
   * Moves a card to a place in a lane, on any board.
   *
   * @throws BoardwireException.LaneFull if the lane is at its enforced WIP limit
   * @throws BoardwireException.LaneProtected if only a gate can put a card there
   */
  @CanIgnoreReturnValue
  public MoveCardResponse move(String cardId, String laneId, Placement placement) {
    return move(
        MoveCardRequest.newBuilder()
            .setCardId(cardId)
            .setLaneId(laneId)
            .setPlacement(placement)
            .build());
  }

  /** Sets some of a card's custom fields, by key. An empty string clears one. */
  @CanIgnoreReturnValue
  public Card setValues(String cardId, Map<String, ?> values) {
    return update(updateOf(cardId, values)).getCard();
  }

  /**
   * Adds a card at the end of a lane, unless the board has had one with that key. It holds for any
   * account, at any later time.
   *
   * @return the new card, or nothing if the key has been used. {@link Keys#cardIdOf} gives that
   *     card's id
   */
  @CanIgnoreReturnValue
  public Optional<Card> createOnce(Lane lane, String key, String title) {
    MutationResult result =
        new Commit(transport)
            .createCard(lane.getId(), title)
            .withId(Keys.cardIdOf(lane.getBoardId(), key))
            .unlessExists()
            .apply()
            .getResults(0);
    return result.getSkipped() ? Optional.empty() : Optional.of(result.getCreateCard().getCard());
  }

  /** Adds labels to those that a card has, whatever others add or remove meanwhile. */
  @CanIgnoreReturnValue
  public Card addLabels(String cardId, String... labelIds) {
    return update(editOf(cardId).addAllAddLabelIds(List.of(labelIds)).build()).getCard();
  }

  /** Removes labels from a card, if it has them, and leaves its others. */
  @CanIgnoreReturnValue
  public Card removeLabels(String cardId, String... labelIds) {
    return update(editOf(cardId).addAllRemoveLabelIds(List.of(labelIds)).build()).getCard();
  }

  /** Adds assignees to those that a card has, whatever others add or remove meanwhile. */
  @CanIgnoreReturnValue
  public Card addAssignees(String cardId, String... memberIds) {
    return update(editOf(cardId).addAllAddAssigneeIds(List.of(memberIds)).build()).getCard();
  }

  /** Removes assignees from a card, if it has them, and leaves its others. */
  @CanIgnoreReturnValue
  public Card removeAssignees(String cardId, String... memberIds) {
    return update(editOf(cardId).addAllRemoveAssigneeIds(List.of(memberIds)).build()).getCard();
  }

  /** Adds items to a custom field that holds a list, and leaves those that it has. */
  @CanIgnoreReturnValue
  public Card addItems(String cardId, String key, String... items) {
    return update(editOf(cardId).putAddValues(key, FieldValues.of(List.of(items))).build())
        .getCard();
  }

  /** Removes items from a custom field that holds a list, if it has them. */
  @CanIgnoreReturnValue
  public Card removeItems(String cardId, String key, String... items) {
    return update(editOf(cardId).putRemoveValues(key, FieldValues.of(List.of(items))).build())
        .getCard();
  }

  private static UpdateCardRequest.Builder editOf(String cardId) {
    return UpdateCardRequest.newBuilder().setCard(Card.newBuilder().setId(cardId));
  }
}
