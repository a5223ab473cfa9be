package dev.boardwire.bench;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import java.time.Duration;
import java.util.List;
import org.HdrHistogram.Histogram;

/**
 * Clients that move a board's cards. Each has its own connection, and one move under way at a time.
 */
final class Movers implements AutoCloseable {
  static final int CLIENTS = 32;

  /** On two cores, the compilers of two JVMs need this long beside the load. */
  static final Duration WARM_UP = Duration.ofSeconds(45);

  private final Product product;
  private final BigBoard board;
  private final List<Boardwire> clients;

  Movers(Product product, BigBoard board, List<String> tokens) {
    this.product = product;
    this.board = board;
    clients = tokens.stream().map(product::connect).toList();
  }

  @CanIgnoreReturnValue
  Sample move(int clientCount, Duration time) {
    Histogram micros = Sample.histogram();
    return Sample.of(micros, move(clientCount, time, micros));
  }

  /** Adds each move's latency to those given, and returns the nanoseconds that all took. */
  long move(int clientCount, Duration time, Histogram latencies) {
    long before = revision();
    long start = System.nanoTime();
    Histogram micros =
        ClosedLoop.run(
            clients.subList(0, clientCount),
            time,
            client -> client.cards().moveAsync(board.randomMove()));
    long nanos = System.nanoTime() - start;

    check(before, micros.getTotalCount());
    latencies.add(micros);
    return nanos;
  }

  /** Has one client move at a fixed rate. */
  Sample moveSteadily(int perSecond, Duration time) throws Exception {
    long before = revision();
    int moves = (int) time.toSeconds() * perSecond;
    Sample sample =
        OpenLoop.runInTurn(perSecond, moves, () -> clients.get(0).cards().move(board.randomMove()));
    check(before, moves);
    return sample;
  }

  private long revision() {
    return product.admin().auth().whoAmI().getRevision();
  }

  private void check(long revisionBefore, long moves) {
    BoardContent after = product.admin().boards().load(board.id());
    BenchException.check(
        after.revision() - revisionBefore == moves, "the moves and the revisions differ in number");
    board.checkWhole(after);
  }

  @Override
  public void close() {
    clients.forEach(Boardwire::close);
  }
}
