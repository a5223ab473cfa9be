package dev.boardwire.admin.demo;

import dev.boardwire.admin.commands.boards.BoardRenderer;
import dev.boardwire.admin.output.Console;
import dev.boardwire.admin.output.LocalTimes;
import dev.boardwire.admin.output.Output;
import dev.boardwire.admin.output.StyledLine;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.v1.Change;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;

/** Draws a live board, with the story so far under it. Without a terminal, it prints each scene. */
final class DemoScreen implements LiveBoard.Listener {
  private static final Duration READING_TIME = Duration.ofMillis(1400);
  private static final int CAPTION_ROWS = 10;

  private final Output output;
  private final Console.Size size;
  private List<StyledLine> captions = List.of();
  private int drawnRows;

  DemoScreen(Output output) {
    this.output = output;
    size = output.size();
  }

  @Override
  public void onChange(LiveBoard board, Change change) {
    if (output.isTerminal()) {
      draw(board.content());
    }
  }

  /** Shows the board with new words under it, for long enough to read them. */
  void scene(BoardContent board, StyledLine... words) throws InterruptedException {
    synchronized (this) {
      captions = List.of(words);
      draw(board);
    }
    if (output.isTerminal()) {
      Thread.sleep(READING_TIME.toMillis());
    }
  }

  private synchronized void draw(BoardContent board) {
    List<String> lines =
        new BoardRenderer(
                board, new LocalTimes(ZoneId::systemDefault), output.hasColor(), output.hasColor())
            .draw(
                board.lanes(),
                new Console.Size(
                    size.columns(), Math.max(size.rows() - CAPTION_ROWS, CAPTION_ROWS)),
                "live, revision " + board.revision());
    // It draws over itself and takes no screen, so that the link can be clicked and the end stays.
    output.raw(output.isTerminal() && drawnRows > 0 ? "\033[" + drawnRows + "F\033[J" : "\n");
    lines.forEach(line -> output.raw(line + "\n"));
    captions.forEach(line -> output.raw(line.render(output.hasColor()) + "\n"));
    drawnRows =
        lines.size()
            + captions.stream()
                .mapToInt(line -> Math.max(0, line.width() - 1) / size.columns() + 1)
                .sum();
    output.flush();
  }
}
