package dev.boardwire.bench;

import dev.boardwire.client.Boardwire;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.util.UUID;

/** Loading a whole board through the SDK, beside reading every column of its cards over JDBC. */
final class LoadBench {
  private static final int WARM_UP_LOADS = 100;
  private static final int LOADS = 30;
  private static final double LOADS_A_SECOND = 4;

  private final Product product;
  private final BigBoard board;

  LoadBench(Product product, BigBoard board) {
    this.product = product;
    this.board = board;
  }

  Row run(Plan plan) throws Exception {
    int loads = Math.max(3, plan.times(LOADS) / plan.scale());
    int warmUp = plan.times(WARM_UP_LOADS) / plan.scale();
    double perSecond = LOADS_A_SECOND / plan.scale();
    try (Boardwire client = product.connect();
        Connection connection = product.database().connect();
        PreparedStatement query =
            connection.prepareStatement("select * from cards where board_id = ?")) {
      query.setObject(1, UUID.fromString(board.id()));
      Sample.Work load = () -> check(client.boards().load(board.id()).allCards().size());
      Sample.Work read = () -> check(Postgres.rowsOf(query).size());
      System.err.println("Warming up board loads");
      Sample.ofRepeated(warmUp, read);
      Sample.ofRepeated(warmUp, load);
      return Row.measure(
          Plan.name("Load a board of # cards, p50", board.cards()),
          Row.Figure.P50,
          2.0,
          () -> OpenLoop.runInTurn(perSecond, loads, load),
          () -> OpenLoop.runInTurn(perSecond, loads, read));
    }
  }

  private void check(int cards) {
    BenchException.check(cards == board.cards(), "a load gave " + cards + " cards");
  }
}
