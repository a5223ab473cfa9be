package dev.boardwire.bench;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Places;
import dev.boardwire.client.Subscription;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Session;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Durable card moves, beside bare SQL. */
final class WriteBench {
  private static final int STEADY_MOVES_A_SECOND = 100;

  private static final int AWAITED_SESSIONS = 5000;

  private final List<Session> sessions = new ArrayList<>();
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
        new Movers(product, board, Stream.generate(product::connect).limit(Movers.CLIENTS))) {
      System.err.println("Warming up card moves");
      baseline.move(Movers.CLIENTS, Duration.ofSeconds(2));
      movers.move(Movers.CLIENTS, plan.warmUp(Movers.WARM_UP));
      Row many =
          Row.measure(
              "Card moves a second, 32 clients",
              Row.Figure.RATE,
              0.9,
              () -> movers.move(Movers.CLIENTS, round),
              () -> baseline.move(Movers.CLIENTS, round));

      movers.moveSharing(round);
      Row shared =
          Row.measure(
              "Card moves a second, shared client",
              Row.Figure.RATE,
              1.5,
              () -> movers.moveSharing(round),
              () -> baseline.move(Movers.CLIENTS, round));
      Row awaited =
          Row.measure(
              "Card moves while 5,000 callers await sessions",
              Row.Figure.RATE,
              0.85,
              () -> whileAwaited(() -> movers.move(Movers.CLIENTS, round)),
              () -> movers.move(Movers.CLIENTS, round));
      Row ruled = RuleBench.run(product, board, movers, round);
      movers.move(1, plan.warmUp(Movers.WARM_UP.dividedBy(3)));
      Duration shorter = round.dividedBy(2);
      return List.of(
          many,
          shared,
          awaited,
          ruled,
          measureBytes(plan),
          Row.measure(
              "One client's move, p50",
              Row.Figure.P50,
              3.0,
              () -> movers.moveSteadily(STEADY_MOVES_A_SECOND, shorter),
              () -> baseline.moveSteadily(STEADY_MOVES_A_SECOND, shorter)));
    }
  }

  private Row measureBytes(Plan plan) throws Exception {
    byte[] noise = new byte[75_000];
    new Random(1).nextBytes(noise);
    String text = Base64.getEncoder().encodeToString(noise);
    return Row.measure(
        "Bytes stored by a move of a card with 100 KB",
        Row.Figure.BYTES,
        1.5,
        () -> bytesOfAMove(text, plan.times(2000)),
        () -> bytesOfAMove("", plan.times(2000)));
  }

  /** Counts the growth of the whole database, with its indexes and its dead rows. */
  private Sample bytesOfAMove(String description, int moves) throws SQLException {
    List<Lane> lanes = product.newBoard(2);
    String size = "select pg_database_size(current_database())";
    try (Boardwire client = product.connect()) {
      String cardId =
          client
              .cards()
              .create(
                  CreateCardRequest.newBuilder()
                      .setCard(
                          Card.newBuilder()
                              .setLaneId(lanes.get(1).getId())
                              .setTitle("Card")
                              .setDescription(description))
                      .build())
              .getCard()
              .getId();
      long before = Long.parseLong(product.database().ask(size));
      for (int move = 0; move < moves; move++) {
        client.cards().move(cardId, lanes.get(move % 2).getId(), Places.last());
      }
      return Sample.ofBytes(
          (Long.parseLong(product.database().ask(size)) - before) / (double) moves);
    }
  }

  /** The sessions stay open between the rounds, and are awaited only in these. */
  private Sample whileAwaited(Supplier<Sample> work) throws InterruptedException {
    try (Boardwire caller = product.connect()) {
      while (sessions.size() < AWAITED_SESSIONS) {
        Stream.generate(
                () ->
                    caller.sessions().openAsync(caller.sessions().ask("me", "Go on?").toRequest()))
            .limit(100)
            .toList()
            .forEach(opened -> sessions.add(opened.join().getSession()));
      }
      Semaphore begun = new Semaphore(0);
      List<Subscription> waits = new ArrayList<>();
      for (Session session : sessions) {
        waits.add(caller.sessions().follow(session, state -> begun.release()));
        begun.acquire();
      }
      Sample sample = work.get();
      BenchException.check(
          waits.stream().noneMatch(wait -> wait.ended().isDone()), "a caller stopped waiting");
      return sample;
    }
  }
}
