package dev.boardwire.server.grids.views;

import static dev.boardwire.server.platform.schema.Tables.GRID_VIEWS;
import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_OR;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_CONTAINS;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_DATE_RANGE;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_ENDS_WITH;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_GT;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_GTE;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IS_NOT_NULL;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IS_NULL;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_LT;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_LTE;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_NEQ;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_NOT_IN;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_STARTS_WITH;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.query.CompiledQuery;
import dev.boardwire.server.grids.query.FilterCompiler;
import dev.boardwire.server.grids.query.ResolvedGrid;
import dev.boardwire.server.grids.query.SavedViews;
import dev.boardwire.server.grids.query.ViewConfigJson;
import dev.boardwire.server.grids.query.ViewConfigs;
import dev.boardwire.server.grids.query.ViewTypes;
import dev.boardwire.server.grids.sources.RowSource;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.DescribeGridResponse;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.FilterPill;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.ViewConfig;
import dev.boardwire.v1.ViewTab;
import dev.boardwire.v1.ViewType;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;

/** Works out all that a client draws around a grid's rows. */
public final class GridDescriber {
  private GridDescriber() {}

  public static DescribeGridResponse of(ReadContext context, CompiledQuery query) {
    Grid grid = query.open.grid();
    List<ViewType> types = ViewTypes.allowed(context, grid);
    DescribeGridResponse.Builder state =
        DescribeGridResponse.newBuilder()
            .setGrid(grid)
            .setConfig(query.config)
            .setConfigJson(ViewConfigJson.write(query.source, query.config))
            .addAllViewTypes(types)
            .addAllSubRows(query.source.subRows.get())
            .setMayManage(query.source.mayManage(context))
            .setRevision(context.revision())
            .setRowControls(
                grid.hasRowControls()
                    ? grid.getRowControls()
                    : context.get(AccessStores.WORKSPACE, context.workspaceId()).getRowControls());
    for (SourceColumn column : query.source.columns.values()) {
      boolean hasControl =
          column.meta().getFilterable()
              && !grid.getFlags().getNoFiltering()
              && !query.config.getSkipFilterColumnsList().contains(column.key());
      state.addColumns(column.describe().toBuilder().setFilterable(hasControl));
    }
    if (!query.view.getId().isEmpty()) {
      state.setView(query.view);
    }
    if (!grid.getFlags().getNoViewTabs()) {
      state.addAllTabs(tabsOf(context, query.open, Lists.transform(types, ViewType::getName)));
    }
    if (!grid.getFlags().getNoFilterPills()) {
      state.addAllPills(pillsOf(query));
    }
    return state.build();
  }

  private static List<ViewTab> tabsOf(ReadContext context, ResolvedGrid open, List<String> types) {
    String defaultId = SavedViews.defaultOf(context, open).map(GridView::getId).orElse("");
    return context
        .sql()
        .select(GRID_VIEWS.ID, GRID_VIEWS.NAME, GRID_VIEWS.KIND)
        .from(GRID_VIEWS)
        .where(
            SavedViews.VIEW.in(context),
            ViewManager.visibleIn(context, open.id()),
            GRID_VIEWS.TYPE.in(types))
        .orderBy(GRID_VIEWS.KIND.desc(), GRID_VIEWS.ID)
        .fetch(
            view ->
                ViewTab.newBuilder()
                    .setViewId(view.value1())
                    .setName(view.value2())
                    .setKindValue(view.value3())
                    .setIsDefault(view.value1().equals(defaultId))
                    .build());
  }

  private static List<FilterPill> pillsOf(CompiledQuery query) {
    ViewConfig config = query.config;
    boolean mayFilter = !query.open.flags().getNoFiltering();
    List<FilterPill> pills = new ArrayList<>();
    BiConsumer<Filter, Boolean> add =
        (filter, isRemovable) ->
            pills.add(
                FilterPill.newBuilder()
                    .setField(filter.getField())
                    .setText(Texts.line(inWords(query.source, filter), 200))
                    .setRemovable(isRemovable && mayFilter)
                    .build());
    query.open.grid().getLockedFiltersList().forEach(filter -> add.accept(filter, false));
    config
        .getFiltersList()
        .forEach(filter -> add.accept(filter, !ViewConfigs.isLabel(config, filter)));
    if (config.hasExpression()
        && config.getFiltersList().stream()
            .noneMatch(filter -> ViewConfigs.isLabel(config, filter))) {
      add.accept(config.getExpression(), true);
    }
    if (!config.getSearch().isEmpty()) {
      pills.add(
          FilterPill.newBuilder()
              .setField(ViewConfigs.SEARCH)
              .setText(Texts.quote(config.getSearch()))
              .setRemovable(mayFilter)
              .build());
    }
    return pills;
  }

  private static String inWords(RowSource source, Filter filter) {
    if (FilterCompiler.isGroup(filter)) {
      return filter.getConditionsList().stream()
          .map(
              member ->
                  FilterCompiler.isGroup(member)
                      ? "(" + inWords(source, member) + ")"
                      : inWords(source, member))
          .collect(joining(filter.getType() == FILTER_GROUP_OR ? " or " : " and "));
    }
    SourceColumn column = source.columns.get(filter.getField());
    boolean isTime = column != null && column.field.isTemporal();
    String values = String.join(", ", filter.getValuesList());
    return (column == null ? filter.getField() : column.meta().getLabel())
        + switch (filter.getOperator()) {
          case FILTER_OPERATOR_NEQ, FILTER_OPERATOR_NOT_IN -> " is not " + values;
          case FILTER_OPERATOR_GT -> (isTime ? " is after " : " > ") + values;
          case FILTER_OPERATOR_GTE -> (isTime ? " is on or after " : " ≥ ") + values;
          case FILTER_OPERATOR_LT -> (isTime ? " is before " : " < ") + values;
          case FILTER_OPERATOR_LTE -> (isTime ? " is on or before " : " ≤ ") + values;
          case FILTER_OPERATOR_CONTAINS -> " contains " + values;
          case FILTER_OPERATOR_STARTS_WITH -> " starts with " + values;
          case FILTER_OPERATOR_ENDS_WITH -> " ends with " + values;
          case FILTER_OPERATOR_IS_NULL -> " is empty";
          case FILTER_OPERATOR_IS_NOT_NULL -> " is not empty";
          case FILTER_OPERATOR_DATE_RANGE ->
              " is "
                  + filter.getValuesList().stream()
                      .map(day -> day.isEmpty() ? "…" : day)
                      .collect(joining(" to "));
          default -> " is " + values;
        };
  }
}
