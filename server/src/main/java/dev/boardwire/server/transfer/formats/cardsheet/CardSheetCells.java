package dev.boardwire.server.transfer.formats.cardsheet;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import dev.boardwire.server.content.fields.ColumnProfile;
import dev.boardwire.server.content.fields.FieldLiterals;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.FormulaEscaping;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.content.written.CellWords;
import dev.boardwire.server.content.written.ParsedTime;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.transfer.formats.cardsheet.CardColumns.ColumnRole;
import dev.boardwire.server.transfer.sheets.CellReader;
import dev.boardwire.server.transfer.sheets.Sheet;
import dev.boardwire.server.transfer.sheets.TableFile;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Priority;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Reads a row's cells by their roles. A cell that cannot be read costs that value and a warning.
 */
final class CardSheetCells {

  private static final Map<String, Priority> PRIORITIES =
      ImmutableMap.<String, Priority>builder()
          .put("none", Priority.PRIORITY_UNSPECIFIED)
          .put("no_priority", Priority.PRIORITY_UNSPECIFIED)
          .put("lowest", Priority.PRIORITY_LOW)
          .put("trivial", Priority.PRIORITY_LOW)
          .put("minor", Priority.PRIORITY_LOW)
          .put("low", Priority.PRIORITY_LOW)
          .put("medium", Priority.PRIORITY_MEDIUM)
          .put("normal", Priority.PRIORITY_MEDIUM)
          .put("major", Priority.PRIORITY_HIGH)
          .put("high", Priority.PRIORITY_HIGH)
          .put("highest", Priority.PRIORITY_URGENT)
          .put("critical", Priority.PRIORITY_URGENT)
          .put("blocker", Priority.PRIORITY_URGENT)
          .put("urgent", Priority.PRIORITY_URGENT)
          .buildOrThrow();

  private final TableFile file;
  private final CardColumns columns;
  private final Map<Integer, CellReader> readers;

  CardSheetCells(TableFile file, CardColumns columns, Map<Integer, CellReader> readers) {
    this.file = file;
    this.columns = columns;
    this.readers = readers;
  }

  private <T> T orWarn(Sheet.SheetRow row, int column, Supplier<T> read, T otherwise) {
    try {
      return read.get();
    } catch (InvalidValueException invalid) {
      file.sanitizer.warn(
          "Line %d, column %s: %s. It was left out.",
          row.number(), Texts.quote(file.labelOf(column)), invalid.reason());
      return otherwise;
    }
  }

  private CellReader readerOf(int column) {
    return requireNonNull(readers.get(column));
  }

  List<String> valueOf(Sheet.SheetRow row, int column, TypedField field) {
    return orWarn(row, column, () -> field.read(readerOf(column).read(row, column)), List.of());
  }

  /** Returns the cells of a role as they are written, but for the empty ones. */
  List<String> all(Sheet.SheetRow row, ColumnRole role) {
    return columns.of(role).stream()
        .map(column -> FormulaEscaping.restore(row.at(column)))
        .filter(cell -> !cell.isBlank())
        .toList();
  }

  String first(Sheet.SheetRow row, ColumnRole role) {
    return all(row, role).stream().findFirst().orElse("");
  }

  private <T> T read(Sheet.SheetRow row, ColumnRole role, Supplier<T> read, T otherwise) {
    return first(row, role).isEmpty()
        ? otherwise
        : orWarn(row, columns.of(role).get(0), read, otherwise);
  }

  /** Jira has a column for each item, and others commas between them. */
  List<String> items(Sheet.SheetRow row, ColumnRole role) {
    return read(
        row,
        role,
        () ->
            all(row, role).stream()
                .flatMap(
                    cell ->
                        columns.isJira ? Stream.of(cell.strip()) : FieldValues.split(cell).stream())
                .distinct()
                .toList(),
        List.of());
  }

  /** Some tools write the time at which a card was completed or archived, or that it is closed. */
  boolean flag(Sheet.SheetRow row, ColumnRole role) {
    String text = first(row, role).strip();
    return read(
        row,
        role,
        () ->
            !CellWords.meansEmpty(text)
                && !text.equalsIgnoreCase("open")
                && (text.equalsIgnoreCase("closed")
                    || ParsedTime.read(text) != null
                    || FieldLiterals.flag(text)),
        false);
  }

  Priority priority(Sheet.SheetRow row) {
    String word = first(row, ColumnRole.PRIORITY).strip();
    Priority priority = PRIORITIES.get(JiraWords.keyOf(word));
    if (priority == null && !word.isEmpty()) {
      file.sanitizer.warn("The priority %s is not known, and was left out.", Texts.quote(word));
    }
    return Objects.requireNonNullElse(priority, Priority.PRIORITY_UNSPECIFIED);
  }

  /**
   * Returns a day or a time as the API writes it, or a range's two ends. An end can be a time of
   * its start's day.
   */
  List<String> times(Sheet.SheetRow row, ColumnRole role) {
    return read(
        row,
        role,
        () -> {
          List<String> ends =
              Splitter.on(ColumnProfile.RANGE).limit(2).trimResults().splitToList(first(row, role));
          String day = ends.get(0).replaceFirst("[0-9]{1,2}:[0-9]{2}.*", "");
          return ends.stream()
              .map(end -> end.matches("[0-9]{1,2}:[0-9]{2}.*") && ends.size() > 1 ? day + end : end)
              .map(
                  end ->
                      readerOf(columns.of(role).get(0))
                          .written()
                          .cell(FieldType.FIELD_TYPE_DATE, "", end))
              .filter(end -> !end.isEmpty())
              .toList();
        },
        List.of());
  }

  ZoneId zone() {
    return readers.values().iterator().next().zone();
  }
}
