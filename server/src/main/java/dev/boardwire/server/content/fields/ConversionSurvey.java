package dev.boardwire.server.content.fields;

import com.google.protobuf.FieldMask;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.WrittenFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Finds in a field's values what a change of its type leaves open: how they are written, their
 * unit, and the options of a select.
 */
public final class ConversionSurvey {
  /** An update of a field, as a table's and a board's request both have it. */
  public record FieldUpdate(
      FieldDefinition field,
      FieldMask mask,
      Map<String, String> replacements,
      WrittenFormat format) {}

  private final FieldUpdate update;
  private final TypedField source;
  private final ColumnProfile profile;

  private ConversionSurvey(FieldUpdate update, FieldDefinition before) {
    this.update = update;
    source = new TypedField(before);
    profile = new ColumnProfile(before.getLabel(), update.field());
  }

  /**
   * Returns one, if the update takes a field to a type for which its values have something to say.
   */
  public static Optional<ConversionSurvey> of(FieldUpdate update, FieldDefinition before) {
    TypedField source = new TypedField(before);
    TypedField target = new TypedField(update.field());
    boolean isNeeded =
        target.hasOptions()
            ? !source.hasOptions()
                && !source.isReference()
                && !update.mask().getPathsList().contains("options")
            : isWritten(source) && (target.isNumber() || target.isTemporal());
    return Optional.of(new ConversionSurvey(update, before))
        .filter(
            survey ->
                isNeeded && !source.isComputed() && update.mask().getPathsList().contains("type"));
  }

  /** Tells whether a field's values are as someone wrote them, and not in the API's form. */
  private static boolean isWritten(TypedField field) {
    return field.isFreeText() || field.hasOptions();
  }

  public void take(List<String> items) {
    String text = FieldValues.toText(source.toValue(items));
    profile.take(0, update.replacements().getOrDefault(text, text), false);
  }

  /** Returns the update with what has been found. */
  public FieldUpdate completed() {
    FieldDefinition.Builder field = update.field().toBuilder();
    FieldMask.Builder mask = update.mask().toBuilder();
    WrittenFormat.Builder format = WrittenFormat.newBuilder();
    if (new TypedField(update.field()).hasOptions()) {
      field.clearOptions().addAllOptions(profile.options());
      mask.addPaths("options");
    }
    if (!profile.unit().isEmpty() && !mask.getPathsList().contains("unit")) {
      field.setUnit(profile.unit());
      mask.addPaths("unit");
    }
    profile.marks.isFirst().ifPresent(isPoint -> format.setHasDecimalComma(!isPoint));
    profile.order.isFirst().ifPresent(format::setIsDayFirst);
    return new FieldUpdate(
        field.build(),
        mask.build(),
        update.replacements(),
        format.mergeFrom(update.format()).build());
  }
}
