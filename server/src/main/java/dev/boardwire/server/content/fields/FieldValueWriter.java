package dev.boardwire.server.content.fields;

import com.google.common.collect.Sets;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Applies the values that one command gives to records, or to cards, that have the same fields. */
public final class FieldValueWriter {
  private final Map<String, TypedField> fields = new LinkedHashMap<>();
  private final ReferenceResolver references;

  public FieldValueWriter(List<FieldDefinition> definitions, ReferenceResolver references) {
    definitions.forEach(definition -> fields.put(definition.getKey(), new TypedField(definition)));
    this.references = references;
  }

  @CanIgnoreReturnValue
  public TypedField field(String path, String key) {
    TypedField field = fields.get(key);
    if (field == null) {
      throw FieldDefinitions.unknown(path, key, fields.keySet());
    }
    return field;
  }

  /** Notes values that are about to be applied, so that their names are looked up together. */
  public void expect(Map<String, FieldValue> given) {
    given.forEach(
        (key, value) -> {
          TypedField field = fields.get(key);
          if (field != null) {
            references.expectIn(field, value);
          }
        });
  }

  /** Returns one value's items, with names resolved. */
  @CanIgnoreReturnValue
  public List<String> read(String path, String key, @Nullable FieldValue value) {
    TypedField field = field(path, key);
    return InvalidValueException.refusingAt(
        path + "." + key, () -> references.resolve(field, field.read(value)));
  }

  /**
   * Returns one value's items, and accepts unchecked the references that the field holds already.
   */
  private List<String> read(String path, String key, FieldValue value, @Nullable FieldValue held) {
    TypedField field = field(path, key);
    return InvalidValueException.refusingAt(
        path + "." + key,
        () -> references.resolve(field, field.read(value), FieldValues.itemsOf(held)));
  }

  /** Returns the given values, and beside them each list that has items removed and then added. */
  public Map<String, FieldValue> withItems(
      Map<String, FieldValue> current,
      Map<String, FieldValue> given,
      Map<String, FieldValue> removed,
      Map<String, FieldValue> added) {
    Map<String, FieldValue> values = new LinkedHashMap<>(given);
    for (String key : Sets.union(removed.keySet(), added.keySet())) {
      String path = added.containsKey(key) ? "add_values" : "remove_values";
      if (!field(path, key).isList()) {
        throw Refusal.invalid(path + "." + key, "is not a field that holds a list");
      }
      FieldValue none = FieldValue.getDefaultInstance();
      FieldValue held = current.getOrDefault(key, none);
      Set<String> items =
          new LinkedHashSet<>(read("values", key, given.getOrDefault(key, held), held));
      read("remove_values", key, removed.getOrDefault(key, none), held).forEach(items::remove);
      items.addAll(read("add_values", key, added.getOrDefault(key, none), held));
      values.put(key, FieldValues.list(List.copyOf(items)));
    }
    return values;
  }

  /** Returns the values of a new thing. */
  public Map<String, FieldValue> create(String path, Map<String, FieldValue> given) {
    Map<String, FieldValue> defaults = new LinkedHashMap<>();
    fields.forEach(
        (key, field) -> {
          if (!given.containsKey(key) && field.definition().hasDefaultValue()) {
            defaults.put(key, field.definition().getDefaultValue());
          }
        });
    return update(path, defaults, given);
  }

  /** Returns the current values with the given ones in their place. An empty one is left out. */
  public Map<String, FieldValue> update(
      String path, Map<String, FieldValue> current, Map<String, FieldValue> given) {
    Map<String, FieldValue> values = new HashMap<>(current);
    given.forEach(
        (key, value) -> {
          TypedField field = field(path, key);
          // What stays as it is may name a record that this caller cannot see.
          if (!field.isComputed() && !Objects.equals(value, current.get(key))) {
            values.put(key, field.toValue(read(path, key, value, current.get(key))));
          }
        });
    Map<String, FieldValue> filled = new LinkedHashMap<>();
    long bytes = 0;
    for (TypedField field : fields.values()) {
      FieldValue value = values.getOrDefault(field.key(), FieldValue.getDefaultInstance());
      if (!InvalidValueException.refusingAt(
              path + "." + field.key(), () -> field.required(FieldValues.itemsOf(value)))
          .isEmpty()) {
        filled.put(field.key(), value);
        bytes += FieldValues.bytesOf(value);
      }
    }
    if (bytes > Limits.RECORD_BYTES) {
      throw Refusal.tooLarge(path, "must be at most 1 MiB in all");
    }
    return filled;
  }
}
