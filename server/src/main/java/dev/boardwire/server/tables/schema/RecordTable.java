package dev.boardwire.server.tables.schema;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import com.google.common.collect.Streams;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jooq.CommonTableExpression;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.exception.DataAccessException;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * The database's table behind a user's. Its name and those of its columns are made of ids and
 * numbers, and never of a user's text.
 */
public final class RecordTable {
  /** Who waits for a table's lock holds up its writers, and here also the workspace. */
  static final String SHORT_LOCK_WAIT = "lock_timeout = '100ms'";

  static final String LOCK_NOT_AVAILABLE = "55P03";
  static final String ROW_TOO_BIG = "54000";
  private static final String TOO_MANY_COLUMNS = "54011";
  private static final int STAMPS = 6;

  private final Table table;
  private final String alias;
  private final boolean hasReader;
  private final ComputedFields computed;

  public RecordTable(Table table) {
    this(table, nameOf(table.getId()));
  }

  public RecordTable(Table table, String alias) {
    this(table, alias, ComputedFields.Surroundings.NONE);
  }

  RecordTable(Table table, String alias, ComputedFields.Surroundings surroundings) {
    this.table = table;
    this.alias = alias;
    hasReader = !surroundings.equals(ComputedFields.Surroundings.NONE);
    computed =
        new ComputedFields(
            table.getFieldsList(),
            field -> DSL.field(DSL.name(alias, columnOf(field)), String.class),
            surroundings);
  }

  /**
   * Returns the records as the caller sees them, with their lookups and rollups too. Nobody else
   * may be shown those.
   */
  public static RecordTable readBy(ReadContext context, Table table) {
    return new LinkedFields(context, () -> PreferenceManager.zoneOfWorkspace(context), table)
        .records();
  }

  public ComputedFields computed() {
    return computed;
  }

  public static String nameOf(String tableId) {
    return "records_" + tableId.replace("-", "");
  }

  public static String columnOf(FieldDefinition field) {
    return columnOf(field.getNumber());
  }

  public static String columnOf(int fieldNumber) {
    return "field_" + fieldNumber;
  }

  /** Returns what a field keeps through conversions, and no other field of its table ever has. */
  public static int identityOf(FieldDefinition field) {
    return field.getFirstNumber() != 0 ? field.getFirstNumber() : field.getNumber();
  }

  public String name() {
    return nameOf(table.getId());
  }

  public org.jooq.Table<?> from() {
    return DSL.table(DSL.name(name())).as(alias);
  }

  public Field<String> column(String name) {
    return DSL.field(DSL.name(alias, name), String.class);
  }

  public Field<String> id() {
    return column("id");
  }

  public Field<?> valueOf(FieldDefinition field) {
    return computed.valueOf(field);
  }

  /** Leaves out the rows of an import that has not finished. */
  public Condition isShown() {
    return table.hasWork()
        ? DSL.condition("{0} <> {1}", column("work"), DSL.inline(table.getWork().getNumber()))
        : DSL.noCondition();
  }

  /** Matches the rows of the table's last piece of work, if that was an import. */
  public Condition isOfLastImport() {
    return DSL.condition("{0} = {1}", column("work"), DSL.inline(table.getLastNumber()));
  }

  /**
   * Matches the rows in which a field of an earlier list reads otherwise than one does now. A
   * missing field is empty in all. Returns nothing if the two are the same column or calculation.
   */
  public Optional<Condition> differs(
      List<FieldDefinition> earlier, @Nullable FieldDefinition old, @Nullable FieldDefinition now) {
    Field<String> before =
        new RecordTable(table.toBuilder().clearFields().addAllFields(earlier).build(), alias)
            .asText(old);
    Field<String> after = new RecordTable(table, alias).asText(now);
    return before.equals(after) ? Optional.empty() : Optional.of(before.isDistinctFrom(after));
  }

  private Field<String> asText(@Nullable FieldDefinition field) {
    return field == null
        ? DSL.castNull(String.class)
        : DSL.field(
            field.getMany() ? "array_to_string({0}, ', ')" : "{0}::text",
            String.class,
            new TypedField(field).asText(valueOf(field)));
  }

  /** Returns a stand-in for the table, under its name, with one record that has other values. */
  public CommonTableExpression<?> withValues(String recordId, Map<String, FieldValue> values) {
    return DSL.name(name())
        .as(
            DSL.resultQuery(
                "select (jsonb_populate_record(stored, {0}::jsonb)).* from "
                    + name()
                    + " stored where id = {1}::uuid",
                DSL.val(Json.write(rowOf(values))),
                DSL.val(recordId)));
  }

  public Condition hasId(Collection<String> ids) {
    return isAnyOf(id(), "uuid", ids);
  }

  public static Condition isAnyOf(Field<?> value, String sqlType, Collection<String> items) {
    return DSL.condition(
        "{0} = any({1}::" + sqlType + "[])", value, DSL.val(TextRows.arrayOf(List.copyOf(items))));
  }

