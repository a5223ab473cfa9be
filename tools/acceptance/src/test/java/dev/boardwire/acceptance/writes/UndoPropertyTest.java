package dev.boardwire.acceptance.writes;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOTHING_TO_UNDO;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Lists;
import dev.boardwire.acceptance.BoardContents;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.HistoryClient;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Lane;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Random commands on two boards, and the ways back from them. */
class UndoPropertyTest {
  private static final int STEPS = 120;

  @RegisterExtension static final TestServer server = new TestServer();

  private final List<TestBoard> boards =
      List.of(server.newBoard("Todo", "Doing", "Done"), server.newBoard("Todo", "Done"));
  private final TestMember actor = server.newMember(WORKSPACE_ROLE_ADMIN);
  private final HistoryClient history = actor.client().history();

  private List<BoardContent> contents() {
    return boards.stream().map(TestBoard::content).toList();
  }

  private static List<List<String>> outlines(List<BoardContent> contents) {
    contents.forEach(BoardContents::assertCountsAreRight);
    return contents.stream().map(BoardContents::outline).toList();
  }

  /** Returns the boards before the first command, and after each that changed something. */
  private List<List<BoardContent>> applyRandomCommands(long seed, Consumer<Long> afterEach) {
    IntStream.range(0, 4).forEach(number -> boards.get(0).addCard("Todo", "Card " + number));
    RandomCommands commands = new RandomCommands(seed, false);
    List<List<BoardContent>> states = new ArrayList<>(List.of(contents()));
    for (int step = 0; step < STEPS; step++) {
      List<BoardContent> before = states.get(states.size() - 1);
      TwoNodesPropertyTest.send(commands.next(before), actor.client())
          .map(TwoNodesPropertyTest::revisionOf)
          .ifPresent(
              revision -> {
                afterEach.accept(revision);
                states.add(contents());
              });
    }
    return states;
  }

  @ParameterizedTest
  @ValueSource(longs = 3)
  void undoingAllGivesEachEarlierBoardAndRedoingAllEachLaterOne(long seed) {
    List<Long> revisions = new ArrayList<>();
    List<List<BoardContent>> states = applyRandomCommands(seed, revisions::add);
    Map<Long, String> boardIds = new HashMap<>();
    boards.forEach(
        board ->
            board
                .changesAfter(revisions.get(0) - 1)
                .forEach(change -> boardIds.put(change.getRevision(), board.id())));
    List<Integer> steps =
        IntStream.range(0, revisions.size())
            .filter(step -> boardIds.containsKey(revisions.get(step)))
            .boxed()
            .toList();
    assertThat(steps).hasSizeGreaterThan(STEPS / 2);
    LiveBoard live = actor.client().boards().live(boards.get(0).id());

    for (int step : Lists.reverse(steps)) {
      assertThat(history.undo(boardIds.get(revisions.get(step))).getUndoneRevision())
          .isEqualTo(revisions.get(step));
      assertThat(outlines(contents()))
          .as("before revision " + revisions.get(step))
          .isEqualTo(outlines(states.get(step)));
    }
    boards.forEach(
        board -> assertRefused(ERROR_REASON_NOTHING_TO_UNDO, () -> history.undo(board.id())));
    Streams.assertCurrent(live, boards.get(0));
    for (int step : steps) {
      history.redo(boardIds.get(revisions.get(step)));
      assertThat(outlines(contents()))
          .as("after revision " + revisions.get(step))
          .isEqualTo(outlines(states.get(step + 1)));
    }
    boards.forEach(
        board -> assertRefused(ERROR_REASON_NOTHING_TO_UNDO, () -> history.redo(board.id())));
    Streams.assertCurrent(live, boards.get(0));
    live.close();
  }

  @ParameterizedTest
  @ValueSource(longs = 4)
  void boardAtEachRevisionIsWhatAWatcherHeldThenAndCanBeRestored(long seed) {
    TestBoard board = boards.get(0);
    List<BoardContent> held = new ArrayList<>();
    try (LiveBoard live = actor.client().boards().live(board.id())) {
      // A copy hears of a change on the other board only at the next checkpoint.
      applyRandomCommands(
          seed,
          revision -> {
            BoardContent fresh = board.content();
            await()
                .pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(2))
                .until(() -> live.content().equals(fresh));
            held.add(fresh);
          });
    }

    held.forEach(then -> assertThat(history.load(board.id(), then.revision())).isEqualTo(then));

    Set<String> elsewhere =
        boards.get(1).changesAfter(0).stream()
            .flatMap(change -> change.getEventsList().stream())
            .map(event -> event.getResource().getCard().getId())
            .collect(toSet());
    Function<BoardContent, List<String>> stayers =
        content ->
            content.allCards().stream()
                .filter(each -> !elsewhere.contains(each.getId()))
                .map(
                    each ->
                        List.of(
                                each.getId(),
                                each.getLaneId(),
                                each.getTitle(),
                                each.getEpicId(),
                                new TreeSet<>(each.getLabelIdsList()),
                                each.getArchived(),
                                content.checklists(each.getId()).size())
                            .toString())
                .toList();
    for (int index : List.of(held.size() / 2, 5, held.size() - 1, held.size() / 3)) {
      BoardContent then = held.get(index);
      history.restoreBoard(board.id(), then.revision());
      BoardContent now = board.content();
      BoardContents.assertCountsAreRight(now);
      assertThat(stayers.apply(now)).isEqualTo(stayers.apply(then));
      assertThat(now.allLanes())
          .extracting(Lane::getId)
          .isEqualTo(Lists.transform(then.allLanes(), Lane::getId));
      assertThat(now.epics())
          .extracting(epic -> epic.getId() + epic.getParentId())
          .isEqualTo(Lists.transform(then.epics(), epic -> epic.getId() + epic.getParentId()));
      assertThat(history.load(board.id(), now.revision())).isEqualTo(now);
    }
  }
}
