package dev.boardwire.server.boards.cards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.common.base.Suppliers;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.content.fields.ConversionSurvey;
import dev.boardwire.server.content.fields.FieldConversion;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.ReferenceResolver;
import dev.boardwire.server.content.fields.RelatedRecords;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.database.TextRows;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import dev.boardwire.v1.WrittenFormat;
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
import org.jspecify.annotations.Nullable;

/**
 * What a new definition of a custom field makes of the values that a board's cards have. It only
 * reads, and so can be worked out before the workspace is locked.
 */
final class ValueConversion {
  private static final int MAX_BYTES = 16 * Limits.MEBIBYTE;
  private static final int FETCHED_VALUES = 200;

  private record CardKey(String id, String number) {}

  /** The new values as JSON, by their cards' ids, that read otherwise than before. */
  final Map<String, String> reworded = new LinkedHashMap<>();

  /** Those that read the same in their new type, and so are still what was approved. */
  final Map<String, String> retyped = new LinkedHashMap<>();

  private final Board board;
  private final FieldDefinition before;
  private FieldDefinition after;

  /** Matches the cards that it has read, and is null if it has needed none. */
  private @Nullable Condition read;

  private String digest = "";

  private ValueConversion(Board board, FieldDefinition before) {
    this.board = board;
    this.before = before;
    after = before;
  }

  /** Gives every card the default of a new field that is required, or refuses. */
  static ValueConversion ofNewField(
      ReadContext context, RelatedRecords records, Board board, FieldDefinition field) {
    ValueConversion result = new ValueConversion(board, field);
    result.convert(
        context,
        records,
        result.readValues(context, true),
        new FieldConversion(field, Map.of(), WrittenFormat.getDefaultInstance()));
    return result;
  }

  /** Works out an update of a field, or refuses it. */
  static ValueConversion ofUpdate(
      ReadContext context, RelatedRecords records, Board board, UpdateBoardFieldRequest request) {
    FieldDefinition before =
        FieldDefinitions.find("field.key", board.getFieldsList(), request.getField().getKey());
    BulkEdits.requireFinished(context, board.getId(), before.getKey());
    ValueConversion result = new ValueConversion(board, before);
    var given =
        new ConversionSurvey.FieldUpdate(
            request.getField(),
            request.getUpdateMask(),
            request.getReplacementsMap(),
            request.getFormat());
    Supplier<Map<CardKey, FieldValue>> filled =
        Suppliers.memoize(() -> result.readValues(context, false));
    var update =
        ConversionSurvey.of(given, before)
            .map(
                survey -> {
                  filled.get().values().forEach(value -> survey.take(FieldValues.itemsOf(value)));
                  return survey.completed();
                })
            .orElse(given);
    FieldDefinition after =
        new FieldDefinitions(context, records)
            .edit(board.getFieldsList(), update.field(), update.mask());
    result.after = after;
    if (FieldConversion.isNeeded(before, after, request.getReplacementsMap())) {
      result.convert(
          context,
          records,
          after.getRequired() ? result.readValues(context, true) : filled.get(),
          new FieldConversion(after, update.replacements(), update.format()));
    }
    return result;
  }

  FieldDefinition before() {
    return before;
  }

  FieldDefinition after() {
    return after;
  }

  /** Notes what it was worked out from. Call it in the same snapshot. */
  ValueConversion sealed(ReadContext context) {
    digest = digestOfValues(context);
    return this;
  }

  /**
   * Tells whether working a sealed one out now would give the same. People and records can have
   * come or gone, and one that has read no card is cheap to work out again.
   */
  boolean stillHolds(ReadContext context, Board now) {
    BulkEdits.requireFinished(context, board.getId(), before.getKey());
    return read != null
        && !new TypedField(after).isReference()
        && now.getFieldsList().equals(board.getFieldsList())
        && digest.equals(digestOfValues(context));
  }

  private String digestOfValues(ReadContext context) {
    return read == null
        ? ""
        : context
            .sql()
            .select(
                Sql.hashOfRows(
                    List.of(CARDS.NUMBER),
                    CARDS.ID,
                    DSL.field("{0} -> {1}", CARDS.VALUES, DSL.val(before.getKey()))))
            .from(CARDS)
            .where(read)
            .fetchSingle()
            .value1();
  }

  private void convert(
      ReadContext context,
      RelatedRecords records,
      Map<CardKey, FieldValue> values,
      FieldConversion conversion) {
    TypedField target = conversion.target();
    ReferenceResolver references = new ReferenceResolver(context, records);
    values.values().forEach(value -> conversion.expect(references, value));
    Set<String> seen = new TreeSet<>(target::compare);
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
                  .put(card.id(), items.isEmpty() ? "null" : CardFieldValues.toJson(converted));
            }
          } catch (InvalidValueException invalid) {
            conversion.noteRejected("card #" + card.number(), invalid.reason());
          }
        });
    conversion.confirm("card");
  }

  /**
   * Returns the field's values in the order of their cards, those of cards in the trash included.
   */
  private Map<CardKey, FieldValue> readValues(ReadContext context, boolean withEmpty) {
    TypedField field = new TypedField(before);
    Map<CardKey, FieldValue> values = new LinkedHashMap<>();
    AtomicLong bytes = new AtomicLong();
    read =
        BoardFieldManager.onBoard(context, board)
            .and(withEmpty ? DSL.noCondition() : BoardFieldManager.has(field.key()));
    DSLContext sql = context.sql();
    TextRows.read(
        sql,
        sql.select(
                CARDS.ID.cast(String.class),
                CARDS.NUMBER.cast(String.class),
                field.asText(CardFieldValues.inSql(board, before)))
            .from(CARDS)
            .where(read)
            .orderBy(CARDS.NUMBER)
            .limit(Limits.CONVERTED_CARDS + 1),
        FETCHED_VALUES,
        row -> {
          FieldValue value = field.toValue(row.get(2));
          values.put(new CardKey(row.get(0).get(0), row.get(1).get(0)), value);
          return bytes.addAndGet(FieldValues.bytesOf(value)) <= MAX_BYTES;
        });
    if (values.size() > Limits.CONVERTED_CARDS || bytes.get() > MAX_BYTES) {
      throw Refusal.overLimit(
          "A custom field can be converted on at most %,d cards, with 16 MiB of values"
              .formatted(Limits.CONVERTED_CARDS));
    }
    return values;
  }
}
