package dev.boardwire.admin.support;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.GridQuery;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import java.time.ZoneId;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** Finds the table, record, grid, view or column that a user named. */
public final class GridResolver {
  public static final String HELP =
      "A table, a board or a named grid, by name or id, or one that \"grid list\" shows.";
  public static final String TABLE_HELP = "The table's name or id.";

  private final Boardwire wire;

  public GridResolver(Boardwire wire) {
    this.wire = wire;
  }

  public Table table(String name) {
    return NameResolver.found("table list", () -> wire.find().table(name));
  }

  public TableRecord record(Table table, String name) {
    return NameResolver.found("grid query TABLE --ids", () -> wire.find().record(table, name));
  }

  /** Returns the value by which a record is shown, or its id if that is empty or hidden. */
  public String titleOf(String tableId, String recordId) {
    try {
      return titleOf(wire.tables().get(tableId), wire.records().get(tableId, recordId));
    } catch (BoardwireException.NotFound hidden) {
      return recordId;
    }
  }

  public static String titleOf(Table table, TableRecord record) {
    return FieldValues.toText(
        record.getValuesOrDefault(Finder.displayKeyOf(table), FieldValues.of(record.getId())));
  }

  public String gridId(String name) {
    return NameResolver.found("grid list", () -> wire.find().gridId(name));
  }

  public GridView view(String gridId, String name) {
    return NameResolver.found("view list GRID", () -> wire.find().view(gridId, name));
  }

  public UnaryOperator<String> keys(String gridId, GridQuery query) {
    return wire.find().keys(gridId, query);
  }

  /**
   * Reads arguments of the form FIELD=VALUE. The server reads the values, and is told the zone of a
   * time that names none.
   */
  public static Map<String, FieldValue> values(
      List<FieldDefinition> fields, Map<String, String> given, Supplier<ZoneId> zone) {
    Map<String, FieldValue> values = new LinkedHashMap<>();
    given.forEach(
        (name, text) -> {
          String key = Finder.keyOf(fields, name);
          if (fields.stream()
              .anyMatch(field -> field.getKey().equals(key) && Finder.isComputed(field))) {
            throw new CommandException(
                "The field " + TerminalText.quote(name) + " is computed, and cannot be set",
                "Set the fields that it is worked out from.");
          }
          boolean isTime =
              fields.stream()
                      .anyMatch(
                          field ->
                              field.getKey().equals(key)
                                  && field.getType() == FieldType.FIELD_TYPE_DATETIME)
                  && text.matches("[^{\\[]*[0-9]:[0-9][^{\\[]*");
          values.put(
              key, FieldValues.of(isTime ? text.strip() + "[" + zone.get().getId() + "]" : text));
        });
    return values;
  }
}
