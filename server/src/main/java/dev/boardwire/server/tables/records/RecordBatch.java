package dev.boardwire.server.tables.records;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Strings;
import com.google.common.collect.HashMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.SetMultimap;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.content.fields.FieldConversion;
import dev.boardwire.server.content.fields.FieldValueWriter;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.ReferenceResolver;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.Relations;
import dev.boardwire.server.tables.schema.StagedWork;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.RecordWrite;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.jooq.Condition;
import tools.jackson.databind.node.ObjectNode;

/** The writes of one command to one table. However many they are, they take a few statements. */
public final class RecordBatch {
  /** What one write does to a record. A write that changes nothing has no type. */
  private record Outcome(EventType type, TableRecord after) {
    boolean isWritten() {
      return type != EventType.EVENT_TYPE_UNSPECIFIED && type != EventType.EVENT_TYPE_DELETED;
    }
  }

  private final WriteContext context;
  private final Table table;
  private final RecordTable records;
  private final ReferenceResolver references;
  private final FieldValueWriter valueWriter;
  private final Optional<FieldConversion> conversion;
  private final Map<String, TableRecord> stored = new HashMap<>();
  private final Map<String, TableRecord> current = new HashMap<>();
  private final Map<String, String> pathsOfWritten = new LinkedHashMap<>();
  private final List<TableRecord> deleted = new ArrayList<>();
  private long loadedBytes;

  private RecordBatch(WriteContext context, Table table, ReadContext namer) {
    this.context = context;
    this.table = table;
    records = new RecordTable(table);
    references = new ReferenceResolver(namer, Relations.RECORDS);
    valueWriter = new FieldValueWriter(table.getFieldsList(), references);
    conversion =
        StagedWork.isConverting(table)
            ? Optional.of(
                new FieldConversion(
                    table.getWork().getField(),
                    table.getWork().getReplacementsMap(),
                    table.getWork().getFormat()))
            : Optional.empty();
  }

  /** Makes one write, and checks no rights. */
  @CanIgnoreReturnValue
  static TableRecord writeOne(WriteContext context, Table table, RecordWrite write) {
    return new RecordBatch(context, table, context).run(List.of(write), index -> "").get(0);
  }

  /** Sets values that were not the caller's choice, and so can name what the caller cannot see. */
  public static TableRecord assign(
      WriteContext context, Table table, String id, Map<String, FieldValue> values) {
    return new RecordBatch(context, table, context.asServer())
        .run(
            List.of(RecordWrite.newBuilder().setUpdateId(id).putAllValues(values).build()),
            index -> "")
        .get(0);
  }

  static List<TableRecord> writeAll(WriteContext context, Table table, List<RecordWrite> writes) {
    return new RecordBatch(context, table, context).run(writes, index -> "writes[" + index + "]");
  }

  @CanIgnoreReturnValue
  private List<TableRecord> run(List<RecordWrite> writes, IntFunction<String> pathOf) {
    writes.forEach(write -> valueWriter.expect(write.getValuesMap()));
    load(writes, pathOf);
    IdRegistry.prefetch(context, Lists.transform(writes, RecordWrite::getCreateId));
    List<Outcome> outcomes = new ArrayList<>();
    long bytes = 0;
    for (RecordWrite write : writes) {
      String path = pathOf.apply(outcomes.size());
      Outcome outcome = within(path, () -> apply(write, path));
      outcomes.add(outcome);
      bytes += outcome.after().getSerializedSize();
      if (bytes > Limits.LOG_ENTRY_BYTES) {
        throw new Refusal.ChangeTooLarge();
      }
    }
    List<TableRecord> results = announce(outcomes);
    store();
    return results;
  }

  /** Records the events, once one query has given all the records their formulas' values. */
  @CanIgnoreReturnValue
  private List<TableRecord> announce(List<Outcome> outcomes) {
    Iterator<TableRecord> computed =
        records
            .withComputed(
                context, outcomes.stream().filter(Outcome::isWritten).map(Outcome::after).toList())
            .iterator();
    Map<String, TableRecord> latest = new HashMap<>(stored);
    List<TableRecord> results = new ArrayList<>();
    for (Outcome outcome : outcomes) {
      TableRecord before =
          latest.getOrDefault(outcome.after().getId(), TableRecord.getDefaultInstance());
      TableRecord after = outcome.isWritten() ? computed.next() : before;
      latest.put(after.getId(), after);
      results.add(after);
      switch (outcome.type()) {
        case EVENT_TYPE_UNSPECIFIED -> {
          context.noteUnchanged(table.getId());
          context.noteUnchanged(after.getId());
        }
        case EVENT_TYPE_UPDATED ->
            context.record(
                Events.changed(
                    outcome.type(),
                    table.getId(),
                    before,
                    after,
                    List.of(ProtoFields.named(after, "values"))));
        default -> context.record(Events.of(outcome.type(), table.getId(), after));
      }
      if (outcome.type() == EventType.EVENT_TYPE_DELETED) {
        deleted.add(after);
      }
    }
    return results;
  }

