package dev.boardwire.bench.faults;

import static dev.boardwire.v1.SessionState.SESSION_STATE_OPEN;

import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.LiveGrid;
import dev.boardwire.client.Selection;
import dev.boardwire.client.Subscription;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ListSessionsRequest;
import dev.boardwire.v1.WatchRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/**
 * Those who only look on at a workspace during a run, and the fresh reads that they are held
 * against.
 */
final class Observers {
  private static final Duration TIMEOUT = Duration.ofMinutes(2);

  private final History history;
  private final Boardwire wire;
  private final String tableId;
  private final List<Subscription> watches = new ArrayList<>();
  private final List<LiveBoard> boards = new ArrayList<>();
  private final LiveGrid grid;

  /** There is a board for each node. */
  Observers(
      Cluster cluster, String adminToken, List<String> boardIds, String tableId, History history) {
    this.history = history;
    this.tableId = tableId;
    wire = cluster.connect(0, adminToken);
    for (int number = 0; number < cluster.nodes.size(); number++) {
      Boardwire own = cluster.connect(number, adminToken);
      List<History.Seen> changes = History.newList();
      List<String> messages = History.newList();
      history.watchers.put("Watcher " + number, changes);
      history.consumers.put("Subscriber " + number, messages);
      watches.add(
          own.feed()
              .watch(
                  WatchRequest.newBuilder().setAfterRevision(0).build(),
                  change -> changes.add(History.Seen.of(change))));
      own.messages().subscribe(message -> messages.add(message.getId()), Work.TOPIC);
      boards.add(own.boards().live(boardIds.get(number)));
    }
    grid = newestRecords().live();
  }

  private Selection newestRecords() {
    return wire.grids().select(tableId).sortByDescending("name");
  }

  /**
   * Waits until all have caught up, or have had their time to, and then reads everything afresh.
   */
  void finish() throws Exception {
    await(
        () ->
            wire
                .sessions()
                .list(ListSessionsRequest.newBuilder().setState(SESSION_STATE_OPEN).build())
                .stream()
                .findAny()
                .isEmpty());
    // A claim that lapses is a change too.
    await(
        () ->
            boards.stream()
                .flatMap(
                    live -> wire.boards().load(live.content().board().getId()).allCards().stream())
                .noneMatch(Card::hasClaim));
    long end = wire.auth().whoAmI().getRevision();
    try (Subscription replay =
        wire.feed()
            .watch(WatchRequest.newBuilder().setAfterRevision(0).build(), history.log::add)) {
      await(
          () ->
              replay.position() >= end
                  && watches.stream().allMatch(watch -> watch.position() >= end));
    }
    // The server can go on by itself, as with a snapshot, and each has seen more or less of that.
    watches.forEach(Subscription::close);
    history.log.removeIf(change -> change.getRevision() > end);
    history.watchers.values().forEach(seen -> seen.removeIf(change -> change.revision() > end));
    for (LiveBoard live : boards) {
      BoardContent fresh = wire.boards().load(live.content().board().getId());
      history.replicas.add(
          new History.Replica(
              fresh.board().getName(), live.awaitRevision(fresh.revision(), TIMEOUT), fresh));
      fresh.allCards().forEach(card -> history.stored.add(card.getTitle()));
    }
    history.replicas.add(
        new History.Replica(
            "the records", grid.awaitRevision(end).rows(), newestRecords().page().getRowsList()));
    newestRecords()
        .pageSize(1000)
        .rows()
        .forEach(row -> history.stored.add(FieldValues.shown(row, "name")));
    await(
        () ->
            history.consumers.values().stream()
                .allMatch(messages -> messages.size() >= published()));
  }

  private int published() {
    return history.published.values().stream().mapToInt(List::size).sum();
  }

  void readStream(NatsCluster nats) throws Exception {
    await(() -> nats.count() >= published());
    history.consumers.put("JetStream", nats.messages().stream().map(Work::idOf).toList());
  }

  /** If it does not come true, the checker says what is missing. */
  private static void await(Callable<Boolean> condition) throws Exception {
    long deadline = System.nanoTime() + TIMEOUT.toNanos();
    while (!condition.call() && System.nanoTime() < deadline) {
      Thread.sleep(100);
    }
  }
}
