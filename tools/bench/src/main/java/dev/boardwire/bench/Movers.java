package dev.boardwire.bench;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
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

  Movers(Product product, BigBoard board, Stream<Boardwire> clients) {
    this.product = product;
    this.board = board;
    this.clients = clients.toList();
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

  /** The server's own changes, such as a snapshot and its checkpoint, have no actor. */
  private void check(long revisionBefore, long moves) {
    String count =
        "select count(actor_id) from changes where workspace_id = '%s' and revision > %d"
            .formatted(product.admin().auth().whoAmI().getWorkspace().getId(), revisionBefore);
    try {
      BenchException.check(
          Long.parseLong(product.database().ask(count)) == moves,
          "the moves and the revisions differ in number");
    } catch (SQLException failure) {
      throw new BenchException("The log cannot be read: " + failure);
    }
    board.checkWhole(product.admin().boards().load(board.id()));
  }

  @Override
  public void close() {
    clients.forEach(Boardwire::close);
  }

  /** Has threads share one client, each with one move under way. */
  @CanIgnoreReturnValue
  Sample moveSharing(Duration time) {
    long before = revision();
    long start = System.nanoTime();
    Callable<Histogram> thread =
        () -> {
          Histogram own = Sample.histogram();
          for (long sent = System.nanoTime();
              sent - start < time.toNanos();
              sent = System.nanoTime()) {
            clients.get(0).cards().move(board.randomMove());
            own.recordValue((System.nanoTime() - sent) / 1000);
          }
          return own;
        };
    Histogram micros = Sample.histogram();
    ExecutorService threads = Executors.newFixedThreadPool(CLIENTS);
    try {
      for (Future<Histogram> each : threads.invokeAll(Collections.nCopies(CLIENTS, thread))) {
        micros.add(each.get());
      }
    } catch (InterruptedException | ExecutionException failure) {
      throw new BenchException("A move failed: " + failure);
    } finally {
      threads.shutdownNow();
    }
    long nanos = System.nanoTime() - start;
    check(before, micros.getTotalCount());
    return Sample.of(micros, nanos);
  }
}
