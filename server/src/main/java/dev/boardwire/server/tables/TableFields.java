package dev.boardwire.server.tables;

import com.google.common.collect.Streams;
import com.google.protobuf.Message;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Events;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.fields.Conversion;
import dev.boardwire.server.fields.Definitions;
import dev.boardwire.server.fields.Misfit;
import dev.boardwire.server.fields.References;
import dev.boardwire.server.fields.TypedField;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Workers;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Fields;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableWork;
import dev.boardwire.v1.UpdateFieldRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.impl.DSL;
import tools.jackson.databind.node.ObjectNode;

/** Adds, changes and removes the fields of tables. */
public final class TableFields {
  private static final int STEP_ROWS = 2000;
  private static final int STEP_BYTES = Limits.MEBIBYTE;
  private static final Duration INDEX_PATIENCE = Duration.ofHours(1);

  /** A change to one field, worked out against the table as it is. */
  record Edit(Table table, FieldDefinition field, Map<String, String> replacements) {
    Optional<FieldDefinition> before() {
      return table.getFieldsList().stream()
          .filter(each -> each.getKey().equals(field.getKey()))
          .findAny();
    }
  }

  /** How far a conversion has come, and what did not fit in its last step. */
  private record Step(String lastId, Map<String, String> misfits) {}

  /** Ends a command that finds that it has to go through the records. */
  private static final class NeedsSteps extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private final Writer writer;
  private final TableIndexes indexes;
  private final TableSweep sweep;

  public TableFields(Writer writer, TableIndexes indexes, TableSweep sweep) {
    this.writer = writer;
    this.indexes = indexes;
    this.sweep = sweep;
  }

  static Edit adding(Change change, Table table, FieldDefinition given) {
    return new Edit(
        table,
        new Definitions(change, Relations.RECORDS).add("field", table.getFieldsList(), given),
        Map.of());
  }

  static Edit updating(Change change, Table table, UpdateFieldRequest request) {
    return new Edit(
        table,
        new Definitions(change, Relations.RECORDS)
            .edit(table.getFieldsList(), request.getField(), request.getUpdateMask()),
        request.getReplacementsMap());
  }

  /** Adds fields in one command, which cannot give a value to the records that exist. */
  public static Table addAll(Change change, Table table, List<FieldDefinition> given) {
    Definitions definitions = new Definitions(change, Relations.RECORDS);
    List<FieldDefinition> all = new ArrayList<>(table.getFieldsList());
    given.forEach(
        field ->
            all.add(definitions.add("fields[" + Texts.quote(field.getKey()) + "]", all, field)));
    try {
      return append(change, table, all.subList(table.getFieldsCount(), all.size()));
    } catch (NeedsSteps tooMuch) {
      throw Refusal.invalid(
          "fields",
          "cannot add one that is required, since the table has records. Add it by itself first");
    }
  }

  private static Table append(Change change, Table table, List<FieldDefinition> added) {
    Works.requireIdle(table);
    RecordTable records = new RecordTable(table);
    if (added.stream().anyMatch(FieldDefinition::getRequired) && !records.isEmpty(change)) {
      throw new NeedsSteps();
    }
    Table.Builder numbered = table.toBuilder();
    for (FieldDefinition field : added) {
      numbered
          .setLastNumber(numbered.getLastNumber() + 1)
          .addFields(field.toBuilder().setNumber(numbered.getLastNumber()));
    }
    Table saved = save(change, numbered.build(), numbered.getFieldsList());
    saved.getFieldsList().stream()
        .skip(table.getFieldsCount())
        .filter(field -> !field.hasScore())
        .forEach(field -> records.addColumn(change, field));
    return saved;
  }

  private static Table applyAtOnce(Change change, Edit edit) {
    Table table = edit.table();
    FieldDefinition before = edit.before().orElse(null);
    if (before == null) {
      return append(change, table, List.of(edit.field()));
    }
    Works.requireIdle(table);
    if (Conversion.isNeeded(before, edit.field(), edit.replacements())) {
      throw new NeedsSteps();
    }
    return save(change, table, Definitions.with(table.getFieldsList(), edit.field()));
  }

  private static Table save(Change change, Table table, List<FieldDefinition> fields) {
    Table edited = UserTables.withFields(table, fields);
    if (UserTables.displayField(edited).isEmpty()) {
      edited = edited.toBuilder().clearDisplayKey().build();
    }
    return change.update(UserTables.TABLE, table.getId(), edited);
  }

  static Table remove(Change change, Table table, String key) {
    Works.requireIdle(table);
    FieldDefinition field = Definitions.find("key", table.getFieldsList(), key);
    Table saved = save(change, table, Definitions.without(table.getFieldsList(), field.getKey()));
    TableSweep.schedule(change, saved, TableSweep.COLUMN_GRACE);
    return saved;
  }

  /**
   * Applies a request: in one command if it can, and otherwise by filling a new column. It blocks.
   */
  <R extends Message> R apply(
      Caller caller,
      Message request,
      Function<Change, Edit> plan,
      BiFunction<Table, Long, R> respond) {
    try {
      return attempt(caller, request, plan, respond);
    } catch (Refusal refusal) {
      if (!RecordTable.BUSY.equals(refusal.getMessage())) {
        throw refusal;
      }
      indexes.outwaitUpkeep(Fields.text(request, "table_id"));
      return attempt(caller, request, plan, respond);
    }
  }

