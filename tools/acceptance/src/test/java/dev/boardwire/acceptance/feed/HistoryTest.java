package dev.boardwire.acceptance.feed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Change;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class HistoryTest {
  @RegisterExtension final TestServer server = new TestServer("--history-retention", "1d");

  private static final class Gaps implements LiveBoard.Listener {
    final AtomicInteger count = new AtomicInteger();

    @Override
    public void onChange(LiveBoard board, Change change) {}

    @Override
    public void onGap(LiveBoard board) {
      count.incrementAndGet();
    }
  }

  private void assertExpired(TestBoard board, long position) {
    assertThatThrownBy(
            () -> server.client().feed().watchBoard(board.id(), position, new Recorder()).close())
        .isInstanceOf(BoardwireException.HistoryExpired.class);
  }

  @Test
  void positionsBehindTheRetentionExpireAndLaterOnesResume() {
    TestBoard board = server.newBoard("Todo");
    board.addCard("Todo", "Old");
    long kept = board.revision();
    server.clock().advance(Duration.ofHours(20));
    board.addCard("Todo", "New");

    server.clock().advance(Duration.ofHours(5));

    await()
        .until(
            () ->
                new StoredData(server)
                    .ask("select revision from changes where revision <= ?", kept)
                    .isEmpty());
    assertExpired(board, kept - 1);
    assertThat(Streams.createdTitles(board.changesAfter(kept))).containsExactly("New");
    assertThat(board.titlesIn("Todo")).containsExactly("Old", "New");
  }

  @Test
  void positionThatThisHistoryHasNotReachedIsRefused() {
    TestBoard board = server.newBoard();

    assertExpired(board, board.revision() + 1);
  }

  @Test
  void newHistoryExpiresEveryOldPositionAndCopiesOnAllNodesReload() {
    TestBoard board = server.newBoard("Todo");
    long old = board.revision();
    String otherUrl = server.addNode().url();
    Gaps gaps = new Gaps();
    LiveBoard here = server.client().boards().live(board.id(), gaps);
    LiveBoard there =
        server
            .connect(options -> options.url(otherUrl).token(server.adminToken()))
            .boards()
            .live(board.id(), gaps);

    server.node().stop();
    server.node().start("--new-history");
    board.addCard("Todo", "In the new history");

    assertThat(board.revision())
        .isGreaterThan(old + 1_000_000_000)
        .as("exact in JavaScript")
        .isLessThan(1L << 53);
    assertExpired(board, old);
    Streams.assertCurrent(here, board);
    Streams.assertCurrent(there, board);
    await().untilAsserted(() -> assertThat(gaps.count).hasValue(2));
  }
}
