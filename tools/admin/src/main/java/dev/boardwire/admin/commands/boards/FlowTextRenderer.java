package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.output.StyledLine;
import dev.boardwire.admin.output.TerminalText;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Draws flow in a terminal. Each lane has a mark of its own, so it can be read without colour. */
record FlowTextRenderer(FlowChart chart) {
  private static final int ROWS = 12;
  private static final int GUTTER = 8;
  private static final String MARKS = "█▓▒░#+=:";
  private static final String BARS = " ▁▂▃▄▅▆▇█";

  List<StyledLine> draw(int columns) {
    int days = chart.flow().getDaysCount();
    int room = Math.max(22, columns - GUTTER - 1);
    int width = days > room ? room : days * Math.min(Math.max(4, 22 / days + 1), room / days);
    IntUnaryOperator dayAt = column -> (int) Math.ceil((column + 1.0) * days / width) - 1;
    int rows = Math.min(ROWS, chart.maxCards());
    List<StyledLine> lines = new ArrayList<>();
    for (int row = rows; row >= 1; row--) {
      StyledLine line =
          StyledLine.of("%6s │".formatted(row == rows ? chart.maxCards() : ""), StyledLine.DIM);
      double level = (row - 0.5) * chart.maxCards() / rows;
      IntStream.range(0, width).map(dayAt).forEach(day -> addCell(line, day, level));
      lines.add(line);
    }
    lines.add(StyledLine.of("%6s └%s".formatted(0, "─".repeat(width)), StyledLine.DIM));
    lines.add(throughput(width, dayAt));
    lines.add(
        StyledLine.of(
            " ".repeat(GUTTER)
                + TerminalText.pad(
                    chart.flow().getDays(0).getDate(), width - chart.lastDay().getDate().length())
                + chart.lastDay().getDate(),
            StyledLine.DIM));
    lines.add(new StyledLine());
    for (int lane = 0; lane < chart.flow().getLanesCount(); lane++) {
      lines.add(
          StyledLine.of(
                  " ".repeat(GUTTER) + markOf(lane).repeat(2),
                  StyledLine.color(chart.colorOf(lane)))
              .add(
                  " "
                      + TerminalText.cut(
                          TerminalText.clean(chart.flow().getLanes(lane).getName()), 40)
                      + ": "
                      + chart.lastDay().getCardCounts(lane),
                  StyledLine.PLAIN));
    }
    return lines;
  }

  private void addCell(StyledLine line, int day, double level) {
    int lane = chart.flow().getLanesCount() - 1;
    while (lane >= 0 && chart.stacked(day, lane) < level) {
      lane--;
    }
    line.add(
        lane < 0 ? " " : markOf(lane),
        lane < 0 ? StyledLine.PLAIN : StyledLine.color(chart.colorOf(lane)));
  }

  private String markOf(int lane) {
    return Character.toString(
        MARKS.charAt((chart.flow().getLanesCount() - 1 - lane) % MARKS.length()));
  }

  /** A column that stands for several days shows the best of them. */
  private StyledLine throughput(int width, IntUnaryOperator dayAt) {
    StringBuilder bars = new StringBuilder();
    for (int column = 0; column < width; column++) {
      int last = dayAt.applyAsInt(column);
      int finished =
          IntStream.rangeClosed(Math.min(last, dayAt.applyAsInt(column - 1) + 1), last)
              .map(day -> chart.flow().getDays(day).getFinished())
              .max()
              .orElse(0);
      bars.append(
          BARS.charAt((int) Math.ceil((BARS.length() - 1.0) * finished / chart.maxFinished())));
    }
    return StyledLine.of("%6s  ".formatted("done"), StyledLine.DIM)
        .add(bars.toString(), StyledLine.GREEN);
  }
}
