package dev.boardwire.server.boards.claims;

import com.google.protobuf.ByteString;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.feed.WatchScope;
import dev.boardwire.server.engine.feed.WatchSink;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardsRequest;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Resource;
import io.grpc.Context;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The claim calls on this node that wait for a card. Those that could take the same cards share a
 * queue, which follows the feed and counts the ready cards without the workspace's lock. It then
 * wakes only as many calls as those cards need, in the order in which they came. No call holds a
 * thread.
 */
public final class ClaimWaiters implements AutoCloseable {
  private static final Duration TICK = Duration.ofMillis(50);
  private static final Set<String> FREEING_FIELDS =
      Set.of("claim", "label_ids", "blocked", "exhausted", "retry_time");

  private record QueueKey(
      String workspaceId, String laneId, String labelId, String workingLaneId) {}

  /** How many cards are ready, and when that may change by time alone. */
  private record Outlook(int readyCards, Instant nextTime) {}

  /** A waiting call. Its attempt tells whether it has taken a card. */
  private static final class Waiter {
    final int maxCards;
    final Supplier<CompletableFuture<Boolean>> attempt;
    final CompletableFuture<Void> done = new CompletableFuture<>();
    boolean hasGivenUp;

    Waiter(int maxCards, Supplier<CompletableFuture<Boolean>> attempt) {
      this.maxCards = maxCards;
      this.attempt = attempt;
    }
  }

  private final ReadExecutor reader;
  private final WatchOpener watches;
  private final ClaimManager claims;
  private final Clock clock;

  /** One thread owns all queues and waiters. Nothing that it runs blocks. */
  private final ScheduledThreadPoolExecutor owner =
      new ScheduledThreadPoolExecutor(
          1, WorkerPool.threads("waiting claims"), new ThreadPoolExecutor.DiscardPolicy());

  private final Map<QueueKey, WaitQueue> queues = new HashMap<>();
  private int waiting;

  @SuppressWarnings("FutureReturnValueIgnored") // It ends with its executor.
  public ClaimWaiters(ReadExecutor reader, WatchOpener watches, ClaimManager claims, Clock clock) {
    this.reader = reader;
    this.watches = watches;
    this.claims = claims;
    this.clock = clock;
    owner.setRemoveOnCancelPolicy(true);
    owner.scheduleWithFixedDelay(
        () -> List.copyOf(queues.values()).forEach(WaitQueue::tick),
        0,
        TICK.toMillis(),
        TimeUnit.MILLISECONDS);
  }

  /**
   * Makes attempts when they may succeed, until one does or fails, the time is up or the call has
   * ended. The caller must have been authorized.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // They only tidy up.
  CompletableFuture<Void> await(
      Context call,
      String workspaceId,
      ClaimCardsRequest request,
      Supplier<CompletableFuture<Boolean>> attempt) {
    QueueKey key =
        new QueueKey(
            workspaceId, request.getLaneId(), request.getLabelId(), request.getWorkingLaneId());
    // In the call's context, so that an attempt is dropped if its caller goes while it is queued.
    Waiter waiter =
        new Waiter(
            request.getMaxCards(),
            () ->
                CompletableFuture.supplyAsync(attempt, call.fixedContextExecutor(Runnable::run))
                    .thenCompose(outcome -> outcome));
    owner.execute(
        () -> {
          if (waiting >= Limits.WATCHERS) {
            waiter.done.completeExceptionally(Refusal.overloaded("claims"));
            return;
          }
          WaitQueue queue = queues.computeIfAbsent(key, absent -> new WaitQueue(key, request));
          Future<?> timeout =
              owner.schedule(
                  () -> queue.giveUp(waiter),
                  Times.toDuration(request.getWait()).toNanos(),
                  TimeUnit.NANOSECONDS);
          call.addListener(ended -> queue.giveUp(waiter), owner);
          waiting++;
          waiter.done.whenComplete(
              (result, failure) -> {
                waiting--;
                timeout.cancel(false);
              });
          queue.add(waiter);
        });
    return waiter.done;
  }

  @Override
  public void close() {
    owner.shutdownNow();
  }

  /** Matches the events after which a lane may have a card for a queue. */
  private static boolean mayFree(Event event, QueueKey key) {
    Resource resource = event.getResource();
    Card card = resource.getCard();
    boolean isDerived = event.getType() == EventType.EVENT_TYPE_DERIVED;
    if (!resource.hasCard()) {
      return event.getType() == EventType.EVENT_TYPE_RELOAD
          || resource.hasBoard()
          || (resource.hasLane()
              && (!isDerived || resource.getLane().getId().equals(key.workingLaneId())));
    }
    if (card.hasClaim() || card.getBlocked()) {
      return false;
    }
    return isDerived
        ? !Collections.disjoint(event.getChangedFieldsList(), FREEING_FIELDS)
        : card.getLaneId().equals(key.laneId())
            && (key.labelId().isEmpty() || card.getLabelIdsList().contains(key.labelId()));
  }

