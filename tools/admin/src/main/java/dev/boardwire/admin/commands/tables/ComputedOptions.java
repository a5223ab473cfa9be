package dev.boardwire.admin.commands.tables;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.GridResolver;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Lookup;
import dev.boardwire.v1.Rollup;
import dev.boardwire.v1.RollupFunction;
import dev.boardwire.v1.Table;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that make a field a formula, a lookup or a rollup. */
final class ComputedOptions {
  private static final Pattern ROLLUP =
      Pattern.compile("(?is)\\s*(count|sum|min|max|average|avg)\\s*\\((.+)\\)\\s*");

  @Option(
      names = "--formula",
      paramLabel = "EXPRESSION",
      description = "Work it out from the other fields of its row, by their keys.")
  @Nullable String formula;

  @Option(
      names = "--lookup",
      paramLabel = "RELATION.FIELD",
      description = "Show a field of the record that a relation names.")
  @Nullable String lookup;

  @Option(
      names = "--rollup",
      paramLabel = "FUNCTION(TABLE.FIELD)",
      description =
          "count, sum, min, max or average over the records of TABLE that name this one. A relation in place of TABLE stands for the records that this one names.")
  @Nullable String rollup;

  @Option(
      names = "--via",
      paramLabel = "RELATION",
      description = "For a rollup, which of TABLE's relations, if it has several.")
  @Nullable String via;

  UpdateMaskBuilder applyTo(
      FieldDefinition.Builder field,
      String ownerId,
      List<FieldDefinition> fields,
      GridResolver names) {
    if (via != null && rollup == null) {
      throw CommandException.wrongUsage("--via goes with --rollup");
    }
    if (formula != null && formula.isBlank()) {
      throw CommandException.wrongUsage("--formula must not be empty");
    }
    return new UpdateMaskBuilder()
        .set("formula", formula, field::setFormula)
        .set("lookup", lookup, text -> field.setLookup(toLookup(text, fields, names)))
        .set("rollup", rollup, text -> field.setRollup(toRollup(text, ownerId, fields, names)));
  }

  private static Optional<FieldDefinition> relationCalled(
      List<FieldDefinition> fields, String name) {
    String key = Finder.keyOf(fields, name);
    return fields.stream()
        .filter(field -> field.getKey().equals(key) && !field.getRelatedTableId().isEmpty())
        .findAny();
  }

  private static Lookup toLookup(String text, List<FieldDefinition> fields, GridResolver names) {
    String[] parts = text.split("\\.", 2);
    FieldDefinition relation =
        relationCalled(fields, parts[0])
            .filter(any -> parts.length == 2)
            .orElseThrow(
                () ->
                    CommandException.wrongUsage(
                        "--lookup takes a relation of the table, a dot and a field, and not "
                            + TerminalText.quote(text)));
    return Lookup.newBuilder()
        .setRelationKey(relation.getKey())
        .setFieldKey(
            Finder.keyOf(names.table(relation.getRelatedTableId()).getFieldsList(), parts[1]))
        .build();
  }

  private Rollup toRollup(
      String text, String ownerId, List<FieldDefinition> fields, GridResolver names) {
    Matcher call = ROLLUP.matcher(text);
    if (!call.matches()) {
      throw CommandException.wrongUsage(
          "--rollup takes a form such as sum(Lines.total) or count(Lines), and not "
              + TerminalText.quote(text));
    }
    String[] parts = call.group(2).strip().split("\\.(?=[^.]*$)", 2);
    Optional<FieldDefinition> own = relationCalled(fields, parts[0]).filter(any -> via == null);
    Table table = names.table(own.map(FieldDefinition::getRelatedTableId).orElse(parts[0]));
    return Rollup.newBuilder()
        .setFunction(
            Converters.constantOf(
                RollupFunction.class, call.group(1).replaceFirst("(?i)^avg$", "average")))
        .setTableId(own.isPresent() ? "" : table.getId())
        .setRelationKey(
            own.map(FieldDefinition::getKey).orElseGet(() -> relationTo(ownerId, table)))
        .setFieldKey(parts.length == 2 ? Finder.keyOf(table.getFieldsList(), parts[1]) : "")
        .build();
  }

  private String relationTo(String ownerId, Table table) {
    if (via != null) {
      return Finder.keyOf(table.getFieldsList(), via);
    }
    List<String> keys =
        table.getFieldsList().stream()
            .filter(field -> field.getRelatedTableId().equals(ownerId))
            .map(FieldDefinition::getKey)
            .toList();
    if (keys.size() != 1) {
      throw new CommandException(
          TerminalText.quote(table.getName())
              + " has "
              + (keys.isEmpty() ? "no relation" : "several relations")
              + " to this table",
          keys.isEmpty()
              ? "Add one with: boardwire table field add TABLE LABEL --table THIS"
              : "Choose one with --via: " + String.join(", ", keys));
    }
    return keys.get(0);
  }

  /** Says how a field is worked out, or nothing for one that is stored. */
  static String describe(FieldDefinition field) {
    Rollup rollup = field.getRollup();
    return field.hasRollup()
        ? Formats.of(rollup.getFunction())
            + Formats.flag(!rollup.getFieldKey().isEmpty(), " of " + rollup.getFieldKey())
            + " by "
            + rollup.getRelationKey()
            + Formats.flag(!rollup.getTableId().isEmpty(), " in " + rollup.getTableId())
        : field.hasLookup()
            ? "= " + field.getLookup().getRelationKey() + "." + field.getLookup().getFieldKey()
            : Formats.flag(!field.getFormula().isEmpty(), "= " + field.getFormula());
  }
}
