package dev.boardwire.server.tables.schema;

import com.google.common.collect.Lists;
import com.google.common.collect.Streams;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.ConversionSurvey;
import dev.boardwire.server.content.fields.FieldConversion;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.ReferenceResolver;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.content.fields.WrittenValues;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.storage.v1.TrashedContent;
import dev.boardwire.storage.v1.TrashedField;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableWork;
import dev.boardwire.v1.UpdateFieldRequest;
import dev.boardwire.v1.WrittenFormat;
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
public final class TableFieldManager {
  private static final int STEP_ROWS = 2000;
  private static final int STEP_BYTES = Limits.MEBIBYTE;
  private static final Duration INDEX_TIMEOUT = Duration.ofHours(1);

  /** A change to one field, worked out against the table as it is. */
  record Edit(
      Table table, FieldDefinition field, Map<String, String> replacements, WrittenFormat format) {
    Edit(Table table, FieldDefinition field) {
      this(table, field, Map.of(), WrittenFormat.getDefaultInstance());
    }

    Optional<FieldDefinition> before() {
      return table.getFieldsList().stream()
          .filter(each -> each.getKey().equals(field.getKey()))
          .findAny();
    }
  }

  /** How far a conversion has come, and what did not fit in its last step. */
  private record ConversionStep(String lastId, Map<String, String> misfits) {}

  /** Ends a command that finds that it has to go through the records. */
  private static final class NeedsSteps extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final TableIndexes indexes;
  private final TableCleanupTask cleanup;

  public TableFieldManager(
      WriteExecutor writer, ReadExecutor reader, TableIndexes indexes, TableCleanupTask cleanup) {
    this.writer = writer;
    this.reader = reader;
    this.indexes = indexes;
    this.cleanup = cleanup;
  }

  static Edit adding(WriteContext context, Table table, FieldDefinition given) {
    return new Edit(
        table,
        new FieldDefinitions(context, Relations.RECORDS)
            .add("field", table.getFieldsList(), given));
  }

  static Edit updating(
      WriteContext context,
      Table table,
      ConversionSurvey.FieldUpdate
          update) { // A zone that is none is refused before the work begins.
    WrittenValues.of(update.format());
    return new Edit(
        table,
        new FieldDefinitions(context, Relations.RECORDS)
            .edit(table.getFieldsList(), update.field(), update.mask()),
        update.replacements(),
        update.format());
  }

  /**
   * Reads a field's values, outside the workspace's lock, if they are to complete its update. It
   * blocks.
   */
  ConversionSurvey.FieldUpdate survey(Caller caller, UpdateFieldRequest request) {
    var update =
        new ConversionSurvey.FieldUpdate(
            request.getField(),
            request.getUpdateMask(),
            request.getReplacementsMap(),
            request.getFormat());
    return reader.run(
        caller,
        context -> {
          Table table = TableManager.open(context, request.getTableId());
          RecordTable records = new RecordTable(table);
          return new Edit(table, request.getField())
              .before()
              .flatMap(
                  before ->
                      ConversionSurvey.of(update, before)
                          .map(
                              survey -> {
                                Field<?> value = records.valueOf(before);
                                TextRows.readAll(
                                    context.sql(),
                                    DSL.select(new TypedField(before).asText(value))
                                        .from(records.from())
                                        .where(records.isShown(), value.isNotNull())
                                        .orderBy(records.id()),
                                    row -> survey.take(row.get(0)));
                                return survey.completed();
                              }))
              .orElse(update);
        });
  }

  /**
   * Gives a field earlier settings, and tells whether that could be done without going through the
   * records.
   */
  public static boolean revert(WriteContext context, Table table, FieldDefinition earlier) {
    StagedWork.requireIdle(table);
    List<FieldDefinition> others =
        FieldDefinitions.without(table.getFieldsList(), earlier.getKey());
    if (FieldConversion.isNeeded(
        FieldDefinitions.find("key", table.getFieldsList(), earlier.getKey()), earlier, Map.of())) {
      return false;
    }
    save(
        context,
        table,
        FieldDefinitions.withRestored(
            others,
            earlier,
            Lists.transform(table.getFieldsList(), FieldDefinition::getKey)
                .indexOf(earlier.getKey())));
    return true;
  }

