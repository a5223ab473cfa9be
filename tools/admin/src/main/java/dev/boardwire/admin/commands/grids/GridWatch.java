package dev.boardwire.admin.commands.grids;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.GridPrinter;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.Output;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.LiveGrid;
import dev.boardwire.v1.GridOutline;
import dev.boardwire.v1.RowChange;
import dev.boardwire.v1.WatchGridRequest;
import java.util.List;

/** Prints a live page each time that it changes. */
final class GridWatch implements LiveGrid.Listener {
  private static final String CLEAR_SCREEN = "\033[H\033[2J";

  private final Output output;
  private final GridPrinter printer;
  private final WatchGridRequest request;

  GridWatch(Output output, GridPrinter printer, WatchGridRequest request) {
    this.output = output;
    this.printer = printer;
    this.request = request;
  }

  void run(Boardwire wire) {
    try (LiveGrid live = wire.grids().live(request, this)) {
      output.setEndless(live::close);
      live.awaitEnd();
    }
  }

  @Override
  public void onChange(LiveGrid.Content content, List<RowChange> changes) {
    GridOutline outline = content.outline();
    if (output.isJson()) {
      JsonObject json = printer.toJson(content.rows(), outline, request.getSummary());
      json.addProperty("revision", content.revision());
      json.add("changes", toJson(changes));
      output.json(json);
    } else {
      output.raw(output.isTerminal() ? CLEAR_SCREEN : "");
      output.line(
          Formats.list(
              "Revision " + content.revision(),
              Formats.flag(outline.hasTotal(), TerminalText.count(outline.getTotal(), "row")),
              Formats.flag(outline.getHasMore(), "more than are shown")));
      printer.draw(content.rows(), outline, request.getSummary()).stream()
          .limit(output.isTerminal() ? Math.max(1, output.size().rows() - 3) : Long.MAX_VALUE)
          .forEach(output::line);
      output.line("");
    }
    output.flush();
  }

  private static JsonArray toJson(List<RowChange> changes) {
    JsonArray all = new JsonArray();
    for (RowChange change : changes) {
      all.add(
          JsonOutput.object("kind", Formats.of(change.getKind()), "id", change.getRow().getId()));
    }
    return all;
  }

  @Override
  public void onDisconnect(BoardwireException cause) {
    output.note("The connection was lost. Trying again…");
  }
}
