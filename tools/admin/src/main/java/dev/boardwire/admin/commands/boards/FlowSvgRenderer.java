package dev.boardwire.admin.commands.boards;

import com.google.common.xml.XmlEscapers;
import com.google.errorprone.annotations.FormatMethod;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.v1.MeasureFlowResponse;
import dev.boardwire.v1.Percentiles;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.function.IntToDoubleFunction;

/** Draws flow as SVG: the lanes as stacked areas, and under them each day's finished cards. */
final class FlowSvgRenderer {
  private static final int WIDTH = 900;
  private static final int LEFT = 56;
  private static final int RIGHT = 690;
  private static final int TOP = 96;
  private static final int BASE = 376;
  private static final int BARS_TOP = 420;
  private static final int BARS_BASE = 490;
  private static final int LEGEND_ROW = 22;
  private static final int MAX_DATES = 6;
  private static final String FAINT = "fill=\"#667085\"";

  private final FlowChart chart;
  private final int days;
  private final StringBuilder svg = new StringBuilder();

  FlowSvgRenderer(FlowChart chart) {
    this.chart = chart;
    days = chart.flow().getDaysCount();
  }

  String draw(String name) {
    MeasureFlowResponse flow = chart.flow();
    int height = Math.max(BARS_BASE + 40, TOP + LEGEND_ROW * (flow.getLanesCount() + 1));
    add(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%1$d\" height=\"%2$d\" viewBox=\"0 0 %1$d %2$d\" role=\"img\" font-family=\"sans-serif\" font-size=\"12\" fill=\"#1D2433\">",
        WIDTH, height);
    add("<title>The flow of %s</title>", escape(name));
    add("<rect width=\"100%%\" height=\"100%%\" fill=\"#FFFFFF\"/>");
    text(
        LEFT,
        30,
        "font-size=\"18\" font-weight=\"bold\"",
        TerminalText.cut(name, 50) + ", " + chart.period());
    text(LEFT, 52, FAINT, "Cycle time: " + timesOf(flow.getCycleTime()));
    text(LEFT, 70, FAINT, "Lead time: " + timesOf(flow.getLeadTime()));
    drawAreas();
    drawBars();
    int step = (days + MAX_DATES - 1) / MAX_DATES;
    for (int day = days - 1; day >= 0; day -= step) {
      text(
          middleOf(day),
          BARS_BASE + 20,
          FAINT + " text-anchor=\"middle\"",
          flow.getDays(day).getDate());
    }
    add("</svg>");
    return svg.toString();
  }

  private static String timesOf(Percentiles times) {
    return times.getCount() == 0 ? "no card was finished" : FlowChart.describe(times);
  }

  private void drawAreas() {
    int step = stepFor(chart.maxCards());
    int top = (chart.maxCards() + step - 1) / step * step;
    IntToDoubleFunction heightOf = cards -> BASE - (double) (BASE - TOP) * cards / top;
    for (int cards = 0; cards <= top; cards += step) {
      rule(heightOf.applyAsDouble(cards), cards);
    }
    for (int lane = 0; lane < chart.flow().getLanesCount(); lane++) {
      StringJoiner points =
          new StringJoiner(" ")
              .add(point(LEFT, BASE))
              .add(point(LEFT, heightOf.applyAsDouble(chart.stacked(0, lane))));
      for (int day = 0; day < days; day++) {
        points.add(point(middleOf(day), heightOf.applyAsDouble(chart.stacked(day, lane))));
      }
      points
          .add(point(RIGHT, heightOf.applyAsDouble(chart.stacked(days - 1, lane))))
          .add(point(RIGHT, BASE));
      add("<polygon points=\"%s\" fill=\"%s\"/>", points, escape(chart.colorOf(lane)));
      add(
          "<rect x=\"%d\" y=\"%d\" width=\"12\" height=\"12\" rx=\"2\" fill=\"%s\"/>",
          RIGHT + 24, TOP + LEGEND_ROW * lane, escape(chart.colorOf(lane)));
      text(
          RIGHT + 44,
          TOP + LEGEND_ROW * lane + 10,
          "",
          TerminalText.cut(chart.flow().getLanes(lane).getName(), 18)
              + ": "
              + chart.lastDay().getCardCounts(lane));
    }
  }

  private void drawBars() {
    text(LEFT, BARS_TOP - 12, FAINT, "Finished each day: " + chart.finished() + " in all");
    rule(BARS_BASE, 0);
    rule(BARS_TOP, chart.maxFinished());
    double width = Math.min(40, 0.7 * (RIGHT - LEFT) / days);
    for (int day = 0; day < days; day++) {
      double height =
          (double) (BARS_BASE - BARS_TOP)
              * chart.flow().getDays(day).getFinished()
              / chart.maxFinished();
      if (height > 0) {
        add(
            "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"%s\"/>",
            middleOf(day) - width / 2,
            BARS_BASE - height,
            width,
            height,
            escape(chart.colorOf(chart.flow().getLanesCount() - 1)));
      }
    }
  }

  /** Returns 1, 2 or 5 times a power of ten, so that there are at most six rules. */
  private static int stepFor(int max) {
    int step = 1;
    for (int turn = 0; max > 5L * step; turn++) {
      step = turn % 3 == 1 ? step / 2 * 5 : step * 2;
    }
    return step;
  }

  private double middleOf(int day) {
    return LEFT + (RIGHT - LEFT) * (day + 0.5) / days;
  }

  private void rule(double y, int value) {
    add("<path d=\"M%s H%d\" stroke=\"#E1E5EB\"/>", point(LEFT, y), RIGHT);
    text(LEFT - 8, y + 4, FAINT + " text-anchor=\"end\"", Integer.toString(value));
  }

  private static String point(double x, double y) {
    return String.format(Locale.ROOT, "%.1f,%.1f", x, y);
  }

  private void text(double x, double y, String attributes, String text) {
    add("<text x=\"%.1f\" y=\"%.1f\" %s>%s</text>", x, y, attributes, escape(text));
  }

  private static String escape(String text) {
    return XmlEscapers.xmlAttributeEscaper().escape(TerminalText.clean(text));
  }

  @FormatMethod
  private void add(String format, Object... values) {
    svg.append(String.format(Locale.ROOT, format, values)).append('\n');
  }
}
