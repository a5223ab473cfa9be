package dev.boardwire.server.boards.cards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.common.base.Suppliers;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.boards.bulk.StoredValues;
import dev.boardwire.server.boards.lanes.LaneProtection;
import dev.boardwire.server.boards.resource.ActivityTracker;
import dev.boardwire.server.content.fields.ConversionSurvey;
import dev.boardwire.server.content.fields.FieldConversion;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.ReferenceResolver;
import dev.boardwire.server.content.fields.RelatedRecords;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.storage.v1.BulkEdit;
import dev.boardwire.storage.v1.BulkEditKind;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import dev.boardwire.v1.WrittenFormat;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;

/** Adds, changes and removes the custom fields of a board's cards. */
public final class BoardFieldManager {
  private static final int MAX_CONVERTED_BYTES = 16 * Limits.MEBIBYTE;

  private static final int FETCHED_VALUES = 200;

  private record CardKey(String id, String number) {}

  private final RelatedRecords records;

  public BoardFieldManager(RelatedRecords records) {
    this.records = records;
  }

  public Board add(WriteContext context, Board board, FieldDefinition given) {
    FieldDefinition field =
        new FieldDefinitions(context, records).add("field", board.getFieldsList(), given);
    BulkEdits.requireFinished(context, board.getId(), field.getKey());
    Board saved = save(context, board, FieldDefinitions.with(board.getFieldsList(), field));
    if (field.getRequired()) {
      convert(
          context,
          board,
          field,
          read(context, board, new TypedField(field), true),
          new FieldConversion(field, Map.of(), WrittenFormat.getDefaultInstance()));
    }
    return saved;
  }

  public Board edit(WriteContext context, Board board, UpdateBoardFieldRequest request) {
    FieldDefinition before =
        FieldDefinitions.find("field.key", board.getFieldsList(), request.getField().getKey());
    BulkEdits.requireFinished(context, board.getId(), before.getKey());
    var given =
        new ConversionSurvey.FieldUpdate(
            request.getField(),
            request.getUpdateMask(),
            request.getReplacementsMap(),
            request.getFormat());
    Supplier<Map<CardKey, FieldValue>> filled =
        Suppliers.memoize(() -> read(context, board, new TypedField(before), false));
    var update =
        ConversionSurvey.of(given, before)
            .map(
                survey -> {
                  filled.get().values().forEach(value -> survey.take(FieldValues.itemsOf(value)));
                  return survey.completed();
                })
            .orElse(given);
    FieldDefinition field =
        new FieldDefinitions(context, records)
            .edit(board.getFieldsList(), update.field(), update.mask());
    Board saved = save(context, board, FieldDefinitions.with(board.getFieldsList(), field));
    if (FieldConversion.isNeeded(before, field, request.getReplacementsMap())) {
      convert(
          context,
          board,
          before,
          field.getRequired() ? read(context, board, new TypedField(before), true) : filled.get(),
          new FieldConversion(field, update.replacements(), update.format()));
    }
    return saved;
  }

  public Board remove(WriteContext context, Board board, String key) {
    FieldDefinition field = FieldDefinitions.find("key", board.getFieldsList(), key);
    BulkEdits.requireFinished(context, board.getId(), key);
    Board saved =
        save(context, board, FieldDefinitions.without(board.getFieldsList(), field.getKey()));
    // What still needs the field objects first, since no override would get past that.
    context.react();
    checkProtection(context, board, field, has(key));
    BoardFieldTrash.put(context, board, field);
    return saved;
  }

  static void checkProtection(
      WriteContext context, Board board, FieldDefinition field, Condition changed) {
    LaneProtection.checkFieldChange(
        context, context.get(BoardStores.BOARD, board.getId()), board.getId(), field, changed);
  }

  @CanIgnoreReturnValue
  static Board save(WriteContext context, Board board, List<FieldDefinition> fields) {
    ActivityTracker.onBoard(context, board.getId());
    return context.update(
        BoardStores.BOARD,
        board.getId(),
        board.toBuilder()
            .clearFields()
            .addAllFields(FieldDefinitions.checkedTogether(board.getFieldsList(), fields))
            .build());
  }

