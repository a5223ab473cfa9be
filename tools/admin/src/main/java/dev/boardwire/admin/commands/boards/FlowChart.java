package dev.boardwire.admin.commands.boards;

import com.google.protobuf.Duration;
import dev.boardwire.v1.FlowDay;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.MeasureFlowResponse;
import dev.boardwire.v1.Percentiles;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** What the two drawings of flow share. The last lane is at the bottom of the stack. */
record FlowChart(MeasureFlowResponse flow, List<String> chosenColors) {
  private static final List<String> COLORS =
      List.of(
          "#8C96A6", "#4E9BE0", "#F0A830", "#B07AD9", "#E0705A", "#3BB8B0", "#D9C23A", "#E08AB8");
  private static final String DONE_COLOR = "#3F9E63";

  String colorOf(int lane) {
    if (!chosenColors.isEmpty()) {
      return chosenColors.get(lane % chosenColors.size());
    }
    return lane == flow.getLanesCount() - 1
            && flow.getLanes(lane).getCategory() == LaneCategory.LANE_CATEGORY_DONE
        ? DONE_COLOR
        : COLORS.get(lane % COLORS.size());
  }

  /** Returns the cards in a lane and in those after it, on a day. */
  int stacked(int day, int lane) {
    return flow.getDays(day).getCardCountsList().stream()
        .skip(lane)
        .mapToInt(Integer::intValue)
        .sum();
  }

  int maxCards() {
    return Math.max(
        1, IntStream.range(0, flow.getDaysCount()).map(day -> stacked(day, 0)).max().orElse(0));
  }

  int maxFinished() {
    return Math.max(1, flow.getDaysList().stream().mapToInt(FlowDay::getFinished).max().orElse(0));
  }

  int finished() {
    return flow.getDaysList().stream().mapToInt(FlowDay::getFinished).sum();
  }

  FlowDay lastDay() {
    return flow.getDays(flow.getDaysCount() - 1);
  }

  String period() {
    return flow.getDays(0).getDate() + " to " + lastDay().getDate();
  }

  static String describe(Percentiles times) {
    return times.getCount() == 0
        ? ""
        : "median "
            + describe(times.getMedian())
            + ", 85% within "
            + describe(times.getP85())
            + ", 95% within "
            + describe(times.getP95());
  }

  static String describe(Duration time) {
    long seconds = time.getSeconds();
    String text =
        seconds >= 86_400
            ? String.format(Locale.ROOT, "%.1f d", seconds / 86_400.0)
            : seconds >= 3600
                ? String.format(Locale.ROOT, "%.1f h", seconds / 3600.0)
                : seconds >= 60 ? seconds / 60 + " min" : seconds + " s";
    return text.replace(".0 ", " ");
  }
}
