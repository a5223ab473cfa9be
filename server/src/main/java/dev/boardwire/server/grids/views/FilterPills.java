package dev.boardwire.server.grids.views;

import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_OR;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import com.google.common.collect.Streams;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.query.CompiledQuery;
import dev.boardwire.server.grids.query.FilterCompiler;
import dev.boardwire.server.grids.query.FilterOptionFinder;
import dev.boardwire.server.grids.query.ViewConfigs;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.FilterPill;
import dev.boardwire.v1.ViewConfig;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jooq.impl.DSL;

/** Puts the filters of a query in words, with labels in place of ids. */
record FilterPills(ReadContext context, CompiledQuery query) {
  private static final int MAX_CHARACTERS = 200;

  /** No more fit in a pill. */
  private static final int MAX_VALUES = MAX_CHARACTERS / 3;

  List<FilterPill> all() {
    ViewConfig config = query.config;
    boolean mayFilter = !query.open.flags().getNoFiltering();
    List<FilterPill> pills = new ArrayList<>();
    BiConsumer<Filter, Boolean> add =
        (filter, isRemovable) ->
            pills.add(
                FilterPill.newBuilder()
                    .setField(filter.getField())
                    .setText(Texts.line(inWords(filter), MAX_CHARACTERS))
                    .setRemovable(isRemovable && mayFilter)
                    .build());
    query.open.grid().getLockedFiltersList().forEach(filter -> add.accept(filter, false));
    query.lockedFilters.forEach(filter -> add.accept(filter, false));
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

  private String inWords(Filter filter) {
    if (FilterCompiler.isGroup(filter)) {
      return filter.getConditionsList().stream()
          .map(
              member ->
                  FilterCompiler.isGroup(member) ? "(" + inWords(member) + ")" : inWords(member))
          .collect(joining(filter.getType() == FILTER_GROUP_OR ? " or " : " and "));
    }
    SourceColumn column = query.source.columns.get(filter.getField());
    boolean isTime = column != null && column.field.isTemporal();
    String values =
        String.join(
            ", ",
            column == null ? filter.getValuesList() : labelsOf(column, filter.getValuesList()));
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

  private List<String> labelsOf(SourceColumn column, List<String> values) {
    List<String> shown = values.stream().limit(MAX_VALUES).toList();
    List<String> ids =
        shown.stream()
            .filter(
                value -> column.field.isReference() && Ids.isUuid(value.toLowerCase(Locale.ROOT)))
            .toList();
    Map<String, String> labels = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    column
        .meta()
        .getOptionsList()
        .forEach(option -> labels.put(option.getName(), FilterOptionFinder.labelOf(option)));
    if (!ids.isEmpty()) {
      TextRows.read(
          context.sql(),
          DSL.select(
              column
                  .over(DSL.field("{0}::uuid[]", DSL.inline(TextRows.arrayOf(ids))), true)
                  .labelsAsText()),
          row -> {
            Streams.forEachPair(
                ids.stream(),
                row.get(0).stream(),
                (id, label) -> labels.putIfAbsent(id, label.isEmpty() ? "(unknown)" : label));
            return false;
          });
    }
    return Lists.transform(shown, value -> labels.getOrDefault(value, value));
  }
}
