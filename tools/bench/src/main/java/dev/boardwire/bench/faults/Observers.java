package dev.boardwire.bench.faults;

import static dev.boardwire.v1.SessionState.SESSION_STATE_OPEN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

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
import io.nats.client.JetStreamManagement;
import io.nats.client.Nats;
import io.nats.client.api.StreamConfiguration;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/** Those who only look on during a run, and the fresh reads that they are held against. */
final class Observers {
  private static final String STREAM = "faults";
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private final Work work;
  private final History history;
  private final String natsUrl;
  private final Boardwire wire;
  private final List<Subscription> watches = new ArrayList<>();
  private final List<LiveBoard> boards = new ArrayList<>();
  private final LiveGrid grid;
  private long deadline;

  Observers(Cluster cluster, Work work, History history) throws Exception {
    this.work = work;
    this.history = history;
    natsUrl = "nats://127.0.0.1:" + cluster.natsPort;
    wire = cluster.connect(0);
    try (io.nats.client.Connection nats = Nats.connect(natsUrl)) {
      nats.jetStreamManagement()
          .addStream(
              StreamConfiguration.builder()
                  .name(STREAM)
                  .subjects(Work.TOPIC)
                  .duplicateWindow(Duration.ofHours(1))
                  .build());
    }
    for (int number = 0; number < cluster.nodes.size(); number++) {
      Boardwire own = cluster.connect(number);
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
      boards.add(own.boards().live(work.boardIds.get(number)));
    }
    grid = newestRecords().live();
  }

  private Selection newestRecords() {
    return wire.grids().select(work.tableId).sortByDescending("name");
  }

  /**
   * Waits until all have caught up, or have had their time to, and then reads everything afresh.
   */
  void finish() throws Exception {
    deadline = System.nanoTime() + PATIENCE.toNanos();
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
            wire.boards().load(work.boardIds.get(2)).allCards().stream().noneMatch(Card::hasClaim));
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
              fresh.board().getName(), live.awaitRevision(fresh.revision(), PATIENCE), fresh));
      fresh.allCards().forEach(card -> history.stored.add(card.getTitle()));
    }
    history.replicas.add(
        new History.Replica(
            "the records", grid.awaitRevision(end).rows(), newestRecords().page().getRowsList()));
    newestRecords()
        .pageSize(1000)
        .rows()
        .forEach(row -> history.stored.add(FieldValues.shown(row, "name")));

    int published = history.published.values().stream().mapToInt(List::size).sum();
    await(
        () ->
            history.consumers.values().stream().allMatch(messages -> messages.size() >= published));
    history.consumers.put("JetStream", readStream(published));
  }

  private List<String> readStream(int expected) throws Exception {
    try (io.nats.client.Connection nats = Nats.connect(natsUrl)) {
      JetStreamManagement streams = nats.jetStreamManagement();
      await(() -> streams.getStreamInfo(STREAM).getStreamState().getMsgCount() >= expected);
      List<String> ids = new ArrayList<>();
      for (long place = 1, last = streams.getStreamInfo(STREAM).getStreamState().getLastSequence();
          place <= last;
          place++) {
        ids.add(
            Work.idOf(
                new String(requireNonNull(streams.getMessage(STREAM, place).getData()), UTF_8)));
      }
      return ids;
    }
  }

  /** If it does not come true, the checker says what is missing. */
  private void await(Callable<Boolean> condition) throws Exception {
    while (!condition.call() && System.nanoTime() < deadline) {
      Thread.sleep(100);
    }
  }
}
