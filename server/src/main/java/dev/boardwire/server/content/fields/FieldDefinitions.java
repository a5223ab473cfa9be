package dev.boardwire.server.content.fields;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_MULTI_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_UNSPECIFIED;
import static java.util.stream.Collectors.toSet;

import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.FieldMask;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.SelectOption;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Checks the definitions of fields, and brings them to their normal form. */
public final class FieldDefinitions {
  private static final int KEY_CHARACTERS = 64;
  private static final int MAX_BYTES = 512 * Limits.KIBIBYTE;
  private static final Pattern KEY = Pattern.compile("[\\p{L}\\p{N}][\\p{L}\\p{M}\\p{N}_]*");
  private static final Pattern UNIT =
      Pattern.compile("([\\p{L}\\p{Sc}%°][\\p{L}\\p{M}\\p{Sc}²³/.]*)?");
  private static final Pattern NOT_IN_KEYS = Pattern.compile("[^\\p{L}\\p{M}\\p{N}]+");
  private static final EditableFields<FieldDefinition> EDITABLE =
      new EditableFields<>(
          FieldDefinition.getDefaultInstance(),
          "label",
          "description",
          "type",
          "required",
          "unique",
          "default_value",
          "minimum",
          "maximum",
          "options",
          "related_table_id",
          "many",
          "score",
          "unit",
          "formula",
          "lookup",
          "rollup");

  /** The settings that only some types have. */
  private static final Map<String, Predicate<TypedField>> SETTINGS =
      ImmutableMap.of(
          "required",
          field -> !field.isComputed(),
          "unique",
          field -> !field.isComputed() && !field.isList(),
          "default_value",
          field -> !field.isComputed() && field.type() != FIELD_TYPE_RELATION,
          "minimum",
          FieldDefinitions::hasRange,
          "maximum",
          FieldDefinitions::hasRange,
          "options",
          TypedField::hasOptions,
          "related_table_id",
          field -> field.type() == FIELD_TYPE_RELATION,
          "many",
          field -> field.isReference() || field.type() == FIELD_TYPE_MULTI_SELECT,
          "score",
          TypedField::isScore,
          "unit",
          field -> field.isNumber() || field.isComputed());

  private final ReadContext context;
  private final RelatedRecords records;

  public FieldDefinitions(ReadContext context, RelatedRecords records) {
    this.context = context;
    this.records = records;
  }

  private static boolean hasRange(TypedField field) {
    return !field.isComputed() && (field.isNumber() || field.isTemporal());
  }

  @CanIgnoreReturnValue
  public static FieldDefinition find(String path, List<FieldDefinition> fields, String key) {
    return fields.stream()
        .filter(field -> field.getKey().equals(key))
        .findAny()
        .orElseThrow(() -> unknown(path, key, Lists.transform(fields, FieldDefinition::getKey)));
  }

  static Refusal unknown(String path, String key, Collection<String> keys) {
    return Refusal.invalid(
        path,
        Texts.quote(key)
            + " is not a field. "
            + (keys.isEmpty()
                ? "There are none"
                : "There are: " + Texts.line(String.join(", ", keys), 300)));
  }

  /** Returns the key that a label gives, before it is made to differ from others. */
  public static String keyOf(String label) {
    String words =
        NOT_IN_KEYS
            .matcher(Texts.normalize(label, Normalizer.Form.NFC).toLowerCase(Locale.ROOT))
            .replaceAll("_");
    String key = CharMatcher.is('_').trimFrom(Texts.cut(words, KEY_CHARACTERS - 4));
    return KEY.matcher(key).matches() ? key : "field";
  }

  public static String freeKey(String label, Set<String> taken) {
    String key = keyOf(label);
    for (int suffix = 2; taken.contains(key); suffix++) {
      key = keyOf(label) + "_" + suffix;
    }
    return key;
  }

  /** Returns a new field, which is to stand beside the others. */
  public FieldDefinition add(String path, List<FieldDefinition> others, FieldDefinition given) {
    if (others.size() >= Limits.FIELDS) {
      throw Refusal.overLimit("There can be at most " + Limits.FIELDS + " fields");
    }
    Set<String> taken = others.stream().map(FieldDefinition::getKey).collect(toSet());
    String key = given.getKey();
    if (key.isEmpty()) {
      Texts.require(path + ".label", given.getLabel());
      key = freeKey(given.getLabel(), taken);
    } else if (!KEY.matcher(key).matches()) {
      throw Refusal.invalid(
          path + ".key", Texts.quote(key) + " must be letters, digits and _, and not start with _");
    } else if (taken.contains(key)) {
      throw Refusal.taken(path + ".key", key);
    }
    return checked(path, others, EDITABLE.pick(given).toBuilder().setKey(key), "");
  }

