package dev.boardwire.admin.commands.boards;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.boardwire.admin.output.Console;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.LocalTimes;
import dev.boardwire.admin.output.Output;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.Lane;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;
import org.jline.utils.Signals;

/** Shows a board, once or live. */
final class BoardView {
  /** Changes that come faster than this are drawn together. */
  private static final Duration FRAME = Duration.ofMillis(50);

  /** The alternate screen, with no cursor, and with no wrapping of a line that is too long. */
  private static final String TAKE_SCREEN = "\033[?1049h\033[?25l\033[?7l";

  private static final String RETURN_SCREEN = "\033[?7h\033[?25h\033[?1049l";

  private final Output output;
  private final LocalTimes times;
  private final Set<String> laneIds;
  private volatile Console.Size size;
  private boolean hasScreen;

  /** Creates a view of some lanes or, with no ids, of all that are not archived. */
  BoardView(Invocation invocation, Set<String> laneIds) {
    output = invocation.output();
    times = invocation.times();
    this.laneIds = laneIds;
    size = output.size();
  }

  void show(BoardContent board) {
    show(board, Formats.flag(board.board().getArchived(), "archived"));
  }

  private void show(BoardContent board, String status) {
    if (output.isJson()) {
      output.json(toJson(board));
    } else {
      draw(board, new Console.Size(size.columns(), Integer.MAX_VALUE), status)
          .forEach(line -> output.raw(line + "\n"));
    }
  }

  /** Runs until it is interrupted, or can follow the board no further. */
  @SuppressWarnings("FutureReturnValueIgnored") // It only wakes the loop.
  void watch(Boardwire wire, String boardId) {
    output.setEndless();
    Semaphore changes = new Semaphore(1);
    LiveBoard.Listener listener =
        new LiveBoard.Listener() {
          @Override
          public void onChange(LiveBoard board, Change change) {
            changes.release();
          }

          @Override
          public void onGap(LiveBoard board) {
            changes.release();
          }

          @Override
          public void onConnection(LiveBoard board, boolean connected) {
            changes.release();
          }
        };
    try (LiveBoard live = wire.boards().live(boardId, listener)) {
      CompletableFuture<Void> ended = live.ended();
      ended.whenComplete((closed, failure) -> changes.release());
      if (output.isTerminal() && !output.isJson()) {
        takeScreen(changes::release);
      }
      while (output.flush()) {
        changes.acquire();
        changes.drainPermits();
        if (ended.isDone()) {
          live.awaitEnd();
          return;
        }
        redraw(live);
        LockSupport.parkNanos(FRAME.toNanos());
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    } finally {
      returnScreen();
    }
  }

  private synchronized void takeScreen(Runnable redraw) {
    hasScreen = true;
    output.raw(TAKE_SCREEN);
    Runtime.getRuntime().addShutdownHook(new Thread(this::returnScreen));
    Signals.register(
        "WINCH",
        () -> {
          size = output.size();
          redraw.run();
        });
  }

  private synchronized void returnScreen() {
    if (hasScreen) {
      hasScreen = false;
      output.raw(RETURN_SCREEN);
      output.flush();
    }
  }

  private synchronized void redraw(LiveBoard live) {
    BoardContent board = live.content();
    String state =
        board.board().hasDeleteTime()
            ? "in the trash"
            : live.isConnected() ? "live" : "reconnecting…";
    String status = state + ", revision " + board.revision();
    if (hasScreen) {
      List<String> lines = draw(board, size, status + ". Ctrl-C quits");
      // Each line is cleared as it is drawn, since clearing the screen first would flicker.
      output.raw(
          "\033[H\033[K"
              + String.join("\n\033[K", lines.subList(0, Math.min(lines.size(), size.rows()))));
      output.raw(lines.size() < size.rows() ? "\n\033[J" : "");
    } else {
      show(board, status);
    }
    output.flush();
  }

  private List<String> draw(BoardContent board, Console.Size fit, String status) {
    return new BoardRenderer(board, times, output.hasColor(), output.hasColor() || hasScreen)
        .draw(lanes(board), fit, status);
  }

  private List<Lane> lanes(BoardContent board) {
    return laneIds.isEmpty()
        ? board.lanes()
        : board.allLanes().stream().filter(lane -> laneIds.contains(lane.getId())).toList();
  }

  private JsonObject toJson(BoardContent board) {
    JsonArray lanes = new JsonArray();
    for (Lane lane : lanes(board)) {
      JsonObject json = JsonOutput.of(lane);
      json.add("cards", JsonOutput.ofAll(board.cards(lane.getId())));
      lanes.add(json);
    }
    JsonObject json = JsonOutput.of(board.board());
    json.addProperty("revision", board.revision());
    json.add("labels", JsonOutput.ofAll(board.labels()));
    json.add("lanes", lanes);
    return json;
  }
}