  /** Adds fields in one command, which cannot give a value to the records that exist. */
  public static Table addAll(WriteContext context, Table table, List<FieldDefinition> given) {
    FieldDefinitions definitions = new FieldDefinitions(context, Relations.RECORDS);
    List<FieldDefinition> all = new ArrayList<>(table.getFieldsList());
    given.forEach(
        field ->
            all.add(definitions.add("fields[" + Texts.quote(field.getKey()) + "]", all, field)));
    try {
      return append(context, table, all.subList(table.getFieldsCount(), all.size()));
    } catch (NeedsSteps tooMuch) {
      throw Refusal.invalid(
          "fields",
          "cannot add one that is required, since the table has records. Add it by itself first");
    }
  }

  private static Table append(WriteContext context, Table table, List<FieldDefinition> added) {
    StagedWork.requireIdle(table);
    RecordTable records = new RecordTable(table);
    if (added.stream().anyMatch(FieldDefinition::getRequired) && !records.isEmpty(context)) {
      throw new NeedsSteps();
    }
    List<FieldDefinition> all = new ArrayList<>(table.getFieldsList());
    int number = table.getLastNumber();
    for (FieldDefinition field : added) {
      all.add(field.toBuilder().setNumber(++number).build());
    }
    Table saved = save(context, table.toBuilder().setLastNumber(number).build(), all);
    saved.getFieldsList().stream()
        .skip(table.getFieldsCount())
        .filter(field -> !ComputedFields.isComputed(field))
        .forEach(field -> records.addColumn(context, field));
    return saved;
  }

  private static Table applyAtOnce(WriteContext context, Edit edit) {
    Table table = edit.table();
    FieldDefinition before = edit.before().orElse(null);
    if (before == null) {
      return append(context, table, List.of(edit.field()));
    }
    StagedWork.requireIdle(table);
    if (FieldConversion.isNeeded(before, edit.field(), edit.replacements())) {
      throw new NeedsSteps();
    }
    return save(context, table, FieldDefinitions.with(table.getFieldsList(), edit.field()));
  }

  @CanIgnoreReturnValue
  static Table save(WriteContext context, Table table, List<FieldDefinition> fields) {
    Table edited = TableManager.withFields(context, table, fields);
    if (TableManager.displayField(edited).isEmpty()) {
      edited = edited.toBuilder().clearDisplayKey().build();
    }
    Table saved = context.update(TableManager.TABLE, table.getId(), edited);
    TableManager.retypeDependants(context, saved);
    return saved;
  }

  @CanIgnoreReturnValue
  public static Table remove(WriteContext context, Table table, String key) {
    StagedWork.requireIdle(table);
    FieldDefinition field = FieldDefinitions.find("key", table.getFieldsList(), key);
    FieldTrash.put(context, table, field);
    return save(context, table, FieldDefinitions.without(table.getFieldsList(), field.getKey()));
  }

  /**
   * Applies a request: in one command if it can, and otherwise by filling a new column. It blocks.
   */
  <R extends Message> R apply(
      Caller caller,
      Message request,
      Function<WriteContext, Edit> plan,
      BiFunction<Table, Long, R> respond) {
    try {
      return attempt(caller, request, plan, respond);
    } catch (RecordTable.Busy busy) {
      indexes.outwaitUpkeep(ProtoFields.text(request, "table_id"));
      return attempt(caller, request, plan, respond);
    }
  }

  private <R extends Message> R attempt(
      Caller caller,
      Message request,
      Function<WriteContext, Edit> plan,
      BiFunction<Table, Long, R> respond) {
    try {
      return WorkerPool.await(
          writer.submit(
              caller,
              request,
              context ->
                  respond.apply(applyAtOnce(context, plan.apply(context)), context.revision())));
    } catch (NeedsSteps expected) {
      return convert(caller.withoutExpiry(), request, plan, respond);
    }
  }

