package dev.boardwire.server.tables.history;

import static dev.boardwire.v1.Permission.PERMISSION_EDIT_RECORDS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_TABLE;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import com.google.protobuf.FieldMask;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.LogScanner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.replay.UndoHistory;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.tables.records.RecordBatch;
import dev.boardwire.server.tables.records.RecordTrash;
import dev.boardwire.server.tables.schema.FieldTrash;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableFieldManager;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.storage.v1.TrashedContent;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.RecordWrite;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.TrashItem;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The way back from one change to a table's records, fields or settings. It is found in a read, and
 * carried out if what the change set is still so.
 */
public final class TableUndoPlan {
  /** A record's values before and after the change. It was not there while they are null. */
  private record RecordSpan(
      @Nullable Map<String, FieldValue> before, @Nullable Map<String, FieldValue> after) {}

  private final String tableId;
  private final Change undone;
  private final boolean isRedo;
  private final Map<String, RecordSpan> spans = new LinkedHashMap<>();
  private final List<Event> tableEdits = new ArrayList<>();

  /** The table's fields as the change left them. */
  private List<FieldDefinition> fieldsThen;

  public TableUndoPlan(ReadContext context, String tableId, boolean isRedo) {
    this.tableId = tableId;
    this.isRedo = isRedo;
    undone = UndoHistory.top(context, "table", tableId, this::counts, isRedo);
    for (Event event : undone.getEventsList()) {
      if (isOwn(event) && event.getType() == EventType.EVENT_TYPE_RELOAD) {
        throw UndoHistory.irreversible(
            undone, "is an import or a conversion, which cannot be taken back");
      }
      if (isOwn(event) && event.getResource().hasRecord()) {
        note(event);
      } else if (isOwn(event)) {
        tableEdits.add(event);
      }
    }
    UndoHistory.requireReversible(undone, this::isBeyondReach);
    fieldsThen =
        context.find(TableManager.TABLE, tableId).map(Table::getFieldsList).orElse(List.of());
    new LogScanner(context, undone.getRevision(), context.revision())
        .holding(List.of(tableId))
        .newestFirst(
            List.of(tableId),
            later -> {
              Lists.reverse(later.getEventsList()).stream()
                  .filter(
                      event ->
                          isOwn(event)
                              && event.getResource().hasTable()
                              && event.getChangedFieldsList().contains("fields"))
                  .forEach(event -> fieldsThen = event.getPrevious().getTable().getFieldsList());
              return true;
            });
  }

  private boolean isOwn(Event event) {
    return event.getTableId().equals(tableId)
        && (event.getResource().hasRecord()
            ? event.getType() != EventType.EVENT_TYPE_PURGED
                && event.getType() != EventType.EVENT_TYPE_OVERRIDDEN
            : event.getResource().hasTable()
                && (event.getType() == EventType.EVENT_TYPE_UPDATED
                    || event.getType() == EventType.EVENT_TYPE_RELOAD));
  }

  /**
   * What a card's move or an answer has done to a record belongs to the board. The table's own
   * creation is not taken back.
   */
  private boolean counts(Change change) {
    return change.getEventsList().stream().anyMatch(this::isOwn)
        && (change.getIrreversible() || isOwn(change.getEvents(0)));
  }

  /** A card follows its record, also into the trash with all that a rule has done to it. */
  private boolean isBeyondReach(Event event) {
    if (event.getBoardId().isEmpty() || Events.subjectOf(event).isEmpty()) {
      return !event.getTableId().isEmpty() && !event.getTableId().equals(tableId);
    }
    RecordSpan span = spans.get(event.getResource().getCard().getRecordId());
    return span == null
        || (span.before() != null
            && (event.getType() == EventType.EVENT_TYPE_CREATED
                || !Set.of("title", "description", "lane_id", "rank")
                    .containsAll(
                        event.getChangedFieldsList().stream()
                            .filter(name -> !name.endsWith("_time"))
                            .toList())));
  }

