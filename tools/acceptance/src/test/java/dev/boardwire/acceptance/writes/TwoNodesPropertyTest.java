package dev.boardwire.acceptance.writes;

import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_FULL;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PARENT_DELETED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_STALE_VERSION;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.acceptance.BoardContents;
import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.acceptance.writes.RandomCommands.Write;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.Placement;
import dev.boardwire.v1.Resource;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Random commands through two nodes, with lost replies and repeats. */
class TwoNodesPropertyTest {
  private static final int WRITERS = 8;
  private static final int WRITES_EACH = 80;
  private static final Set<ErrorReason> FAIR_REFUSALS =
      Set.of(
          ERROR_REASON_NOT_FOUND,
          ERROR_REASON_STALE_VERSION,
          ERROR_REASON_LANE_FULL,
          ERROR_REASON_INVALID_ARGUMENT,
          ERROR_REASON_PARENT_DELETED);

  @RegisterExtension static final TestServer server = new TestServer();
  private static List<String> urls;

  private final TestMember admin = server.newWorkspace();
  private final List<Boardwire> nodes =
      urls.stream()
          .map(url -> server.connect(options -> options.url(url).token(admin.token())))
          .toList();
  private final List<TestBoard> boards =
      Stream.of("One", "Two")
          .map(name -> TestBoard.create(admin.client(), name, "Todo", "Done"))
          .toList();

  @BeforeAll
  static void addNode() {
    urls = List.of(server.node().url(), server.addNode().url());
  }

  @AfterEach
  void disconnect() {
    nodes.forEach(Boardwire::close);
  }

  private List<LiveBoard> watchBoards(Boardwire node) {
    return boards.stream().map(board -> node.boards().live(board.id())).toList();
  }

  /**
   * A node works ahead only while the other keeps quiet, so the second's share of the steps varies.
   */
  @ParameterizedTest
  @CsvSource({"1, 1", "2, 1", "3, 20"})
  void everyCopyEqualsAFreshReadAndNoRequestAppliesTwice(long seed, int stepsPerUseOfBoth) {
    List<List<LiveBoard>> copies =
        new CopyOnWriteArrayList<>(nodes.stream().map(this::watchBoards).toList());
    List<Recorder> feeds = List.of(new Recorder(), new Recorder());
    nodes.get(0).feed().watch(feeds.get(0));
    nodes.get(1).feed().watch(feeds.get(1));
    long start = boards.get(0).revision();
    Map<String, Long> acknowledged = new ConcurrentHashMap<>();

    Concurrently.run(
        WRITERS,
        writer -> {
          RandomCommands commands = new RandomCommands(seed * 100 + writer);
          Random luck = new Random(seed * 100 + writer);
          Boardwire unlucky =
              server.connect(
                  options ->
                      options
                          .url(stepsPerUseOfBoth == 1 ? String.join(",", urls) : urls.get(0))
                          .token(admin.token())
                          .intercept(RequestIdTest.losingReplies(() -> luck.nextInt(20) == 0)));
          for (int step = 0; step < WRITES_EACH; step++) {
            Write write =
                commands.next(copies.get(writer % 2).stream().map(LiveBoard::content).toList());
            List<Boardwire> two =
                step % stepsPerUseOfBoth == 0 ? nodes : List.of(nodes.get(0), nodes.get(0));
            List<Boardwire> senders =
                step % 3 == 0 ? two : List.of(step % 3 == 1 ? unlucky : two.get(writer % 2));
            List<Message> responses =
                Concurrently.run(senders.size(), index -> send(write, senders.get(index))).stream()
                    .flatMap(Optional::stream)
                    .distinct()
                    .toList();
            assertThat(responses).as("the different answers to one request").hasSizeLessThan(2);
            responses.forEach(
                response -> acknowledged.put(write.requestId(), revisionOf(response)));
            if (step == writer * WRITES_EACH / WRITERS) {
              copies.add(watchBoards(nodes.get(writer % 2)));
            }
          }
          return writer;
        });

    long end = boards.get(0).revision();
    List<Change> changes = feeds.get(0).awaitRevision(end);
    assertThat(acknowledged).hasSizeGreaterThan(WRITERS * WRITES_EACH / 2);
    assertThat(revisionsOf(changes, end))
        .isSorted()
        .doesNotHaveDuplicates()
        .isEqualTo(revisionsOf(feeds.get(1).awaitRevision(end), end));
    // The log itself, since the feed leaves out a change that changed nothing.
    assertThat(
            new StoredData(server)
                .ask(
                    "select revision from changes where workspace_id = ?::uuid and revision > ? and actor_id is not null order by 1",
                    admin.client().workspaces().get().getId(),
                    start))
        .isEqualTo(acknowledged.values().stream().sorted().map(String::valueOf).toList());
    assertThat(changes)
        .filteredOn(change -> !change.getRequestId().isEmpty())
        .allSatisfy(
            change ->
                assertThat(acknowledged.get(change.getRequestId()))
                    .isEqualTo(change.getRevision()));
    for (int index = 0; index < boards.size(); index++) {
      for (List<LiveBoard> copy : copies) {
        Streams.assertCurrent(copy.get(index), boards.get(index));
      }
      BoardContents.assertCountsAreRight(boards.get(index).content());
    }
  }

