package dev.boardwire.server.grids.views;

import com.google.common.collect.Lists;
import dev.boardwire.server.access.organisation.RoleManager;
import dev.boardwire.server.access.rights.PermissionNames;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.grids.query.FilterCompiler;
import dev.boardwire.server.grids.query.ResolvedGrid;
import dev.boardwire.server.grids.query.ViewConfigs;
import dev.boardwire.server.grids.query.ViewTypes;
import dev.boardwire.server.grids.sources.SourceCatalog;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.v1.DeleteGridRequest;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.RowAction;
import dev.boardwire.v1.UpdateGridRequest;
import java.time.ZoneOffset;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The rules for setting grids up. */
public final class GridManager {
  private static final EditableFields<Grid> EDITABLE =
      new EditableFields<>(
          Grid.getDefaultInstance(),
          "name",
          "description",
          "locked_filters",
          "default_sort",
          "columns",
          "flags",
          "view_types",
          "default_view_type",
          "row_controls",
          "default_page_size",
          "row_actions");

  private GridManager() {}

  public static Grid create(WriteContext context, Grid given) {
    Texts.require("grid.source", given.getSource());
    Grid grid =
        checked(
            context,
            EDITABLE.pick(given).toBuilder()
                .setId(Ids.next())
                .setSource(given.getSource())
                .build());
    return context.create(ResolvedGrid.GRID, scopeOf(grid), grid);
  }

  public static Grid update(WriteContext context, UpdateGridRequest request) {
    Texts.require("grid.id", request.getGrid().getId());
    Grid current = ResolvedGrid.of(context, request.getGrid().getId()).grid();
    Grid grid =
        checked(context, EDITABLE.apply(current, request.getGrid(), request.getUpdateMask()));
    context.checkVersion(request, current);
    return current.getVersion() == 0
        ? context.create(ResolvedGrid.GRID, scopeOf(grid), grid)
        : context.update(ResolvedGrid.GRID, scopeOf(grid), grid);
  }

  /** The views of a named grid are out of reach at once, and are then swept away. */
  public static void delete(WriteContext context, DeleteGridRequest request) {
    ResolvedGrid open = ResolvedGrid.of(context, request.getGridId());
    open.source().requireManager(context);
    context.checkVersion(request, open.grid());
    context
        .find(ResolvedGrid.GRID, open.id())
        .ifPresent(grid -> context.delete(ResolvedGrid.GRID, scopeOf(grid), grid));
    if (!open.id().equals(open.source().id)) {
      GridCleanupTask.schedule(context, open.id());
    }
  }

  private static String scopeOf(Grid grid) {
    return grid.getBoardId() + grid.getTableId();
  }

  private static Grid checked(WriteContext context, Grid given) {
    // Without its own changes to the columns, so that it can lock a filter that its users cannot
    // set.
    ResolvedGrid open =
        ResolvedGrid.of(context, given.toBuilder().clearColumns().build(), ZoneOffset.UTC)
            .orElseThrow(() -> Refusal.notFound("source", given.getSource()));
    open.source().requireManager(context);
    Grid grid = open.grid().toBuilder().addAllColumns(given.getColumnsList()).build();
    Texts.require("grid.name", grid.getName());
    FilterCompiler filters = open.filters();
    FilterCompiler.checkSize("grid.locked_filters", grid.getLockedFiltersList());
    for (int index = 0; index < grid.getLockedFiltersCount(); index++) {
      filters.compile("grid.locked_filters[" + index + "]", grid.getLockedFilters(index));
    }
    ViewConfigs.checkSort("grid.default_sort", grid.getDefaultSortList(), filters);
    for (GridColumn changes : grid.getColumnsList()) {
      checkOptions(context, filters.column("grid.columns", changes.getKey()), changes);
    }
    checkActions(context, open, grid.getRowActionsList());
    ViewTypes.check(grid);
    if (grid.getSerializedSize() > Limits.PAGE_BYTES / 2) {
      throw Refusal.tooLarge("grid", "must be at most 512 KiB");
    }
    return grid;
  }

  private static void checkOptions(ReadContext context, SourceColumn column, GridColumn changes) {
    String sourceId =
        changes.getOptionsSource().isEmpty()
            ? column.meta().getOptionsSource()
            : changes.getOptionsSource();
    if (changes.getOptionsSource().isEmpty()
        && !changes.hasOptionsCondition()
        && changes.getOptionsLabelKey().isEmpty()) {
      return;
    }
    FilterCompiler filters =
        new FilterCompiler(
            context,
            SourceCatalog.find(context, sourceId, ZoneOffset.UTC)
                .orElseThrow(
                    () ->
                        Refusal.invalid(
                            "grid.columns",
                            Texts.quote(sourceId) + " is not a source that you can read")),
            ZoneOffset.UTC);
    if (changes.hasOptionsCondition()) {
      FilterCompiler.checkSize(
          "grid.columns.options_condition", List.of(changes.getOptionsCondition()));
      filters.compile("grid.columns.options_condition", changes.getOptionsCondition());
    }
    if (!changes.getOptionsLabelKey().isEmpty()
        && filters
            .column("grid.columns.options_label_key", changes.getOptionsLabelKey())
            .isFinishedInJava()) {
      throw Refusal.invalid("grid.columns.options_label_key", "cannot be a label");
    }
  }

  private static void checkActions(
      ReadContext context, ResolvedGrid open, List<RowAction> actions) {
    FilterCompiler.checkSize("grid.row_actions", Lists.transform(actions, RowAction::getCondition));
    Set<String> names = new HashSet<>();
    for (RowAction action : actions) {
      String path = "grid.row_actions[" + names.size() + "]";
      if (open.source().actions.containsKey(action.getName()) || !names.add(action.getName())) {
        throw Refusal.taken(path + ".name", Texts.quote(action.getName()));
      }
      if (action.hasCondition()) {
        open.filters().compile(path + ".condition", action.getCondition());
      }
      if (!action.getPermission().isEmpty()
          && !PermissionNames.isOnlyForAdmins(action.getPermission())
          && !RoleManager.checkedPermissions(
                  context, path + ".permission", List.of(action.getPermission()))
              .contains(action.getPermission())) {
        throw Refusal.invalid(path + ".permission", "must be in lower case");
      }
    }
  }
}
