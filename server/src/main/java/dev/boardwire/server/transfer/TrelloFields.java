package dev.boardwire.server.transfer;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;

import com.google.common.base.Utf8;
import dev.boardwire.server.fields.Definitions;
import dev.boardwire.server.fields.Misfit;
import dev.boardwire.server.fields.TypedField;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.SelectOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Turns Trello's custom fields into a board's, and their items into cards' values. */
final class TrelloFields {
  private static final int NAME_CHARACTERS = 190;
  private static final Map<String, FieldType> TYPES =
      Map.of(
          "checkbox",
          FIELD_TYPE_BOOLEAN,
          "date",
          FIELD_TYPE_DATETIME,
          "list",
          FIELD_TYPE_SELECT,
          "number",
          FIELD_TYPE_DECIMAL,
          "text",
          FIELD_TYPE_TEXT);

  private final Cleaner cleaner;
  private final List<FieldDefinition> definitions = new ArrayList<>();
  private final Map<String, TypedField> fieldsById = new HashMap<>();
  private final Map<String, String> optionsById = new HashMap<>();

  TrelloFields(List<Trello.CustomField> given, Cleaner cleaner) {
    this.cleaner = cleaner;
    FieldNames names = new FieldNames(new Cleaner());
    for (Trello.CustomField source :
        given.stream()
            .sorted(Comparator.comparingDouble(field -> Trello.position(field.pos())))
            .toList()) {
      FieldType type = TYPES.get(Lenient.text(source.type()).strip().toLowerCase(Locale.ROOT));
      List<SelectOption> options = type == FIELD_TYPE_SELECT ? optionsOf(source) : List.of();
      if (type == null
          || definitions.size() == Limits.FIELDS
          || (type == FIELD_TYPE_SELECT && options.isEmpty())) {
        cleaner.warn(
            "The custom field %s and its values were not imported.",
            Texts.quote(Lenient.text(source.name())));
        continue;
      }
      FieldDefinition field =
          names
              .next(Lenient.text(source.name()), definitions.size() + 1)
              .setType(type)
              .addAllOptions(options)
              .build();
      definitions.add(field);
      fieldsById.put(Lenient.text(source.id()), new TypedField(field));
    }
  }

  /** Options of one name become one. */
  private List<SelectOption> optionsOf(Trello.CustomField field) {
    Map<String, SelectOption> options = new LinkedHashMap<>();
    Lenient.all(field.options()).stream()
        .sorted(Comparator.comparingDouble(option -> Trello.position(option.pos())))
        .limit(Limits.LIST_ITEMS)
        .forEach(
            option -> {
              String name =
                  Texts.line(
                      option.value() == null ? "" : option.value().asText(), NAME_CHARACTERS);
              if (!name.isEmpty()) {
                options.putIfAbsent(
                    name.toLowerCase(Locale.ROOT),
                    SelectOption.newBuilder()
                        .setName(name)
                        .setColor(TrelloColors.toHex(Lenient.text(option.color())).orElse(""))
                        .build());
                optionsById.put(Lenient.text(option.id()), name);
              }
            });
    return List.copyOf(options.values());
  }

  List<FieldDefinition> definitions() {
    return Definitions.checkedTogether(definitions);
  }

  Map<String, FieldValue> valuesOf(Trello.Card card, String owner) {
    Map<String, FieldValue> values = new LinkedHashMap<>();
    long bytes = 0;
    for (Trello.CustomFieldItem item : Lenient.all(card.customFieldItems())) {
      TypedField field = fieldsById.get(Lenient.text(item.idCustomField()));
      String given =
          item.idValue() != null
              ? optionsById.getOrDefault(item.idValue(), item.idValue())
              : item.value() == null ? "" : item.value().asText();
      String text = cleaner.text(given, FieldValue.getDescriptor(), "text", owner);
      try {
        if (field == null) {
          throw new Misfit("is of a field that did not come in");
        }
        bytes += Utf8.encodedLength(text);
        if (bytes > Limits.RECORD_BYTES) {
          throw new Misfit("is past the limit of 1 MiB");
        }
        List<String> items =
            field.read(
                field.isTemporal()
                    ? cleaner
                        .time(text, "custom field", owner)
                        .map(time -> Times.toInstant(time).toString())
                        .orElse("")
                    : text);
        if (!items.isEmpty()) {
          values.put(field.key(), field.toValue(items));
        }
      } catch (Misfit misfit) {
        cleaner.warn(
            "%s had a custom value that was left out: %s.",
            owner, misfit.reason().startsWith("is ") ? "it " + misfit.reason() : misfit.reason());
      }
    }
    return values;
  }
}
