package dev.boardwire.admin.support;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_MULTI_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;

import com.google.common.base.Suppliers;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Where;
import dev.boardwire.v1.DescribeGridRequest;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Grid;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.GridQuery;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.ListTablesRequest;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import java.time.ZoneId;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Finds the table, record, grid, view or column that a user named. */
public final class GridResolver {
  public static final String HELP =
      "A table, a board or a named grid, by name or id, or one that \"grid list\" shows.";
  public static final String TABLE_HELP = "The table's name or id.";

  private final Boardwire wire;

  public GridResolver(Boardwire wire) {
    this.wire = wire;
  }

  private List<Table> tablesCalled(String name) {
    return name.isEmpty()
        ? List.of()
        : wire.tables().list(ListTablesRequest.newBuilder().setName(name).build()).toList();
  }

  public Table table(String name) {
    return NameResolver.isId(name)
        ? wire.tables().get(name.toLowerCase(Locale.ROOT))
        : NameResolver.pick("table", name, "table list", tablesCalled(name), Table::getName);
  }

  /** Takes an id, or the value of the table's display field. */
  public TableRecord record(Table table, String name) {
    if (NameResolver.isId(name)) {
      return wire.records().get(table.getId(), name.toLowerCase(Locale.ROOT));
    }
    String key = displayKeyOf(table);
    List<GridRow> rows =
        name.isEmpty()
            ? List.of()
            : wire.grids()
                .select(table.getId())
                .withoutView()
                .where(Where.text(key).is(name))
                .columns(key)
                .page()
                .getRowsList();
    return wire.records()
        .get(
            table.getId(),
            NameResolver.only(
                    "record",
                    name,
                    "grid query TABLE --ids",
                    rows,
                    row -> FieldValues.shown(row, key))
                .getId());
  }

  private static String displayKeyOf(Table table) {
    Set<FieldType> neverShown =
        Set.of(FIELD_TYPE_PERSON, FIELD_TYPE_RELATION, FIELD_TYPE_MULTI_SELECT);
    return !table.getDisplayKey().isEmpty()
        ? table.getDisplayKey()
        : table.getFieldsList().stream()
            .filter(field -> !neverShown.contains(field.getType()) && !isComputed(field))
            .map(FieldDefinition::getKey)
            .findFirst()
            .orElse("_id");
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
        record.getValuesOrDefault(displayKeyOf(table), FieldValues.of(record.getId())));
  }

  private static boolean isComputed(FieldDefinition field) {
    return field.hasScore()
        || !field.getFormula().isEmpty()
        || field.hasLookup()
        || field.hasRollup();
  }

  /** A table counts before a named grid, that before a built-in one, and that before a board. */
  public String gridId(String name) {
    if (NameResolver.isId(name)) {
      return name.toLowerCase(Locale.ROOT);
    }
    List<Table> tables = tablesCalled(name);
    if (!tables.isEmpty()) {
      return NameResolver.pick("table", name, "table list", tables, Table::getName).getId();
    }
    List<Grid> grids =
        wire.grids().list().stream()
            .filter(grid -> grid.getName().equalsIgnoreCase(name) || grid.getId().equals(name))
            .toList();
    List<Grid> named = grids.stream().filter(grid -> NameResolver.isId(grid.getId())).toList();
    if (!grids.isEmpty()) {
      return NameResolver.pick(
              "grid", name, "grid list", named.isEmpty() ? grids : named, Grid::getName)
          .getId();
    }
    NameResolver names = new NameResolver(wire);
    if (names.boardsCalled(name).isEmpty()) {
      throw new CommandException(
          "There is no grid " + TerminalText.quote(name), "See: boardwire grid list");
    }
    return names.board(name).getId();
  }

  public GridView view(String gridId, String name) {
    return NameResolver.pick(
        "view", name, "view list GRID", wire.views().list(gridId), GridView::getName);
  }

  /**
   * Returns a way from a column's key or label to its key, which asks the server only when it is
   * used.
   */
  public UnaryOperator<String> keys(String gridId, GridQuery query) {
    Supplier<List<GridColumn>> columns =
        Suppliers.memoize(
            () ->
                wire.grids()
                    .describe(
                        DescribeGridRequest.newBuilder().setGridId(gridId).setQuery(query).build())
                    .getColumnsList());
    return name -> keyAmong(columns.get(), GridColumn::getKey, GridColumn::getLabel, name);
  }

  public static String keyOf(List<FieldDefinition> fields, String name) {
    return keyAmong(fields, FieldDefinition::getKey, FieldDefinition::getLabel, name);
  }

  /** A name that fits none is left for the server to refuse, which lists those that there are. */
  private static <C> String keyAmong(
      List<C> columns, Function<C, String> key, Function<C, String> label, String name) {
    return Stream.<Predicate<C>>of(
            column -> key.apply(column).equals(name),
            column -> label.apply(column).equals(name),
            column ->
                label.apply(column).equalsIgnoreCase(name)
                    || key.apply(column).equalsIgnoreCase(name))
        .flatMap(fits -> columns.stream().filter(fits))
        .map(key)
        .findFirst()
        .orElse(name);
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
          String key = keyOf(fields, name);
          if (fields.stream().anyMatch(field -> field.getKey().equals(key) && isComputed(field))) {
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