  public static List<FieldDefinition> storedFields(Table table) {
    return table.getFieldsList().stream()
        .filter(field -> !ComputedFields.isComputed(field))
        .toList();
  }

  /**
   * Returns the fields that a write fills. While a field is converted, that includes its new
   * column.
   */
  public static List<FieldDefinition> writtenFields(Table table) {
    List<FieldDefinition> fields = new ArrayList<>(storedFields(table));
    if (StagedWork.isConverting(table)) {
      fields.add(table.getWork().getField());
    }
    return fields;
  }

  void create(WriteContext context) {
    DSLContext sql = context.sql();
    sql.execute(
        """
        create table %s (
          id uuid primary key,
          version bigint not null,
          create_time timestamptz not null,
          update_time timestamptz not null,
          creator_id uuid,
          updater_id uuid,
          work int not null default 0%s)"""
            .formatted(
                name(),
                storedFields(table).stream()
                    .map(field -> ", " + declarationOf(field))
                    .collect(joining())));
    TableIndexes.ofFields(table).forEach(index -> sql.execute(index.statement(false)));
  }

  private static String declarationOf(FieldDefinition field) {
    return columnOf(field) + " " + new TypedField(field).sqlType();
  }

  /** Adds a field's column. With no default, this changes only the catalog. */
  void addColumn(WriteContext context, FieldDefinition field) {
    DSLContext sql = context.sql();
    refusingLimits(
        () ->
            sql.execute(
                "set local %s; alter table %s add column %s; set local %s"
                    .formatted(
                        SHORT_LOCK_WAIT, name(), declarationOf(field), Database.WRITE_LOCK_WAIT)));
  }

  /** Runs a statement, and puts the database's limits in a user's words. */
  public static void refusingLimits(Runnable statement) {
    try {
      statement.run();
    } catch (DataAccessException failure) {
      if (Sql.hasState(failure, LOCK_NOT_AVAILABLE)) {
        throw new Busy();
      } else if (Sql.hasState(failure, ROW_TOO_BIG)) {
        throw Refusal.overLimit(
            "A record has too many values: beside long texts, they must fit in 8 KB");
      } else if (Sql.hasState(failure, TOO_MANY_COLUMNS)) {
        throw Refusal.overLimit(
            "The table has had about 1,600 fields and conversions, which is all that it can. Export it, and import it as a new one");
      }
      throw failure;
    }
  }

  boolean isEmpty(ReadContext context) {
    return !context.sql().fetchExists(from());
  }

  /** Hands over the first records that match, by id, while the visitor returns true. */
  public void scan(
      ReadContext context, Condition condition, int max, Predicate<TableRecord> visitor) {
    List<TypedField> fields = shownFields();
    List<Field<?>> selected = new ArrayList<>();
    Stream.of("id", "version", "creator_id", "updater_id")
        .forEach(name -> selected.add(column(name).cast(String.class)));
    Stream.of("create_time", "update_time")
        .forEach(name -> selected.add(TypedField.timeAsText(column(name))));
    fields.forEach(field -> selected.add(field.asText(valueOf(field.definition()))));
    DSLContext sql = context.sql();
    TextRows.read(
        sql,
        sql.select(selected).from(from()).where(isShown(), condition).orderBy(id()).limit(max),
        row -> visitor.test(toRecord(fields, row)));
  }

  private List<TypedField> shownFields() {
    return table.getFieldsList().stream()
        .filter(field -> hasReader || !computed.isContextual(field))
        .map(TypedField::new)
        .toList();
  }

  /**
   * Returns records, which need not be stored, with the values of their formulas and scores as
   * their other values make them.
   */
  public List<TableRecord> withComputed(ReadContext context, List<TableRecord> given) {
    List<TypedField> fields = shownFields().stream().filter(TypedField::isComputed).toList();
    if (fields.isEmpty() || given.isEmpty()) {
      return given;
    }
    List<TableRecord> completed = new ArrayList<>();
    AtomicLong bytes = new AtomicLong();
    TextRows.read(
        context.sql(),
        DSL.select(fields.stream().map(field -> field.asText(valueOf(field.definition()))).toList())
            .from(
                "jsonb_populate_recordset(null::" + name() + ", {0}::jsonb) with ordinality as {1}",
                DSL.val(
                    given.stream()
                        .map(record -> Json.write(rowOf(record.getValuesMap())))
                        .collect(joining(",", "[", "]"))),
                DSL.name(alias))
            .orderBy(DSL.field("ordinality")),
        row -> {
          TableRecord.Builder record = given.get(completed.size()).toBuilder();
          Streams.forEachPair(
              fields.stream(),
              row.stream(),
              (field, items) -> {
                if (items.isEmpty()) {
                  record.removeValues(field.key());
                } else {
                  record.putValues(field.key(), field.toValue(items));
                }
              });
          completed.add(record.build());
          return bytes.addAndGet(completed.get(completed.size() - 1).getSerializedSize())
              <= Limits.LOG_ENTRY_BYTES;
        });
    if (completed.size() < given.size()) {
      throw new Refusal.ChangeTooLarge();
    }
    return completed;
  }

