package dev.boardwire.server.grids.query;

import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_EQ;
import static dev.boardwire.v1.SortDirection.SORT_DIRECTION_DESC;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.sources.RowSource;
import dev.boardwire.server.grids.sources.SortExpression;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.BoundingBox;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.GridQuery;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.RowAction;
import dev.boardwire.v1.SubRows;
import dev.boardwire.v1.ViewConfig;
import java.math.BigDecimal;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.SortField;
import org.jooq.impl.DSL;

/** A request for a grid's rows, with its view and its own settings worked out, as SQL. */
public final class CompiledQuery {
  public final ResolvedGrid open;
  public final RowSource source;
  public final ZoneId zone;

  /** The query's view, with no field set if it has none. */
  public final GridView view;

  public final ViewConfig config;
  final Condition where;

  /** The request's own, which are part of the condition. */
  public final List<Filter> lockedFilters;

  /** The rows that each action is for, those of the grid after those of the source. */
  final Map<String, Condition> actions = new LinkedHashMap<>();

  /** The sort order, which ends with the rows' id. */
  final List<SortExpression> order;

  final List<SourceColumn> shown;

  private CompiledQuery(
      ResolvedGrid open,
      ZoneId zone,
      GridView view,
      ViewConfig own,
      Condition within,
      List<Filter> lockedFilters) {
    this.lockedFilters = lockedFilters;
    this.open = open;
    this.zone = zone;
    this.view = view;
    source = open.source();
    ViewConfig.Builder merged = ViewConfigs.merged(view.getConfig(), own).toBuilder();
    if (merged.getSortCount() == 0) {
      merged.addAllSort(open.grid().getDefaultSortList());
    }
    if (merged.getSortCount() == 0 && !source.defaultSortKey.isEmpty()) {
      merged.addSortBuilder().setField(source.defaultSortKey);
    }
    if (merged.getPageSize() == 0) {
      merged.setPageSize(open.grid().getDefaultPageSize());
    }
    config = ViewConfigs.normalized(merged.build(), source);
    where =
        DSL.and(
            source.access,
            within,
            open.filters().search("search", config.getSearch()),
            DSL.and(filters().stream().map(open.filters()::compileSaved).toList()));
    order =
        Stream.concat(
                config.getSortList().stream()
                    .map(
                        key ->
                            column(key.getField())
                                .sortKey(key.getDirection() == SORT_DIRECTION_DESC)),
                Stream.of(source.rowId))
            .toList();
    shown =
        Maps.filterValues(
                ViewConfigs.visibilityOf(config.getColumnsList(), source), Boolean::booleanValue)
            .keySet()
            .stream()
            .map(this::column)
            .toList();
  }

  /** Compiles a view with the server's own rights, whoever may use it. */
  public static CompiledQuery ofView(ResolvedGrid open, GridView view) {
    return new CompiledQuery(
        open, ZoneOffset.UTC, view, ViewConfig.getDefaultInstance(), DSL.noCondition(), List.of());
  }

  public static CompiledQuery of(ReadContext context, String gridId, GridQuery asked) {
    ZoneId zone = Times.zone("query.time_zone", asked.getTimeZone());
    ResolvedGrid open = ResolvedGrid.of(context, gridId, zone);
    Condition within = DSL.noCondition();
    if (asked.hasParent()) {
      SubRows subRows = subRowsNamed(open, asked.getParent().getName());
      if (!Ids.isUuid(asked.getParent().getRowId())) {
        throw Refusal.invalid("query.parent.row_id", "must be the id of a row");
      }
      open = ResolvedGrid.of(context, subRows.getGridId(), zone);
      within =
          open.filters()
              .compileSaved(
                  Filter.newBuilder()
                      .setField(subRows.getKey())
                      .setOperator(FILTER_OPERATOR_EQ)
                      .addValues(asked.getParent().getRowId())
                      .build());
    }
    GridView view = withType(context, open, viewOf(context, open, asked), asked);
    FilterCompiler.checkSize("query.locked_filters", asked.getLockedFiltersList());
    for (int index = 0; index < asked.getLockedFiltersCount(); index++) {
      within =
          within.and(
              open.filters()
                  .compileLocked(
                      "query.locked_filters[" + index + "]", asked.getLockedFilters(index)));
    }
    String path = asked.hasConfigJson() ? "query.config_json" : "query.config";
    ViewConfig own =
        asked.hasConfigJson()
            ? ViewConfigJson.read(path, asked.getConfigJson())
            : asked.getConfig();
    ViewConfigs.requireAllowed(open.flags(), own);
    if (asked.hasBoundingBox()) {
      within = within.and(inside(asked.getBoundingBox(), ViewTypes.columnsOf(open, view)));
    }
    CompiledQuery query =
        new CompiledQuery(
            open,
            zone,
            view,
            ViewConfigs.checked(path, own, open.filters()),
            within,
            asked.getLockedFiltersList());
    query.addActions(context);
    return query;
  }