  private void note(Event event) {
    TableRecord record = event.getResource().getRecord();
    RecordSpan span =
        switch (event.getType()) {
          case EVENT_TYPE_UPDATED ->
              new RecordSpan(event.getPrevious().getRecord().getValuesMap(), record.getValuesMap());
          case EVENT_TYPE_DELETED -> new RecordSpan(record.getValuesMap(), null);
          default -> new RecordSpan(null, record.getValuesMap());
        };
    spans.merge(
        record.getId(), span, (first, last) -> new RecordSpan(first.before(), last.after()));
  }

  /** Returns the revision that has been taken back. */
  public long apply(WriteContext context) {
    context.noteRestoring();
    if (!spans.isEmpty()) {
      revertRecords(context, TableManager.open(context, tableId, PERMISSION_EDIT_RECORDS));
    }
    Lists.reverse(tableEdits).forEach(event -> revertTable(context, event));
    context.noteReversal(undone.getRevision(), isRedo);
    return undone.getRevision();
  }

  private void revertRecords(WriteContext context, Table table) {
    RecordTable records = new RecordTable(table);
    Map<String, TableRecord> stored = new HashMap<>();
    AtomicLong bytes = new AtomicLong();
    records.scan(
        context,
        records.hasId(spans.keySet()),
        spans.size(),
        record ->
            stored.put(record.getId(), record) == null
                && bytes.addAndGet(record.getSerializedSize()) <= Limits.LOG_ENTRY_BYTES);
    if (bytes.get() > Limits.LOG_ENTRY_BYTES) {
      throw new Refusal.ChangeTooLarge();
    }
    context.prefetch(TrashBin.ITEM, spans.keySet());
    context.prefetch(TrashBin.CONTENT, spans.keySet());
    Set<String> keys =
        RecordTable.storedFields(table).stream().map(FieldDefinition::getKey).collect(toSet());
    List<TrashedContent> restored = new ArrayList<>();
    List<RecordWrite> writes = new ArrayList<>();
    spans.forEach(
        (id, span) -> {
          Map<String, FieldValue> before = span.before();
          Map<String, FieldValue> after = span.after();
          TableRecord now = stored.get(id);
          if (after == null) {
            if (before == null) {
              return;
            }
            if (context.find(TrashBin.ITEM, id).isEmpty()) {
              throw changedSince("the record " + id + " is no longer in the trash");
            }
            TrashedContent content = context.get(TrashBin.CONTENT, id);
            restored.add(withValues(table, content, before));
            TrashBin.remove(context, id);
            return;
          }
          if (now == null) {
            throw changedSince("the record " + id + " has been deleted");
          }
          Set<String> set =
              Sets.intersection(
                  before == null ? keys : FieldValues.differingKeys(before, after), keys);
          if (before != null) {
            requireSameFields(table, set);
          }
          if (!Collections.disjoint(set, FieldValues.differingKeys(after, now.getValuesMap()))
              || (before != null && set.isEmpty() && !before.equals(after))) {
            throw changedSince(
                "%s has other values by now. %s last changed it, on %s"
                    .formatted(
                        Texts.quote(TableManager.titleOf(table, now)),
                        now.getUpdaterId().isEmpty()
                            ? "The server"
                            : MemberManager.nameOf(context, now.getUpdaterId()),
                        Times.toWords(now.getUpdateTime())));
          }
          writes.add(
              before == null
                  ? RecordWrite.newBuilder().setDeleteId(id).build()
                  : RecordWrite.newBuilder()
                      .setUpdateId(id)
                      .putAllValues(
                          Maps.toMap(
                              set,
                              key -> before.getOrDefault(key, FieldValue.getDefaultInstance())))
                      .build());
        });
    Runnable requireUnique = RecordTrash.restoreAll(context, table, restored, false);
    RecordBatch.assignAll(context, table, writes);
    requireUnique.run();
  }

