package dev.boardwire.bench;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;

/** Durable card moves. Each client has its own connection, and one move under way at a time. */
final class WriteBench {
  private static final int CLIENTS = 32;

  /** On two cores, the compilers of two JVMs need this long beside the load. */
  private static final Duration WARM_UP = Duration.ofSeconds(45);

  private final Product product;
  private final BigBoard board;
  private final BareSql baseline;

  WriteBench(Product product, BigBoard board, BareSql baseline) {
    this.product = product;
    this.board = board;
    this.baseline = baseline;
  }

  List<Row> run(Duration round) throws Exception {
    List<Boardwire> clients = Stream.generate(product::connect).limit(CLIENTS).toList();
    try {
      System.err.println("Warming up card moves");
      baseline.move(CLIENTS, Duration.ofSeconds(2));
      move(clients, WARM_UP);
      Row many =
          Row.measure(
              "Card moves a second, 32 clients",
              Row.Figure.RATE,
              1.0,
              () -> move(clients, round),
              () -> baseline.move(CLIENTS, round));
      List<Boardwire> one = clients.subList(0, 1);
      move(one, WARM_UP.dividedBy(3));
      Duration shorter = round.dividedBy(2);
      return List.of(
          many,
          Row.measure(
              "One client's move, p50",
              Row.Figure.P50,
              4.0,
              () -> move(one, shorter),
              () -> baseline.move(1, shorter)));
    } finally {
      clients.forEach(Boardwire::close);
    }
  }

  @CanIgnoreReturnValue
  private Sample move(List<Boardwire> clients, Duration time) {
    long before = product.admin().auth().whoAmI().getRevision();
    long start = System.nanoTime();
    Histogram micros =
        ClosedLoop.run(clients, time, client -> client.cards().moveAsync(board.randomMove()));
    Sample sample = Sample.of(micros, System.nanoTime() - start);
    BoardContent after = product.admin().boards().load(board.id());
    BenchException.check(
        after.revision() - before == micros.getTotalCount(),
        "the moves and the revisions differ in number");
    board.checkWhole(after);
    return sample;
  }
}
