package dev.boardwire.server.grids.query;

import static dev.boardwire.v1.AggregateFunction.AGGREGATE_FUNCTION_AVERAGE;
import static dev.boardwire.v1.AggregateFunction.AGGREGATE_FUNCTION_COUNT;
import static dev.boardwire.v1.AggregateFunction.AGGREGATE_FUNCTION_SUM;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TIME_RANGE;

import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.v1.Aggregate;
import dev.boardwire.v1.GridOutline;
import dev.boardwire.v1.RowGroup;
import dev.boardwire.v1.Summary;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Works out totals, and figures by group. */
public final class Aggregations {
  private Aggregations() {}

  private static long count(ReadContext context, CompiledQuery query) {
    List<String> count = new ArrayList<>();
    TextRows.read(
        context.sql(),
        DSL.select(DSL.count().cast(String.class)).from(query.source.from).where(query.where),
        row -> count.addAll(row.get(0)));
    return Long.parseLong(count.get(0));
  }

  /** Returns all that goes with the rows of a page. */
  public static GridOutline outline(
      ReadContext context, CompiledQuery query, KeysetPager.RowPage page, Summary summary) {
    GridOutline.Builder outline =
        GridOutline.newBuilder()
            .addAllColumns(query.describeShown())
            .setHasMore(!page.position().isEmpty())
            .addAllWarnings(query.open.filters().warnings());
    if (!summary.getGroupBy().isEmpty() || summary.getAggregatesCount() > 0) {
      outline.addAllGroups(groups(context, query, summary));
    }
    if (summary.getTotal()) {
      outline.setTotal(count(context, query));
    }
    return outline.build();
  }

  private static SourceColumn usable(CompiledQuery query, String path, String key) {
    SourceColumn column = query.open.filters().column(path, key);
    if (column.isFinishedInJava()) {
      throw Refusal.invalid(path, "the column " + Texts.quote(key) + " cannot be summarised");
    }
    return column;
  }

  private static List<RowGroup> groups(ReadContext context, CompiledQuery query, Summary summary) {
    boolean isGrouped = !summary.getGroupBy().isEmpty();
    SourceColumn by =
        isGrouped
            ? usable(query, "summary.group_by", summary.getGroupBy())
            : SourceColumn.of("", "", FIELD_TYPE_TEXT, DSL.castNull(String.class));
    List<SourceColumn> figures = new ArrayList<>();
    summary
        .getAggregatesList()
        .forEach(
            aggregate ->
                figures.add(
                    figureOf(query, "summary.aggregates[" + figures.size() + "]", aggregate)));
    List<Field<?>> inner =
        new ArrayList<>(List.of(by.value.as("value"), DSL.count().cast(String.class).as("count")));
    SourceColumn key = by.over(DSL.field("groups.value"), by.field.isList());
    List<Field<?>> outer =
        new ArrayList<>(
            List.of(
                key.valueAsText(),
                key.field.isReference() ? key.labelsAsText() : DSL.castNull(String.class),
                DSL.field("groups.count", String.class)));
    for (SourceColumn figure : figures) {
      String name = "figure_" + inner.size();
      inner.add(figure.valueAsText().as(name));
      outer.add(DSL.field("groups." + name, String.class));
    }
    var grouped =
        DSL.select(inner)
            .from(query.source.from)
            .where(query.where)
            .groupBy(isGrouped ? DSL.field("1") : DSL.field("()"));
    List<RowGroup> groups = new ArrayList<>();
    AtomicLong bytes = new AtomicLong();
    TextRows.read(
        context.sql(),
        DSL.select(outer)
            .from(grouped.asTable("groups"))
            .orderBy(key.sortKey(false).toSql(), key.value)
            .limit(Limits.GROUPS + 1),
        row -> {
          RowGroup.Builder group =
              RowGroup.newBuilder()
                  .setValue(key.field.toValue(row.get(0)))
                  .setLabel(key.toLabels(row.get(1)))
                  .setCount(Long.parseLong(row.get(2).get(0)));
          figures.forEach(
              figure ->
                  group.addAggregates(
                      figure.field.toValue(row.get(3 + group.getAggregatesCount()))));
          RowGroup built = group.build();
          groups.add(built);
          return bytes.addAndGet(built.getSerializedSize()) <= Limits.PAGE_BYTES / 2;
        });
    if (groups.size() > Limits.GROUPS || bytes.get() > Limits.PAGE_BYTES / 2) {
      throw Refusal.tooLarge(
          "summary.group_by", "makes over %,d groups, or over 512 KiB".formatted(Limits.GROUPS));
    }
    return groups;
  }

  /** Returns an aggregate as a column of its result's type. */
  private static SourceColumn figureOf(CompiledQuery query, String path, Aggregate aggregate) {
    SourceColumn column = usable(query, path + ".field", aggregate.getField());
    TypedField field = column.field;
    String word = Enums.wordFor(aggregate.getFunction());
    boolean applies =
        switch (aggregate.getFunction()) {
          case AGGREGATE_FUNCTION_COUNT -> true;
          case AGGREGATE_FUNCTION_SUM, AGGREGATE_FUNCTION_AVERAGE -> field.isNumber();
          default ->
              field.isNumber()
                  || field.isTemporal()
                  || field.isFreeText()
                  || field.type() == FIELD_TYPE_TIME_RANGE;
        };
    if (!applies) {
      throw Refusal.invalid(
          path,
          "%s does not apply to %s, which has the type %s"
              .formatted(word, Texts.quote(column.key()), Enums.wordFor(field.type())));
    }
    return switch (aggregate.getFunction()) {
      case AGGREGATE_FUNCTION_COUNT ->
          SourceColumn.of("", "", FIELD_TYPE_INTEGER, DSL.count(column.value));
      case AGGREGATE_FUNCTION_SUM ->
          SourceColumn.of("", "", FIELD_TYPE_DECIMAL, DSL.field("sum({0})", column.value));
      case AGGREGATE_FUNCTION_AVERAGE ->
          SourceColumn.of(
              "",
              "",
              FIELD_TYPE_DECIMAL,
              DSL.field("trim_scale(round(avg({0}), 10))", column.value));
      default ->
          column.over(
              DSL.field(
                  word + (field.isFreeText() ? "({0} collate \"und-x-icu\")" : "({0})"),
                  column.value),
              false);
    };
  }
}
