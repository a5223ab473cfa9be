package dev.boardwire.admin.commands.grids;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.support.GridResolver;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.GridQuery;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The options that say which rows of a grid are meant. */
final class QueryOptions {
  @Parameters(index = "0", paramLabel = "GRID", description = GridResolver.HELP)
  String grid = "";

  @Option(
      names = "--view",
      paramLabel = "VIEW",
      description = "Start from this view, and not from the default one.")
  @Nullable String view;

  @Option(names = "--no-view", description = "Start from no view.")
  boolean noView;

  @Mixin ConfigOptions config = new ConfigOptions();

  @Option(
      names = "--box",
      paramLabel = "SOUTH,WEST,NORTH,EAST",
      split = ",",
      hideParamSyntax = true,
      description = "For a map view: only the rows in this part of the world.")
  List<Double> box = new ArrayList<>();

  @Option(
      names = "--map",
      paramLabel = "LATITUDE,LONGITUDE",
      split = ",",
      hideParamSyntax = true,
      description = "The columns for --box, where no map view is saved.")
  List<String> map = new ArrayList<>();

  @Option(
      names = "--sub-rows",
      paramLabel = "ROW NAME",
      arity = "2",
      hideParamSyntax = true,
      description = "The sub-rows of the row with this id, by a name that \"grid show\" lists.")
  List<String> parent = new ArrayList<>();

  /** A grid, and a query of it. */
  record Chosen(String gridId, GridQuery query, UnaryOperator<String> keyOf) {}

  Chosen resolve(Invocation invocation) {
    Boardwire wire = invocation.wire();
    GridResolver names = new GridResolver(wire);
    String gridId = names.gridId(grid);
    GridQuery.Builder query = GridQuery.newBuilder().setTimeZone(invocation.zone().getId());
    if (view != null && noView) {
      throw CommandException.wrongUsage("Give --view or --no-view, and not both");
    }
    if (view != null) {
      query.setViewId(names.view(gridId, view).getId());
    } else if (noView) {
      query.setAll(true);
    }
    if (!map.isEmpty()) {
      if (map.size() != 2) {
        throw CommandException.wrongUsage(
            "--map takes two columns: the latitude and the longitude");
      }
      UnaryOperator<String> keys = names.keys(gridId, query.build());
      query
          .setViewType("map")
          .putViewSettings("latitude", keys.apply(map.get(0)))
          .putViewSettings("longitude", keys.apply(map.get(1)));
    }
    if (!box.isEmpty()) {
      if (box.size() != 4) {
        throw CommandException.wrongUsage("--box takes four numbers: south, west, north and east");
      }
      query
          .getBoundingBoxBuilder()
          .setSouth(box.get(0))
          .setWest(box.get(1))
          .setNorth(box.get(2))
          .setEast(box.get(3));
    }
    if (!parent.isEmpty()) {
      query.getParentBuilder().setRowId(parent.get(0)).setName(parent.get(1));
    }
    UnaryOperator<String> keyOf = names.keys(gridId, query.build());
    if (config.isGiven()) {
      query.setConfigJson(config.toJson("{}", keyOf));
    }
    return new Chosen(gridId, query.build(), keyOf);
  }
}
