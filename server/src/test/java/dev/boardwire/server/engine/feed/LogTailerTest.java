package dev.boardwire.server.engine.feed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.ByteString;
import dev.boardwire.server.access.rights.RightsCache;
import dev.boardwire.server.engine.log.ChangeLog;
import dev.boardwire.server.engine.log.LogEntry;
import dev.boardwire.server.engine.log.RevisionCounter;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.WorkingSet;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.SkippedRanges;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.SendBudget;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.Event;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs a tailer on a log in memory, whose entries each have one event. */
class LogTailerTest {
  private static final String WORKSPACE = Ids.next();

  private final List<LogEntry> log = new CopyOnWriteArrayList<>();
  private final AtomicInteger reads = new AtomicInteger();
  private final AtomicLong recentBytes = new AtomicLong();
  private final WorkerPool workers = new WorkerPool("tests", 2);
  private final SendBudget budget = new SendBudget();
  private final LogTailer tailer =
      new LogTailer(
          WORKSPACE,
          0,
          new LogTailer.TailerContext(
              this::read, workers, workers, workers, recentBytes, budget, time -> {}),
          () -> {});

  private static final class Client implements WatchSink {
    final List<Long> revisions = new CopyOnWriteArrayList<>();
    final CompletableFuture<Throwable> end = new CompletableFuture<>();
    volatile boolean isReady = true;
    volatile Runnable onChange = () -> {};

    void setReady(boolean ready) {
      isReady = ready;
      onChange.run();
    }

    @Override
    public void onChange(Runnable action) {
      onChange = action;
    }

    @Override
    public boolean isReady() {
      return isReady;
    }

    @Override
    public boolean needsCheckpoints() {
      return false;
    }

    @Override
    public boolean isOver() {
      return false;
    }

    @Override
    public int send(List<ByteString> changes, long position) {
      changes.forEach(
          bytes -> revisions.add(assertDoesNotThrow(() -> Change.parseFrom(bytes)).getRevision()));
      return 0;
    }

    @Override
    public void end(Throwable failure) {
      end.complete(failure);
    }
  }

  @AfterEach
  void stop() {
    workers.close();
  }

  private ChangeLog.EntryPage read(String workspaceId, String scopeId, long position) {
    reads.incrementAndGet();
    List<LogEntry> page = log.stream().skip(position).limit(7).toList();
    return new ChangeLog.EntryPage(page, position + page.size());
  }

  @CanIgnoreReturnValue
  private LogEntry append(String boardId) {
    LogEntry entry =
        LogEntry.of(
            Change.newBuilder()
                .setRevision(log.size() + 1)
                .addEvents(Event.newBuilder().setBoardId(boardId))
                .build(),
            Set.of());
    log.add(entry);
    return entry;
  }

  private Client watch(WatchScope scope, long after) {
    ReadContext context =
        new ReadContext(
            new WorkingSet(WORKSPACE),
            new RevisionCounter(log.size(), 0, 0, 0, SkippedRanges.NONE),
            true,
            Caller.system(WORKSPACE),
            Instant.EPOCH);
    context.admit(new RightsCache());
    Client client = new Client();
    tailer.add(
        new Watcher(
            context, scope, after, client, budget.newShare(), revision -> context.rights()));
    return client;
  }

  private static void awaitRevisions(Client client, long first, long last) {
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(5))
        .untilAsserted(
            () ->
                assertThat(client.revisions)
                    .isEqualTo(LongStream.rangeClosed(first, last).boxed().toList()));
  }

  @Test
  void ownCommitsReachWatchersWithoutReadingTheLog() {
    Client client = watch(WatchScope.WORKSPACE, 0);

    tailer.committed(List.of(append("a"), append("a")));

    awaitRevisions(client, 1, 2);
    assertThat(reads).hasValue(0);
  }

  @Test
  void commitThatOvertakesAnotherNodesWaitsForIt() {
    Client client = watch(WatchScope.WORKSPACE, 0);
    append("a");

    tailer.committed(List.of(append("a")));

    awaitRevisions(client, 1, 2);
  }

  @Test
  void stalledWatcherHoldsUpNoOtherAndCatchesUp() {
    Client stalled = watch(WatchScope.WORKSPACE, 0);
    stalled.setReady(false);
    Client live = watch(WatchScope.WORKSPACE, 0);

    IntStream.range(0, 40).forEach(count -> tailer.committed(List.of(append("a"))));
    awaitRevisions(live, 1, 40);
    assertThat(stalled.revisions).isEmpty();
    stalled.setReady(true);

    awaitRevisions(stalled, 1, 40);
  }

  @Test
  void watcherOfABoardIsSentOnlyItsChanges() {
    Client client = watch(WatchScope.ofBoard("b"), 0);

    tailer.committed(List.of(append("a"), append("b"), append("b")));

    awaitRevisions(client, 2, 3);
  }

  @Test
  void endingTheWatchersTellsThemWhyAndFreesWhatWasKeptForThem() {
    Client client = watch(WatchScope.WORKSPACE, 0);
    client.setReady(false);
    tailer.committed(List.of(append("a")));
    await().until(() -> recentBytes.get() > 0);
    Refusal reason = Refusal.tokenExpired();

    tailer.endAll(reason);

    assertThat(client.end.join()).isSameAs(reason);
    assertThat(recentBytes).hasValue(0);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5})
  void everyWatcherGetsEachRevisionOnceAndInOrder(long seed) {
    Random random = new Random(seed);
    Map<Client, Long> starts = new HashMap<>();
    List<Client> clients = new ArrayList<>(List.of(watch(WatchScope.WORKSPACE, 0)));
    starts.put(clients.get(0), 0L);

    for (int step = 0; step < 300; step++) {
      switch (random.nextInt(10)) {
        case 0 -> {
          long after = random.nextInt(log.size() + 1);
          Client joined = watch(WatchScope.WORKSPACE, after);
          clients.add(joined);
          starts.put(joined, after);
        }
        case 1, 2 -> clients.get(random.nextInt(clients.size())).setReady(random.nextBoolean());
        case 3 -> append("a");
        case 4, 5 -> tailer.reached(append("a").revision());
        default -> tailer.committed(List.of(append("a")));
      }
    }
    tailer.reached(log.size());
    clients.forEach(client -> client.setReady(true));

    starts.forEach((client, after) -> awaitRevisions(client, after + 1, log.size()));
  }
}
