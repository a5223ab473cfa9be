package dev.boardwire.server.tables.records;

import static dev.boardwire.v1.Permission.PERMISSION_EDIT_RECORDS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_TABLE;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.content.fields.FieldConversion;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.ReferenceResolver;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.content.trash.TrashHandler;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.schema.FieldTrash;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.Relations;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.server.tables.schema.TableTrash;
import dev.boardwire.storage.v1.TrashedContent;
import dev.boardwire.storage.v1.TrashedField;
import dev.boardwire.storage.v1.TrashedRecord;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.WrittenFormat;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import tools.jackson.databind.node.ObjectNode;

/**
 * Keeps, restores and purges records. One in the trash has left its table, so its unique values are
 * free, and it counts nowhere.
 */
public final class RecordTrash implements TrashHandler {
  /**
   * Keeps records that are about to be deleted, with what they have in fields that are in the
   * trash.
   */
  static void putAll(WriteContext context, Table table, List<TableRecord> records) {
    Map<String, TrashedRecord.Builder> kept = new LinkedHashMap<>();
    for (TableRecord record : records) {
      kept.put(
          record.getId(),
          withValues(
              TrashedRecord.newBuilder()
                  .setRecord(record.toBuilder().clearValues())
                  .setRevision(context.revision()),
              RecordTable.storedFields(table),
              record));
    }
    List<FieldDefinition> hidden = byColumn(FieldTrash.storedIn(context, table.getId()));
    if (!hidden.isEmpty()) {
      RecordTable columns =
          new RecordTable(table.toBuilder().clearFields().addAllFields(hidden).build());
      AtomicLong bytes = new AtomicLong();
      columns.scan(
          context,
          columns.hasId(kept.keySet()),
          kept.size(),
          record -> {
            withValues(requireNonNull(kept.get(record.getId())), hidden, record);
            return bytes.addAndGet(record.getSerializedSize()) <= Limits.LOG_ENTRY_BYTES * 8L;
          });
      if (bytes.get() > Limits.LOG_ENTRY_BYTES * 8L) {
        throw new Refusal.ChangeTooLarge();
      }
    }
    records.forEach(
        record ->
            TrashBin.put(
                context,
                TrashBin.newItem(
                        context,
                        TrashKind.TRASH_KIND_RECORD,
                        record.getId(),
                        TableManager.titleOf(table, record))
                    .setTableId(table.getId()),
                TrashedContent.newBuilder().setRecord(requireNonNull(kept.get(record.getId())))));
  }

  /** Fields in the trash can have the same key. */
  private static List<FieldDefinition> byColumn(List<FieldDefinition> fields) {
    return fields.stream()
        .map(field -> field.toBuilder().setKey(RecordTable.columnOf(field)).build())
        .toList();
  }

  @CanIgnoreReturnValue
  private static TrashedRecord.Builder withValues(
      TrashedRecord.Builder kept, List<FieldDefinition> fields, TableRecord record) {
    fields.stream()
        .filter(field -> record.containsValues(field.getKey()))
        .forEach(
            field ->
                kept.putValues(
                    RecordTable.identityOf(field), record.getValuesOrThrow(field.getKey())));
    return kept;
  }

  @Override
  public TrashKind kind() {
    return TrashKind.TRASH_KIND_RECORD;
  }

  @Override
  public void authorize(ReadContext context, TrashItem item, boolean isPurge) {
    context.authorizeInstead(
        isPurge ? PERMISSION_MANAGE_TABLE : PERMISSION_EDIT_RECORDS,
        item.getTableId(),
        TrashBin.ITEM.noun(),
        item.getId());
  }

  @Override
  public void restore(WriteContext context, TrashedContent content, boolean dropsMisfits) {
    restoreAll(context, TableTrash.holderOf(context, content), List.of(content), dropsMisfits)
        .run();
  }

