package dev.boardwire.server.transfer;

import com.google.common.collect.Sets;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.fields.Definitions;
import dev.boardwire.server.fields.Misfit;
import dev.boardwire.server.fields.TypedField;
import dev.boardwire.server.fields.Values;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.Relations;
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
final class PortableFields {
  private final Map<String, TypedField> fields = new LinkedHashMap<>();
  private final Set<String> uniqueValues = new HashSet<>();

  /** Only bounds what is kept here. */
  private final Cleaner cleaner = new Cleaner();

  /** It takes the values of one pass over a file's cards. */
  PortableFields(List<FieldDefinition> definitions) {
    definitions.forEach(definition -> fields.put(definition.getKey(), new TypedField(definition)));
  }

  static FieldDefinition toPortable(FieldDefinition field) {
    return new TypedField(field).isReference()
        ? FieldDefinition.newBuilder()
            .setKey(field.getKey())
            .setLabel(field.getLabel())
            .setDescription(field.getDescription())
            .setType(FieldType.FIELD_TYPE_TEXT)
            .build()
        : field;
  }

  static Map<String, FieldValue> valuesOf(Reading reading, Board board, Card card) {
    Map<String, FieldValue> values = new LinkedHashMap<>();
    for (FieldDefinition field : board.getFieldsList()) {
      FieldValue value = card.getValuesMap().get(field.getKey());
      if (value != null) {
        values.put(
            field.getKey(),
            new TypedField(field).isReference()
                ? Values.text(Values.toWords(reading, field, value))
                : value);
      }
    }
    return values;
  }

  static List<FieldDefinition> checked(Reading reading, List<FieldDefinition> given) {
    List<FieldDefinition> checked = new ArrayList<>();
    try {
      given.forEach(
          field ->
              checked.add(
                  new Definitions(reading, Relations.RECORDS)
                      .add("fields[" + checked.size() + "]", checked, toPortable(field))));
      return Definitions.checkedTogether(checked);
    } catch (Refusal refusal) {
      throw Refusal.badFile("In board, " + refusal.getMessage());
    }
  }

  /** Returns a card with its values in their normal form, or refuses the file. */
  Card checked(Card card) {
    Card.Builder checked = card.toBuilder().clearValues();
    for (String key : Sets.union(fields.keySet(), card.getValuesMap().keySet())) {
      try {
        TypedField field =
            Optional.ofNullable(fields.get(key))
                .orElseThrow(() -> new Misfit("is not a field of the board"));
        List<String> items =
            field.isScore() ? List.of() : field.required(field.read(card.getValuesMap().get(key)));
        if (items.isEmpty()) {
          continue;
        }
        if (field.definition().getUnique()
            && !uniqueValues.add(cleaner.hold(key + keyOf(field, items.get(0))))) {
          throw new Misfit(items.get(0), "is not unique");
        }
        checked.putValues(key, field.toValue(items));
      } catch (Misfit misfit) {
        throw Refusal.badFile(
            "In the card %s, values.%s: %s"
                .formatted(Texts.quote(card.getTitle()), Texts.line(key, 64), misfit.reason()));
      }
    }
    requireFits(checked, "The card " + Texts.quote(card.getTitle()));
    return checked.build();
  }

  /** Returns what is short however long the value is, and the same for equal numbers. */
  private static String keyOf(TypedField field, String item) {
    return Ids.of(field.isNumber() ? new BigDecimal(item).stripTrailingZeros().toString() : item);
  }

  static void requireFits(CardOrBuilder card, String owner) {
    if (card.getValuesMap().values().stream().mapToLong(Values::bytesOf).sum()
        > Limits.RECORD_BYTES) {
      throw Refusal.overLimit(owner + " has over 1 MiB in its custom fields");
    }
  }
}
