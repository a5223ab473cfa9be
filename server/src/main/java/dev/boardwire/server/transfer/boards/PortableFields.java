package dev.boardwire.server.transfer.boards;

import com.google.common.collect.Sets;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.schema.Relations;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardOrBuilder;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Custom fields as files have them. People and related records mean nothing elsewhere, and so are
 * text.
 */
public final class PortableFields {
  private final Map<String, TypedField> fields = new LinkedHashMap<>();
  private final Set<String> uniqueValues = new HashSet<>();

  /** The sanitizer that only bounds what is kept here. */
  private final ImportSanitizer sanitizer = new ImportSanitizer();

  /** Starts to collect the values of one pass over a file's cards. */
  public PortableFields(List<FieldDefinition> definitions) {
    definitions.forEach(definition -> fields.put(definition.getKey(), new TypedField(definition)));
  }

  public static FieldDefinition toPortable(FieldDefinition field) {
    return new TypedField(field).isReference()
        ? FieldDefinition.newBuilder()
            .setKey(field.getKey())
            .setLabel(field.getLabel())
            .setDescription(field.getDescription())
            .setType(FieldType.FIELD_TYPE_TEXT)
            .build()
        : field;
  }

  public static Map<String, FieldValue> valuesOf(ReadContext context, Board board, Card card) {
    Map<String, FieldValue> values = new LinkedHashMap<>();
    for (FieldDefinition field : board.getFieldsList()) {
      FieldValue value = card.getValuesMap().get(field.getKey());
      if (value != null) {
        values.put(
            field.getKey(),
            new TypedField(field).isReference()
                ? FieldValues.text(FieldValues.toWords(context, field, value))
                : value);
      }
    }
    return values;
  }

  public static List<FieldDefinition> checked(ReadContext context, List<FieldDefinition> given) {
    List<FieldDefinition> checked = new ArrayList<>();
    try {
      given.forEach(
          field ->
              checked.add(
                  new FieldDefinitions(context, Relations.RECORDS)
                      .add("fields[" + checked.size() + "]", checked, toPortable(field))));
      return FieldDefinitions.checkedTogether(List.of(), checked);
    } catch (Refusal refusal) {
      throw Refusal.badFile("In board, " + refusal.getMessage());
    }
  }

  /** Returns a card with its values in their normal form, or refuses the file. */
  public Card checked(Card card) {
    Card.Builder checked = card.toBuilder().clearValues();
    for (String key : Sets.union(fields.keySet(), card.getValuesMap().keySet())) {
      try {
        TypedField field =
            Optional.ofNullable(fields.get(key))
                .orElseThrow(() -> new InvalidValueException("is not a field of the board"));
        List<String> items =
            field.isComputed()
                ? List.of()
                : field.required(field.read(card.getValuesMap().get(key)));
        if (items.isEmpty()) {
          continue;
        }
        if (field.definition().getUnique()
            && !uniqueValues.add(sanitizer.hold(key + keyOf(field, items.get(0))))) {
          throw new InvalidValueException(items.get(0), "is not unique");
        }
        checked.putValues(key, field.toValue(items));
      } catch (InvalidValueException invalid) {
        throw Refusal.badFile(
            "In the card %s, values.%s: %s"
                .formatted(Texts.quote(card.getTitle()), Texts.line(key, 64), invalid.reason()));
      }
    }
    requireFits(checked, "The card " + Texts.quote(card.getTitle()));
    return checked.build();
  }

  /** Returns what is short however long the value is, and the same for equal numbers. */
  private static String keyOf(TypedField field, String item) {
    return Ids.of(field.isNumber() ? new BigDecimal(item).stripTrailingZeros().toString() : item);
  }

  public static void requireFits(CardOrBuilder card, String owner) {
    if (card.getValuesMap().values().stream().mapToLong(FieldValues::bytesOf).sum()
        > Limits.RECORD_BYTES) {
      throw Refusal.overLimit(owner + " has over 1 MiB in its custom fields");
    }
  }
}
