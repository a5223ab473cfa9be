package dev.boardwire.server.workflows.automation;

import static java.util.stream.Collectors.toSet;

import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.FieldValueWriter;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.ReferenceResolver;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.tables.schema.Relations;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The values that a rule or a schedule gives to the fields of a board or a table. */
public record ValueTemplates(
    ReadContext context, List<FieldDefinition> fields, Variables variables) {
  private TypedField field(String path, String name) {
    return new TypedField(FieldDefinitions.find(path, fields, CardValues.customKeyOf(name)));
  }

  /** Returns the values, by key. */
  public Map<String, FieldValue> fill(String path, Map<String, FieldValue> templates) {
    Map<String, FieldValue> values = new LinkedHashMap<>();
    templates.forEach(
        (name, template) -> {
          TypedField field = field(path, name);
          values.put(field.key(), variables.value(path + "." + name, field, template));
        });
    return values;
  }

  /**
   * Refuses unknown fields and variables, and constants that do not fit. Returns the templates with
   * people and records by their ids.
   */
  public Map<String, FieldValue> checked(String path, Map<String, FieldValue> templates) {
    FieldValueWriter writer =
        new FieldValueWriter(fields, new ReferenceResolver(context, Relations.RECORDS));
    Map<String, FieldValue> checked = new LinkedHashMap<>(templates);
    templates.forEach(
        (name, template) -> {
          TypedField field = field(path, name);
          if (field.isComputed()) {
            throw Refusal.invalid(path + "." + name, "is a computed field");
          }
          if (!Variables.isConstant(FieldValues.toText(template))) {
            variables.text(path + "." + name, FieldValues.toText(template));
            return;
          }
          List<String> items =
              writer.read(path, field.key(), variables.value(path + "." + name, field, template));
          if (field.isReference()) {
            checked.put(name, FieldValues.list(items));
          }
        });
    return checked;
  }

  /** Refuses the templates of a new thing that leave out a required field. */
  public void requireComplete(String path, Map<String, FieldValue> templates) {
    Set<String> given = templates.keySet().stream().map(CardValues::customKeyOf).collect(toSet());
    for (FieldDefinition field : fields) {
      if (field.getRequired() && !field.hasDefaultValue() && !given.contains(field.getKey())) {
        throw Refusal.invalid(path + "." + field.getKey(), "is required");
      }
    }
  }
}
