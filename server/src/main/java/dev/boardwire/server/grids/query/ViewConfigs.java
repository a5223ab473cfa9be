package dev.boardwire.server.grids.query;

import static dev.boardwire.v1.SortDirection.SORT_DIRECTION_ASC;
import static dev.boardwire.v1.SortDirection.SORT_DIRECTION_DESC;

import dev.boardwire.server.grids.sources.RowSource;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.GridFlags;
import dev.boardwire.v1.Highlight;
import dev.boardwire.v1.Sort;
import dev.boardwire.v1.ViewColumn;
import dev.boardwire.v1.ViewConfig;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Checks, merges and normalises the settings of views and requests. */
public final class ViewConfigs {
  /** The field of the filter that stands for the search box. */
  public static final String SEARCH = "_search";

  private static final int MIN_PAGE = 10;
  private static final int DEFAULT_PAGE = 25;
  private static final int LARGEST_PAGE = 100;

  private ViewConfigs() {}

  /** Refuses what does not fit the source, and returns it with its search in one place. */
  public static ViewConfig checked(String path, ViewConfig given, FilterCompiler filters) {
    FilterCompiler.checkSize(
        path,
        Stream.of(
                given.getFiltersList().stream(),
                Stream.of(given.getExpression()).filter(any -> given.hasExpression()),
                given.getHighlightsList().stream().map(Highlight::getCondition))
            .flatMap(each -> each)
            .toList());
    ViewConfig.Builder config = given.toBuilder().clearFilters();
    for (int index = 0; index < given.getFiltersCount(); index++) {
      Filter filter = given.getFilters(index);
      if (filter.getField().equals(SEARCH)) {
        config.setSearch(
            (config.getSearch() + " " + String.join(" ", filter.getValuesList())).strip());
        continue;
      }
      if (isLabel(given, filter)) {
        filters.column(path + ".filters[" + index + "].field", filter.getField());
      } else {
        filters.compile(path + ".filters[" + index + "]", filter);
      }
      config.addFilters(filter);
    }
    if (given.hasExpression()) {
      filters.compile(path + ".expression", given.getExpression());
    }
    filters.search(path + ".search", config.getSearch());
    checkSort(path + ".sort", given.getSortList(), filters);
    given
        .getSkipFilterColumnsList()
        .forEach(key -> filters.column(path + ".skip_filter_columns", key));
    given.getColumnsList().forEach(column -> filters.column(path + ".columns", column.getKey()));
    for (int index = 0; index < given.getHighlightsCount(); index++) {
      filters.compile(
          path + ".highlights[" + index + "].condition", given.getHighlights(index).getCondition());
    }
    return config.build();
  }

  public static void checkSort(String path, List<Sort> sort, FilterCompiler filters) {
    for (Sort key : sort) {
      if (!filters.column(path, key.getField()).meta().getSortable()) {
        throw Refusal.invalid(
            path, "the column " + Texts.quote(key.getField()) + " cannot be sorted by");
      }
    }
  }

  /** Tells whether a filter only says in words what the expression does. */
  public static boolean isLabel(ViewConfig config, Filter filter) {
    return config.hasExpression() && config.getSkipFilterColumnsList().contains(filter.getField());
  }

  static List<Filter> applied(ViewConfig config) {
    List<Filter> applied =
        new ArrayList<>(
            config.getFiltersList().stream().filter(filter -> !isLabel(config, filter)).toList());
    if (config.hasExpression()) {
      applied.add(config.getExpression());
    }
    return applied;
  }

  private static boolean hasFilters(ViewConfig config) {
    return config.getFiltersCount() > 0
        || config.hasExpression()
        || config.getSkipFilterColumnsCount() > 0
        || config.getUnfiltered();
  }

  /** Refuses the settings that a grid has turned off. */
  public static void requireAllowed(GridFlags flags, ViewConfig config) {
    if (flags.getNoFiltering() && (hasFilters(config) || config.hasSearch())) {
      throw Refusal.denied("This grid has filtering turned off");
    }
    if (flags.getNoColumnPicker() && config.getColumnsCount() > 0) {
      throw Refusal.denied("This grid has the column picker turned off");
    }
  }

  /** Returns a view's settings with a request's own in their place. The filters go as one. */
  static ViewConfig merged(ViewConfig view, ViewConfig own) {
    ViewConfig.Builder merged = view.toBuilder();
    if (hasFilters(own)) {
      merged.clearFilters().clearExpression().clearSkipFilterColumns();
    }
    own.getAllFields().forEach(merged::setField);
    return merged.build();
  }

  /**
   * Returns a configuration with its page size in bounds, and without the columns that the source
   * has lost.
   */
  public static ViewConfig normalized(ViewConfig config, RowSource source) {
    ViewConfig.Builder normal =
        config.toBuilder()
            .clearUnfiltered()
            .clearSort()
            .clearColumns()
            .setPageSize(
                config.getPageSize() == 0
                    ? DEFAULT_PAGE
                    : Math.max(MIN_PAGE, Math.min(config.getPageSize(), LARGEST_PAGE)));
    Set<String> sorted = new HashSet<>();
    for (Sort key : config.getSortList()) {
      if (source.columns.containsKey(key.getField()) && sorted.add(key.getField())) {
        normal.addSort(
            key.toBuilder()
                .setDirection(
                    key.getDirection() == SORT_DIRECTION_DESC
                        ? SORT_DIRECTION_DESC
                        : SORT_DIRECTION_ASC));
      }
    }
    if (config.getColumnsCount() > 0) {
      visibilityOf(config.getColumnsList(), source)
          .forEach(
              (key, isVisible) ->
                  normal.addColumns(
                      ViewColumn.newBuilder()
                          .setKey(key)
                          .setVisible(isVisible)
                          .setOrder(normal.getColumnsCount())));
    }
    return normal.build();
  }

  /** Returns whether each column is shown, in order. A list that shows none only hides some. */
  static Map<String, Boolean> visibilityOf(List<ViewColumn> listed, RowSource source) {
    Map<String, Boolean> visible = new LinkedHashMap<>();
    IntStream.range(0, listed.size())
        .boxed()
        .sorted(
            Comparator.comparingInt(
                index -> listed.get(index).hasOrder() ? listed.get(index).getOrder() : index))
        .map(listed::get)
        .filter(column -> source.columns.containsKey(column.getKey()))
        .forEach(
            column ->
                visible.putIfAbsent(column.getKey(), !column.hasVisible() || column.getVisible()));
    boolean choosesNone = !visible.containsValue(true);
    for (SourceColumn column : source.columns.values()) {
      if (column.meta().getExportOnly()) {
        visible.remove(column.key());
      } else if (column.meta().getRequired()) {
        visible.put(column.key(), true);
      } else if (choosesNone && column.meta().getVisible()) {
        visible.putIfAbsent(column.key(), true);
      }
    }
    return visible;
  }
}