  /**
   * Puts records from the trash back, whose values have been checked. Whether they are unique is
   * left to the returned check, so that other writes can make room first.
   */
  static Runnable putBack(WriteContext context, Table table, List<TableRecord> restored) {
    RecordBatch batch = new RecordBatch(context, table, context.asServer());
    for (TableRecord record : restored) {
      batch.current.put(record.getId(), record);
      batch.pathsOfWritten.put(record.getId(), "values.");
    }
    batch.announce(
        restored.stream()
            .map(record -> new Outcome(EventType.EVENT_TYPE_RESTORED, record))
            .toList());
    batch.records.insert(
        context, restored.stream().map(record -> batch.toRow(record, "values.")).toList());
    return () -> context.checkOutcome(batch::requireUnique);
  }

  /** Makes writes whose values were not the caller's choice. */
  public static void assignAll(WriteContext context, Table table, List<RecordWrite> writes) {
    new RecordBatch(context, table, context.asServer()).run(writes, index -> "");
  }

  private static <T> T within(String path, Supplier<T> work) {
    try {
      return work.get();
    } catch (Refusal refusal) {
      throw path.isEmpty() ? refusal : refusal.within(path);
    }
  }

  private void load(List<RecordWrite> writes, IntFunction<String> pathOf) {
    List<String> ids = new ArrayList<>();
    SetMultimap<String, String> matches = HashMultimap.create();
    for (int index = 0; index < writes.size(); index++) {
      RecordWrite write = writes.get(index);
      if (write.hasMatchKey()) {
        matches.put(write.getMatchKey(), within(pathOf.apply(index), () -> matchOf(write)));
      } else if (!idIn(write).isEmpty()) {
        ids.add(idIn(write));
      }
    }
    List<Condition> wanted =
        new ArrayList<>(ids.isEmpty() ? List.of() : List.of(records.hasId(ids)));
    matches
        .asMap()
        .forEach(
            (key, values) -> {
              TypedField field = valueWriter.field("match_key", key);
              wanted.add(
                  RecordTable.isAnyOf(
                      records.valueOf(field.definition()), field.sqlType(), values));
            });
    // One at a time, so that each can use its index.
    for (Condition condition : wanted) {
      records.scan(
          context,
          condition,
          writes.size(),
          record -> {
            loadedBytes +=
                stored.put(record.getId(), record) == null ? record.getSerializedSize() : 0;
            return loadedBytes <= Limits.LOG_ENTRY_BYTES;
          });
    }
    if (loadedBytes > Limits.LOG_ENTRY_BYTES) {
      throw new Refusal.ChangeTooLarge();
    }
    current.putAll(stored);
  }

  private static String idIn(RecordWrite write) {
    return (write.getUpdateId() + write.getDeleteId()).toLowerCase(Locale.ROOT);
  }

  private String matchOf(RecordWrite write) {
    String key = write.getMatchKey();
    if (!valueWriter.field("match_key", key).definition().getUnique()) {
      throw Refusal.invalid("match_key", Texts.quote(key) + " is not a unique field");
    }
    return valueWriter.read("values", key, write.getValuesMap().get(key)).stream()
        .findAny()
        .orElseThrow(() -> Refusal.invalid("values." + key, "is needed to find the record"));
  }

  private Optional<TableRecord> targetOf(RecordWrite write) {
    if (write.hasMatchKey()) {
      TypedField field = valueWriter.field("match_key", write.getMatchKey());
      String match = matchOf(write);
      return current.values().stream()
          .filter(
              record ->
                  FieldValues.itemsOf(record.getValuesMap().get(field.key())).stream()
                      .anyMatch(item -> field.compare(item, match) == 0))
          .findAny();
    }
    String id = idIn(write);
    if (!id.isEmpty() && !current.containsKey(id)) {
      throw Refusal.notFound("record", id);
    }
    return Optional.ofNullable(current.get(id));
  }

