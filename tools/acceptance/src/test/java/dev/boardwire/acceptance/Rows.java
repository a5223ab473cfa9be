package dev.boardwire.acceptance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Selection;
import dev.boardwire.v1.Amounts;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.GridColumn;
import dev.boardwire.v1.GridRow;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Locale;

/** What tests ask of grids. */
public final class Rows {
  private Rows() {}

  /** Returns what one column shows in every row that a query finds. */
  public static List<String> column(Selection query, String key) {
    return query.rows().stream().map(row -> FieldValues.shown(row, key)).toList();
  }

  public static List<String> ids(Selection query) {
    return query.rows().stream().map(GridRow::getId).toList();
  }

  /** Returns what every row shows, with | between its cells. */
  public static List<String> lines(Selection query) {
    List<GridColumn> columns = query.page().getColumnsList();
    return query.rows().stream()
        .map(
            row ->
                columns.stream()
                    .map(
                        column ->
                            Amounts.format(
                                FieldValues.shown(row, column.getKey()), column.getUnit()))
                    .collect(joining("|")))
        .toList();
  }

  public static String csv(Selection query) {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    query.exportTo(file);
    return file.toString(UTF_8);
  }

  /** Returns each field as its label and its type, such as "Price:decimal". */
  public static List<String> shape(List<FieldDefinition> fields) {
    return fields.stream()
        .map(
            field ->
                field.getLabel()
                    + ":"
                    + field.getType().name().replace("FIELD_TYPE_", "").toLowerCase(Locale.ROOT))
        .toList();
  }
}
