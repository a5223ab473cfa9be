package dev.boardwire.server.transfer.sheets;

import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.server.transfer.io.Encodings;
import dev.boardwire.v1.CsvOptions;
import dev.boardwire.v1.DecimalMark;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;

/** A file of rows, which can be read any number of times. */
public interface Sheet {
  /**
   * A row, with the line on which it starts.
   *
   * @param numbers the places of the cells that the file holds as numbers, whose point is not in
   *     doubt
   */
  record SheetRow(long number, List<String> cells, Set<Integer> numbers) {
    SheetRow(long number, List<String> cells) {
      this(number, cells, Set.of());
    }

    long filled() {
      return cells.stream().filter(cell -> !cell.isEmpty()).count();
    }

    /** The number of cells, without the empty ones at its end. */
    int width() {
      int width = cells.size();
      while (width > 0 && cells.get(width - 1).isEmpty()) {
        width--;
      }
      return width;
    }
  }

  /** Hands over the rows that are not blank, while the taker returns true. */
  void read(Predicate<SheetRow> visitor);

  /** Tells whether a row may leave out the empty cells at its end. */
  boolean hasShortRows();

  /**
   * Returns the decimal mark that a file of this kind has, if a number such as this could have
   * either.
   */
  Optional<DecimalMark> usualMarkOf(String number);

  default List<SheetRow> firstLines(int max) {
    List<SheetRow> lines = new ArrayList<>();
    AtomicLong characters = new AtomicLong();
    read(
        line ->
            lines.add(line)
                && lines.size() < max
                && characters.addAndGet(
                        line.cells().stream().mapToLong(cell -> cell.length() + 8L).sum())
                    < 4 * Limits.MEBIBYTE);
    return lines;
  }

  static Sheet open(Path file, CsvOptions options, ImportSanitizer sanitizer) {
    try (InputStream input = Files.newInputStream(file)) {
      byte[] start = input.readNBytes(8 * Limits.KIBIBYTE);
      String magic = HexFormat.of().formatHex(start, 0, Math.min(4, start.length));
      if (magic.equals("d0cf11e0")) {
        throw Refusal.badFile(
            "This is an old .xls workbook, or one with a password. Save it as .xlsx or as CSV");
      }
      return magic.equals("504b0304")
          ? new XlsxSheet(file, options.getSheet(), sanitizer)
          : CsvSheet.open(
              file,
              Encodings.of(
                  file, start, options.getEncoding(), warning -> sanitizer.warn("%s", warning)),
              options.getDelimiter(),
              sanitizer);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }
}