  static Condition onBoard(ReadContext context, Board board) {
    return BoardStores.CARD.in(context).and(CARDS.BOARD_ID.eq(board.getId()));
  }

  private static Condition has(String key) {
    return DSL.condition("jsonb_exists({0}, {1})", CARDS.VALUES, DSL.val(key));
  }

  private void convert(
      WriteContext context,
      Board board,
      FieldDefinition before,
      Map<CardKey, FieldValue> values,
      FieldConversion conversion) {
    TypedField target = conversion.target();

    ReferenceResolver references = new ReferenceResolver(context, records);
    values.values().forEach(value -> conversion.expect(references, value));
    Set<String> seen = new TreeSet<>(target::compare);
    Map<String, String> reworded = new LinkedHashMap<>();
    // A value that reads the same in its new type is still what was approved.
    Map<String, String> retyped = new LinkedHashMap<>();
    values.forEach(
        (card, value) -> {
          try {
            List<String> items = conversion.convert(references, value);
            if (target.definition().getUnique() && !items.isEmpty() && !seen.add(items.get(0))) {
              throw new InvalidValueException(items.get(0), "is not unique");
            }
            FieldValue converted = target.toValue(items);
            if (!converted.equals(value)) {
              (FieldValues.itemsOf(converted).equals(FieldValues.itemsOf(value))
                      ? retyped
                      : reworded)
                  .put(card.id(), items.isEmpty() ? "null" : toJson(converted));
            }
          } catch (InvalidValueException invalid) {
            conversion.noteRejected("card #" + card.number(), invalid.reason());
          }
        });
    conversion.confirm("card");
    checkProtection(context, board, before, Sql.isAnyOf(CARDS.ID, reworded.keySet()));
    setValues(
        context,
        board,
        reworded,
        BulkEdits.of(BulkEditKind.BULK_EDIT_KIND_SET_VALUE, target.key()));
    setValues(
        context,
        board,
        retyped,
        BulkEdits.of(BulkEditKind.BULK_EDIT_KIND_SET_VALUE, target.key()).setKeepsApprovals(true));
  }

  private static void setValues(
      WriteContext context, Board board, Map<String, String> jsonByCardId, BulkEdit.Builder edit) {
    if (jsonByCardId.isEmpty()) {
      return;
    }
    edit.setItemId(Ids.next());
    StoredValues.put(context, edit.getItemId(), jsonByCardId);
    BulkEdits.start(context, board.getId(), edit);
  }

  /** Returns a field's values in the order of their cards, those of cards in the trash included. */
  private static Map<CardKey, FieldValue> read(
      WriteContext context, Board board, TypedField field, boolean withEmpty) {
    Map<CardKey, FieldValue> values = new LinkedHashMap<>();
    AtomicLong bytes = new AtomicLong();
    DSLContext sql = context.sql();
    TextRows.read(
        sql,
        sql.select(
                CARDS.ID.cast(String.class),
                CARDS.NUMBER.cast(String.class),
                field.asText(CardFieldValues.inSql(board, field.definition())))
            .from(CARDS)
            .where(onBoard(context, board), withEmpty ? DSL.noCondition() : has(field.key()))
            .orderBy(CARDS.NUMBER)
            .limit(Limits.CONVERTED_CARDS + 1),
        FETCHED_VALUES,
        row -> {
          FieldValue value = field.toValue(row.get(2));
          values.put(new CardKey(row.get(0).get(0), row.get(1).get(0)), value);
          return bytes.addAndGet(FieldValues.bytesOf(value)) <= MAX_CONVERTED_BYTES;
        });
    if (values.size() > Limits.CONVERTED_CARDS || bytes.get() > MAX_CONVERTED_BYTES) {
      throw Refusal.overLimit(
          "A custom field can be converted on at most %,d cards, with 16 MiB of values"
              .formatted(Limits.CONVERTED_CARDS));
    }
    return values;
  }

  static String toJson(FieldValue value) {
    try {
      return JsonFormat.printer().print(value);
    } catch (InvalidProtocolBufferException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }
}
