package dev.boardwire.server.platform.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.protobuf.ByteString;
import java.nio.ByteBuffer;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jooq.ConnectionRunnable;
import org.jooq.DSLContext;
import org.jooq.Select;
import org.jooq.impl.DSL;
import org.postgresql.PGConnection;

/**
 * Moves rows whose shape is known only at run time, few in memory at a time. A cell is a list of
 * texts: none for null, one for a plain value, and any number for an array.
 */
public final class TextRows {

  /** Enough for a default page and the row after it, and few enough for rows of a mebibyte each. */
  private static final int FETCH_ROWS = 26;

  private TextRows() {}

  /**
   * Hands over a query's rows while the visitor returns true, after which no more are fetched. Each
   * column must be text, or an array of text with no null in it. The visitor must not query.
   */
  public static void read(DSLContext sql, Select<?> query, Predicate<List<List<String>>> visitor) {
    read(sql, query, FETCH_ROWS, visitor);
  }

  /** Hands over a query's rows in the same way, with so many in memory at a time. */
  public static void read(
      DSLContext sql, Select<?> query, int fetchRows, Predicate<List<List<String>>> visitor) {
    List<Boolean> areArrays = arraysAmong(query);
    readOn(
        sql,
        connection -> {
          try (PreparedStatement statement =
              connection.prepareStatement(sql.renderInlined(query))) {
            statement.setFetchSize(fetchRows);
            ResultSet rows = statement.executeQuery();
            boolean isWanted = true;
            while (isWanted && rows.next()) {
              isWanted = visitor.test(cellsOf(rows, areArrays));
            }
          }
        });
  }

  /** Reads every row of a result. It takes one round trip, and so cannot stop early. */
  public static void readAll(
      DSLContext sql, Select<?> query, Consumer<List<List<String>>> consumer) {
    List<Boolean> areArrays = arraysAmong(query);
    readOn(
        sql,
        connection ->
            BinaryCopy.run(
                connection,
                sql.renderInlined(query),
                row -> consumer.accept(cellsOf(row, areArrays))));
  }

  /**
   * A command's own context would take any use of its connection for a write, and drop the rows
   * that it has cached.
   */
  private static void readOn(DSLContext sql, ConnectionRunnable query) {
    DSL.using(sql.configuration()).connection(query);
  }

  private static List<Boolean> arraysAmong(Select<?> query) {
    return query.getSelect().stream().map(column -> column.getDataType().isArray()).toList();
  }

  private static List<List<String>> cellsOf(ResultSet row, List<Boolean> areArrays)
      throws SQLException {
    List<List<String>> cells = new ArrayList<>(areArrays.size());
    for (boolean isArray : areArrays) {
      Object cell = isArray ? row.getArray(cells.size() + 1) : row.getString(cells.size() + 1);
      cells.add(
          cell instanceof java.sql.Array items
              ? List.of((String[]) items.getArray())
              : cell instanceof String text ? List.of(text) : List.of());
    }
    return cells;
  }

  private static List<List<String>> cellsOf(ByteBuffer row, List<Boolean> areArrays) {
    List<List<String>> cells = new ArrayList<>(areArrays.size());
    for (boolean isArray : areArrays) {
      int length = row.getInt();
      cells.add(
          length < 0 ? List.of() : isArray ? itemsOf(row, length) : List.of(textOf(row, length)));
    }
    return cells;
  }

  private static List<String> itemsOf(ByteBuffer row, int length) {
    int end = row.position() + length;
    BinaryCopy.skipArrayHeader(row);
    List<String> items = new ArrayList<>();
    while (row.position() < end) {
      items.add(textOf(row, row.getInt()));
    }
    return items;
  }

  private static String textOf(ByteBuffer row, int length) {
    String text = new String(row.array(), row.arrayOffset() + row.position(), length, UTF_8);
    row.position(row.position() + length);
    return text;
  }

  /** Returns texts as PostgreSQL reads the literal of an array. */
  public static String arrayOf(List<String> items) {
    return items.stream()
        .map(item -> '"' + item.replace("\\", "\\\\").replace("\"", "\\\"") + '"')
        .collect(joining(",", "{", "}"));
  }

  /** Adds a value to a line of {@code COPY}'s text form. */
  public static void appendEscaped(StringBuilder line, String value) {
    int start = 0;
    for (int index = 0; index < value.length(); index++) {
      char each = value.charAt(index);
      if (each == '\\' || each == '\t' || each == '\n' || each == '\r') {
        line.append(value, start, index)
            .append('\\')
            .append(each == '\n' ? 'n' : each == '\r' ? 'r' : each);
        start = index + 1;
      }
    }
    if (start == 0) {
      line.append(value);
    } else {
      line.append(value, start, value.length());
    }
  }

  /** Adds lines in {@code COPY}'s text form to a table. */
  public static void write(DSLContext sql, String tableAndColumns, ByteString lines) {
    sql.connection(
        connection ->
            connection
                .unwrap(PGConnection.class)
                .getCopyAPI()
                .copyIn("copy " + tableAndColumns + " from stdin", lines.newInput()));
  }
}