  /**
   * The calls that wait for the same cards. It outlives its last call by a tick, since workers come
   * straight back.
   */
  private final class WaitQueue implements WatchSink {
    private final QueueKey key;
    private final ClaimCardsRequest request;
    private final Set<Waiter> idle = new LinkedHashSet<>();
    private final CompletableFuture<Void> closed = new CompletableFuture<>();
    private Instant nextTime = Instant.MAX;
    private int wokenFor;
    private boolean isFollowing;
    private boolean isLooking;
    private boolean hasNews;

    WaitQueue(QueueKey key, ClaimCardsRequest request) {
      this.key = key;
      this.request = request;
    }

    void add(Waiter waiter) {
      idle.add(waiter);
      // A card may have come since its last attempt.
      look();
    }

    /** An attempt that is under way is waited for, since it may take a card. */
    void giveUp(Waiter waiter) {
      waiter.hasGivenUp = true;
      if (idle.remove(waiter)) {
        waiter.done.complete(null);
      }
    }

    void tick() {
      if (idle.isEmpty() && wokenFor == 0) {
        shut(Refusal.stopping());
      } else if (!clock.instant().isBefore(nextTime)) {
        nextTime = Instant.MAX;
        look();
      }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is handled.
    private void look() {
      hasNews = isLooking;
      if (isLooking || idle.isEmpty()) {
        return;
      }
      isLooking = true;
      boolean isFirst = !isFollowing;
      isFollowing = true;
      int wanted =
          Math.min(Limits.PAGE_ITEMS, idle.stream().mapToInt(waiter -> waiter.maxCards).sum());
      reader
          .submit(Caller.system(key.workspaceId()), context -> read(context, isFirst, wanted))
          .whenCompleteAsync(
              (outlook, failure) -> {
                isLooking = false;
                if (failure != null) {
                  shut(failure);
                  return;
                }
                wake(outlook);
                if (hasNews) {
                  look();
                }
              },
              owner);
    }

    private Outlook read(ReadContext context, boolean isFirst, int wanted) {
      Lane lane = context.get(BoardStores.LANE, key.laneId());
      if (lane.hasDeleteTime()
          || context.get(BoardStores.BOARD, lane.getBoardId()).hasDeleteTime()) {
        throw Refusal.notFound("lane", key.laneId());
      }
      if (isFirst) {
        watches.follow(
            context,
            WatchScope.of(
                event -> event.getBoardId().equals(lane.getBoardId()) && mayFree(event, key)),
            this);
      }
      ReadyCards ready = new ReadyCards(key.laneId(), key.labelId());
      return new Outlook(
          Math.min(ready.first(context, wanted).size(), claims.roomFor(context, request)),
          ready.nextTime(context).orElse(Instant.MAX));
    }

    /**
     * The cards that the calls under way may take are left to them. Each of those looks again when
     * it ends.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is handled.
    private void wake(Outlook outlook) {
      nextTime = outlook.nextTime();
      while (wokenFor < outlook.readyCards() && !idle.isEmpty()) {
        Waiter waiter = idle.iterator().next();
        idle.remove(waiter);
        wokenFor += waiter.maxCards;
        waiter
            .attempt
            .get()
            .whenCompleteAsync((hasTaken, failure) -> attempted(waiter, hasTaken, failure), owner);
      }
    }

    private void attempted(Waiter waiter, @Nullable Boolean hasTaken, @Nullable Throwable failure) {
      wokenFor -= waiter.maxCards;
      if (hasTaken == null) {
        waiter.done.completeExceptionally(failure);
      } else if (hasTaken || waiter.hasGivenUp || closed.isDone()) {
        waiter.done.complete(null);
      } else {
        idle.add(waiter);
      }
      look();
    }

    private void shut(Throwable failure) {
      queues.remove(key, this);
      closed.complete(null);
      idle.forEach(waiter -> waiter.done.completeExceptionally(failure));
      idle.clear();
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // It only tells the feed.
    public void onChange(Runnable action) {
      closed.thenRunAsync(action);
    }

    @Override
    public boolean isReady() {
      return true;
    }

    @Override
    public boolean needsCheckpoints() {
      return false;
    }

    @Override
    public boolean isOver() {
      return closed.isDone();
    }

    @Override
    public int send(List<ByteString> changes, long position) {
      if (!changes.isEmpty()) {
        owner.execute(this::look);
      }
      return 0;
    }

    @Override
    public void end(Throwable failure) {
      owner.execute(() -> shut(failure));
    }
  }
}
