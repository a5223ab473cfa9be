package dev.boardwire.server.transfer.sheets;

import com.google.common.base.Splitter;
import dev.boardwire.server.content.fields.ColumnProfile;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.content.written.ParsedTime;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.records.BulkRecordLoader;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.v1.CsvOptions;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.ImportProgress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A file of rows that is being imported. It is read at least twice: to learn how it is written, and
 * to load it.
 */
public final class TableFile {
  private static final int ROWS_PER_REPORT = 50_000;

  /** Takes a row's line, and the items of each field. */
  interface RowConsumer {
    void accept(long line, List<List<String>> cells);
  }

  public final ImportSanitizer sanitizer = new ImportSanitizer();
  private final CsvOptions options;
  private final Consumer<ImportProgress> progress;
  private final Sheet sheet;
  private final HeaderRow headings;
  private List<ColumnProfile> columns = List.of();
  private Set<Long> extraLines = Set.of();
  private long rows;
  private long shortRows;
  private long firstShortLine;

  /** A file that may lack headings is looked at to see whether it does. */
  public TableFile(
      Path path, CsvOptions options, boolean mayLackHeadings, Consumer<ImportProgress> progress) {
    this.options = options;
    this.progress = progress;
    sheet = Sheet.open(path, options, sanitizer);
    headings = new HeaderRow(sheet, options, mayLackHeadings, sanitizer);
  }

  public List<String> headings() {
    return headings.labels();
  }

  /** Returns a column's heading, or "Column N" if it has none. */
  public String labelOf(int column) {
    return headings().get(column).isBlank() ? "Column " + (column + 1) : headings().get(column);
  }

  /**
   * Reads all of it, given each column's field as far as that is known, and returns what it has
   * found.
   */
  public List<ColumnProfile> survey(IntFunction<FieldDefinition> fieldOf) {
    ExtraRows extras = new ExtraRows(headings, sanitizer);
    profile(fieldOf, extras::take);
    extraLines = options.getKeepTotals() ? Set.of() : extras.find();
    if (!extraLines.isEmpty()) {
      profile(fieldOf, row -> {});
    }
    if (shortRows > 0) {
      sanitizer.warn(
          "Line %d has fewer cells than the headings%s. The last ones were taken to be empty.",
          firstShortLine, shortRows > 1 ? ", as do %,d more".formatted(shortRows - 1) : "");
    }
    return columns;
  }

  private void profile(IntFunction<FieldDefinition> fieldOf, Consumer<Sheet.SheetRow> also) {
    columns =
        IntStream.range(0, headings().size())
            .mapToObj(index -> new ColumnProfile(labelOf(index), fieldOf.apply(index)))
            .toList();
    rows = 0;
    shortRows = 0;
    ColumnProfiler profiler = new ColumnProfiler(columns);
    forEachRow(
        row -> {
          profiler.take(row);
          also.accept(row);
          if (headings.isShort(row) && shortRows++ == 0) {
            firstShortLine = row.number();
          }
          // With nothing to say but that it goes on, which ends it if the client has gone.
          if (++rows % ROWS_PER_REPORT == 0) {
            progress.accept(ImportProgress.newBuilder().setTotal(rows).build());
          }
        });
    profiler.finish();
  }

  /** Hands over the rows of data, without the totals and footers that a survey has found. */
  public void forEachRow(Consumer<Sheet.SheetRow> consumer) {
    headings.forEachRow(
        extraLines.isEmpty()
            ? consumer
            : row -> {
              if (!extraLines.contains(row.number())) {
                consumer.accept(row);
              }
            });
  }

  public CellReader readerOf(int column) {
    return CellReader.of(columns.get(column), columns, sheet, options, sanitizer);
  }

  void reportStored(long stored) {
    progress.accept(ImportProgress.newBuilder().setStored(stored).setTotal(rows).build());
  }

  /**
   * Reads every row as values of fields. A field that has no column, by its key, gets its default.
   */
  void read(List<TypedField> fields, Map<String, Integer> columnsByKey, RowConsumer consumer) {
    List<Function<Sheet.SheetRow, List<String>>> readers =
        fields.stream().map(field -> cellsOf(field, columnsByKey.get(field.key()))).toList();
    forEachRow(
        row -> {
          List<List<String>> cells = new ArrayList<>(readers.size());
          try {
            readers.forEach(reader -> cells.add(reader.apply(row)));
          } catch (InvalidValueException invalid) {
            throw BulkRecordLoader.invalidAt(
                row.number(), fields.get(cells.size()).definition().getLabel(), invalid.reason());
          }
          consumer.accept(row.number(), cells);
        });
  }

  private Function<Sheet.SheetRow, List<String>> cellsOf(
      TypedField field, @Nullable Integer column) {
    if (column == null) {
      return row -> field.defaultItems();
    }
    CellReader reader = readerOf(column);
    if (!reader.unit().equals(field.definition().getUnit())) {
      sanitizer.warn(
          "The field %s has no unit, so the %s of its column was left out.",
          Texts.quote(field.definition().getLabel()), reader.unit());
    }
    return row -> field.required(field.read(reader.read(row, column)));
  }

  /** Tells whether a column's first rows have a range of dates. */
  public boolean hasDateRange(int column) {
    return headings.sample.stream()
        .map(row -> Splitter.on(ColumnProfile.RANGE).trimResults().splitToList(row.at(column)))
        .anyMatch(ends -> ends.size() == 2 && ParsedTime.read(ends.get(0)) != null);
  }
}
