package dev.boardwire.server.transfer.sheets;

import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.tables.records.BulkRecordLoader;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.v1.CsvOptions;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.ImportProgress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A file of rows that is being imported. It is read twice: to learn how it is written, and to load
 * it.
 */
public final class TableFile {
  private static final int ROWS_PER_REPORT = 50_000;
  private static final Pattern TOTAL = Pattern.compile("(?i)(grand |sub-?)?totals?:?");

  public final ImportSanitizer sanitizer = new ImportSanitizer();
  private final CsvOptions options;
  private final Consumer<ImportProgress> progress;
  private final Sheet sheet;
  private final HeaderRow headings;
  private List<ColumnProfile> columns = List.of();
  private long rows;

  public TableFile(Path path, CsvOptions options, Consumer<ImportProgress> progress) {
    this.options = options;
    this.progress = progress;
    sheet = Sheet.open(path, options, sanitizer);
    headings = new HeaderRow(sheet, options.getHeaderLine(), sanitizer);
  }

  public List<String> headings() {
    return headings.labels();
  }

  /**
   * Reads all of it, given each column's type where that is known, and returns what it has found.
   */
  public List<ColumnProfile> survey(IntFunction<FieldType> typeOf) {
    List<String> labels = headings();
    List<ColumnProfile> profiles =
        IntStream.range(0, labels.size())
            .mapToObj(
                index ->
                    new ColumnProfile(
                        labels.get(index).isBlank() ? "Column " + (index + 1) : labels.get(index),
                        typeOf.apply(index)))
            .toList();
    headings.forEachRow(
        row -> {
          for (int index = 0; index < profiles.size(); index++) {
            profiles.get(index).take(row, index);
          }
          if (TOTAL.matcher(HeaderRow.cellAt(row, 0)).matches() && row.filled() > 1) {
            sanitizer.warn(
                "Line %d looks like a total, and came in like any other row.", row.number());
          }
          // With nothing to say but that it goes on, which ends it if the client has gone.
          if (++rows % ROWS_PER_REPORT == 0) {
            progress.accept(ImportProgress.newBuilder().setTotal(rows).build());
          }
        });
    columns = profiles;
    return profiles;
  }

  public void forEachRow(Consumer<Sheet.SheetRow> consumer) {
    headings.forEachRow(consumer);
  }

  public CellReader readerOf(int column) {
    return CellReader.of(columns.get(column), columns, sheet, options, sanitizer);
  }

  /** Loads every row. A field that has no column, by its key, gets its default. */
  void load(BulkRecordLoader load, Map<String, Integer> columnsByKey) {
    List<Function<Sheet.SheetRow, List<String>>> readers =
        load.fields().stream().map(field -> cellsOf(field, columnsByKey.get(field.key()))).toList();
    headings.forEachRow(
        row -> {
          List<List<String>> cells = new ArrayList<>(readers.size());
          try {
            readers.forEach(reader -> cells.add(reader.apply(row)));
          } catch (InvalidValueException invalid) {
            throw BulkRecordLoader.invalidAt(
                row.number(),
                load.fields().get(cells.size()).definition().getLabel(),
                invalid.reason());
          }
          if (load.add(row.number(), cells)) {
            progress.accept(
                ImportProgress.newBuilder().setStored(load.rows()).setTotal(rows).build());
          }
        });
  }

  private Function<Sheet.SheetRow, List<String>> cellsOf(
      TypedField field, @Nullable Integer column) {
    if (column == null) {
      return row -> field.required(field.defaultItems());
    }
    CellReader reader = readerOf(column);
    return row -> field.required(field.read(reader.read(row, column)));
  }
}
