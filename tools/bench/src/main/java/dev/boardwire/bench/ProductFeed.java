package dev.boardwire.bench;

import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.WatchRequest;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Boardwire's feed. A write moves a card to the other of two lanes. */
final class ProductFeed implements FeedUnderTest {
  private final Product product;
  private final List<Lane> lanes;

  private final AtomicInteger moves = new AtomicInteger();
  private final List<Card> cards;

  ProductFeed(Product product) {
    this.product = product;
    lanes = product.newBoard(2);
    cards =
        IntStream.range(0, 100)
            .mapToObj(
                number -> product.admin().cards().create(lanes.get(0).getId(), "Card " + number))
            .toList();
  }

  @Override
  public AutoCloseable watch(List<Consumer<Change>> consumers) {
    List<Boardwire> clients = Stream.generate(product::connect).limit(CONNECTIONS).toList();
    WatchRequest request = WatchRequest.newBuilder().setBoardId(lanes.get(0).getBoardId()).build();
    IntStream.range(0, consumers.size())
        .mapToObj(
            index ->
                clients
                    .get(index % CONNECTIONS)
                    .feed()
                    .watchAsync(request, consumers.get(index)::accept))
        .toList()
        .forEach(CompletableFuture::join);
    return () -> clients.forEach(Boardwire::close);
  }

  /** There are more cards than writes under way, so no card's moves overtake each other. */
  @Override
  public CompletableFuture<?> write(String requestId) {
    int move = moves.getAndIncrement();
    Lane other = lanes.get((move / cards.size() + 1) % lanes.size());
    return product
        .admin()
        .cards()
        .moveAsync(
            MoveCardRequest.newBuilder()
                .setRequestId(requestId)
                .setCardId(cards.get(move % cards.size()).getId())
                .setLaneId(other.getId())
                .build());
  }
}