  private Outcome apply(RecordWrite write, String path) {
    TableRecord before = targetOf(write).orElse(TableRecord.getDefaultInstance());
    context.checkVersion(write, before);
    Outcome outcome;
    if (write.hasDeleteId()) {
      outcome = new Outcome(EventType.EVENT_TYPE_DELETED, before);
    } else if (before.getId().isEmpty()) {
      String id =
          IdRegistry.take(
              context,
              path.isEmpty() ? "record_id" : "create_id",
              "record",
              table.getId(),
              write.getCreateId());
      outcome =
          new Outcome(
              EventType.EVENT_TYPE_CREATED,
              context.stampNew(
                  before.toBuilder()
                      .setId(id)
                      .setTableId(table.getId())
                      .putAllValues(valueWriter.create("values", givenIn(write, before)))
                      .build()));
    } else {
      Map<String, FieldValue> values =
          valueWriter.update("values", before.getValuesMap(), givenIn(write, before));
      if (values.equals(before.getValuesMap())) {
        return new Outcome(EventType.EVENT_TYPE_UNSPECIFIED, before);
      }
      outcome =
          new Outcome(
              EventType.EVENT_TYPE_UPDATED,
              context.stampNextVersion(
                  before.toBuilder().clearValues().putAllValues(values).build()));
    }
    String id = outcome.after().getId();
    current.compute(id, (key, old) -> outcome.isWritten() ? outcome.after() : null);
    pathsOfWritten.put(id, path.isEmpty() ? "values." : path + ".values.");
    return outcome;
  }

  private Map<String, FieldValue> givenIn(RecordWrite write, TableRecord before) {
    return valueWriter.withItems(
        before.getValuesMap(),
        write.getValuesMap(),
        write.getRemoveValuesMap(),
        write.getAddValuesMap());
  }

  private void store() {
    List<String> deletedIds = new ArrayList<>();
    List<ObjectNode> changed = new ArrayList<>();
    List<ObjectNode> added = new ArrayList<>();
    pathsOfWritten.forEach(
        (id, path) -> {
          TableRecord record = current.get(id);
          if (record == null) {
            deletedIds.add(id);
          } else {
            (stored.containsKey(id) ? changed : added).add(toRow(record, path));
          }
        });
    if (!deletedIds.isEmpty()) {
      RecordTrash.putAll(context, table, deleted);
      context.sql().deleteFrom(records.from()).where(records.hasId(deletedIds)).execute();
    }
    records.update(context, changed);
    records.insert(context, added);
    Relations.requireUnused(context, table, deletedIds);
    context.checkOutcome(this::requireUnique);
  }

  private void requireUnique() {
    for (FieldDefinition field : RecordTable.writtenFields(table)) {
      if (field.getUnique() && !pathsOfWritten.isEmpty()) {
        Map<String, String> duplicates =
            records.duplicatesAmong(context, field, pathsOfWritten.keySet());
        pathsOfWritten.keySet().stream()
            .filter(duplicates::containsKey)
            .reduce((earlier, later) -> later)
            .ifPresent(
                id -> {
                  throw Refusal.taken(
                      pathsOfWritten.get(id) + field.getKey(),
                      Texts.quote(requireNonNull(duplicates.get(id))));
                });
      }
    }
  }

  private ObjectNode toRow(TableRecord record, String path) {
    ObjectNode row =
        records
            .rowOf(record.getValuesMap())
            .put("id", record.getId())
            .put("version", record.getVersion())
            .put("create_time", Times.toInstant(record.getCreateTime()).toString())
            .put("update_time", Times.toInstant(record.getUpdateTime()).toString())
            .put("creator_id", Strings.emptyToNull(record.getCreatorId()))
            .put("updater_id", Strings.emptyToNull(record.getUpdaterId()));

    conversion.ifPresent(
        next -> {
          String key = next.target().key();
          try {
            RecordTable.put(
                row,
                next.target().definition(),
                next.convert(references, record.getValuesMap().get(key)));
          } catch (InvalidValueException invalid) {
            throw Refusal.invalid(
                path + key, invalid.reason() + ", by the rules that the field is being changed to");
          }
        });
    return row;
  }
}
