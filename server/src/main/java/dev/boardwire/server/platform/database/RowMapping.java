package dev.boardwire.server.platform.database;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.Limits;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.SQLDialect;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/**
 * Keeps messages of one type in one table, with a typed column for each field of the same name. A
 * field that is itself a message is serialised into such a column or, if there is none, has a
 * column for each of its own fields: {@code due.date} is {@code due_date}. Rows are read and
 * written in sets, one statement for each.
 */
public final class RowMapping<M extends Message> {
  /** Reads of many rows leave out longer values, so that their memory is bounded. */
  private static final int LONG_VALUE_BYTES = 4 * Limits.KIBIBYTE;

  private static final int FETCH_ROWS = 1000;

  private final Table<?> table;
  private final M prototype;
  private final Field<String> workspaceColumn;
  private final Field<String> idColumn;
  private final List<MappedColumn> columns = new ArrayList<>();
  private final Field<byte[]> shortRecord;
  private final String whereGiven;
  private final String selectShort;
  private final String selectWhole;
  private final String insert;
  private final Map<BitSet, String> updates = new ConcurrentHashMap<>();

  /** Fails unless every field has a column, but for the unstored ones that are named. */
  public RowMapping(Table<?> table, M prototype, Set<String> unstored) {
    this.table = table;
    this.prototype = prototype;
    idColumn = Sql.idColumn(table, "id").orElseThrow();
    // The table of workspaces has no other workspace_id than its id.
    workspaceColumn = Sql.idColumn(table, "workspace_id").orElse(idColumn);
    for (FieldDescriptor field : prototype.getDescriptorForType().getFields()) {
      if (!unstored.contains(field.getName())) {
        addColumns(field);
      }
    }
    Field<byte[]> record =
        DSL.field(
            "record_send(row({0}))",
            byte[].class, DSL.list(Lists.transform(columns, MappedColumn::field)));
    Condition hasLongValue =
        DSL.falseCondition()
            .or(
                DSL.or(
                    columns.stream()
                        .flatMap(column -> column.isLongerThan(LONG_VALUE_BYTES).stream())
                        .toList()));
    shortRecord = DSL.when(DSL.condition("({0}) is not true", hasLongValue), record);
    // Each row is looked up by its whole key, in a subquery that its limit keeps apart. Given a
    // list of ids, PostgreSQL before 17 would read the whole workspace of a table that has no
    // statistics yet.
    String byKey =
        " where %s = ?::uuid and id = given.id::%s limit 1) found"
            .formatted(workspaceColumn.getName(), columnOf(idColumn).sqlType());
    // The workspace's lock keeps a row in its place between that look-up and its change.
    whereGiven =
        ", lateral (select ctid place from %1$s%2$s where %1$s.ctid = found.place"
            .formatted(table.getName(), byKey);
    DSLContext renderer = DSL.using(SQLDialect.POSTGRES);
    selectShort =
        "select given.id, found.* from %s left join lateral (%s%s on true"
            .formatted(
                Sql.given("id"),
                renderer.select(shortRecord, DSL.inline(true)).from(table).getSQL(),
                byKey);
    selectWhole =
        "select found.* from "
            + Sql.given("id")
            + ", lateral ("
            + renderer.select(record).from(table).getSQL()
            + byKey;
    insert =
        "insert into %s (%s%s) select %s%s from %s"
            .formatted(
                table.getName(),
                hasOwnWorkspaceColumn() ? "workspace_id, " : "",
                each(columns, MappedColumn::quotedName),
                hasOwnWorkspaceColumn() ? "?::uuid, " : "",
                each(columns, RowMapping::cast),
                unnest(columns));
  }

  private void addColumns(FieldDescriptor field) {
    if (field.getJavaType() != FieldDescriptor.JavaType.MESSAGE
        || table.field(field.getName()) != null) {
      columns.add(new MappedColumn(column(field.getName()), null, field));
      return;
    }
    for (FieldDescriptor inner : field.getMessageType().getFields()) {
      columns.add(new MappedColumn(column(field.getName() + "_" + inner.getName()), field, inner));
    }
  }

  private Field<?> column(String name) {
    return requireNonNull(table.field(name), table.getName() + " has no column " + name);
  }

  private boolean hasOwnWorkspaceColumn() {
    return !workspaceColumn.equals(idColumn);
  }

  private static String each(List<MappedColumn> columns, Function<MappedColumn, String> render) {
    return columns.stream().map(render).collect(joining(", "));
  }

  // Values travel as one array of text per column, since an array cannot hold arrays.
  private static String unnest(List<MappedColumn> columns) {
    return Sql.given(columns.stream().map(MappedColumn::quotedName).toArray(String[]::new));
  }

  private static String cast(MappedColumn column) {
    return "given." + column.quotedName() + "::" + column.sqlType();
  }

  public Table<?> table() {
    return table;
  }

  public Field<String> workspaceColumn() {
    return workspaceColumn;
  }

  public Field<String> idColumn() {
    return idColumn;
  }

  /** Returns a message's value for one column, as a literal of the column's type. */
  public String literal(Field<?> field, M message) {
    return requireNonNull(columnOf(field).literalIn(message));
  }

