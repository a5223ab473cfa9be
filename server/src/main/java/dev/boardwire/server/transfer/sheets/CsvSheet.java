package dev.boardwire.server.transfer.sheets;

import static dev.boardwire.v1.DecimalMark.DECIMAL_MARK_POINT;

import com.google.common.base.Throwables;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import dev.boardwire.server.content.written.Amount;
import dev.boardwire.server.content.written.CellWords;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.v1.DecimalMark;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** A delimited text file. Spaces around a value count only inside quotes. */
final class CsvSheet implements Sheet {
  /** The delimiters, in the order of how seldom each is in a file for another reason. */
  private static final List<Character> DELIMITERS = List.of('\t', ';', ',', '|');

  private static final char NO_DELIMITER = '\u001F';
  private static final int SAMPLE_LINES = 200;
  private static final Pattern EXCEL_HINT = Pattern.compile("(?i)sep=(.)");

  private final TextEncoding encoding;
  private final char delimiter;
  private final ImportSanitizer sanitizer;

  private CsvSheet(TextEncoding encoding, char delimiter, ImportSanitizer sanitizer) {
    this.encoding = encoding;
    this.delimiter = delimiter;
    this.sanitizer = sanitizer;
  }

  static CsvSheet open(TextEncoding encoding, String given, ImportSanitizer sanitizer) {
    IntFunction<CsvSheet> with = delimiter -> new CsvSheet(encoding, (char) delimiter, sanitizer);
    if (!given.isEmpty()) {
      if (given.length() > 1 || "\"\r\n#".contains(given)) {
        throw Refusal.invalid(
            "options.delimiter", "must be one character other than a quote, # or a line break");
      }
      return with.apply(given.charAt(0));
    }
    CsvSheet best = with.apply(',');
    long bestScore = 0;
    for (char delimiter : DELIMITERS) {
      long score = with.apply(delimiter).score();
      if (score > bestScore) {
        best = with.apply(delimiter);
        bestScore = score;
      }
    }
    return best.delimiter == ',' && best.isOneColumnOfNumbers() ? with.apply(NO_DELIMITER) : best;
  }

  private List<SheetRow> sample() {
    List<SheetRow> lines = new ArrayList<>();
    try {
      read(
          line ->
              lines.add(
                      new SheetRow(
                          line.number(),
                          line.cells().stream().map(cell -> Texts.cut(cell, 40)).toList()))
                  && lines.size() < SAMPLE_LINES);
    } catch (Refusal malformed) {
      // With the wrong delimiter, quotes seem out of place. With the right one, this comes again.
    }
    return lines;
  }

  /** Counts the first lines that have the commonest number of cells, if that is several. */
  private long score() {
    List<SheetRow> lines = sample();
    int width = HeaderRow.commonestWidth(lines);
    return width < 2 ? 0 : lines.stream().filter(line -> line.cells().size() == width).count();
  }

  /** Under a lone heading, 3,75 is one number and not two. */
  private boolean isOneColumnOfNumbers() {
    List<SheetRow> lines = sample();
    return lines.size() > 1
        && lines.get(0).cells().size() == 1
        && lines.stream().anyMatch(line -> line.cells().size() > 1)
        && lines.stream()
            .skip(1)
            .map(line -> String.join(",", line.cells()))
            .allMatch(text -> CellWords.meansEmpty(text) || Amount.of(text).read(',') != null);
  }

  @Override
  public boolean hasShortRows() {
    return false;
  }

  /**
   * Files with commas come from where the mark is a point, though an amount such as 1.234 € speaks
   * against that.
   */
  @Override
  public Optional<DecimalMark> defaultMarkOf(String number) {
    boolean isDefault =
        delimiter == ','
            && (number.contains(",") || Amount.of(number).unit().matches("|%|[A-Z]*[$£]|USD|GBP"));
    return isDefault ? Optional.of(DECIMAL_MARK_POINT) : Optional.empty();
  }

  @Override
  public void read(Predicate<SheetRow> visitor) {
    CsvLineHandler handler = new CsvLineHandler(this::clean);
    try (BufferedReader text = encoding.open()) {
      skipMark(text);
      for (SheetRow line :
          CsvReader.builder()
              .fieldSeparator(delimiter)
              .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
              .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
              .allowUnclosedQuote(false)
              .trimWhitespacesAroundQuotes(true)
              .maxBufferSize(4 * Limits.RECORD_BYTES)
              .build(handler, handler.watch(text))) {
        if (line.width() > 0 && !isHint(line) && !visitor.test(line)) {
          return;
        }
      }
    } catch (CsvParseException | IOException | UncheckedIOException failure) {
      if (Throwables.getRootCause(failure) instanceof CharacterCodingException) {
        throw encoding.refusal();
      }
      throw failure instanceof CsvParseException malformed
          ? handler.explain(malformed)
          : new UncheckedIOException(new IOException(failure));
    }
  }

  private static void skipMark(BufferedReader text) throws IOException {
    do {
      text.mark(1);
    } while (text.read() == '\uFEFF');
    text.reset();
  }

  private boolean isHint(SheetRow line) {
    return line.number() == 1
        && EXCEL_HINT.matcher(String.join(String.valueOf(delimiter), line.cells())).matches();
  }

  private String clean(String cell) {
    // Old Windows programs end a file with Ctrl-Z.
    if (cell.equals("\u001A")) {
      return "";
    }
    if (cell.indexOf('\0') < 0) {
      return cell;
    }
    sanitizer.warn("The file had NUL characters, which were dropped.");
    return cell.replace("\0", "");
  }
}
