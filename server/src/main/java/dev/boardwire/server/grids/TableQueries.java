package dev.boardwire.server.grids;

import com.google.common.collect.Lists;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.query.FilterCompiler;
import dev.boardwire.server.grids.sources.RowSource;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.grids.sources.TableSource;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.Table;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jooq.Condition;
import org.jooq.Select;
import org.jooq.impl.DSL;

/** What the features above grids ask about a table's records. It checks no rights. */
public final class TableQueries {
  private final ReadContext context;
  private final RecordTable records;
  private final RowSource source;
  private final FilterCompiler filters;

  /** Labels are read as by the server, so that a record fits the same filters whoever asks. */
  public TableQueries(ReadContext context, Table table) {
    this.context = context;
    records = new RecordTable(table);
    source = TableSource.open(context.asServer(), table, ZoneOffset.UTC);
    filters = new FilterCompiler(context.asServer(), source, ZoneOffset.UTC);
  }

  /** Refuses a filter that does not fit the table. */
  public void check(String path, Filter filter) {
    FilterCompiler.checkSize(path, List.of(filter));
    filters.compile(path, filter);
  }

  /** Returns, for each filter, whether a record fits it. */
  public List<Boolean> test(String recordId, List<Filter> tests) {
    List<Boolean> results = new ArrayList<>();
    TextRows.read(
        context.sql(),
        DSL.select(
                tests.stream()
                    .map(
                        test ->
                            DSL.field(
                                "case when {0} then '' end",
                                String.class, filters.compileSaved(test)))
                    .toList())
            .from(source.from)
            .where(source.rowId.is(recordId)),
        row -> results.addAll(Lists.transform(row, cell -> !cell.isEmpty())));
    return results;
  }

  /** Returns the table's records, under the name by which these queries know them. */
  public RecordTable records() {
    return records;
  }

  /** Tells whether a record would fit a filter if it had other values. */
  public boolean wouldFit(String recordId, Map<String, FieldValue> values, Filter filter) {
    return context
            .sql()
            .with(records.withValues(recordId, values))
            .selectOne()
            .from(source.from)
            .where(filters.compileSaved(filter))
            .fetchAny()
        != null;
  }

  /** Tells whether any record fits a filter and a condition on the columns of {@link #records}. */
  public boolean anyFits(Filter filter, Condition condition) {
    return context.sql().fetchExists(source.from, filters.compileSaved(filter), condition);
  }

  /**
   * Returns the titles of the oldest records that a search finds, by id, but for those that a query
   * names.
   */
  public Map<String, String> search(String text, Select<?> exceptIds, int max) {
    Map<String, String> found = new LinkedHashMap<>();
    TextRows.read(
        context.sql(),
        DSL.select(source.idAsText(), SourceColumn.startOf(source.title()))
            .from(source.from)
            .where(source.access, filters.search("search", text))
            .and("{0} not in ({1})", source.rowId.value(), exceptIds)
            .orderBy(source.rowId.toSql())
            .limit(max),
        row -> found.put(row.get(0).get(0), row.get(1).get(0)) == null);
    return found;
  }
}
