package dev.boardwire.acceptance.feed;

import static dev.boardwire.v1.EventType.EVENT_TYPE_PURGED;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_ADMIN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Subscription;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.CreateTokenRequest;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.UpdateBoardRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class FeedTest {
  @RegisterExtension static final TestServer server = new TestServer();
  private static TestNode otherNode;
  private static Boardwire elsewhere;

  private final Boardwire client = server.client();
  private final TestBoard board = server.newBoard("Todo");
  private final Recorder seen = new Recorder();

  @BeforeAll
  static void addNode() {
    otherNode = server.addNode();
    elsewhere = server.connect(options -> options.url(otherNode.url()).token(server.adminToken()));
  }

  private List<String> addCards(int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(number -> board.addCard("Todo", "Card " + number).getTitle())
        .toList();
  }

  @Test
  void watcherThatMissedTwentyWritesAndARestartGetsThemOnceAndInOrder() {
    Subscription first = client.feed().watchBoard(board.id(), board.revision(), new Recorder());
    first.close();
    List<String> titles = addCards(0, 20);
    server.node().stop();
    server.node().start();

    try (Subscription resumed = client.feed().watchBoard(board.id(), first.position(), seen)) {
      List<Change> changes = seen.awaitRevision(board.revision());

      assertThat(changes).hasSize(20);
      assertThat(Streams.createdTitles(changes)).isEqualTo(titles);
      assertThat(resumed.ended()).isNotDone();
    }
  }

  @Test
  void subscriptionGoesOnAtAnotherNodeWhenItsOwnStops() {
    Boardwire either =
        server.connect(
            options ->
                options
                    .url(otherNode.url() + "," + server.node().url())
                    .token(server.adminToken()));
    either.feed().watchBoard(board.id(), board.revision(), seen);
    List<String> titles = new ArrayList<>(addCards(0, 10));

    otherNode.stop();
    try {
      titles.addAll(addCards(10, 20));
      assertThat(Streams.createdTitles(seen.awaitRevision(board.revision()))).isEqualTo(titles);
    } finally {
      otherNode.start();
    }
  }

  @Test
  void watchesOpenedAmidWritesOnTwoNodesMissNothingAfterTheirRead() {
    List<Long> starts = new CopyOnWriteArrayList<>();
    List<Recorder> recorders = new CopyOnWriteArrayList<>();

    Concurrently.run(
        5,
        thread -> {
          for (int step = 0; step < (thread == 0 ? 20 : 150); step++) {
            Boardwire node = (thread + step) % 2 == 0 ? client : elsewhere;
            if (thread == 0) {
              starts.add(node.boards().load(board.id()).revision());
              recorders.add(new Recorder());
              node.feed().watchBoard(board.id(), starts.get(step), recorders.get(step));
            } else {
              node.cards().create(board.laneId("Todo"), "Card");
            }
          }
          return thread;
        });

    long end = board.revision();
    for (int index = 0; index < starts.size(); index++) {
      assertThat(recorders.get(index).awaitRevision(end).stream().map(Change::getRevision).toList())
          .isEqualTo(LongStream.rangeClosed(starts.get(index) + 1, end).boxed().toList());
    }
    assertThat(board.changesAfter(starts.get(0)))
        .as("a replay of more than a page")
        .isEqualTo(recorders.get(0).changes());
  }

  @Test
  void boardIsLoadedFromOneSnapshotWhileItChanges() {
    BatchCreateCardsRequest.Builder batch = BatchCreateCardsRequest.newBuilder();
    IntStream.range(0, 1000)
        .forEach(
            number ->
                batch
                    .addRequestsBuilder()
                    .getCardBuilder()
                    .setLaneId(board.laneId("Todo"))
                    .setTitle("x".repeat(1000)));
    long start = client.cards().batchCreate(batch.build()).getRevision();

    List<List<BoardContent>> loads =
        Concurrently.run(
            2,
            thread ->
                thread == 0
                    ? Stream.generate(board::content).limit(15).toList()
                    : addCards(0, 200).stream()
                        .<BoardContent>flatMap(title -> Stream.of())
                        .toList());

    assertThat(loads.get(0))
        .allSatisfy(
            content ->
                assertThat(content.allCards().size())
                    .isEqualTo(content.lanes().get(0).getCardCount())
                    .isEqualTo(1000 + content.revision() - start));
  }

  @Test
  void idleWatchGetsCheckpointsPastOtherBoardsChanges() {
    elsewhere.feed().watchBoard(board.id(), board.revision(), seen);

    server.newBoard("Busy").addCard("Busy", "Elsewhere");

    assertThat(seen.awaitRevision(board.revision())).isEmpty();
  }

  @Test
  void hiddenBoardsNameAndIdAreInNoStreamOrReplay() {
    Boardwire member = server.newMember(board, SCOPE_ROLE_ADMIN).client();
    member.feed().watch(seen);

    TestBoard hidden = server.newBoard("Todo");
    client
        .tokens()
        .create(
            CreateTokenRequest.newBuilder()
                .setToken(Token.newBuilder().setName("Scoped").addBoardIds(hidden.id()))
                .build());
    client
        .boards()
        .update(
            UpdateBoardRequest.newBuilder()
                .setBoard(Board.newBuilder().setId(hidden.id()).setName("Layoffs"))
                .setUpdateMask(Masks.of("name"))
                .build());
    client
        .cards()
        .batchCreate(
            BatchCreateCardsRequest.newBuilder()
                .addRequests(
                    CreateCardRequest.newBuilder()
                        .setCard(
                            Card.newBuilder().setLaneId(hidden.laneId("Todo")).setTitle("Layoffs")))
                .addRequests(
                    CreateCardRequest.newBuilder()
                        .setCard(
                            Card.newBuilder().setLaneId(board.laneId("Todo")).setTitle("Visible")))
                .build());
    client.boards().delete(hidden.id());

    assertThat(
            List.of(
                seen.awaitRevision(board.revision()),
                Streams.history(member),
                board.changesAfter(0)))
        .allSatisfy(
            changes ->
                assertThat(changes.toString())
                    .contains("Visible")
                    .doesNotContain("Layoffs", hidden.id()));
    assertThat(member.trash().listBoards()).isEmpty();
  }

  @Test
  void nodeWhoseSignalsAreCutStillHearsOfChanges() {
    elsewhere.feed().watchBoard(board.id(), board.revision(), seen);
    StoredData stored = new StoredData(server);

    assertThat(
            stored.ask(
                "select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid() and application_name = 'boardwire'"))
        .isNotEmpty();
    List<String> titles = addCards(0, 3);

    assertThat(Streams.createdTitles(seen.awaitRevision(board.revision()))).isEqualTo(titles);
  }

  @Test
  void oneOfAHundredWatchersStopsReadingHoldsNobodyUpAndCatchesUpFromTheLog() {
    TestBoard bulky = server.newBoard("Todo");
    CountDownLatch gate = new CountDownLatch(1);
    List<Long> revisions = new CopyOnWriteArrayList<>();
    AtomicReference<Change> last = new AtomicReference<>();
    long start = board.revision();
    try (Boardwire stalled = Boardwire.connect(server.node().url(), server.adminToken());
        Boardwire others = Boardwire.connect(server.node().url(), server.adminToken())) {
      stalled
          .feed()
          .watch(
              change -> {
                Streams.pass(gate);
                revisions.add(change.getRevision());
                last.accumulateAndGet(
                    change, (kept, next) -> next.getRequestId().equals("late") ? next : kept);
              });
      List<Recorder> readers = Stream.generate(Recorder::new).limit(99).toList();
      readers.forEach(reader -> others.feed().watchBoard(board.id(), start, reader));

      // Far more than the connection's window and the node's recent entries together.
      Card.Builder large =
          Card.newBuilder()
              .setLaneId(bulky.laneId("Todo"))
              .setTitle("Large")
              .setDescription("x".repeat(1024 * 1024));
      for (int count = 0; count < 40; count++) {
        client
            .cards()
            .create(
                CreateCardRequest.newBuilder()
                    .setCard(large)
                    .setRequestId(count == 30 ? "late" : "")
                    .build());
        addCards(count, count + 1);
      }
      readers.forEach(reader -> assertThat(reader.awaitRevision(start + 80)).hasSize(40));
      assertThat(revisions).isEmpty();

      // Had the server kept a buffer for it, the buffer would still hold what is purged here.
      Card purged =
          client
              .cards()
              .list(ListCardsRequest.newBuilder().setBoardId(bulky.id()).setNumber(31).build())
              .toList()
              .get(0);
      client.cards().delete(purged.getId());
      client.trash().purgeItem(purged.getId());
      await()
          .until(
              () ->
                  new StoredData(server)
                      .ask("select id from cards where id = ?::uuid", purged.getId())
                      .isEmpty());
      gate.countDown();

      await().atMost(Duration.ofMinutes(1)).until(() -> revisions.size() == 82);
      assertThat(revisions)
          .isEqualTo(LongStream.rangeClosed(start + 1, start + 82).boxed().toList());
      assertThat(last.get().getEvents(0).getType()).isEqualTo(EVENT_TYPE_PURGED);
    } finally {
      gate.countDown();
    }
  }
}