  /**
   * Puts records back under the fields as they are now, and returns the check that their values are
   * unique.
   */
  public static Runnable restoreAll(
      WriteContext context, Table table, List<TrashedContent> kept, boolean dropsMisfits) {
    List<TrashedContent> contents = withReplacements(context, table, kept);
    List<FieldDefinition> hidden = FieldTrash.storedIn(context, table.getId());
    ReferenceResolver references = new ReferenceResolver(context.asServer(), Relations.RECORDS);
    List<String> ownIds = Lists.transform(contents, TrashedContent::getId);
    List<TypedField> fields =
        RecordTable.storedFields(table).stream().map(TypedField::new).toList();
    List<TypedField> hiddenFields = hidden.stream().map(TypedField::new).toList();
    contents.forEach(
        content -> fields.forEach(field -> references.expectIn(field, valueOf(content, field))));
    List<TableRecord> restored = new ArrayList<>();
    List<ObjectNode> hiddenRows = new ArrayList<>();
    for (TrashedContent content : contents) {
      TableRecord.Builder record = content.getRecord().getRecord().toBuilder();
      for (TypedField field : fields) {
        List<String> items =
            fit(
                field,
                dropsMisfits,
                () ->
                    references.resolve(
                        field,
                        itemsOf(content, field),
                        field.definition().getRelatedTableId().equals(table.getId())
                            ? ownIds
                            : List.of()));
        items =
            items.isEmpty() && field.definition().getRequired()
                ? fit(field, false, () -> field.required(field.defaultItems()))
                : items;
        if (!items.isEmpty()) {
          record.putValues(field.key(), field.toValue(items));
        }
      }
      restored.add(context.stampNextVersion(record.build()));
      ObjectNode row = Json.object().put("id", record.getId());
      hiddenFields.forEach(
          field ->
              RecordTable.put(
                  row,
                  field.definition(),
                  fit(
                      field,
                      dropsMisfits,
                      () -> {
                        List<String> items = itemsOf(content, field);
                        return !field.isReference() || items.stream().allMatch(Ids::isUuid)
                            ? items
                            : references.resolve(field, items);
                      })));
      hiddenRows.add(row);
      context.remember(
          new Restored(record.getId()),
          TrashedRecord.class,
          () -> content.getRecord().toBuilder().clearValues().build());
    }
    Runnable check = RecordBatch.putBack(context, table, restored);
    new RecordTable(table).update(context, hidden.isEmpty() ? List.of() : hiddenRows);
    return check;
  }

  private record Restored(String id) {}

  /** Returns the cards that went to the trash with a record which this change has restored. */
  public static List<String> cardsOfRestored(WriteContext context, String recordId) {
    return context
        .remember(new Restored(recordId), TrashedRecord.class, TrashedRecord::getDefaultInstance)
        .getCardIdsList();
  }

  /** Notes that a card has gone to the trash with a record. */
  public static void noteCard(WriteContext context, String recordId, String cardId) {
    context
        .find(TrashBin.CONTENT, recordId)
        .ifPresent(
            content ->
                context.saveWithoutEvent(
                    TrashBin.CONTENT,
                    content.toBuilder()
                        .setRecord(content.getRecord().toBuilder().addCardIds(cardId))
                        .build()));
  }

  private static FieldValue valueOf(TrashedContent content, TypedField field) {
    return content
        .getRecord()
        .getValuesOrDefault(
            RecordTable.identityOf(field.definition()), FieldValue.getDefaultInstance());
  }

  /** A text may have become a number meanwhile, with a decimal mark that is not known any more. */
  private static List<String> itemsOf(TrashedContent content, TypedField field) {
    FieldValue value = valueOf(content, field);
    if (field.isNumber()
        && value.hasText()
        && value.getText().matches("[^0-9]*[1-9][0-9]{0,2}\\.[0-9]{3}[^0-9]*")) {
      throw new InvalidValueException(
          value.getText(), "could have a decimal point or a group of thousands");
    }
    return field.read(value);
  }

  private static List<String> fit(
      TypedField field, boolean dropsMisfits, Supplier<List<String>> read) {
    try {
      return read.get();
    } catch (InvalidValueException invalid) {
      if (dropsMisfits) {
        return List.of();
      }
      throw new Refusal(
          ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT,
          "The record no longer fits the field %s: %s. %s"
              .formatted(
                  Texts.quote(field.definition().getLabel()),
                  invalid.reason(),
                  field.definition().getRequired() && !field.definition().hasDefaultValue()
                      ? "Give the field a default, or let it be empty"
                      : "Restore it with drop_misfits (--drop-misfits) to leave that value out"));
    }
  }

  @Override
  public void condemn(WriteContext context, TrashItem item) {
    context.record(
        Events.purged(
            item.getTableId(),
            TableRecord.newBuilder().setId(item.getId()).setTableId(item.getTableId()).build()));
  }

  /**
   * Returns records with the replacements that conversions have made while they were in the trash.
   */
  private static List<TrashedContent> withReplacements(
      ReadContext context, Table table, List<TrashedContent> contents) {
    List<TrashedContent.Builder> replaced =
        contents.stream().map(TrashedContent::toBuilder).toList();
    List<TrashedContent> notes =
        contents.isEmpty() ? List.of() : TrashBin.notesIn(context, table.getId());
    for (TrashedField note :
        notes.stream()
            .map(TrashedContent::getField)
            .sorted(Comparator.comparingLong(TrashedField::getRevision))
            .toList()) {
      int identity = RecordTable.identityOf(note.getDefinition());
      FieldConversion conversion =
          new FieldConversion(
              note.getDefinition(), note.getReplacementsMap(), WrittenFormat.getDefaultInstance());
      for (TrashedContent.Builder content : replaced) {
        FieldValue value =
            content.getRecord().getValuesOrDefault(identity, FieldValue.getDefaultInstance());
        if (content.getRecord().getRevision() < note.getRevision()
            && (value.hasList() || note.containsReplacements(FieldValues.toText(value)))) {
          content.getRecordBuilder().putValues(identity, conversion.replaced(value));
        }
      }
    }
    return replaced.stream().map(TrashedContent.Builder::build).toList();
  }
}
