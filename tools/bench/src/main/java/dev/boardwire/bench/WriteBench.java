package dev.boardwire.bench;

import java.time.Duration;
import java.util.Collections;
import java.util.List;

/** Durable card moves, beside bare SQL. */
final class WriteBench {
  private static final int STEADY_MOVES_A_SECOND = 100;

  private final Product product;
  private final BigBoard board;
  private final BareSql baseline;

  WriteBench(Product product, BigBoard board, BareSql baseline) {
    this.product = product;
    this.board = board;
    this.baseline = baseline;
  }

  List<Row> run(Plan plan) throws Exception {
    Duration round = plan.round();
    try (Movers movers =
        new Movers(product, board, Collections.nCopies(Movers.CLIENTS, product.memberToken()))) {
      System.err.println("Warming up card moves");
      baseline.move(Movers.CLIENTS, Duration.ofSeconds(2));
      movers.move(Movers.CLIENTS, plan.warmUp(Movers.WARM_UP));
      Row many =
          Row.measure(
              "Card moves a second, 32 clients",
              Row.Figure.RATE,
              1.0,
              () -> movers.move(Movers.CLIENTS, round),
              () -> baseline.move(Movers.CLIENTS, round));

      Row ruled = RuleBench.run(product, board, movers, round);
      movers.move(1, plan.warmUp(Movers.WARM_UP.dividedBy(3)));
      Duration shorter = round.dividedBy(2);
      return List.of(
          many,
          ruled,
          Row.measure(
              "One client's move, p50",
              Row.Figure.P50,
              4.0,
              () -> movers.moveSteadily(STEADY_MOVES_A_SECOND, shorter),
              () -> baseline.moveSteadily(STEADY_MOVES_A_SECOND, shorter)));
    }
  }
}
