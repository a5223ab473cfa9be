package dev.boardwire.client;

import static dev.boardwire.v1.SortDirection.SORT_DIRECTION_DESC;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.AggregateFunction;
import dev.boardwire.v1.DescribeGridRequest;
import dev.boardwire.v1.DescribeGridResponse;
import dev.boardwire.v1.ExportGridRequest;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.QueryGridRequest;
import dev.boardwire.v1.QueryGridResponse;
import dev.boardwire.v1.Summary;
import dev.boardwire.v1.ViewConfig;
import dev.boardwire.v1.WatchGridRequest;
import java.io.OutputStream;
import java.lang.reflect.RecordComponent;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A query of a grid that is being put together. It is for one thread.
 *
 * <pre>{@code
 * for (GridRow row : wire.grids().select(tableId).where(Where.number("mass").atLeast(5000)).sortBy("island").rows()) { … }
 * }</pre>
 */
public final class Selection {
  private final GridClient grids;
  private final QueryGridRequest.Builder request = QueryGridRequest.newBuilder();

  Selection(GridClient grids, String gridId) {
    this.grids = grids;
    request.setGridId(gridId);
  }

  private ViewConfig.Builder config() {
    return request.getQueryBuilder().getConfigBuilder();
  }

  /** Starts from this view, and not from the default one. */
  @CanIgnoreReturnValue
  public Selection view(String viewId) {
    request.getQueryBuilder().setViewId(viewId);
    return this;
  }

  /** Starts from no view. */
  @CanIgnoreReturnValue
  public Selection withoutView() {
    request.getQueryBuilder().setAll(true);
    return this;
  }

  /** Adds a filter. Those given here take the place of the view's. */
  @CanIgnoreReturnValue
  public Selection where(Filter filter) {
    config().addFilters(filter);
    return this;
  }

  /** Keeps the rows whose text has these words. */
  @CanIgnoreReturnValue
  public Selection search(String words) {
    config().setSearch(words);
    return this;
  }

  /** Adds a key to the order. */
  @CanIgnoreReturnValue
  public Selection sortBy(String key) {
    config().addSortBuilder().setField(key);
    return this;
  }

  /** Adds a key to the order, highest first. */
  @CanIgnoreReturnValue
  public Selection sortByDescending(String key) {
    config().addSortBuilder().setField(key).setDirection(SORT_DIRECTION_DESC);
    return this;
  }

  /** Chooses the columns to return, in this order. */
  @CanIgnoreReturnValue
  public Selection columns(String... keys) {
    Stream.of(keys).forEach(key -> config().addColumnsBuilder().setKey(key));
    return this;
  }

  /** Sets where days begin. The default is UTC. */
  @CanIgnoreReturnValue
  public Selection inZone(ZoneId zone) {
    request.getQueryBuilder().setTimeZone(zone.getId());
    return this;
  }

  /** Asks for one of the {@code sub_rows} of a row, in place of the grid's own rows. */
  @CanIgnoreReturnValue
  public Selection subRowsOf(String rowId, String name) {
    request.getQueryBuilder().getParentBuilder().setRowId(rowId).setName(name);
    return this;
  }

  /** Sets the number of rows in a page. */
  @CanIgnoreReturnValue
  public Selection pageSize(int rows) {
    request.setPageSize(rows);
    return this;
  }

  /** Skips a number of rows. */
  @CanIgnoreReturnValue
  public Selection offset(int rows) {
    request.setOffset(rows);
    return this;
  }

  /** Has a page, or a live one, say how many rows match. */
  @CanIgnoreReturnValue
  public Selection withTotal() {
    request.getSummaryBuilder().setTotal(true);
    return this;
  }

  /** Groups the rows by a column, for the summary. */
  @CanIgnoreReturnValue
  public Selection groupBy(String key) {
    request.getSummaryBuilder().setGroupBy(key);
    return this;
  }

