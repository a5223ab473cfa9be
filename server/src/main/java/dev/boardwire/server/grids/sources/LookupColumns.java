package dev.boardwire.server.grids.sources;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.BRANCHES;
import static dev.boardwire.server.platform.schema.Tables.MEMBERS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Table;
import java.util.function.Function;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Columns whose ids are shown by a name from elsewhere. */
public final class LookupColumns {
  private LookupColumns() {}

  /** Looks a column up in a table of the schema, which the query may be reading too. */
  static SourceColumn.LabelLookup in(
      ReadContext context, Field<String> name, org.jooq.Table<?> table, Condition isVisible) {
    return id ->
        DSL.field(
            "(select nullif({0}::text, '') from {1} named where named.workspace_id = {2}::uuid and named.id = {3} and {4})",
            named(name), table, DSL.inline(context.workspaceId()), id, isVisible);
  }

  static SourceColumn.LabelLookup in(
      ReadContext context, Field<String> name, org.jooq.Table<?> table) {
    return in(context, name, table, DSL.trueCondition());
  }

  /** To alias the table would copy all its columns, for every request. */
  private static Field<String> named(Field<String> column) {
    return DSL.field(DSL.name("named", column.getName()), column.getDataType());
  }

  /**
   * Returns a lookup of a board, or of a resource on one, that the caller may not be able to read.
   */
  static SourceColumn.LabelLookup onBoard(
      ReadContext context, Field<String> name, org.jooq.Table<?> table, Field<String> boardId) {
    return in(
        context,
        name,
        table,
        DSL.trueCondition()
            .and(context.rights().allows(PERMISSION_READ_BOARD, named(boardId)))
            .and("named.delete_time is null"));
  }

  public static Condition isCaller(ReadContext context, Field<String> memberId) {
    return context.caller().memberId().isEmpty()
        ? DSL.falseCondition()
        : memberId.eq(context.caller().memberId());
  }

  static SourceColumn branch(ReadContext context, String key, String label, Field<?> id) {
    return SourceColumn.relation(key, label, id, in(context, BRANCHES.NAME, BRANCHES))
        .with(meta -> meta.setOptionsSource(SourceCatalog.BRANCHES));
  }

  /** Returns how many rows of a table match, for each row of the source. */
  static Field<Long> count(org.jooq.Table<?> table, Condition condition) {
    return DSL.field("({0})", Long.class, DSL.selectCount().from(table).where(condition));
  }

  static SourceColumn person(ReadContext context, String key, String label, Field<?> ids) {
    return asPerson(context, SourceColumn.ofIds(key, label, FIELD_TYPE_PERSON, ids));
  }

  @CanIgnoreReturnValue
  private static SourceColumn asPerson(ReadContext context, SourceColumn column) {
    return column
        .shownBy(in(context, MEMBERS.NAME, MEMBERS))
        .exportedBy(in(context, MEMBERS.HANDLE, MEMBERS))
        .with(meta -> meta.setOptionsSource(SourceCatalog.MEMBERS));
  }

  /**
   * Adds the column of a field that a user has defined, and for a score one that says whether it
   * passes.
   */
  static void addField(
      ReadContext context,
      RowSource source,
      String prefix,
      FieldDefinition given,
      ComputedFields row) {
    FieldDefinition field =
        row.withShape(given).toBuilder().setKey(prefix + given.getKey()).build();
    Field<?> value = row.valueOf(given);
    SourceColumn column = new SourceColumn(field, value).contextualIf(row.isContextual(given));
    source.add(column);
    if (field.getType() == FIELD_TYPE_PERSON) {
      asPerson(context, column);
    } else if (field.getType() == FIELD_TYPE_RELATION) {
      source.scopeIds.add(field.getRelatedTableId());
      column.shownBy(id -> DSL.castNull(String.class));
      TableManager.findReadable(context, field.getRelatedTableId())
          .ifPresent(table -> relate(column, table));
    } else if (!field.getScore().getThreshold().isEmpty()) {
      source.add(
          SourceColumn.of(
                  field.getKey() + ".passes",
                  field.getLabel() + " passes",
                  FIELD_TYPE_BOOLEAN,
                  DSL.field(
                      "({0} >= {1}::numeric)", value, DSL.inline(field.getScore().getThreshold())))
              .contextualIf(column.isContextual()));
    }
  }

  private static void relate(SourceColumn column, Table table) {
    RecordTable related = new RecordTable(table, "related");
    Field<String> title =
        TableManager.displayField(table)
            .map(
                display ->
                    new TypedField(display).asText(related.valueOf(display)).coerce(String.class))
            .orElse(DSL.castNull(String.class));
    Function<Condition, SourceColumn.LabelLookup> where =
        condition ->
            id ->
                DSL.field(
                    DSL.select(DSL.coalesce(title, related.id().cast(String.class)))
                        .from(related.from())
                        .where(condition)
                        .and("{0} = {1}", related.id(), id));
    column
        .shownBy(where.apply(DSL.noCondition()))
        .with(meta -> meta.setOptionsSource(table.getId()));
    if (TableManager.displayField(table).filter(FieldDefinition::getUnique).isEmpty()) {
      // A title that several records have is exported as the id.
      column.exportedBy(
          where.apply(
              title.notIn(
                  DSL.select(title)
                      .from(related.from())
                      .where(title.isNotNull(), related.isShown())
                      .groupBy(DSL.field("1"))
                      .having(DSL.count().gt(1)))));
    }
  }

  static Condition isOnReadableBoard(ReadContext context, Field<String> boardId) {
    return context
        .rights()
        .allows(PERMISSION_READ_BOARD, boardId)
        .and(
            boardId.in(
                DSL.select(BOARDS.ID)
                    .from(BOARDS)
                    .where(BoardStores.BOARD.in(context), BOARDS.DELETE_TIME.isNull())));
  }
}
