package dev.boardwire.admin;

import dev.boardwire.client.BoardContent;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.v1.Change;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;

/** Draws a live board, with the story so far under it. Without a terminal, it prints each scene. */
final class DemoStage implements LiveBoard.Listener {
  private static final Duration READING_TIME = Duration.ofMillis(1400);
  private static final int CAPTION_ROWS = 10;

  private final Output output;
  private final Screen.Size size;
  private List<Line> captions = List.of();
  private int drawnRows;

  DemoStage(Output output) {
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
  void scene(BoardContent board, Line... words) throws InterruptedException {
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
        new BoardDrawing(
                board, new LocalTimes(ZoneId::systemDefault), output.hasColor(), output.hasColor())
            .draw(
                board.lanes(),
                new Screen.Size(size.columns(), Math.max(size.rows() - CAPTION_ROWS, CAPTION_ROWS)),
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
