package dev.boardwire.server.messaging.log;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.LogNotifier;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.SendBudget;
import dev.boardwire.server.platform.tasks.LogConsumerScheduler;
import dev.boardwire.v1.SubscribeRequest;
import dev.boardwire.v1.SubscribeResponse;
import io.grpc.stub.ServerCallStreamObserver;
import java.sql.Connection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The subscriptions of this node. A workspace's are served in rounds, each from one snapshot, in
 * which their rights are checked too. Those at the same position share one read, and all that have
 * caught up are at the same position.
 */
public final class SubscriberRegistry implements AutoCloseable {
  /**
   * The number of positions behind the foremost that are served in a round, which the foremost wait
   * for.
   */
  private static final int CATCHING_UP = 2;

  private final Database database;
  private final ReadExecutor reader;
  private final SendBudget budget;
  private final LogConsumerScheduler<String> scheduler;
  private final SetMultimap<String, Subscriber> open = HashMultimap.create();
  private final Set<String> awaitingRoom = ConcurrentHashMap.newKeySet();
  private final Runnable onRoom = this::wakeThoseAwaitingRoom;
  private boolean closed;

  public SubscriberRegistry(
      Database database, ReadExecutor reader, SendBudget budget, LogNotifier notifier) {
    this.database = database;
    this.reader = reader;
    this.budget = budget;
    scheduler =
        new LogConsumerScheduler<>(
            "subscriptions", 2, Duration.ofMillis(2), () -> true, new Rounds());
    notifier.listen(LogNotifier.Log.MESSAGES, (workspaceId, head) -> wake(workspaceId));
  }

  public void start() {
    scheduler.start();
  }

  private synchronized void wake(String workspaceId) {
    if (open.containsKey(workspaceId)) {
      scheduler.wake(workspaceId);
    }
  }

  private void wakeThoseAwaitingRoom() {
    for (String workspaceId : List.copyOf(awaitingRoom)) {
      awaitingRoom.remove(workspaceId);
      scheduler.wake(workspaceId);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The caller is told of either outcome.
  void open(SubscribeRequest request, ServerCallStreamObserver<SubscribeResponse> responses) {
    Caller caller = Caller.current();
    responses.setOnReadyHandler(() -> wake(caller.workspaceId()));
    responses.setOnCancelHandler(() -> wake(caller.workspaceId()));
    reader
        .submit(
            caller,
            context ->
                new Subscriber(
                    context,
                    request.getTopicsList(),
                    startOf(context, request),
                    responses,
                    budget.newShare()))
        .thenAccept(this::add)
        .exceptionally(
            failure -> {
              responses.onError(failure);
              return null;
            });
  }

  private static long startOf(ReadContext context, SubscribeRequest request) {
    MessageLog.SequenceRange span = new MessageLog(context.sql(), context.workspaceId()).span();
    long position =
        MessageCursors.of(context.sql(), context.caller())
            .find(request.getCursor())
            .map(MessageCursors.MessageCursor::position)
            .orElse(
                request.hasAfterPosition()
                    ? request.getAfterPosition()
                    : request.getFromOldest() ? span.oldest() : span.head());
    span.requireKept(position);
    return position;
  }

  private synchronized void add(Subscriber subscriber) {
    if (closed) {
      throw Refusal.stopping();
    }
    if (open.size() >= Limits.WATCHERS) {
      throw Refusal.overloaded("subscriptions");
    }
    subscriber.send(List.of());
    open.put(subscriber.workspaceId(), subscriber);
    scheduler.wake(subscriber.workspaceId());
  }

  private synchronized List<Subscriber> in(String workspaceId) {
    return List.copyOf(open.get(workspaceId));
  }

  private synchronized void remove(Subscriber subscriber) {
    open.remove(subscriber.workspaceId(), subscriber);
  }

  /** Ends every stream as unavailable, on which clients resume elsewhere. */
  @Override
  public void close() {
    List<Subscriber> all;
    synchronized (this) {
      closed = true;
      all = List.copyOf(open.values());
    }
    all.forEach(subscriber -> subscriber.end(Refusal.stopping()));
    scheduler.close();
  }

  private final class Rounds implements LogConsumerScheduler.Work<String> {
    @Override
    public Collection<String> findBehind() {
      synchronized (SubscriberRegistry.this) {
        return List.copyOf(open.keySet());
      }
    }

    @Override
    public LogConsumerScheduler.StepOutcome step(String workspaceId) {
      // Taken before the snapshot, so that none has opened at a position which that does not have.
      List<Subscriber> subscribers = in(workspaceId);
      return database.read(connection -> serve(connection, workspaceId, subscribers));
    }

    private LogConsumerScheduler.StepOutcome serve(
        Connection connection, String workspaceId, List<Subscriber> subscribers) {
      Function<Caller, Rights> admissions = reader.admissions(connection, workspaceId);
      MessageLog log = new MessageLog(Sql.on(connection), workspaceId);
      MessageLog.SequenceRange span = log.span();
      NavigableMap<Long, List<Subscriber>> behind = new TreeMap<>();
      for (Subscriber subscriber : subscribers) {
        if (!subscriber.review(admissions, span)) {
          remove(subscriber);
        } else if (subscriber.position() < span.head() && subscriber.isReady()) {
          behind
              .computeIfAbsent(subscriber.position(), position -> new ArrayList<>())
              .add(subscriber);
        }
      }
      for (List<Subscriber> group : turnsAmong(behind)) {
        MessageLog.MessagePage page = log.read(group.get(0).position(), span.head());
        for (Subscriber subscriber : group) {
          if (!budget.hasRoom(onRoom)) {
            awaitingRoom.add(workspaceId);
            return LogConsumerScheduler.StepOutcome.CAUGHT_UP;
          }
          subscriber.deliver(page);
        }
      }
      return subscribers.stream().anyMatch(each -> each.isReady() && each.position() < span.head())
          ? LogConsumerScheduler.StepOutcome.MORE
          : LogConsumerScheduler.StepOutcome.CAUGHT_UP;
    }

    private static List<List<Subscriber>> turnsAmong(NavigableMap<Long, List<Subscriber>> behind) {
      return Stream.concat(
              behind.descendingMap().values().stream().limit(1),
              behind.descendingMap().values().stream()
                  .skip(1)
                  .sorted(Comparator.comparingLong(group -> group.get(0).servedNanos()))
                  .limit(CATCHING_UP))
          .toList();
    }
  }
}
