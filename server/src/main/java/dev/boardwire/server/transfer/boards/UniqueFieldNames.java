package dev.boardwire.server.transfer.boards;

import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.FieldDefinition;
import java.util.HashSet;
import java.util.Set;

/** Gives the fields that come from a file labels and keys that all differ. */
public final class UniqueFieldNames {
  private static final int LABEL_CHARACTERS = 190;

  private final ImportSanitizer sanitizer;
  private final Set<String> labels = new HashSet<>();
  private final Set<String> keys = new HashSet<>();

  public UniqueFieldNames(ImportSanitizer sanitizer) {
    this.sanitizer = sanitizer;
  }

  public static String normalizeSpace(String heading) {
    return Texts.line(
        heading.replace('\u00A0', ' ').replaceAll("[\\uFEFF\\u200B]", ""), LABEL_CHARACTERS);
  }

  /** The position, from 1, names a field that has no heading. */
  public FieldDefinition.Builder next(String heading, int position) {
    String wanted =
        normalizeSpace(heading).isEmpty() ? "Column " + position : normalizeSpace(heading);
    String label = wanted;
    for (int suffix = 2; !labels.add(label); suffix++) {
      label = wanted + " " + suffix;
    }
    if (!label.equals(normalizeSpace(heading))) {
      sanitizer.warn(
          "Column %d %s, and is called %s.",
          position,
          normalizeSpace(heading).isEmpty() ? "has no heading" : "repeats a heading",
          Texts.quote(label));
    }
    String key = FieldDefinitions.freeKey(label, keys);
    keys.add(key);
    return FieldDefinition.newBuilder().setLabel(label).setKey(key);
  }
}