  /** Returns a literal as a value of a column's type. */
  public Field<?> valueOf(Field<?> field, String literal) {
    return DSL.field("{0}::" + columnOf(field).sqlType(), DSL.val(literal));
  }

  private MappedColumn columnOf(Field<?> field) {
    return columns.stream().filter(column -> column.field().equals(field)).findAny().orElseThrow();
  }

  public @Nullable M load(Connection connection, String workspaceId, String id) {
    List<ByteString> found = new ArrayList<>();
    new Pipeline(connection)
        .query(
            selectWhole,
            row -> found.add(new RowEncoder(columns).encodeRecord(row.getBytes(1))),
            new String[] {id},
            workspaceId)
        .run();
    return found.isEmpty() ? null : parse(found.get(0));
  }

  /**
   * When the pipeline runs, hands over the rows that have no long value, and the ids that have no
   * row.
   */
  public void loadShort(
      Pipeline pipeline,
      String workspaceId,
      Collection<String> ids,
      Consumer<M> consumer,
      Consumer<String> absent) {
    RowEncoder encoder = new RowEncoder(columns);
    Pipeline.RowReader reader =
        row -> {
          byte[] record = row.getBytes(2);
          if (record != null) {
            consumer.accept(parse(encoder.encodeRecord(record)));
          } else if (!row.getBoolean(3)) {
            absent.accept(row.getString(1));
          }
        };
    pipeline.query(selectShort, reader, ids.toArray(String[]::new), workspaceId);
  }

  /** Hands over all the rows that match, serialised, to a visitor that makes no query. */
  public void stream(Connection connection, Condition condition, Consumer<ByteString> consumer) {
    RowEncoder encoder = new RowEncoder(columns);
    DSLContext sql = Sql.on(connection);
    String query =
        sql.renderInlined(
            sql.select(Lists.transform(columns, MappedColumn::field)).from(table).where(condition));
    BinaryCopy.run(connection, query, row -> consumer.accept(encoder.encodeCopied(row)));
  }

  /** Hands over the rows that match, in order, while the visitor returns true. */
  public void scan(
      Connection connection,
      String workspaceId,
      Condition condition,
      List<? extends Field<?>> order,
      long limit,
      Predicate<M> visitor) {
    RowEncoder encoder = new RowEncoder(columns);
    try (ResultSet rows =
        Sql.on(connection)
            .select(shortRecord, idColumn)
            .from(table)
            .where(condition)
            .orderBy(order)
            .limit(DSL.inline(limit))
            .fetchSize(FETCH_ROWS)
            .fetchResultSet()) {
      while (rows.next()) {
        byte[] record = rows.getBytes(1);
        M row =
            record == null
                ? load(connection, workspaceId, rows.getString(2))
                : parse(encoder.encodeRecord(record));
        if (row != null && !visitor.test(row)) {
          return;
        }
      }
    } catch (SQLException exception) {
      throw Sql.unchecked(exception);
    }
  }

  @SuppressWarnings("unchecked") // A message's parser makes that message.
  private M parse(ByteString row) {
    try {
      return (M) prototype.getParserForType().parseFrom(row);
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException(
          "A row of " + table.getName() + " is not a valid message", exception);
    }
  }

  public void insert(Pipeline pipeline, String workspaceId, List<M> messages) {
    List<Object> values = new ArrayList<>();
    if (hasOwnWorkspaceColumn()) {
      values.add(workspaceId);
    }
    columns.forEach(column -> values.add(literals(column, messages)));
    pipeline.add(insert, values.toArray());
  }

  /** Writes only the columns that differ in some pair of the two lists. */
  public void update(Pipeline pipeline, String workspaceId, List<M> stored, List<M> changed) {
    BitSet differing = new BitSet();
    List<Object> values = new ArrayList<>();
    values.add(literals(columnOf(idColumn), changed));
    for (int index = 0; index < columns.size(); index++) {
      MappedColumn column = columns.get(index);
      for (int row = 0; row < stored.size() && !differing.get(index); row++) {
        if (!Objects.equals(column.valueIn(stored.get(row)), column.valueIn(changed.get(row)))) {
          differing.set(index);
          values.add(literals(column, changed));
        }
      }
    }
    if (!differing.isEmpty()) {
      values.add(workspaceId);
      pipeline.add(updates.computeIfAbsent(differing, this::renderUpdate), values.toArray());
    }
  }

  private String renderUpdate(BitSet differing) {
    List<MappedColumn> written = differing.stream().mapToObj(columns::get).toList();
    List<MappedColumn> given = new ArrayList<>(written);
    given.add(0, columnOf(idColumn));
    return "update %s set %s from %s%s"
        .formatted(
            table.getName(),
            each(written, column -> column.quotedName() + " = " + cast(column)),
            unnest(given),
            whereGiven);
  }

  public void delete(Pipeline pipeline, String workspaceId, List<String> ids) {
    pipeline.add(
        "delete from " + table.getName() + " using " + Sql.given("id") + whereGiven,
        ids.toArray(String[]::new),
        workspaceId);
  }

  private String[] literals(MappedColumn column, List<M> messages) {
    String[] literals = new String[messages.size()];
    for (int row = 0; row < literals.length; row++) {
      literals[row] = column.literalIn(messages.get(row));
    }
    return literals;
  }
}
