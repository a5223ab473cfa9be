package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardsRequest;
import dev.boardwire.v1.ClaimCardsResponse;
import dev.boardwire.v1.ClaimServiceGrpc;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;

/**
 * Claims a lane's cards, and runs a job for each on threads of its own. It renews the leases,
 * reports failures, and outlasts restarts of the server. Its threads keep the program running until
 * it is closed.
 *
 * <pre>{@code
 * wire.claims().worker(queueId).concurrency(8).start(job ->
 *     job.finish(doneId, commit -> commit.publish("jobs.done", "{}")));
 * }</pre>
 */
public final class Worker implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Worker.class.getName());

  /**
   * Cards are claimed ahead only while jobs take less than this, so that slow ones keep none from
   * other workers.
   */
  private static final Duration QUICK_JOB = Duration.ofMillis(200);

  private static final Duration OUTAGE_PAUSE = Duration.ofSeconds(1);
  private static final Duration MIN_WAIT = Duration.ofMillis(100);
  private static final int MAX_GROUP_CARDS = 250;

  /** The work for one card. */
  public interface Job {
    /**
     * Does the work, and finishes or releases the card. If it throws, or does neither, the attempt
     * has failed.
     */
    void run(ClaimedCard job) throws Exception;
  }

  private final Transport transport;
  private final ClaimCardsRequest claim;
  private final int concurrency;
  private final int prefetch;
  private final Duration idleTimeout;
  private final BiConsumer<Card, Throwable> failures;
  private final Job job;
  private final CommitGrouper commits;
  private final ExecutorService threads;
  private final CompletableFuture<Void> stopping = new CompletableFuture<>();
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private final Object lock = new Object();

  /** The cards that have been claimed, and whose jobs have not ended. */
  private int held;

  private long lastJobEnd = System.nanoTime();

  private volatile boolean areJobsQuick;
  private Runnable endWait = () -> {};

  private Worker(Builder options, Job job) {
    transport = options.transport;
    claim = options.claim.build();
    concurrency = options.concurrency;
    prefetch = options.prefetch < 0 ? 8 * concurrency : options.prefetch;
    idleTimeout = options.idleTimeout;
    failures = options.failures;
    this.job = job;
    commits = new CommitGrouper(new CommitClient(transport), concurrency);
    threads = Executors.newFixedThreadPool(concurrency, task -> threadOf(task, "boardwire-job"));
  }

  private static Thread threadOf(Runnable task, String name) {
    Thread thread = new Thread(task, name);
    thread.setDaemon(false);
    return thread;
  }

  private void start() {
    // Made here, so that a wrong lane or a missing right is thrown to the caller.
    long sent = System.nanoTime();
    runAll(
        transport.call(
            ClaimServiceGrpc.getClaimCardsMethod(), requestOf(concurrency, Duration.ZERO)),
        sent);
    threadOf(this::claimUntilStopped, "boardwire-worker").start();
  }

  private ClaimCardsRequest requestOf(int cards, Duration wait) {
    return Requests.identified(
        claim.toBuilder()
            .setMaxCards(Math.min(cards, MAX_GROUP_CARDS))
            .setWait(Requests.durationOf(wait))
            .build());
  }

  private void claimUntilStopped() {
    Runnable outcome = () -> ended.complete(null);
    try {
      claimWhileWanted();
    } catch (RuntimeException | InterruptedException | Error failure) {
      LOG.log(System.Logger.Level.ERROR, "The worker has stopped: {0}", failure.toString());
      outcome = () -> ended.completeExceptionally(failure);
    }
    stopping.complete(null);
    threads.shutdown();
    try {
      synchronized (lock) {
        while (held > 0) {
          lock.wait();
        }
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
    outcome.run();
  }

  private void claimWhileWanted() throws InterruptedException {
    Duration wait = Duration.ZERO;
    for (int room = awaitRoom(); room > 0; room = awaitRoom()) {
      long sent = System.nanoTime();
      ClaimCardsResponse response = claimThroughOutages(requestOf(room, wait), wait);
      runAll(response, sent);
      Duration left = idleTimeout.minusNanos(idleNanosAt(sent));
      if (response.getCardsCount() == 0 && left.isNegative()) {
        return;
      }
      left =
          Collections.max(
              List.of(idleTimeout.minusNanos(idleNanosAt(System.nanoTime())), MIN_WAIT));
      wait =
          response.getCardsCount() > 0
              ? Duration.ZERO
              : Collections.min(List.of(left, ClaimClient.MAX_WAIT));
    }
  }

  /** Returns for how long the worker had been without a job at a time. */
  private long idleNanosAt(long time) {
    synchronized (lock) {
      return held > 0 ? 0 : Math.max(0, time - lastJobEnd);
    }
  }

  /**
   * Waits until a claim is worth making, and returns for how many cards, or 0 once the worker is
   * stopping.
   */
  private int awaitRoom() throws InterruptedException {
    synchronized (lock) {
      while (!stopping.isDone() && room() == 0) {
        lock.wait();
      }
      return stopping.isDone() ? 0 : room();
    }
  }

  /** The cards claimed ahead are topped up once half have gone, so that claims come in groups. */
  private int room() {
    int ahead = areJobsQuick ? prefetch : 0;
    return held < concurrency + (ahead + 1) / 2 ? concurrency + ahead - held : 0;
  }

  /** A repeat has the same request id, and so gets the cards of a claim whose answer was lost. */
  @SuppressWarnings("FutureReturnValueIgnored") // It only ends the wait.
  private ClaimCardsResponse claimThroughOutages(ClaimCardsRequest request, Duration wait) {
    while (!stopping.isDone()) {
      CompletableFuture<ClaimCardsResponse> call =
          transport.startLong(
              ClaimServiceGrpc.getClaimCardsMethod(), request, transport.deadline().plus(wait));
      synchronized (lock) {
        // Only a call that waits is given up. Any other has most likely taken cards, which are to
        // be released.
        endWait = wait.isZero() ? () -> {} : () -> call.cancel(false);
        if (stopping.isDone()) {
          endWait.run();
        }
      }
      try {
        return Transport.await(call);
      } catch (CancellationException stopped) {
        break;
      } catch (BoardwireException failure) {
        if (!failure.isTransient()) {
          throw failure;
        }
        LOG.log(
            System.Logger.Level.WARNING, "The worker will try again: {0}", failure.getMessage());
        Transport.await(
            stopping
                .copy()
                .completeOnTimeout(null, OUTAGE_PAUSE.toMillis(), TimeUnit.MILLISECONDS));
      }
    }
    return ClaimCardsResponse.getDefaultInstance();
  }

  private void runAll(ClaimCardsResponse response, long sent) {
    // After an outage, this may be the repeated answer to a claim that has lapsed since.
    boolean mayHaveLapsed =
        System.nanoTime() - sent > TimeUnit.SECONDS.toNanos(claim.getLease().getSeconds()) / 2;
    synchronized (lock) {
      held += response.getCardsCount();
    }
    for (Card card : response.getCardsList()) {
      ClaimedCard claimed = new ClaimedCard(transport, card, claim.getLease(), commits);
      threads.execute(
          () -> {
            if (mayHaveLapsed) {
              claimed.renew();
            }
            run(claimed);
          });
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is handled.
  private void run(ClaimedCard claimed) {
    if (stopping.isDone() || !claimed.isHeld()) {
      end(claimed, claimed::release);
      return;
    }
    long start = System.nanoTime();
    try {
      job.run(claimed);
    } catch (Exception | Error failure) {
      // A job that has been interrupted must still be able to report that.
      Thread.interrupted();
      end(claimed, () -> fail(claimed, failure));
      return;
    } finally {
      areJobsQuick = System.nanoTime() - start < QUICK_JOB.toNanos();
    }
    claimed
        .finishing()
        .whenComplete(
            (response, refusal) -> {
              if (refusal == null && !claimed.isHeld()) {
                end(claimed, () -> {});
              } else {
                Throwable failure =
                    refusal == null
                        ? new IllegalStateException(
                            "The job neither finished nor released its card")
                        : BoardwireException.unwrap(refusal);
                Transport.POOL.execute(() -> end(claimed, () -> fail(claimed, failure)));
              }
            });
  }

  private void fail(ClaimedCard claimed, Throwable failure) {
    claimed.fail(failure.getMessage() == null ? failure.toString() : failure.getMessage());
    failures.accept(claimed.card(), failure);
  }

  /** Makes the last call for a card, and frees its place. */
  private void end(ClaimedCard claimed, Runnable lastCall) {
    try {
      lastCall.run();
    } catch (BoardwireException unreported) {
      // The claim is no longer renewed, so its lapse ends the attempt.
      failures.accept(claimed.card(), unreported);
    } finally {
      synchronized (lock) {
        held--;
        lastJobEnd = System.nanoTime();
        if (room() > 0) {
          lock.notifyAll();
        }
      }
    }
  }

  /**
   * Returns a future that completes when the worker has stopped, and fails if the server has
   * refused it for good.
   */
  public CompletableFuture<Void> ended() {
    return ended.copy();
  }

  /**
   * Waits until the worker has stopped.
   *
   * @throws BoardwireException if the server has refused it for good, as when its lane is deleted
   *     or its token revoked
   */
  public void await() {
    Transport.await(ended());
  }

  /**
   * Stops claiming, and returns at once. The jobs that are running go on, and cards whose jobs have
   * not begun are released.
   */
  public void stop() {
    synchronized (lock) {
      stopping.complete(null);
      endWait.run();
      lock.notifyAll();
    }
  }

  /**
   * Tells whether the worker has been told to stop, so that a long job can release its card early.
   */
  public boolean isStopping() {
    return stopping.isDone();
  }

  /**
   * Stops the worker, and waits for the jobs that are running. A job must call {@link #stop}
   * instead.
   */
  @Override
  public void close() {
    stop();
    Transport.await(ended.exceptionally(failure -> null));
  }

  /** The options of a worker. */
  public static final class Builder {
    private final Transport transport;
    private final ClaimCardsRequest.Builder claim;
    private int concurrency = 1;
    private int prefetch = -1;
    private Duration idleTimeout = Transport.FOR_EVER;
    private BiConsumer<Card, Throwable> failures =
        (card, failure) ->
            LOG.log(
                System.Logger.Level.WARNING,
                "The job for the card " + card.getId() + " failed",
                failure);

    Builder(Transport transport, String laneId) {
      this.transport = transport;
      claim =
          ClaimCardsRequest.newBuilder()
              .setLaneId(laneId)
              .setLease(Requests.durationOf(ClaimClient.DEFAULT_LEASE));
    }

    /** Sets how many jobs run at once: one by default, and at most 1,000. */
    @CanIgnoreReturnValue
    public Builder concurrency(int jobs) {
      concurrency = within("concurrency", jobs, 1);
      return this;
    }

    /**
     * Sets how many cards may be claimed ahead while jobs are quick: eight times the concurrency by
     * default. If the worker dies, each of them has used an attempt.
     */
    @CanIgnoreReturnValue
    public Builder prefetch(int cards) {
      prefetch = within("prefetch", cards, 0);
      return this;
    }

    private static int within(String name, int value, int min) {
      if (value < min || value > 1000) {
        throw new IllegalArgumentException("The " + name + " must be from " + min + " to 1,000");
      }
      return value;
    }

    /** Takes only the cards with a label. */
    @CanIgnoreReturnValue
    public Builder label(String labelId) {
      claim.setLabelId(labelId);
      return this;
    }

    /**
     * Sets how long a card stays claimed after the worker's death: a minute by default, and from a
     * second to a day.
     */
    @CanIgnoreReturnValue
    public Builder lease(Duration time) {
      claim.setLease(Requests.durationOf(time));
      return this;
    }

    /** Moves each card to another lane of its board while it is held. A failure moves it back. */
    @CanIgnoreReturnValue
    public Builder workingLane(String laneId) {
      claim.setWorkingLaneId(laneId);
      return this;
    }

    /** Stops by itself once it has had no job for so long. */
    @CanIgnoreReturnValue
    public Builder untilIdle(Duration time) {
      idleTimeout = time;
      return this;
    }

    /**
     * Sets who is told of each failed job, on the job's thread. By default it is logged through
     * {@link System.Logger}.
     */
    @CanIgnoreReturnValue
    public Builder onFailure(BiConsumer<Card, Throwable> listener) {
      failures = listener;
      return this;
    }

    /**
     * Starts the worker.
     *
     * @throws BoardwireException if its first claim is refused, or the server stays out of reach
     */
    @CanIgnoreReturnValue
    public Worker start(Job job) {
      Worker worker = new Worker(this, job);
      worker.start();
      return worker;
    }
  }
}