  /** Returns a field after an edit. A new type drops the old settings that it has no use for. */
  public FieldDefinition edit(List<FieldDefinition> all, FieldDefinition given, FieldMask mask) {
    FieldDefinition current = find("field.key", all, given.getKey());
    FieldDefinition.Builder edited = EDITABLE.apply(current, given, mask).toBuilder();
    if (ComputedFields.isComputed(edited) != ComputedFields.isComputed(current)
        || (ComputedFields.isComputed(current)
            && !current.hasScore()
            && mask.getPathsList().contains("type")
            && edited.getType() != current.getType())) {
      throw Refusal.invalid(
          "field.type",
          "cannot change to or from a computed field, whose type follows from what it works out. Add another field");
    }
    if (edited.getType() != current.getType()) {
      TypedField next = new TypedField(edited.build());
      if (next.isScore() || new TypedField(current).isScore()) {
        throw Refusal.invalid("field.type", "cannot change to or from a score. Add another field");
      }
      SETTINGS.forEach(
          (name, applies) -> {
            if (!applies.test(next) && !mask.getPathsList().contains(name)) {
              edited.clearField(ProtoFields.named(edited, name));
            }
          });
    }
    return checked("field", without(all, current.getKey()), edited, current.getRelatedTableId());
  }

  public static List<FieldDefinition> without(List<FieldDefinition> all, String key) {
    return all.stream().filter(field -> !field.getKey().equals(key)).toList();
  }

  /** Returns the fields with one in place of that with its key, or else at the end. */
  public static List<FieldDefinition> with(List<FieldDefinition> all, FieldDefinition field) {
    Map<String, FieldDefinition> byKey = new LinkedHashMap<>();
    all.forEach(each -> byKey.put(each.getKey(), each));
    byKey.put(field.getKey(), field);
    return List.copyOf(byKey.values());
  }

  /**
   * Checks what must hold among all the fields of a board, and returns them with the types of the
   * computed ones.
   */
  public static List<FieldDefinition> checkedTogether(
      List<FieldDefinition> before, List<FieldDefinition> all) {
    checkSize(all);
    return ComputedFields.typed(before, all);
  }

  public static void checkSize(List<FieldDefinition> all) {
    if (all.stream().mapToLong(FieldDefinition::getSerializedSize).sum() > MAX_BYTES) {
      throw Refusal.overLimit("The fields, with their options, can take at most 512 KiB");
    }
    if (all.stream().filter(field -> ComputedFields.isComputed(field) && !field.hasScore()).count()
        > Limits.COMPUTED_FIELDS) {
      throw Refusal.overLimit(
          "There can be at most " + Limits.COMPUTED_FIELDS + " formulas, lookups and rollups");
    }
  }

  /**
   * Returns the fields with one from the trash back in its place, unless its key or its label has
   * been taken.
   */
  public static List<FieldDefinition> withRestored(
      List<FieldDefinition> others, FieldDefinition field, int index) {
    if (others.size() >= Limits.FIELDS) {
      throw Refusal.overLimit("There can be at most " + Limits.FIELDS + " fields");
    }
    for (FieldDefinition other : others) {
      if (other.getKey().equals(field.getKey()) || other.getLabel().equals(field.getLabel())) {
        throw new Refusal(
            ErrorReason.ERROR_REASON_ALREADY_EXISTS,
            "The field %s has taken its %s. %s that one first"
                .formatted(
                    Texts.quote(other.getLabel()),
                    other.getKey().equals(field.getKey()) ? "key" : "label",
                    other.getKey().equals(field.getKey()) ? "Delete" : "Rename"));
      }
    }
    List<FieldDefinition> all = new ArrayList<>(others);
    all.add(Math.min(index, all.size()), field);
    return all;
  }

