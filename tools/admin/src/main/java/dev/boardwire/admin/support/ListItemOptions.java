package dev.boardwire.admin.support;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** The options that add and remove single items of fields that hold lists. */
public final class ListItemOptions {
  @Option(
      names = "--add",
      paramLabel = "FIELD=ITEMS",
      description = "Add comma-separated items to a list field, and keep those that it has.")
  public List<String> added = new ArrayList<>();

  @Option(
      names = "--remove",
      paramLabel = "FIELD=ITEMS",
      description = "Remove items from a list field.")
  public List<String> removed = new ArrayList<>();

  public boolean isEmpty() {
    return added.isEmpty() && removed.isEmpty();
  }

  /** Returns the items of one of the options by field key. A field can be named more than once. */
  public static Map<String, FieldValue> byKey(List<FieldDefinition> fields, List<String> given) {
    Map<String, String> items = new LinkedHashMap<>();
    for (String assignment : given) {
      String[] parts = assignment.split("=", 2);
      if (parts.length < 2) {
        throw CommandException.wrongUsage(
            TerminalText.quote(assignment) + " must look like FIELD=ITEMS");
      }
      items.merge(Finder.keyOf(fields, parts[0]), parts[1], (some, more) -> some + "," + more);
    }
    return FieldValues.ofAll(items);
  }
}
