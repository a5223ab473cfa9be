package dev.boardwire.bench;

import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Places;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.MoveCardRequest;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/** A board of many cards in five lanes. */
final class BigBoard {
  static final int DEFAULT_CARDS = 10_000;
  private static final int BATCH = 1000;

  private final String id;
  private final int cards;
  private final List<String> cardIds = new ArrayList<>();

  BigBoard(Product product, int cards) throws SQLException {
    this.cards = cards;
    List<Lane> lanes = product.newBoard(5);
    id = lanes.get(0).getBoardId();
    while (cardIds.size() < cards) {
      BatchCreateCardsRequest.Builder batch = BatchCreateCardsRequest.newBuilder();
      for (int number = cardIds.size(); number < cardIds.size() + BATCH; number++) {
        batch
            .addRequestsBuilder()
            .getCardBuilder()
            .setLaneId(lanes.get(number % lanes.size()).getId())
            .setTitle("Card " + number);
      }
      product
          .admin()
          .cards()
          .batchCreate(batch.build())
          .getCardsList()
          .forEach(card -> cardIds.add(card.getId()));
    }
    product.database().execute("vacuum analyze");
  }

  int cards() {
    return cards;
  }

  String id() {
    return id;
  }

  /** Returns a move of any card to just after any other. */
  MoveCardRequest randomMove() {
    ThreadLocalRandom random = ThreadLocalRandom.current();
    int card = random.nextInt(cards);
    int other = (card + 1 + random.nextInt(cards - 1)) % cards;
    return MoveCardRequest.newBuilder()
        .setCardId(cardIds.get(card))
        .setPlacement(Places.after(cardIds.get(other)))
        .build();
  }

  void checkWhole(BoardContent content) {
    BenchException.check(content.allCards().size() == cards, "the board has lost or gained cards");
    for (Lane lane : content.lanes()) {
      long ranks = content.cards(lane.getId()).stream().map(Card::getRank).distinct().count();
      BenchException.check(
          ranks == lane.getCardCount(), "a lane's cards are miscounted, or share a rank");
    }
  }
}