  /**
   * Returns a field from the trash without the rules that its values have come to break, or refuses
   * unless those may be dropped.
   */
  public static FieldDefinition withKeptRules(
      FieldDefinition field, boolean hasGaps, boolean hasDuplicates, boolean dropsMisfits) {
    if ((hasGaps || hasDuplicates) && !dropsMisfits) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT,
          "%s is %s. With drop_misfits (--drop-misfits) it comes back without that rule"
              .formatted(
                  Texts.quote(field.getLabel()),
                  hasGaps
                      ? "required, and what was added since has no value for it"
                      : "unique, and what was restored since repeats a value"));
    }
    return field.toBuilder()
        .setRequired(field.getRequired() && !hasGaps)
        .setUnique(field.getUnique() && !hasDuplicates)
        .build();
  }

  private FieldDefinition checked(
      String path,
      List<FieldDefinition> others,
      FieldDefinition.Builder draft,
      String knownTableId) {
    draft.setLabel(draft.getLabel().isBlank() ? draft.getKey() : draft.getLabel().strip());
    if (others.stream().anyMatch(other -> other.getLabel().equals(draft.getLabel()))) {
      throw Refusal.taken(path + ".label", Texts.quote(draft.getLabel()));
    }
    if (Stream.of(
                draft.hasScore(),
                !draft.getFormula().isEmpty(),
                draft.hasLookup(),
                draft.hasRollup())
            .filter(is -> is)
            .count()
        > 1) {
      throw Refusal.invalid(path, "can be only one of a score, a formula, a lookup and a rollup");
    }
    if (ComputedFields.isComputed(draft) && !draft.hasScore()) {
      // Its type is worked out once it stands beside the others.
      draft.clearType().clearMany();
    }
    if (draft.getType() == FIELD_TYPE_UNSPECIFIED) {
      draft.setType(FIELD_TYPE_TEXT);
    }
    draft.setMany(draft.getMany() || draft.getType() == FIELD_TYPE_MULTI_SELECT);
    TypedField field = new TypedField(draft.build());
    Set<String> given =
        draft.getAllFields().keySet().stream().map(FieldDescriptor::getName).collect(toSet());
    SETTINGS.forEach(
        (name, applies) -> {
          if (given.contains(name) && !applies.test(field)) {
            throw Refusal.invalid(
                path + "." + name,
                field.isComputed() && !field.isScore()
                    ? "is not for a computed field"
                    : "is not for a field of the type "
                        + Enums.wordFor(field.type())
                        + (field.isList() ? ", which holds a list" : ""));
          }
        });
    if (!UNIT.matcher(draft.getUnit()).matches()) {
      throw Refusal.invalid(path + ".unit", "must be letters or a sign, such as $, EUR, % or kg");
    }
    if (field.hasOptions()) {
      checkOptions(path + ".options", draft);
    }
    if (field.isScore()) {
      draft.setScore(Scores.checkedForField(path + ".score", draft.getScore()));
    }
    String tableId = draft.getRelatedTableId();
    if (field.type() == FIELD_TYPE_RELATION
        && (tableId.isEmpty()
            || !(tableId.equals(knownTableId) || records.mayRead(context, tableId)))) {
      throw Refusal.invalid(path + ".related_table_id", "must be a table that you can read");
    }
    return withCheckedValues(path, draft);
  }

  private static void checkOptions(String path, FieldDefinition.Builder draft) {
    if (draft.getOptionsCount() == 0) {
      throw Refusal.invalid(path, "must have at least one option");
    }
    Set<String> names = new HashSet<>();
    for (SelectOption.Builder option : draft.getOptionsBuilderList()) {
      option.setName(option.getName().strip());
      Texts.require(path + "[" + names.size() + "].name", option.getName());
      if (!names.add(TypedField.fold(option.getName()))) {
        throw Refusal.invalid(path, "has " + Texts.quote(option.getName()) + " twice");
      }
    }
  }

  /**
   * Checks a field's minimum, maximum and default, each by the rules so far, so that the later ones
   * must lie in the range.
   */
  private FieldDefinition withCheckedValues(String path, FieldDefinition.Builder draft) {
    FieldDefinition given = draft.build();
    draft.clearMinimum().clearMaximum().clearDefaultValue();
    for (String name : List.of("minimum", "maximum", "default_value")) {
      FieldValue value = (FieldValue) ProtoFields.get(given, name);
      if (!FieldValues.itemsOf(value).isEmpty()) {
        TypedField field = new TypedField(draft.build());
        ProtoFields.set(
            draft,
            name,
            field.toValue(
                InvalidValueException.refusingAt(
                    path + "." + name,
                    () ->
                        new ReferenceResolver(context, records)
                            .resolve(field, field.read(value)))));
      }
    }
    return draft.build();
  }
}
