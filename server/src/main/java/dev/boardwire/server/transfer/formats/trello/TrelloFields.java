package dev.boardwire.server.transfer.formats.trello;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;

import com.google.common.base.Utf8;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.server.transfer.boards.NamedColors;
import dev.boardwire.server.transfer.boards.UniqueFieldNames;
import dev.boardwire.server.transfer.io.NullAsEmpty;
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

  private final ImportSanitizer sanitizer;
  private final List<FieldDefinition> definitions = new ArrayList<>();
  private final Map<String, TypedField> fieldsById = new HashMap<>();
  private final Map<String, String> optionsById = new HashMap<>();

  TrelloFields(List<TrelloJson.CustomField> given, ImportSanitizer sanitizer) {
    this.sanitizer = sanitizer;
    UniqueFieldNames names = new UniqueFieldNames(new ImportSanitizer());
    for (TrelloJson.CustomField source :
        given.stream()
            .sorted(Comparator.comparingDouble(field -> TrelloJson.position(field.pos())))
            .toList()) {
      FieldType type = TYPES.get(NullAsEmpty.text(source.type()).strip().toLowerCase(Locale.ROOT));
      List<SelectOption> options = type == FIELD_TYPE_SELECT ? optionsOf(source) : List.of();
      if (type == null
          || definitions.size() == Limits.FIELDS
          || (type == FIELD_TYPE_SELECT && options.isEmpty())) {
        sanitizer.warn(
            "The custom field %s and its values were not imported.",
            Texts.quote(NullAsEmpty.text(source.name())));
        continue;
      }
      FieldDefinition field =
          names
              .next(NullAsEmpty.text(source.name()), definitions.size() + 1)
              .setType(type)
              .addAllOptions(options)
              .build();
      definitions.add(field);
      fieldsById.put(NullAsEmpty.text(source.id()), new TypedField(field));
    }
  }

  /** Options of one name become one. */
  private List<SelectOption> optionsOf(TrelloJson.CustomField field) {
    Map<String, SelectOption> options = new LinkedHashMap<>();
    NullAsEmpty.all(field.options()).stream()
        .sorted(Comparator.comparingDouble(option -> TrelloJson.position(option.pos())))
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
                        .setColor(NamedColors.toHex(NullAsEmpty.text(option.color())).orElse(""))
                        .build());
                optionsById.put(NullAsEmpty.text(option.id()), name);
              }
            });
    return List.copyOf(options.values());
  }

  List<FieldDefinition> definitions() {
    return FieldDefinitions.checkedTogether(List.of(), definitions);
  }

  Map<String, FieldValue> valuesOf(TrelloJson.TrelloCard card, String owner) {
    Map<String, FieldValue> values = new LinkedHashMap<>();
    long bytes = 0;
    for (TrelloJson.CustomFieldItem item : NullAsEmpty.all(card.customFieldItems())) {
      TypedField field = fieldsById.get(NullAsEmpty.text(item.idCustomField()));
      String given =
          item.idValue() != null
              ? optionsById.getOrDefault(item.idValue(), item.idValue())
              : item.value() == null ? "" : item.value().asText();
      String text = sanitizer.text(given, FieldValue.getDescriptor(), "text", owner);
      try {
        if (field == null) {
          throw new InvalidValueException("is of a field that did not come in");
        }
        bytes += Utf8.encodedLength(text);
        if (bytes > Limits.RECORD_BYTES) {
          throw new InvalidValueException("is past the limit of 1 MiB");
        }
        List<String> items =
            field.read(
                field.isTemporal()
                    ? sanitizer
                        .time(text, "custom field", owner)
                        .map(time -> Times.toInstant(time).toString())
                        .orElse("")
                    : text);
        if (!items.isEmpty()) {
          values.put(field.key(), field.toValue(items));
        }
      } catch (InvalidValueException invalid) {
        sanitizer.warn(
            "%s had a custom value that was left out: %s.",
            owner,
            invalid.reason().startsWith("is ") ? "it " + invalid.reason() : invalid.reason());
      }
    }
    return values;
  }
}
