package dev.boardwire.server.grids.query;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.sources.SortExpression;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.Highlight;
import dev.boardwire.v1.SelectOption;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.QueryPart;
import org.jooq.Select;
import org.jooq.impl.DSL;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;

/** Reads one page of a query, in one statement. */
public final class KeysetPager {
  /** The position is that of the last row, and is empty if no row comes after it. */
  public record RowPage(List<GridRow> rows, String position) {}

  private final CompiledQuery query;
  private final List<SourceColumn> columns;
  private final List<GridRow> rows = new ArrayList<>();
  private List<List<String>> lastKeys = List.of();
  private int bytes;
  private boolean hasMore;

  private KeysetPager(CompiledQuery query) {
    this.query = query;
    columns =
        Stream.concat(
                query.shown.stream(), ViewTypes.columnsOf(query.open, query.view).values().stream())
            .distinct()
            .toList();
  }

  /** The size is the view's if it is 0. With a position, the offset does not count. */
  public static RowPage read(
      ReadContext context,
      CompiledQuery query,
      int askedSize,
      Optional<String> position,
      int offset) {
    int size = askedSize == 0 ? query.config.getPageSize() : Math.min(askedSize, Limits.PAGE_ITEMS);
    KeysetPager pager = new KeysetPager(query);
    Select<?> ids =
        position.isPresent()
            ? pager.idsAfter(pager.keysIn(position.get()), size + 1)
            : pager.ids(DSL.noCondition(), size + 1, offset);
    // The ids are found first, so that only the page's own rows are turned into text.
    TextRows.read(
        context.sql(),
        DSL.select(pager.selected())
            .from(query.source.from)
            .where(query.source.access)
            .and("{0} = any(array({1}))", query.source.rowId.value(), ids)
            .orderBy(query.orderBy()),
        row -> pager.take(row, size));
    return new RowPage(pager.rows, pager.hasMore ? pager.position() : "");
  }

  private Select<?> ids(Condition among, int limit, int offset) {
    return DSL.select(query.source.rowId.value())
        .from(query.source.from)
        .where(query.where, among)
        .orderBy(query.orderBy())
        .limit(limit)
        .offset(offset);
  }

  /**
   * PostgreSQL runs limited branches one after another, and stops once the outer limit is reached.
   */
  private Select<?> idsAfter(List<Optional<String>> keys, int limit) {
    List<Select<?>> runs =
        SortExpression.runsAfter(query.order, keys).stream()
            .<Select<?>>map(run -> ids(run, limit, 0))
            .toList();
    String union =
        IntStream.range(0, runs.size())
            .mapToObj(index -> "({" + index + "})")
            .collect(joining(" union all ", "(", ") runs"));
    return DSL.select(DSL.asterisk()).from(union, runs.toArray(QueryPart[]::new)).limit(limit);
  }

  /** {@link #toRow} reads them in this order. */
  private List<Field<?>> selected() {
    List<Field<?>> selected = new ArrayList<>();
    query.order.forEach(key -> selected.add(DSL.field("{0}::text", String.class, key.value())));
    for (SourceColumn column : columns) {
      selected.add(column.valueAsText());
      if (column.field.isReference()) {
        selected.add(column.labelsAsText());
      }
    }
    Stream.concat(
            query.actions.values().stream(),
            query.config.getHighlightsList().stream()
                .map(highlight -> query.open.filters().compileSaved(highlight.getCondition())))
        .forEach(
            condition ->
                selected.add(DSL.field("case when {0} then '' end", String.class, condition)));
    return selected;
  }

  private boolean take(List<List<String>> cells, int size) {
    hasMore = rows.size() == size || bytes >= Limits.PAGE_BYTES;
    if (!hasMore) {
      lastKeys = cells.subList(0, query.order.size());
      GridRow row =
          toRow(lastKeys.get(lastKeys.size() - 1).get(0), cells.listIterator(lastKeys.size()));
      rows.add(row);
      bytes += row.getSerializedSize();
    }
    return !hasMore;
  }

  private GridRow toRow(String id, Iterator<List<String>> cells) {
    GridRow.Builder row = GridRow.newBuilder().setId(id);
    for (SourceColumn column : columns) {
      List<String> items = column.finished(cells.next());
      List<String> labels = column.field.isReference() ? cells.next() : List.of();
      if (!items.isEmpty()) {
        row.putValues(column.key(), column.field.toValue(items));
      }
      if (!labels.isEmpty()) {
        row.putLabels(column.key(), column.toLabels(labels));
      }
    }
    for (String action : query.actions.keySet()) {
      if (!cells.next().isEmpty()) {
        row.addActions(action);
      }
    }
    for (Highlight highlight : query.config.getHighlightsList()) {
      if (!cells.next().isEmpty()) {
        row.addHighlights(highlight.toBuilder().clearCondition());
      }
    }
    return row.build();
  }

  /**
   * A position means something only in one order, and a view or a field can change between pages.
   */
  private String markOfOrder() {
    return Ids.of(
        query.config.getSortList().stream()
            .map(
                key -> {
                  FieldDefinition field = query.column(key.getField()).field.definition();
                  return key.getField()
                      + key.getDirection()
                      + field.getType()
                      + field.getFormula()
                      + Lists.transform(field.getOptionsList(), SelectOption::getName);
                })
            .toArray(String[]::new));
  }

  private String position() {
    ArrayNode position = Json.array(List.of(markOfOrder()));
    lastKeys.forEach(key -> position.add(Json.array(key)));
    return Json.write(position);
  }

  private List<Optional<String>> keysIn(String text) {
    JsonNode position = Json.read("page_token", text);
    if (!position.path(0).stringValue().equals(markOfOrder())) {
      throw Refusal.invalid(
          "page_token", "is from before the order changed. Start from the first page");
    }
    return position
        .valueStream()
        .skip(1)
        .map(key -> key.valueStream().map(JsonNode::stringValue).findAny())
        .toList();
  }
}