  private void addActions(ReadContext context) {
    actions.putAll(source.actions);
    for (RowAction action : open.grid().getRowActionsList()) {
      actions.put(
          action.getName(),
          DSL.and(
              DSL.trueCondition(),
              action.hasCondition()
                  ? open.filters().compileSaved(action.getCondition())
                  : DSL.noCondition(),
              action.getPermission().isEmpty()
                  ? DSL.noCondition()
                  : source.permitted(context, action.getPermission())));
    }
  }

  private static GridView withType(
      ReadContext context, ResolvedGrid open, GridView view, GridQuery asked) {
    if (asked.getViewType().isEmpty()) {
      if (asked.getViewSettingsCount() > 0) {
        throw Refusal.invalid("query.view_settings", "needs a view_type");
      }
      return view;
    }
    GridView typed =
        view.toBuilder()
            .setType(asked.getViewType())
            .clearSettings()
            .putAllSettings(asked.getViewSettingsMap())
            .build();
    ViewTypes.checked(context, open, typed, "query.view_");
    return typed;
  }

  private static SubRows subRowsNamed(ResolvedGrid open, String name) {
    return open.source().subRows.get().stream()
        .filter(each -> each.getName().equals(name))
        .findAny()
        .orElseThrow(
            () ->
                Refusal.invalid(
                    "query.parent.name", Texts.quote(name) + " is not among the grid's sub-rows"));
  }

  private static GridView viewOf(ReadContext context, ResolvedGrid open, GridQuery asked) {
    if (asked.getAll()) {
      if (open.flags().getNoAllTab()) {
        throw Refusal.denied("This grid has the All tab turned off");
      }
      return GridView.getDefaultInstance();
    }
    if (!asked.hasViewId()) {
      return SavedViews.defaultOf(context, open).orElse(GridView.getDefaultInstance());
    }
    if (open.flags().getNoViewTabs()) {
      throw Refusal.denied("This grid has view tabs turned off");
    }
    GridView view = SavedViews.get(context, open, asked.getViewId());
    if (ViewTypes.findAllowed(context, open.grid(), view.getType()).isEmpty()) {
      throw ViewTypes.notAllowed(view.getType());
    }
    return view;
  }

  private static Condition inside(BoundingBox box, Map<String, SourceColumn> settings) {
    SourceColumn latitude = settings.get(ViewTypes.LATITUDE);
    SourceColumn longitude = settings.get(ViewTypes.LONGITUDE);
    if (latitude == null || longitude == null) {
      throw Refusal.invalid(
          "query.bounding_box",
          "needs a view, or a view_type with settings, that has a latitude and a longitude");
    }
    if (!(-90 <= box.getSouth()
        && box.getSouth() <= box.getNorth()
        && box.getNorth() <= 90
        && Math.abs(box.getWest()) <= 180
        && Math.abs(box.getEast()) <= 180)) {
      throw Refusal.invalid(
          "query.bounding_box",
          "must go from south to north within 90 degrees, and have its sides within 180");
    }
    return box.getWest() <= box.getEast()
        ? between(latitude, box.getSouth(), box.getNorth())
            .and(between(longitude, box.getWest(), box.getEast()))
        : between(latitude, box.getSouth(), box.getNorth())
            .and(
                between(longitude, box.getWest(), 180).or(between(longitude, -180, box.getEast())));
  }

  private static Condition between(SourceColumn column, double least, double max) {
    return DSL.condition(
        "{0} between {1} and {2}",
        column.value, DSL.inline(BigDecimal.valueOf(least)), DSL.inline(BigDecimal.valueOf(max)));
  }

  public SourceColumn column(String key) {
    return requireNonNull(source.columns.get(key));
  }

  /** Returns the filters that apply, the locked ones first. */
  public List<Filter> filters() {
    return Stream.concat(
            open.grid().getLockedFiltersList().stream(), ViewConfigs.applied(config).stream())
        .toList();
  }

  List<SortField<?>> orderBy() {
    return Lists.transform(order, SortExpression::toSql);
  }

  List<GridColumn> describeShown() {
    return shown.stream().map(SourceColumn::describe).toList();
  }
}
