package dev.boardwire.acceptance.writes;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import dev.boardwire.acceptance.BoardContents;
import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Places;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The same seeded writes go to two workspaces. One is quiet, so each is applied under the lock. In
 * the other, commits are slow and never stop, so nearly each is first tried speculatively.
 */
class SpeculationPropertyTest {
  private static final int STEPS = 120;
  private static final int MOVERS = 2;
  private static final Pattern ID = Pattern.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");

  /** What is random, or counts the other writers' changes too. */
  private static final Pattern INCIDENTAL =
      Pattern.compile("(revision|digest|short_link|request_id): \\S+|[Rr]evision \\d+");

  @RegisterExtension static final TestServer server = new TestServer();

  @ParameterizedTest
  @ValueSource(longs = {1, 2})
  void everyKindOfWriteHasTheSameResponseRowsAndEventsSpeculatedOrNot(long seed) {
    List<String> quiet = transcriptOf(server.newWorkspace().client(), seed);
    Boardwire wire = server.newWorkspace().client();
    double deferredBefore = deferredSpeculations();

    List<String> busy = whileBusy(wire, () -> transcriptOf(wire, seed));

    for (int line = 0; line < quiet.size(); line++) {
      assertThat(busy.get(line)).as("line %d of seed %d", line, seed).isEqualTo(quiet.get(line));
    }
    assertThat(busy).hasSameSizeAs(quiet);
    assertThat(deferredSpeculations() - deferredBefore)
        .as("speculations that needed the database")
        .isGreaterThan(STEPS / 4.0);
  }

  private static double deferredSpeculations() {
    return Http.get(server.node().httpUrl() + "/metrics")
        .body()
        .lines()
        .filter(line -> line.startsWith("boardwire_speculations_total{outcome=\"deferred\""))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.indexOf(' '))))
        .sum();
  }

  private static <R> R whileBusy(Boardwire wire, Supplier<R> work) {
    TestBoard other = TestBoard.create(wire, "Busy", "Left", "Right");
    StoredData stored = new StoredData(server);
    stored.ask(
        "create or replace function linger() returns trigger language plpgsql as 'begin perform pg_sleep(0.002); return null; end'");
    stored.ask("create trigger linger after insert on changes execute function linger()");
    AtomicBoolean isDone = new AtomicBoolean();
    try {
      return Concurrently.run(
              MOVERS + 1,
              index -> {
                if (index == 0) {
                  try {
                    return work.get();
                  } finally {
                    isDone.set(true);
                  }
                }
                String cardId = other.addCard("Left", "Busy").getId();
                for (int count = 0; !isDone.get(); count++) {
                  wire.cards()
                      .move(cardId, other.laneId(count % 2 == 0 ? "Right" : "Left"), Places.last());
                }
                return null;
              })
          .get(0);
    } finally {
      stored.ask("drop trigger linger on changes");
    }
  }

  private static List<String> transcriptOf(Boardwire wire, long seed) {
    RandomWorkflow workflow = new RandomWorkflow(wire, seed);
    List<TestBoard> plain =
        List.of(TestBoard.create(wire, "One", "A", "B"), TestBoard.create(wire, "Two", "A", "B"));
    RandomCommands commands = new RandomCommands(seed, false);
    List<String> lines = new ArrayList<>();
    for (int step = 0; step < STEPS; step++) {
      try {
        lines.add(
            (step % 3 == 0
                    ? commands
                        .next(plain.stream().map(TestBoard::content).toList())
                        .send()
                        .apply(wire)
                    : workflow.write())
                .toString());
      } catch (BoardwireException refusal) {
        lines.add(refusal.reason() + " " + refusal.getMessage());
      }
    }
    for (TestBoard board : Iterables.concat(workflow.boards(), plain)) {
      lines.addAll(BoardContents.outline(board.content()));
      board.changesAfter(0).forEach(change -> lines.add(change.toString()));
    }
    wire.records().list(workflow.tableId()).forEach(record -> lines.add(record.toString()));
    wire.sessions().list().forEach(session -> lines.add(session.toString()));
    Map<String, String> aliases = new HashMap<>();
    return lines.stream()
        .map(line -> INCIDENTAL.matcher(line).replaceAll(""))
        .map(
            line ->
                ID.matcher(line)
                    .replaceAll(
                        id -> aliases.computeIfAbsent(id.group(), any -> "id" + aliases.size())))
        .toList();
  }
}
