package dev.boardwire.server.grids.views;

import static dev.boardwire.server.platform.schema.Tables.GRIDS;
import static dev.boardwire.server.platform.schema.Tables.GRID_VIEWS;
import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_AND;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_DATE_RANGE;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_EQ;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_GT;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_GTE;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IN;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_LT;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_LTE;
import static dev.boardwire.v1.SortDirection.SORT_DIRECTION_DESC;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.query.CompiledQuery;
import dev.boardwire.server.grids.query.FilterCompiler;
import dev.boardwire.server.grids.query.FilterOperators;
import dev.boardwire.server.grids.query.ResolvedGrid;
import dev.boardwire.server.grids.query.SavedViews;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.FilterOperator;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.Sort;
import dev.boardwire.v1.Table;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jooq.DSLContext;
import org.jooq.Field;

/** Works out the index that each of a table's views would use. */
public final class ViewIndexes {
  private static final int MAX_VIEWS = 200;
  private static final int MAX_KEYS = 5;

  /** More could pass the size that PostgreSQL allows an entry, and so make a write fail. */
  private static final int MAX_TEXT_KEYS = 2;

  private static final Set<FilterOperator> RANGES =
      EnumSet.of(
          FILTER_OPERATOR_GT,
          FILTER_OPERATOR_GTE,
          FILTER_OPERATOR_LT,
          FILTER_OPERATOR_LTE,
          FILTER_OPERATOR_DATE_RANGE);

  private ViewIndexes() {}

  /**
   * Returns the wanted indexes: those of the grids' own settings, then of system, shared and
   * personal views, oldest first.
   */
  public static List<String> of(ReadContext context, Table table) {
    List<String> keys = new ArrayList<>();
    BiConsumer<String, GridView> add =
        (gridId, view) ->
            ResolvedGrid.find(context, gridId, ZoneOffset.UTC)
                .flatMap(open -> keysOf(context.sql(), CompiledQuery.ofView(open, view)))
                .ifPresent(keys::add);
    context
        .firstIds(ResolvedGrid.GRID, GRIDS.TABLE_ID.eq(table.getId()), MAX_VIEWS, GRIDS.ID)
        .forEach(id -> add.accept(id, GridView.getDefaultInstance()));
    for (String id :
        context.firstIds(
            SavedViews.VIEW,
            GRID_VIEWS.TABLE_ID.eq(table.getId()),
            MAX_VIEWS,
            GRID_VIEWS.KIND.neg(),
            GRID_VIEWS.ID)) {
      GridView view = context.get(SavedViews.VIEW, id);
      add.accept(view.getGridId(), view);
    }
    return keys;
  }

  /** The columns that must equal something come first, and then the order, or with none a range. */
  private static Optional<String> keysOf(DSLContext sql, CompiledQuery query) {
    List<Filter> conditions =
        query.filters().stream()
            .flatMap(ViewIndexes::conditionsThatMustHold)
            .filter(
                filter ->
                    query.source.columns.containsKey(filter.getField())
                        && !query.column(filter.getField()).isContextual())
            .toList();
    Map<String, SourceColumn> keys = new LinkedHashMap<>();
    conditions.stream()
        .filter(ViewIndexes::isEquality)
        .map(Filter::getField)
        .sorted()
        .map(query::column)
        .forEach(
            column ->
                FilterOperators.equalityKey(column)
                    .ifPresent(key -> keys.put(render(sql, key, false), column)));
    for (Sort sort : query.config.getSortList()) {
      SourceColumn column = query.column(sort.getField());
      // A label or a lookup is in another table.
      if (column.field.isReference() || column.isContextual()) {
        break;
      }
      keys.putIfAbsent(
          render(sql, column.sortKey(false).value(), sort.getDirection() == SORT_DIRECTION_DESC),
          column);
    }
    if (query.config.getSortCount() == 0) {
      conditions.stream()
          .filter(filter -> RANGES.contains(filter.getOperator()))
          .map(filter -> query.column(filter.getField()))
          .filter(column -> column.field.isNumber() || column.field.isTemporal())
          .findFirst()
          .ifPresent(column -> keys.putIfAbsent(render(sql, column.value, false), column));
    }
    List<String> kept = new ArrayList<>();
    int texts = 0;
    for (Map.Entry<String, SourceColumn> key : keys.entrySet()) {
      texts += key.getValue().field.isFreeText() || key.getValue().field.hasOptions() ? 1 : 0;
      if (texts > MAX_TEXT_KEYS || kept.size() == MAX_KEYS) {
        break;
      }
      kept.add(key.getKey());
    }
    return kept.isEmpty() ? Optional.empty() : Optional.of(String.join(", ", kept) + ", id");
  }

  private static Stream<Filter> conditionsThatMustHold(Filter filter) {
    if (!FilterCompiler.isGroup(filter)) {
      return Stream.of(filter);
    }
    return filter.getType() == FILTER_GROUP_AND || filter.getConditionsCount() == 1
        ? filter.getConditionsList().stream().flatMap(ViewIndexes::conditionsThatMustHold)
        : Stream.empty();
  }

  private static boolean isEquality(Filter filter) {
    return filter.getOperator() == FILTER_OPERATOR_EQ
        || (filter.getOperator() == FILTER_OPERATOR_IN && filter.getValuesCount() == 1);
  }

  private static String render(DSLContext sql, Field<?> key, boolean isDescending) {
    return "(" + sql.renderInlined(key) + ")" + (isDescending ? " desc nulls last" : "");
  }
}
