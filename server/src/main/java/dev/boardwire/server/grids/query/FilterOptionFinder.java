package dev.boardwire.server.grids.query;

import com.google.common.collect.Iterables;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.sources.RowSource;
import dev.boardwire.server.grids.sources.SourceCatalog;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.v1.FilterOption;
import dev.boardwire.v1.FindFilterOptionsRequest;
import dev.boardwire.v1.FindFilterOptionsResponse;
import dev.boardwire.v1.SelectOption;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Select;
import org.jooq.impl.DSL;

/** Finds the choices of a column's dropdown, among what the caller may see. */
public final class FilterOptionFinder {
  private static final int MAX_COUNT = 100;

  private FilterOptionFinder() {}

  public static FindFilterOptionsResponse find(
      ReadContext context, FindFilterOptionsRequest request) {
    ResolvedGrid open = ResolvedGrid.of(context, request.getGridId());
    SourceColumn column = open.filters().column("key", request.getKey());
    if (!column.meta().getFilterable()) {
      throw Refusal.invalid(
          "key", "the column " + Texts.quote(column.key()) + " cannot be filtered by");
    }
    return find(context, open, column, request.getSearch());
  }

  public static FindFilterOptionsResponse find(
      ReadContext context, ResolvedGrid open, SourceColumn column, String search) {
    List<FilterOption> options;
    if (column.meta().getOptionsCount() > 0) {
      options =
          column.meta().getOptionsList().stream()
              .filter(
                  option ->
                      labelOf(option)
                          .toLowerCase(Locale.ROOT)
                          .contains(search.toLowerCase(Locale.ROOT)))
              .map(
                  option ->
                      FilterOption.newBuilder()
                          .setValue(option.getName())
                          .setLabel(labelOf(option))
                          .setColor(option.getColor())
                          .build())
              .toList();
    } else if (!column.meta().getOptionsSource().isEmpty()) {
      options =
          SourceCatalog.find(context, column.meta().getOptionsSource(), ZoneOffset.UTC)
              .map(source -> rowsOf(context, source, column, search))
              .orElse(List.of());
    } else {
      options = valuesOf(context, open, column, search);
    }
    return FindFilterOptionsResponse.newBuilder()
        .addAllOptions(Iterables.limit(options, MAX_COUNT))
        .setHasMore(options.size() > MAX_COUNT)
        .setRevision(context.revision())
        .build();
  }

  /**
   * Returns the options that a source's rows give. A reference is filtered by the rows' ids, and
   * any other column by their titles.
   */
  private static List<FilterOption> rowsOf(
      ReadContext context, RowSource source, SourceColumn column, String search) {
    Field<?> value = column.field.isReference() ? source.idAsText() : source.title();
    Field<?> label = DSL.field("choices.label");
    Field<?> shown =
        Optional.ofNullable(source.columns.get(column.meta().getOptionsLabelKey()))
            .<Field<?>>map(SourceColumn::words)
            .orElse(source.title());
    Condition isOption =
        column.meta().hasOptionsCondition()
            ? new FilterCompiler(context, source, ZoneOffset.UTC)
                .compileSaved(column.meta().getOptionsCondition())
            : DSL.noCondition();
    return read(
        context,
        DSL.selectDistinct(value.as("value"), shown.as("label"))
            .from(source.from)
            .where(source.access, isOption),
        DSL.field("choices.value"),
        label,
        search,
        DSL.field("{0} collate \"und-x-icu\"", label));
  }

  private static List<FilterOption> valuesOf(
      ReadContext context, ResolvedGrid open, SourceColumn column, String search) {
    RowSource source = open.source();
    SourceColumn item = column.over(DSL.field("choices.value"), false);
    return read(
        context,
        DSL.selectDistinct(
                (column.field.isList() ? DSL.field("unnest({0})", column.value) : column.value)
                    .as("value"))
            .from(source.from)
            .where(
                source.access,
                column.value.isNotNull(),
                DSL.and(
                    open.grid().getLockedFiltersList().stream()
                        .map(open.filters()::compileSaved)
                        .toList())),
        item.valueAsText(),
        item.field.isReference() ? item.labelsAsText() : item.valueAsText(),
        search,
        item.sortKey(false).value());
  }

  /** A value too long to be a choice is left out, as is one whose label the caller may not see. */
  private static List<FilterOption> read(
      ReadContext context,
      Select<?> choices,
      Field<?> value,
      Field<?> label,
      String search,
      Field<?> order) {
    List<FilterOption> options = new ArrayList<>();
    TextRows.read(
        context.sql(),
        DSL.select(value, SourceColumn.startOf(label))
            .from(choices.asTable("choices"))
            .where(FilterOperators.contains(label, search))
            .and("octet_length({0}) <= {1}", value, DSL.inline(4 * Limits.KIBIBYTE))
            .orderBy(order, value)
            .limit(MAX_COUNT + 1),
        row ->
            options.add(
                FilterOption.newBuilder()
                    .setValue(row.get(0).get(0))
                    .setLabel(row.get(1).get(0))
                    .build()));
    return options;
  }

  public static String labelOf(SelectOption option) {
    return option.getLabel().isEmpty() ? option.getName() : option.getLabel();
  }
}