  /** A copy that reloads hides an event that was wrong, so here it is compared at every step. */
  @ParameterizedTest
  @ValueSource(longs = {4, 5})
  void copyIsRightAfterEachCommand(long seed) {
    List<LiveBoard> copies = watchBoards(nodes.get(0));
    RandomCommands commands = new RandomCommands(seed);

    for (int step = 0; step < 250; step++) {
      Write write = commands.next(copies.stream().map(LiveBoard::content).toList());
      long before = boards.get(0).revision();
      // Long runs on one node, which relies on what it remembers until the other has written.
      long revision =
          send(write, nodes.get(step % 40 == 0 ? 1 : 0))
              .map(TwoNodesPropertyTest::revisionOf)
              .orElse(before);
      for (int index = 0; index < boards.size(); index++) {
        BoardContent fresh = boards.get(index).content();
        LiveBoard copy = copies.get(index);
        await()
            .pollInSameThread()
            .pollDelay(Duration.ZERO)
            .pollInterval(Duration.ofMillis(2))
            .alias("revision " + revision)
            .until(() -> copy.content().equals(fresh));
        BoardContents.assertCountsAreRight(fresh);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"6, 1", "7, 2"})
  void concurrentMovesGiveTheOrderThatAListGivesWhenTheyAreAppliedByRevision(
      long seed, int nodeCount) {
    TestBoard board = boards.get(0);
    List<String> model =
        new ArrayList<>(
            IntStream.range(0, 6)
                .mapToObj(number -> board.addCard("Todo", "Card").getId())
                .toList());
    List<String> cardIds = List.copyOf(model);
    Map<Long, MoveCardRequest> moves = new ConcurrentSkipListMap<>();

    Concurrently.run(
        16,
        writer -> {
          Random random = new Random(seed * 100 + writer);
          for (int step = 0; step < 60; step++) {
            List<String> shuffled = new ArrayList<>(cardIds);
            Collections.shuffle(shuffled, random);
            MoveCardRequest move =
                MoveCardRequest.newBuilder()
                    .setCardId(shuffled.get(0))
                    .setPlacement(
                        random.nextBoolean()
                            ? Places.after(shuffled.get(1))
                            : Places.before(shuffled.get(1)))
                    .build();
            moves.put(nodes.get(writer % nodeCount).cards().move(move).getRevision(), move);
          }
          return writer;
        });

    // Ranks are followed through the feed, so that every step is checked and not only the last.
    Map<String, Long> ranks = new HashMap<>();
    for (Change change : board.changesAfter(0)) {
      change.getEventsList().stream()
          .map(Event::getResource)
          .filter(Resource::hasCard)
          .forEach(resource -> ranks.put(resource.getCard().getId(), resource.getCard().getRank()));
      if (moves.containsKey(change.getRevision())) {
        moves
            .entrySet()
            .removeIf(
                move -> move.getKey() <= change.getRevision() && apply(move.getValue(), model));
        assertThat(model.stream().map(ranks::get).toList()).isSorted().doesNotHaveDuplicates();
      }
    }
    moves.values().forEach(move -> apply(move, model));
    assertThat(board.content().allCards()).extracting(Card::getId).isEqualTo(model);
  }

  @CanIgnoreReturnValue
  private static boolean apply(MoveCardRequest move, List<String> model) {
    Placement place = move.getPlacement();
    model.remove(move.getCardId());
    model.add(
        place.hasAfterId()
            ? model.indexOf(place.getAfterId()) + 1
            : model.indexOf(place.getBeforeId()),
        move.getCardId());
    return true;
  }

  static Optional<Message> send(Write write, Boardwire node) {
    try {
      return Optional.of(write.send().apply(node));
    } catch (BoardwireException refusal) {
      assertThat(refusal.reason()).as(refusal.getMessage()).isIn(FAIR_REFUSALS);
      return Optional.empty();
    }
  }

  static long revisionOf(Message response) {
    return (Long) response.getField(response.getDescriptorForType().findFieldByName("revision"));
  }

  private static List<Long> revisionsOf(List<Change> changes, long through) {
    return changes.stream()
        .map(Change::getRevision)
        .filter(revision -> revision <= through)
        .toList();
  }
}
