package dev.boardwire.bench;

import dev.boardwire.client.Boardwire;
import java.time.Duration;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Card moves of which half go through each of two nodes, beside all through one. */
final class NodesBench {
  private NodesBench() {}

  static Row run(Product product, BigBoard board, Plan plan) throws Exception {
    try (Programs programs = new Programs()) {
      Supplier<Boardwire> second = product.addNode(programs);
      try (Movers one =
              new Movers(product, board, Stream.generate(product::connect).limit(Movers.CLIENTS));
          Movers other = new Movers(product, board, Stream.generate(second).limit(Movers.CLIENTS));
          Movers both =
              new Movers(
                  product,
                  board,
                  IntStream.range(0, Movers.CLIENTS)
                      .mapToObj(client -> client % 2 == 0 ? product.connect() : second.get()))) {
        System.err.println("Warming up two nodes");
        Duration half = plan.warmUp(Movers.WARM_UP).dividedBy(2);
        one.move(Movers.CLIENTS, half);
        other.move(Movers.CLIENTS, half);
        both.move(Movers.CLIENTS, half);
        return Row.measure(
            "Card moves a second, through two nodes",
            Row.Figure.RATE,
            0.5,
            () -> both.move(Movers.CLIENTS, plan.round()),
            () -> one.move(Movers.CLIENTS, plan.round()));
      }
    }
  }
}