  private <R extends Message> R attempt(
      Caller caller,
      Message request,
      Function<Change, Edit> plan,
      BiFunction<Table, Long, R> respond) {
    try {
      return Workers.await(
          writer.submit(
              caller,
              request,
              change -> respond.apply(applyAtOnce(change, plan.apply(change)), change.revision())));
    } catch (NeedsSteps expected) {
      return convert(caller.withoutExpiry(), request, plan, respond);
    }
  }

  private <R extends Message> R convert(
      Caller caller,
      Message request,
      Function<Change, Edit> plan,
      BiFunction<Table, Long, R> respond) {
    Table begun = writer.run(caller, change -> begin(change, plan.apply(change)));
    FieldDefinition field = begun.getWork().getField();
    try {
      if (field.getUnique()) {
        writer.run(caller, change -> Works.resume(change, begun, INDEX_PATIENCE));
        indexes.await(caller.workspaceId(), begun.getId());
      }
      Conversion conversion = new Conversion(field, begun.getWork().getReplacementsMap());
      for (String position = Ids.NONE; !position.isEmpty() && !conversion.isHopeless(); ) {
        String after = position;
        Step step =
            writer.run(
                caller,
                change ->
                    step(change, Works.resume(change, begun, Works.PATIENCE), conversion, after));
        step.misfits().forEach((id, cause) -> conversion.noteMisfit("record " + id, cause));
        position = step.lastId();
      }
      conversion.confirm("record");
      return Workers.await(
          writer.submit(
              caller, request, change -> respond.apply(finish(change, begun), change.revision())));
    } catch (RuntimeException failure) {
      sweep.abandon(caller, begun);
      throw failure;
    }
  }

  private static Table begin(Change change, Edit edit) {
    // What would refuse the last step is better known before the first.
    Definitions.checkedTogether(Definitions.with(edit.table().getFieldsList(), edit.field()));
    Table table =
        Works.begin(
            change,
            edit.table(),
            TableWork.newBuilder().setField(edit.field()).putAllReplacements(edit.replacements()));
    new RecordTable(table).addColumn(change, table.getWork().getField());
    return table;
  }

  private static Step step(Change change, Table table, Conversion conversion, String after) {
    RecordTable records = new RecordTable(table);
    FieldDefinition target = table.getWork().getField();
    Map<String, FieldValue> values = readSome(change, new Edit(table, target, Map.of()), after);
    References references = new References(change, Relations.RECORDS);
    values.values().forEach(value -> conversion.expect(references, value));
    List<ObjectNode> rows = new ArrayList<>();
    Map<String, String> misfits = new LinkedHashMap<>();
    values.forEach(
        (id, value) -> {
          try {
            List<String> items = conversion.convert(references, value);
            if (!items.isEmpty()) {
              ObjectNode row = Json.object().put("id", id);
              RecordTable.put(row, target, items);
              rows.add(row);
            }
          } catch (Misfit misfit) {
            misfits.put(id, misfit.reason());
          }
        });
    records.update(change, rows);
    if (target.getUnique()) {
      records
          .duplicatesAmong(change, target, values.keySet())
          .forEach((id, value) -> misfits.put(id, Texts.quote(value) + " is not unique"));
    }
    return new Step(Streams.findLast(values.keySet().stream()).orElse(""), misfits);
  }

  /** Returns the field's present values in the next records, which are empty if it is new. */
  private static Map<String, FieldValue> readSome(Change change, Edit edit, String after) {
    RecordTable records = new RecordTable(edit.table());
    TypedField source = new TypedField(edit.before().orElse(edit.field()));
    Field<?> value =
        edit.before().isPresent()
            ? source.asText(records.valueOf(source.definition()))
            : DSL.castNull(String.class);
    Map<String, FieldValue> values = new LinkedHashMap<>();
    AtomicInteger bytes = new AtomicInteger();
    DSLContext sql = change.sql();
    TextRows.read(
        sql,
        sql.select(records.id().cast(String.class), value)
            .from(records.from())
            .where("{0} > {1}::uuid", records.id(), DSL.val(after))
            .orderBy(records.id())
            .limit(STEP_ROWS),
        row -> {
          FieldValue read = source.toValue(row.get(1));
          values.put(row.get(0).get(0), read);
          return bytes.addAndGet(read.getSerializedSize()) < STEP_BYTES;
        });
    return values;
  }

  private static Table finish(Change change, Table begun) {
    Table table = Works.resume(change, begun, Works.PATIENCE);
    Table saved =
        save(
            change,
            table.toBuilder().clearWork().build(),
            Definitions.with(table.getFieldsList(), table.getWork().getField()));
    change.record(Events.of(EventType.EVENT_TYPE_RELOAD, table.getId(), saved));
    TableSweep.schedule(change, saved, TableSweep.COLUMN_GRACE);
    return saved;
  }
}
