package dev.boardwire.bench;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.util.UUID;
import java.util.concurrent.Callable;

/** Loading a whole board through the SDK, beside reading every column of its cards over JDBC. */
final class LoadBench {
  private static final int LOADS = 100;

  private final Product product;
  private final BigBoard board;

  LoadBench(Product product, BigBoard board) {
    this.product = product;
    this.board = board;
  }

  Row run(Plan plan) throws Exception {
    int loads = Math.max(3, plan.times(LOADS) / plan.scale());
    try (Boardwire client = product.connect();
        Connection connection = product.database().connect();
        PreparedStatement query =
            connection.prepareStatement("select * from cards where board_id = ?")) {
      query.setObject(1, UUID.fromString(board.id()));
      Callable<Integer> load = () -> client.boards().load(board.id()).allCards().size();
      Callable<Integer> read = () -> Postgres.rowsOf(query).size();
      System.err.println("Warming up board loads");
      time(loads, read);
      time(loads, load);
      return Row.measure(
          Plan.name("Load a board of # cards, p50", board.cards()),
          Row.Figure.P50,
          3.0,
          () -> time(loads, load),
          () -> time(loads, read));
    }
  }

  @CanIgnoreReturnValue
  private Sample time(int times, Callable<Integer> load) throws Exception {
    return Sample.ofRepeated(
        times,
        () -> {
          int cards = load.call();
          BenchException.check(cards == board.cards(), "a load gave " + cards + " cards");
        });
  }
}