  private <R extends Message> R convert(
      Caller caller,
      Message request,
      Function<WriteContext, Edit> plan,
      BiFunction<Table, Long, R> respond) {
    Table begun = writer.run(caller, context -> begin(context, plan.apply(context)));
    FieldDefinition field = begun.getWork().getField();
    try {
      if (field.getUnique()) {
        writer.run(caller, context -> StagedWork.resume(context, begun, INDEX_TIMEOUT));
        indexes.await(caller.workspaceId(), begun.getId());
      }
      FieldConversion conversion =
          new FieldConversion(
              field, begun.getWork().getReplacementsMap(), begun.getWork().getFormat());
      for (String position = Ids.NONE; !position.isEmpty() && !conversion.isHopeless(); ) {
        String after = position;
        ConversionStep step =
            writer.run(
                caller,
                context ->
                    step(
                        context,
                        StagedWork.resume(context, begun, StagedWork.TIMEOUT),
                        conversion,
                        after));
        step.misfits().forEach((id, cause) -> conversion.noteRejected("record " + id, cause));
        position = step.lastId();
      }
      conversion.confirm("record");
      return WorkerPool.await(
          writer.submit(
              caller,
              request,
              context -> respond.apply(finish(context, begun), context.revision())));
    } catch (RuntimeException failure) {
      cleanup.abandon(caller, begun);
      throw failure;
    }
  }

  private static Table begin(WriteContext context, Edit edit) {
    // What would refuse the last step is better known before the first.
    TableManager.withFields(
        context, edit.table(), FieldDefinitions.with(edit.table().getFieldsList(), edit.field()));
    Table table =
        StagedWork.begin(
            context,
            edit.table(),
            TableWork.newBuilder()
                .setField(edit.field())
                .putAllReplacements(edit.replacements())
                .setFormat(edit.format()));
    new RecordTable(table).addColumn(context, table.getWork().getField());
    return table;
  }

  private static ConversionStep step(
      WriteContext context, Table table, FieldConversion conversion, String after) {
    RecordTable records = new RecordTable(table);
    FieldDefinition target = table.getWork().getField();
    Map<String, FieldValue> values = readSome(context, new Edit(table, target), after);
    ReferenceResolver references = new ReferenceResolver(context, Relations.RECORDS);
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
          } catch (InvalidValueException invalid) {
            misfits.put(id, invalid.reason());
          }
        });
    records.update(context, rows);
    if (target.getUnique()) {
      records
          .duplicatesAmong(context, target, values.keySet())
          .forEach((id, value) -> misfits.put(id, Texts.quote(value) + " is not unique"));
    }
    return new ConversionStep(Streams.findLast(values.keySet().stream()).orElse(""), misfits);
  }

  /** Returns the field's present values in the next records, which are empty if it is new. */
  private static Map<String, FieldValue> readSome(WriteContext context, Edit edit, String after) {
    RecordTable records = new RecordTable(edit.table());
    TypedField source = new TypedField(edit.before().orElse(edit.field()));
    Field<?> value =
        edit.before().isPresent()
            ? source.asText(records.valueOf(source.definition()))
            : DSL.castNull(String.class);
    Map<String, FieldValue> values = new LinkedHashMap<>();
    AtomicInteger bytes = new AtomicInteger();
    DSLContext sql = context.sql();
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

  private static Table finish(WriteContext context, Table begun) {
    Table table = StagedWork.resume(context, begun, StagedWork.TIMEOUT);
    Table saved =
        save(
            context,
            table.toBuilder().clearWork().build(),
            FieldDefinitions.with(table.getFieldsList(), table.getWork().getField()));
    context.record(Events.of(EventType.EVENT_TYPE_RELOAD, table.getId(), saved));
    if (table.getWork().getReplacementsCount() > 0) {
      TrashBin.putNote(
          context,
          table.getId(),
          TrashedContent.newBuilder()
              .setField(
                  TrashedField.newBuilder()
                      .setDefinition(table.getWork().getField())
                      .putAllReplacements(table.getWork().getReplacementsMap())
                      .setRevision(context.revision())));
    }
    TableCleanupTask.schedule(context, saved, TableCleanupTask.COLUMN_GRACE);
    return saved;
  }
}
