package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.output.Console;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.LocalTimes;
import dev.boardwire.admin.output.StyledLine;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.BoardContent;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Lane;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jline.utils.AttributedStyle;

/** Draws lanes side by side. Those that do not fit across go in further bands below. */
public final class BoardRenderer {
  private static final int NARROWEST_LANE = 20;
  private static final int WIDEST_LANE = 44;
  private static final int NARROWEST_SCREEN = 14;

  /** A border and a space on each side, of which one border is shared with the next lane. */
  private static final int LANE_FRAME = 3;

  /** Three rules and a heading. */
  private static final int BAND_FRAME = 4;

  private static final int MIN_CARD_LINES = 5;

  private final BoardContent board;
  private final LocalTimes times;
  private final boolean withColor;
  private final boolean pinsColumns;
  private final List<String> lines = new ArrayList<>();

  /**
   * @param pinsColumns whether to move the cursor to each border. Terminals disagree on the width
   *     of some emoji, and this keeps the lanes in line on all of them
   */
  public BoardRenderer(
      BoardContent board, LocalTimes times, boolean withColor, boolean pinsColumns) {
    this.times = times;
    this.board = board;
    this.withColor = withColor;
    this.pinsColumns = pinsColumns;
  }

  /** Returns lines that fit the size. What does not fit in its rows is counted, and left out. */
  public List<String> draw(List<Lane> lanes, Console.Size size, String status) {
    int columns = Math.max(size.columns(), NARROWEST_SCREEN);
    String name =
        TerminalText.cut(
            TerminalText.clean(board.board().getName()),
            Math.max(columns / 2, columns - TerminalText.width(status) - 2));
    int left = columns - TerminalText.width(name) - 2;
    lines.add(
        StyledLine.of(name, StyledLine.BOLD)
            .add(
                left < 2 || status.isEmpty() ? "" : "  " + TerminalText.cut(status, left),
                StyledLine.DIM)
            .render(withColor));
    if (lanes.isEmpty()) {
      lines.add(TerminalText.cut("No lanes yet. Add one with: boardwire lane add", columns));
      return lines;
    }
    int across = Math.max(1, Math.min(lanes.size(), (columns - 1) / (NARROWEST_LANE + LANE_FRAME)));
    int width = Math.min(WIDEST_LANE, (columns - 1) / across - LANE_FRAME);
    int bands = (lanes.size() + across - 1) / across;
    int drawnBands =
        Math.max(1, Math.min(bands, (size.rows() - 2) / (BAND_FRAME + MIN_CARD_LINES)));
    int footer = drawnBands < bands ? 1 : 0;
    for (int band = 0; band < drawnBands; band++) {
      int cardLines = (size.rows() - footer - lines.size()) / (drawnBands - band) - BAND_FRAME;
      drawBand(
          lanes.subList(band * across, Math.min(lanes.size(), (band + 1) * across)),
          width,
          Math.max(1, cardLines));
    }
    if (footer > 0) {
      String more =
          TerminalText.count(lanes.size() - (long) drawnBands * across, "more lane")
              + ". Choose lanes with --lane.";
      lines.add(StyledLine.of(TerminalText.cut(more, columns), StyledLine.DIM).render(withColor));
    }
    return lines;
  }

  private void drawBand(List<Lane> lanes, int width, int maxLines) {
    List<List<StyledLine>> cells =
        lanes.stream().map(lane -> cards(lane, width, maxLines)).toList();
    rule("╭", "┬", "╮", lanes.size(), width);
    row(lanes.stream().map(lane -> heading(lane, width)).toList(), width);
    rule("├", "┼", "┤", lanes.size(), width);
    int height = Math.max(1, cells.stream().mapToInt(List::size).max().orElse(0));
    for (int index = 0; index < height; index++) {
      int row = index;
      row(
          cells.stream().map(cell -> row < cell.size() ? cell.get(row) : new StyledLine()).toList(),
          width);
    }
    rule("╰", "┴", "╯", lanes.size(), width);
  }

  private static StyledLine heading(Lane lane, int width) {
    String count =
        TerminalText.cut(
            Formats.flag(lane.getGated(), "gate ")
                + lane.getCardCount()
                + (lane.getWipLimit() > 0 ? "/" + lane.getWipLimit() : ""),
            width / 2);
    int room = width - TerminalText.width(count);
    AttributedStyle style =
        switch (lane.getWipStatus()) {
          case WIP_STATUS_OVER -> StyledLine.RED;
          case WIP_STATUS_AT -> StyledLine.YELLOW;
          default -> StyledLine.DIM;
        };
    return StyledLine.of(
            TerminalText.pad(TerminalText.cut(TerminalText.clean(lane.getName()), room - 1), room),
            lane.getColor().isEmpty() ? StyledLine.BOLD : StyledLine.color(lane.getColor()).bold())
        .add(count, style);
  }

  private List<StyledLine> cards(Lane lane, int width, int maxLines) {
    List<Card> cards = board.cards(lane.getId());
    int gutter =
        cards.stream().mapToInt(card -> ("#" + card.getNumber() + " ").length()).max().orElse(0);
    List<StyledLine> drawn = new ArrayList<>();
    for (int index = 0; index < cards.size(); index++) {
      List<StyledLine> card =
          lane.getCollapsed()
              ? List.of()
              : CardRenderer.draw(board, cards.get(index), width, gutter, times);
      int reserved = index < cards.size() - 1 ? 1 : 0;
      if (card.isEmpty() || drawn.size() + card.size() + reserved > maxLines) {
        drawn.add(
            StyledLine.of(
                TerminalText.cut("… " + (cards.size() - index) + " more", width), StyledLine.DIM));
        break;
      }
      drawn.addAll(card);
    }
    return drawn;
  }

  private void row(List<StyledLine> cells, int width) {
    String border = StyledLine.of("│", StyledLine.DIM).render(withColor);
    StringBuilder row = new StringBuilder(border);
    for (int index = 0; index < cells.size(); index++) {
      StyledLine cell = cells.get(index);
      row.append(' ')
          .append(cell.render(withColor))
          .append(" ".repeat(Math.max(0, width - cell.width()) + 1));
      if (pinsColumns) {
        row.append("\033[").append((index + 1) * (width + LANE_FRAME) + 1).append('G');
      }
      row.append(border);
    }
    lines.add(row.toString());
  }

  private void rule(String left, String joint, String right, int lanes, int width) {
    lines.add(
        StyledLine.of(
                left
                    + String.join(joint, Collections.nCopies(lanes, "─".repeat(width + 2)))
                    + right,
                StyledLine.DIM)
            .render(withColor));
  }
}
