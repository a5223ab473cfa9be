package dev.boardwire.server.transfer.sheets;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.ReferenceResolver;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.tables.records.BulkRecordLoader;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.Relations;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.RecordWrite;
import dev.boardwire.v1.TableRecord;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Sorts a file's rows, by a unique field, into new records and updates of those that are there. New
 * ones can be any number. The updates are made in one change, like any batch, and so are bounded by
 * its size.
 */
final class RecordMatcher implements TableFile.RowConsumer {
  private static final int STEP_ROWS = 1000;

  /** The event of an update has the record twice. */
  private static final int MAX_UPDATED_BYTES = Limits.LOG_ENTRY_BYTES / 2;

  private record PendingRow(long line, List<List<String>> cells) {}

  private final String tableId;
  private final ReadExecutor reader;
  private final Caller caller;
  private final RecordTable records;
  private final List<TypedField> fields;
  private final Set<String> givenKeys;
  private final int matchIndex;
  private final TableFile.RowConsumer adding;
  private final List<PendingRow> pending = new ArrayList<>();
  private final Map<String, RecordWrite> updates = new LinkedHashMap<>();
  private long pendingCharacters;
  private long updatedBytes;
  private long unchanged;

  /** The given keys are those of the fields that have a column. */
  RecordMatcher(
      ReadExecutor reader,
      Caller caller,
      BulkRecordLoader load,
      Set<String> givenKeys,
      String matchKey,
      TableFile.RowConsumer adding) {
    this.reader = reader;
    this.caller = caller;
    this.givenKeys = givenKeys;
    this.adding = adding;
    records = new RecordTable(load.table());
    fields = load.fields();
    tableId = load.table().getId();
    FieldDefinition match =
        FieldDefinitions.find("match_key", load.table().getFieldsList(), matchKey);
    if (!match.getUnique() || !givenKeys.contains(matchKey)) {
      throw Refusal.invalid(
          "match_key",
          Texts.quote(matchKey)
              + (match.getUnique() ? " is not a column of the file" : " is not a unique field"));
    }
    matchIndex = Lists.transform(fields, TypedField::key).indexOf(matchKey);
  }

  @Override
  public void accept(long line, List<List<String>> cells) {
    if (cells.get(matchIndex).isEmpty()) {
      throw invalidAt(line, matchIndex, "is needed to find the record");
    }
    pending.add(new PendingRow(line, cells));
    pendingCharacters += cells.stream().flatMap(List::stream).mapToLong(String::length).sum();
    if (pending.size() == STEP_ROWS || pendingCharacters > Limits.MEBIBYTE) {
      flush();
    }
  }

  private Refusal invalidAt(long line, int index, String cause) {
    return BulkRecordLoader.invalidAt(line, fields.get(index).definition().getLabel(), cause);
  }

  /** Sees to the rows that it has gathered. */
  void flush() {
    if (!pending.isEmpty()) {
      reader.run(caller, this::match).forEach(row -> adding.accept(row.line(), row.cells()));
    }
    pending.clear();
    pendingCharacters = 0;
  }

  /** Returns the rows that match no record. */
  private List<PendingRow> match(ReadContext context) {
    TableManager.open(context, tableId);
    TypedField field = fields.get(matchIndex);
    ReferenceResolver references = new ReferenceResolver(context, Relations.RECORDS);
    pending.forEach(
        row ->
            IntStream.range(0, fields.size())
                .forEach(index -> references.expect(fields.get(index), row.cells().get(index))));
    List<PendingRow> resolved =
        pending.stream()
            .map(
                row ->
                    new PendingRow(
                        row.line(),
                        IntStream.range(0, fields.size())
                            .mapToObj(
                                index -> {
                                  try {
                                    return references.resolve(
                                        fields.get(index), row.cells().get(index));
                                  } catch (InvalidValueException invalid) {
                                    throw invalidAt(row.line(), index, invalid.reason());
                                  }
                                })
                            .toList()))
            .toList();
    Map<String, PendingRow> unmatched = new TreeMap<>(field::compare);
    resolved.forEach(
        row -> {
          if (unmatched.put(row.cells().get(matchIndex).get(0), row) != null) {
            throw repeated(row);
          }
        });
    records.scan(
        context,
        RecordTable.isAnyOf(
            records.valueOf(field.definition()), field.sqlType(), unmatched.keySet()),
        resolved.size(),
        record -> {
          update(
              record,
              requireNonNull(
                  unmatched.remove(FieldValues.toText(record.getValuesMap().get(field.key())))));
          return true;
        });
    return unmatched.values().stream().sorted(Comparator.comparingLong(PendingRow::line)).toList();
  }

  private Refusal repeated(PendingRow row) {
    return invalidAt(
        row.line(),
        matchIndex,
        Texts.quote(row.cells().get(matchIndex).get(0)) + " is on an earlier line too");
  }

  private void update(TableRecord record, PendingRow row) {
    if (updates.containsKey(record.getId())) {
      throw repeated(row);
    }
    RecordWrite.Builder write = RecordWrite.newBuilder().setUpdateId(record.getId());
    for (int index = 0; index < fields.size(); index++) {
      TypedField field = fields.get(index);
      FieldValue value = field.toValue(row.cells().get(index));
      if (givenKeys.contains(field.key())
          && !FieldValues.itemsOf(value)
              .equals(FieldValues.itemsOf(record.getValuesMap().get(field.key())))) {
        write.putValues(field.key(), value);
      }
    }
    if (write.getValuesCount() == 0) {
      unchanged++;
      return;
    }
    updates.put(record.getId(), write.build());
    updatedBytes += record.getSerializedSize() + write.build().getSerializedSize();
    if (updatedBytes > MAX_UPDATED_BYTES) {
      throw Refusal.overLimit(
          "By line %d the file changes %,d records, which is more than one change holds. Import it in parts"
              .formatted(row.line(), updates.size()));
    }
  }

  List<RecordWrite> updates() {
    return List.copyOf(updates.values());
  }

  long unchanged() {
    return unchanged;
  }
}
