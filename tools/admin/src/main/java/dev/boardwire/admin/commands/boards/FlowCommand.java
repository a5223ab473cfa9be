package dev.boardwire.admin.commands.boards;

import static java.util.stream.Collectors.toMap;

import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.FlowLane;
import dev.boardwire.v1.MeasureFlowRequest;
import dev.boardwire.v1.MeasureFlowResponse;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Shows how work moves through a board. */
@Command(
    description = "Chart a board's cumulative flow and throughput, with its cycle and lead times.",
    footer = {
      "",
      "Examples:",
      "  boardwire flow Roadmap --days 14",
      "  boardwire flow Roadmap --svg > flow.svg"
    })
public final class FlowCommand extends OneBoardCommand {
  private static final int AGEING_SHOWN = 10;

  @Option(
      names = "--days",
      paramLabel = "N",
      description = "How many days, up to today. Default: 30.")
  int days = 30;

  @Option(names = "--svg", description = "Print the chart as SVG.")
  boolean svg;

  public FlowCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    Board found = names().board(board);
    MeasureFlowResponse flow =
        wire()
            .flow()
            .measure(
                MeasureFlowRequest.newBuilder()
                    .setBoardId(found.getId())
                    .setDays(days)
                    .setTimeZone(invocation.zone().getId())
                    .build());
    if (output.isJson()) {
      output.json(JsonOutput.of(flow));
      return;
    }
    FlowChart chart = new FlowChart(flow, wire().preferences().get().getChartColorsList());
    if (svg) {
      output.raw(new FlowSvgRenderer(chart).draw(found.getName()));
      return;
    }
    output.line(found.getName() + ", " + chart.period());
    new FlowTextRenderer(chart)
        .draw(output.size().columns())
        .forEach(line -> output.raw(line.render(output.hasColor()).stripTrailing() + "\n"));
    output.line("");
    output.field("Finished", TerminalText.count(chart.finished(), "card"));
    output.field("Cycle time", FlowChart.describe(flow.getCycleTime()));
    output.field("Lead time", FlowChart.describe(flow.getLeadTime()));
    if (flow.getAgeingCount() > 0) {
      output.line("");
      Map<String, String> lanes =
          flow.getLanesList().stream().collect(toMap(FlowLane::getId, FlowLane::getName));
      output.list(
          flow.getAgeingList().stream().limit(AGEING_SHOWN).toList(),
          "AGE, LANE, CARD",
          card ->
              List.of(
                  FlowChart.describe(card.getAge()),
                  lanes.getOrDefault(card.getLaneId(), ""),
                  "#" + card.getNumber() + " " + card.getTitle()));
    }
  }
}