  /** Adds a figure to each group. */
  @CanIgnoreReturnValue
  public Selection aggregate(AggregateFunction function, String key) {
    request.getSummaryBuilder().addAggregatesBuilder().setFunction(function).setField(key);
    return this;
  }

  /** Returns the request that this selection stands for. */
  public QueryGridRequest toRequest() {
    return request.build();
  }

  /** Returns its filters, order and columns, to save as a view. */
  public ViewConfig toConfig() {
    return request.getQuery().getConfig();
  }

  /** Returns the first page. */
  public QueryGridResponse page() {
    return grids.queryPage(toRequest());
  }

  /** Returns all the rows. Pages are fetched as they are reached. */
  public Listing<GridRow> rows() {
    return grids.query(request.clone().clearSummary().build());
  }

  /** Returns the number of rows that match. */
  public long count() {
    return grids
        .queryPage(
            request.clone().setPageSize(1).setSummary(Summary.newBuilder().setTotal(true)).build())
        .getTotal();
  }

  /** Returns the grid's columns and settings, as they apply to this query. */
  public DescribeGridResponse describe() {
    return grids.describe(
        DescribeGridRequest.newBuilder()
            .setGridId(request.getGridId())
            .setQuery(request.getQuery())
            .build());
  }

  /** Writes all the rows as CSV, and returns how many they were. */
  @CanIgnoreReturnValue
  public long exportTo(OutputStream output) {
    return grids.export(
        ExportGridRequest.newBuilder()
            .setGridId(request.getGridId())
            .setQuery(request.getQuery())
            .build(),
        output,
        (rows, total) -> {});
  }

  /** Keeps the first page current. */
  public LiveGrid live() {
    return live((grid, changes) -> {});
  }

  /** Keeps one page up to date, and tells a listener of each change. Close it when done. */
  public LiveGrid live(LiveGrid.Listener listener) {
    return grids.live(
        WatchGridRequest.newBuilder()
            .setGridId(request.getGridId())
            .setQuery(request.getQuery())
            .setPageSize(request.getPageSize())
            .setOffset(request.getOffset())
            .setSummary(request.getSummary())
            .build(),
        listener);
  }

  /**
   * Adds a filter for the context in which the grid is shown. It applies beside the view's, and its
   * pill cannot be removed.
   */
  @CanIgnoreReturnValue
  public Selection within(Filter context) {
    request.getQueryBuilder().addLockedFilters(context);
    return this;
  }

  /**
   * Chooses a type of view with no saved one, such as "map" with its "latitude" and "longitude"
   * columns.
   */
  @CanIgnoreReturnValue
  public Selection as(String viewType, Map<String, String> settings) {
    request.getQueryBuilder().setViewType(viewType).putAllViewSettings(settings);
    return this;
  }

  /**
   * Returns all the rows as records. A component takes the column whose key is its name in snake
   * case, and one called {@code id} the row's id.
   *
   * @throws IllegalArgumentException if a component has no column or, as the rows are reached,
   *     cannot hold its value
   */
  public <T extends Record> Listing<T> rows(Class<T> type) {
    DescribeGridResponse grid = describe();
    List<String> keys = grid.getColumnsList().stream().map(GridColumn::getKey).toList();
    Selection chosen = new Selection(grids, request.getGridId());
    chosen.request.mergeFrom(toRequest());
    List<String> wanted = new ArrayList<>();
    for (RecordComponent component : type.getRecordComponents()) {
      String key = RecordMapper.keyOf(component);
      if (keys.contains(key)) {
        wanted.add(key);
      } else if (!key.equals("id")) {
        throw new IllegalArgumentException(
            "%s needs the column %s, and the grid has: %s"
                .formatted(RecordMapper.pathOf(component), key, String.join(", ", keys)));
      }
    }
    chosen.config().clearColumns();
    return chosen
        .columns(wanted.toArray(String[]::new))
        .rows()
        .map(row -> RecordMapper.fromFields(type, row.getId(), row.getValuesMap()));
  }
}
