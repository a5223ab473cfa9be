package dev.boardwire.server.transfer.sheets;

import com.google.common.base.CharMatcher;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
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

    /** Returns a cell, which is empty beyond the row's end. */
    public String at(int index) {
      return index < cells.size() ? cells.get(index) : "";
    }

    /** Tells whether there is a blank line between an earlier row and this one. */
    boolean isApartFrom(SheetRow above) {
      return number
          > above.number
              + 1
              + above.cells.stream().mapToLong(cell -> CharMatcher.is('\n').countIn(cell)).sum();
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

  /** Hands over the rows that are not blank, while the visitor returns true. */
  void read(Predicate<SheetRow> visitor);

  /** Tells whether a row may leave out the empty cells at its end. */
  boolean hasShortRows();

  /**
   * Returns the decimal mark that a file of this kind has, if a number such as this could have
   * either.
   */
  Optional<DecimalMark> defaultMarkOf(String number);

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
      if (magic.equals("504b0304")) {
        return new XlsxSheet(file, options.getSheet(), sanitizer);
      }
      TextEncoding encoding = TextEncoding.of(file, magic, options.getEncoding());
      requireDelimited(new String(start, encoding.charset()), encoding);
      return CsvSheet.open(encoding, options.getDelimiter(), sanitizer);
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  /** Refuses files of other kinds, which would otherwise come in as rows of nonsense. */
  private static void requireDelimited(String start, TextEncoding encoding) {
    long controls =
        start
            .chars()
            .filter(each -> each > 0 && each < ' ' && !Character.isWhitespace(each))
            .count();
    if (start.startsWith("%PDF-") || controls > 2 + start.length() / 50) {
      throw Refusal.badFile("This is neither a CSV file nor an xlsx workbook");
    }
    if (start.chars().filter(each -> each == 0).count() > 1 + start.length() / 8) {
      throw encoding.refusalAt(1);
    }
    if (start.matches(
        "(?s)[\\s\uFEFF]*(\\[\\s*)?(\\{\\s*\"[^\"]*\"\\s*:|\\[\\s*\\[|\\[\\s*\\]\\s*$).*")) {
      throw Refusal.badFile("The file is JSON, and a table is imported from CSV or xlsx");
    }
    if (start.matches("(?is)[\\s\uFEFF]*<(\\?xml|!doctype|html|table|meta)\\b.*")) {
      throw Refusal.badFile(
          "The file is HTML or XML, whatever its name: it is not JSON, CSV or xlsx. If a spreadsheet opens it, save it there as .xlsx or as CSV");
    }
  }
}
