package dev.boardwire.server.boards.cards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.protobuf.FieldMask;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.content.fields.FieldValueWriter;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.ReferenceResolver;
import dev.boardwire.server.content.fields.RelatedRecords;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.UpdateCardRequest;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** The values of cards' custom fields. */
public final class CardFieldValues {
  private static final String PATH = "card.values";
  private static final String MASK_PREFIX = "values.";

  private final RelatedRecords records;

  public CardFieldValues(RelatedRecords records) {
    this.records = records;
  }

  /**
   * Returns a custom field's value in the table of cards, with the type that it would have as a
   * column.
   */
  public static Field<?> inSql(Board board, FieldDefinition definition) {
    TypedField field = new TypedField(definition);
    Field<?> stored = DSL.field("({0} -> {1})", CARDS.VALUES, DSL.inline(field.key()));
    if (field.isList()) {
      return DSL.field(
          "nullif(array(select jsonb_array_elements_text({0} -> 'list' -> 'items')), '{}')::"
              + field.sqlType(),
          stored);
    }
    String kind =
        switch (field.type()) {
          case FIELD_TYPE_INTEGER, FIELD_TYPE_DECIMAL, FIELD_TYPE_BOOLEAN, FIELD_TYPE_DATE ->
              Enums.wordFor(field.type());
          case FIELD_TYPE_DATETIME -> "time";
          default -> "text";
        };
    // The planner may test other boards' cards first, where the same key can hold any text.
    return DSL.field(
        "(case when {0} then {1} ->> {2} end)::" + field.sqlType(),
        CARDS.BOARD_ID.eq(board.getId()),
        stored,
        DSL.inline(kind));
  }

  /** Returns the given card with all the values that a mask of single ones leads to. */
  static Card merged(Card current, Card given, FieldMask mask) {
    if (mask.getPathsList().contains("values")) {
      return given;
    }
    Card.Builder merged = given.toBuilder().clearValues().putAllValues(current.getValuesMap());
    mask.getPathsList().stream()
        .filter(path -> path.startsWith(MASK_PREFIX))
        .map(path -> path.substring(MASK_PREFIX.length()))
        .forEach(
            key ->
                merged.putValues(
                    key, given.getValuesOrDefault(key, FieldValue.getDefaultInstance())));
    return merged.build();
  }

  static FieldMask widened(FieldMask mask) {
    return FieldMask.newBuilder()
        .addAllPaths(
            Lists.transform(
                mask.getPathsList(), path -> path.startsWith(MASK_PREFIX) ? "values" : path))
        .build();
  }

  /**
   * Returns the values that an edit asks for, checked. A card that is new to the board has no id,
   * and gets the fields' defaults unless it comes with values that have been checked already.
   */
  Map<String, FieldValue> checked(
      ReadContext context, String boardId, Card current, Map<String, FieldValue> wanted) {
    boolean isNew = current.getId().isEmpty();
    if (!isNew && wanted.equals(current.getValuesMap())) {
      return wanted;
    }
    Board board = context.get(BoardStores.BOARD, boardId);
    FieldValueWriter valueWriter = valueWriterFor(context, board);
    Map<String, FieldValue> given =
        new LinkedHashMap<>(
            Maps.transformValues(current.getValuesMap(), value -> FieldValue.getDefaultInstance()));
    given.putAll(wanted);
    Map<String, FieldValue> values =
        isNew && current.getValuesCount() == 0
            ? valueWriter.create(PATH, given)
            : valueWriter.update(PATH, current.getValuesMap(), given);
    for (FieldDefinition field : board.getFieldsList()) {
      FieldValue value = values.get(field.getKey());
      if (field.getUnique()
          && value != null
          && !Objects.equals(value, current.getValuesMap().get(field.getKey()))
          && isTaken(context, board, current, field, value)) {
        throw Refusal.taken(PATH + "." + field.getKey(), Texts.quote(FieldValues.toText(value)));
      }
    }
    return values;
  }

  /** Returns values with the board's other fields named as empty, so that no default fills them. */
  static Map<String, FieldValue> withoutDefaults(
      ReadContext context, String boardId, Map<String, FieldValue> values) {
    Map<String, FieldValue> all = new LinkedHashMap<>(values);
    context
        .get(BoardStores.BOARD, boardId)
        .getFieldsList()
        .forEach(field -> all.putIfAbsent(field.getKey(), FieldValue.getDefaultInstance()));
    return all;
  }

  private FieldValueWriter valueWriterFor(ReadContext context, Board board) {
    return new FieldValueWriter(board.getFieldsList(), new ReferenceResolver(context, records));
  }

  /** Cards in the trash count too, since they can come back. */
  static boolean isTaken(
      ReadContext context, Board board, Card card, FieldDefinition field, FieldValue given) {
    BulkEdits.requireFinished(context, board.getId(), field.getKey());
    String value = FieldValues.toText(given);
    // Only a decimal can be stored in several forms. The rest are found through an index.
    Condition holdsIt =
        field.getType() == FIELD_TYPE_DECIMAL
            ? DSL.condition("{0} = {1}::numeric", inSql(board, field), DSL.val(value))
            : DSL.condition(
                "{0} <> '{}' and {0} @> jsonb_build_object({1}, {2}::jsonb)",
                CARDS.VALUES, DSL.inline(field.getKey()), DSL.inline(toJson(given)));
    return !context
        .firstIds(
            BoardStores.CARD,
            DSL.and(CARDS.BOARD_ID.eq(board.getId()), CARDS.NUMBER.ne(card.getNumber()), holdsIt),
            1)
        .isEmpty();
  }

  /**
   * Returns the values of the lists from which a request removes items, or to which it adds some.
   */
  Map<String, FieldValue> withItems(
      ReadContext context, Card current, Card edited, UpdateCardRequest request) {
    return valueWriterFor(context, context.get(BoardStores.BOARD, current.getBoardId()))
        .withItems(
            current.getValuesMap(),
            edited.getValuesMap(),
            request.getRemoveValuesMap(),
            request.getAddValuesMap());
  }

  /**
   * Returns a card's earlier values as its board's fields take them now. Those of fields that have
   * been deleted went with them. Each other that no longer fits is left out and reported.
   */
  Map<String, FieldValue> restored(
      ReadContext context, Card past, Card current, RejectedValues rejected) {
    ReferenceResolver references = new ReferenceResolver(context, records);
    Map<String, FieldValue> kept = new LinkedHashMap<>();
    for (FieldDefinition definition :
        context.get(BoardStores.BOARD, past.getBoardId()).getFieldsList()) {
      FieldValue value = past.getValuesMap().get(definition.getKey());
      TypedField field = new TypedField(definition);
      if (value == null) {
        continue;
      }
      try {
        kept.put(
            field.key(),
            Objects.equals(value, current.getValuesMap().get(field.key()))
                ? value
                : field.toValue(references.resolve(field, field.read(value))));
      } catch (InvalidValueException invalid) {
        rejected.add(definition, invalid.reason());
      }
    }
    return kept;
  }

  static String toJson(FieldValue value) {
    try {
      return JsonFormat.printer().print(value);
    } catch (InvalidProtocolBufferException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }
}