  /** The change may have edited a record before it deleted it. */
  private TrashedContent withValues(
      Table table, TrashedContent content, Map<String, FieldValue> before) {
    Map<String, FieldValue> last =
        undone.getEventsList().stream()
            .filter(
                event ->
                    event.getType() == EventType.EVENT_TYPE_DELETED
                        && event.getResource().getRecord().getId().equals(content.getId()))
            .findAny()
            .orElseThrow()
            .getResource()
            .getRecord()
            .getValuesMap();
    Set<String> edited = FieldValues.differingKeys(before, last);
    requireSameFields(table, edited);
    TrashedContent.Builder earlier = content.toBuilder();
    RecordTable.storedFields(table).stream()
        .filter(field -> edited.contains(field.getKey()))
        .forEach(
            field ->
                earlier
                    .getRecordBuilder()
                    .putValues(
                        RecordTable.identityOf(field),
                        before.getOrDefault(field.getKey(), FieldValue.getDefaultInstance())));
    return earlier.build();
  }

  private void revertTable(WriteContext context, Event event) {
    Table after = event.getResource().getTable();
    Table before = Events.patch(after, event, event.getPrevious());
    TableManager.open(context, tableId, PERMISSION_MANAGE_TABLE);
    Supplier<Table> now = () -> context.get(TableManager.TABLE, tableId);
    List<String> settings =
        Stream.of("name", "description", "display_key")
            .filter(event.getChangedFieldsList()::contains)
            .toList();
    if (settings.stream()
        .anyMatch(
            name -> !ProtoFields.text(now.get(), name).equals(ProtoFields.text(after, name)))) {
      throw changedSince("the table has other settings by now");
    }
    Map<Integer, FieldDefinition> earlier =
        Maps.uniqueIndex(before.getFieldsList(), RecordTable::identityOf);
    for (FieldDefinition field : Lists.reverse(after.getFieldsList())) {
      FieldDefinition old = earlier.get(RecordTable.identityOf(field));
      if (old == null
          || (!field.equals(old)
              && !(ComputedFields.isComputed(old) && isOnlyRetyped(old, field)))) {
        if (!now.get().getFieldsList().contains(field)) {
          throw changedSince(
              "the field " + Texts.quote(field.getLabel()) + " has been changed or deleted");
        }
        if (old == null) {
          TableFieldManager.remove(context, now.get(), field.getKey());
        } else if (!TableFieldManager.revert(context, now.get(), old)) {
          throw UndoHistory.irreversible(
              undone,
              "loosened the rules of the field "
                  + Texts.quote(field.getLabel())
                  + ", which only a conversion can take back. Update the field");
        }
      }
    }
    Set<Integer> kept =
        after.getFieldsList().stream().map(RecordTable::identityOf).collect(toSet());
    for (FieldDefinition field :
        Maps.filterKeys(earlier, identity -> !kept.contains(identity)).values()) {
      TrashItem item =
          context
              .find(TrashBin.ITEM, FieldTrash.idOf(tableId, field))
              .orElseThrow(
                  () ->
                      changedSince(
                          "the field "
                              + Texts.quote(field.getLabel())
                              + " is no longer in the trash"));
      TrashBin.restore(context, new FieldTrash(), item.getId(), false);
    }
    if (!settings.isEmpty()) {
      TableManager.update(
          context, now.get(), before, FieldMask.newBuilder().addAllPaths(settings).build());
    }
  }

  /** A computed field's type follows that of the fields which it uses. */
  private static boolean isOnlyRetyped(FieldDefinition old, FieldDefinition field) {
    return ComputedFields.isLinked(old)
        ? old.toBuilder().setType(field.getType()).setUnit(field.getUnit()).build().equals(field)
        : old.toBuilder().setType(field.getType()).build().equals(field);
  }

  private Refusal changedSince(String what) {
    return new Refusal(
        ErrorReason.ERROR_REASON_CHANGED_SINCE,
        "Revision %d cannot be taken back: %s".formatted(undone.getRevision(), what));
  }

  /**
   * An earlier value means nothing in a new field of the same key, and may mean something else
   * after a conversion.
   */
  private void requireSameFields(Table table, Set<String> keys) {
    for (FieldDefinition field : RecordTable.storedFields(table)) {
      if (keys.contains(field.getKey())
          && fieldsThen.stream().noneMatch(then -> then.getNumber() == field.getNumber())) {
        throw changedSince(
            "the field " + Texts.quote(field.getLabel()) + " has been converted or replaced");
      }
    }
  }
}
