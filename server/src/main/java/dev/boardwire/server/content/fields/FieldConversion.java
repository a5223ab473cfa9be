package dev.boardwire.server.content.fields;

import com.google.common.collect.Lists;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.SelectOption;
import dev.boardwire.v1.WrittenFormat;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Takes the values of a field to its next definition, and keeps count of those that do not fit. */
public final class FieldConversion {
  private static final int NAMED_MISFITS = 10;
  private static final int COUNTED_MISFITS = 1000;

  private final TypedField target;
  private final Map<String, String> replacements;
  private final WrittenValues written;
  private final List<String> named = new ArrayList<>();
  private long misfits;

  public FieldConversion(
      FieldDefinition target, Map<String, String> replacements, WrittenFormat format) {
    written = WrittenValues.of(format);
    this.target = new TypedField(target);
    this.replacements = replacements;
  }

  /**
   * Tells whether stored values could fail the next definition, or be stored otherwise under it.
   */
  public static boolean isNeeded(
      FieldDefinition before, FieldDefinition after, Map<String, String> replacements) {
    List<String> options = Lists.transform(before.getOptionsList(), SelectOption::getName);
    List<String> kept =
        after.getOptionsList().stream()
            .map(SelectOption::getName)
            .filter(Set.copyOf(options)::contains)
            .toList();
    return !ComputedFields.isComputed(after)
        && (!replacements.isEmpty()
            || before.getType() != after.getType()
            || before.getMany() != after.getMany()
            || !before.getRelatedTableId().equals(after.getRelatedTableId())
            || (after.getRequired() && !before.getRequired())
            || (after.getUnique() && !before.getUnique())
            || (after.hasMinimum() && !after.getMinimum().equals(before.getMinimum()))
            || (after.hasMaximum() && !after.getMaximum().equals(before.getMaximum()))
            // A list is kept in the order of its options.
            || (after.getMany() ? !kept.equals(options) : kept.size() < options.size()));
  }

  public TypedField target() {
    return target;
  }

  /** Notes a value that is about to be converted, so that names are looked up together. */
  public void expect(ReferenceResolver references, @Nullable FieldValue value) {
    if (target.isReference()) {
      references.expectIn(target, replaced(value));
    }
  }

  /** Returns the new items, or throws an {@link InvalidValueException}. */
  public List<String> convert(ReferenceResolver references, @Nullable FieldValue value) {
    List<String> items = references.resolve(target, target.read(normalized(value)));
    return items.isEmpty() && target.definition().getRequired()
        ? target.required(target.defaultItems())
        : items;
  }

  /** Only text is read by the format. Other values are in the API's form already. */
  private FieldValue normalized(@Nullable FieldValue value) {
    FieldValue replaced = replaced(value);
    return value != null && value.hasText() && replaced.hasText()
        ? FieldValues.text(
            written.cell(target.type(), target.definition().getUnit(), replaced.getText()))
        : replaced;
  }

  public FieldValue replaced(@Nullable FieldValue value) {
    if (value != null && value.hasList()) {
      return FieldValues.list(
          value.getList().getItemsList().stream()
              .map(item -> replacements.getOrDefault(item, item))
              .toList());
    }
    String text = FieldValues.toText(value);
    FieldValue replaced = FieldValues.text(replacements.getOrDefault(text, text));
    // One option may have a comma in its name.
    return target.isList()
            && target.definition().getOptionsList().stream()
                .anyMatch(option -> option.getName().equals(replaced.getText()))
        ? FieldValues.list(List.of(replaced.getText()))
        : replaced;
  }

  public void noteRejected(String owner, String cause) {
    if (misfits++ < NAMED_MISFITS) {
      named.add(owner + ": " + cause);
    }
  }

  /** Tells whether so many values do not fit that counting the rest is not worth the work. */
  public boolean isHopeless() {
    return misfits >= COUNTED_MISFITS;
  }

  /** Refuses the change if any value did not fit. */
  public void confirm(String noun) {
    if (misfits > 0) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT,
          "%s was not changed, since %s%,d %s not fit. %s%s"
              .formatted(
                  Texts.quote(target.definition().getLabel()),
                  isHopeless() ? "at least " : "",
                  misfits,
                  misfits == 1 ? noun + " does" : noun + "s do",
                  String.join("; ", named),
                  misfits > named.size() ? "; and others" : ""));
    }
  }
}