  /** Returns the columns of the stored fields. */
  public ObjectNode rowOf(Map<String, FieldValue> values) {
    ObjectNode row = Json.object();
    storedFields(table)
        .forEach(field -> put(row, field, FieldValues.itemsOf(values.get(field.getKey()))));
    return row;
  }

  private TableRecord toRecord(List<TypedField> fields, List<List<String>> row) {
    Map<String, FieldValue> values = new LinkedHashMap<>();
    for (int index = 0; index < fields.size(); index++) {
      if (!row.get(STAMPS + index).isEmpty()) {
        values.put(fields.get(index).key(), fields.get(index).toValue(row.get(STAMPS + index)));
      }
    }
    IntFunction<String> stamp = index -> String.join("", row.get(index));
    return TableRecord.newBuilder()
        .setId(stamp.apply(0))
        .setTableId(table.getId())
        .setVersion(Long.parseLong(stamp.apply(1)))
        .setCreatorId(stamp.apply(2))
        .setUpdaterId(stamp.apply(3))
        .setCreateTime(Times.toTimestamp(Instant.parse(stamp.apply(4))))
        .setUpdateTime(Times.toTimestamp(Instant.parse(stamp.apply(5))))
        .putAllValues(values)
        .build();
  }

  public Optional<TableRecord> find(ReadContext context, String id) {
    List<TableRecord> found = new ArrayList<>();
    scan(context, hasId(List.of(id)), 1, found::add);
    return found.stream().findAny();
  }

  @CanIgnoreReturnValue
  public TableRecord get(ReadContext context, String id) {
    return find(context, id).orElseThrow(() -> Refusal.notFound("record", id));
  }

  /** Sets a column of a row that {@link #insert} or {@link #update} is to write. */
  public static void put(ObjectNode row, FieldDefinition field, List<String> items) {
    if (items.isEmpty()) {
      row.putNull(columnOf(field));
    } else if (field.getMany()) {
      row.set(columnOf(field), Json.array(items));
    } else {
      row.put(columnOf(field), items.get(0));
    }
  }

  /** Adds rows, which all name the same columns. */
  public void insert(WriteContext context, List<ObjectNode> rows) {
    write(
        context,
        rows,
        "insert into %1$s (%2$s) select %3$s from jsonb_populate_recordset(null::%1$s, ?::jsonb) given");
  }

  /** Sets the columns that all the rows name. */
  public void update(WriteContext context, List<ObjectNode> rows) {
    write(
        context,
        rows,
        "update %1$s set (%2$s) = row(%3$s) from jsonb_populate_recordset(null::%1$s, ?::jsonb) given where %1$s.id = given.id and %1$s.id = any(?::uuid[])",
        TextRows.arrayOf(rows.stream().map(row -> row.path("id").stringValue()).toList()));
  }

  private void write(WriteContext context, List<ObjectNode> rows, String template, Object... more) {
    if (!rows.isEmpty()) {
      Collection<String> columns = rows.get(0).propertyNames();
      String statement =
          template.formatted(
              name(),
              String.join(", ", columns),
              columns.stream().map(column -> "given." + column).collect(joining(", ")));
      String json = rows.stream().map(Json::write).collect(joining(",", "[", "]"));
      refusingLimits(() -> context.sql().execute(statement, Lists.asList(json, more).toArray()));
    }
  }

  /**
   * Returns the records whose value another record has too, with that value. Every write is under
   * the workspace's lock, so asking after it is as good as a constraint, and lets two records swap
   * their values.
   */
  public Map<String, String> duplicatesAmong(
      ReadContext context, FieldDefinition field, Collection<String> ids) {
    RecordTable other = new RecordTable(table, "other");
    Field<String> value = column(columnOf(field));
    return context
        .sql()
        .select(id().cast(String.class), DSL.field("left({0}::text, 100)", String.class, value))
        .from(from())
        .where(hasId(ids))
        .andExists(
            DSL.selectOne()
                .from(other.from())
                .where(other.column(columnOf(field)).eq(value), other.id().ne(id())))
        .orderBy(id())
        .fetchMap(row -> row.value1(), row -> row.value2());
  }

  /** Refuses a change to a table's columns while something else holds the table's lock. */
  static final class Busy extends Refusal {
    private static final long serialVersionUID = 1;

    Busy() {
      super(
          ErrorReason.ERROR_REASON_OVERLOADED,
          "The table is busy with an export or an index; retry shortly");
    }
  }
}
