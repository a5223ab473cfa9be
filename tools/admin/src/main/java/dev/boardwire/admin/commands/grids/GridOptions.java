package dev.boardwire.admin.commands.grids;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.FieldDescriptor;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.GridFlags;
import dev.boardwire.v1.RowAction;
import dev.boardwire.v1.RowControlSide;
import dev.boardwire.v1.RowControls;
import dev.boardwire.v1.ViewType;
import dev.boardwire.v1.WorkspaceRole;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that set a grid up. */
public final class GridOptions {
  public static final String ROW_CONTROLS_HELP =
      "Where a row's buttons are: left, right or both, and then ,floating or ,on-hover.";

  @Option(names = "--description", paramLabel = "TEXT", description = "What it is for.")
  @Nullable String description;

  @Option(
      names = "--lock",
      paramLabel = "FILTER",
      description = "A filter, as for --where, that every query has. Empty for none.")
  @Nullable String lock;

  @Option(
      names = "--sort",
      paramLabel = "COLUMN",
      split = ",",
      description = "The order where a view has none. COLUMN:desc goes downwards.")
  @Nullable List<String> sort;

  @Option(
      names = "--off",
      paramLabel = "FEATURE",
      split = ",",
      description =
          "All that is turned off, of: view-tabs, all-tab, adding-views, filtering, filter-pills, export, column-picker. Empty for nothing.")
  @Nullable List<String> off;

  @Option(
      names = "--view-types",
      paramLabel = "TYPE",
      split = ",",
      description =
          "The types of view that it allows, the default first. TYPE:admin is for one role.")
  @Nullable List<String> viewTypes;

  @Option(
      names = "--expiry",
      paramLabel = "COLUMN",
      description = "A column in which empty means still active, or \"\" for none.")
  @Nullable String expiry;

  @Option(names = "--row-controls", paramLabel = "PLACE", description = ROW_CONTROLS_HELP)
  @Nullable String rowControls;

  @Option(
      names = "--page-size",
      paramLabel = "N",
      description = "Rows on a page where a view does not say.")
  @Nullable Integer pageSize;

  @Option(
      names = "--action",
      paramLabel = "NAME[:PERMISSION][=FILTER]",
      description = "All its own row actions: repeat it for each, or give it empty for none.")
  @Nullable List<String> actions;

  private static RowAction toAction(String given, UnaryOperator<String> keyOf) {
    String[] parts = given.split("=", 2);
    String[] names = parts[0].split(":", 2);
    RowAction.Builder action =
        RowAction.newBuilder().setName(names[0]).setPermission(names.length > 1 ? names[1] : "");
    return (parts.length > 1 ? action.setCondition(FilterParser.parse(parts[1], keyOf)) : action)
        .build();
  }

  static String wordFor(FieldDescriptor flag) {
    return flag.getName().substring("no_".length()).replace('_', '-');
  }

  public static RowControls toRowControls(String given) {
    if (!given.matches("(left|right|both)(,(floating|on-hover))*")) {
      throw CommandException.wrongUsage(
          "--row-controls takes left, right or both, and then ,floating or ,on-hover");
    }
    return RowControls.newBuilder()
        .setSide(
            RowControlSide.valueOf(
                "ROW_CONTROL_SIDE_" + given.replaceFirst(",.*", "").toUpperCase(Locale.ROOT)))
        .setFloating(given.contains("floating"))
        .setOnHover(given.contains("on-hover"))
        .build();
  }

  @CanIgnoreReturnValue
  UpdateMaskBuilder applyTo(Grid.Builder grid, UnaryOperator<String> keyOf) {
    return new UpdateMaskBuilder()
        .set("description", description, grid::setDescription)
        .set("default_page_size", pageSize, grid::setDefaultPageSize)
        .setList(
            "row_actions",
            actions,
            given ->
                grid.clearRowActions()
                    .addAllRowActions(
                        given.stream().map(action -> toAction(action, keyOf)).toList()))
        .set(
            "locked_filters",
            lock,
            text ->
                grid.clearLockedFilters()
                    .addAllLockedFilters(
                        text.isBlank()
                            ? List.of()
                            : FilterParser.conditionsOf(FilterParser.parse(text, keyOf))))
        .set(
            "default_sort",
            sort,
            keys -> grid.clearDefaultSort().addAllDefaultSort(ConfigOptions.toSort(keys, keyOf)))
        .setList("flags", off, words -> grid.setFlags(toFlags(words)))
        .setList(
            "view_types",
            viewTypes,
            types ->
                grid.clearViewTypes()
                    .addAllViewTypes(types.stream().map(GridOptions::toViewType).toList()))
        .set(
            "columns",
            expiry,
            column -> setExpiry(grid, column.isEmpty() ? "" : keyOf.apply(column)))
        .set("row_controls", rowControls, place -> grid.setRowControls(toRowControls(place)));
  }

  private static void setExpiry(Grid.Builder grid, String key) {
    if (key.isEmpty()) {
      grid.getColumnsBuilderList().forEach(GridColumn.Builder::clearEmptyIsActive);
    } else {
      grid.getColumnsBuilderList().stream()
          .filter(column -> column.getKey().equals(key))
          .findAny()
          .orElseGet(() -> grid.addColumnsBuilder().setKey(key))
          .setEmptyIsActive(true);
    }
  }

  private static GridFlags toFlags(List<String> words) {
    GridFlags.Builder flags = GridFlags.newBuilder();
    List<FieldDescriptor> all = GridFlags.getDescriptor().getFields();
    for (String word : words) {
      flags.setField(
          all.stream()
              .filter(flag -> wordFor(flag).equals(word))
              .findAny()
              .orElseThrow(
                  () ->
                      CommandException.wrongUsage(
                          "--off takes "
                              + all.stream().map(GridOptions::wordFor).collect(joining(", ")))),
          true);
    }
    return flags.build();
  }

  private static ViewType toViewType(String given) {
    List<String> parts = List.of(given.split(":", -1));
    return ViewType.newBuilder()
        .setName(parts.get(0))
        .addAllRoles(
            parts.stream()
                .skip(1)
                .map(role -> Converters.constantOf(WorkspaceRole.class, role))
                .toList())
        .build();
  }
}
