package dev.boardwire.server.transfer.sheets;

import static dev.boardwire.v1.DecimalMark.DECIMAL_MARK_POINT;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import com.google.common.io.ByteStreams;
import dev.boardwire.server.content.fields.FieldLiterals;
import dev.boardwire.server.content.written.Amount;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import dev.boardwire.v1.Amounts;
import dev.boardwire.v1.DecimalMark;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.CellType;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Row;
import org.dhatim.fastexcel.reader.SheetVisibility;
import org.jspecify.annotations.Nullable;

/** A sheet of an Excel workbook, with its cells as a CSV file would have them. */
final class XlsxSheet implements Sheet {
  /** The reader keeps all of a workbook's distinct texts and styles in memory. */
  private static final int MAX_KEPT_BYTES = 64 * Limits.MEBIBYTE;

  /** The reader keeps a whole row in memory. */
  private static final int MAX_ROW_BYTES = 8 * Limits.MEBIBYTE;

  private static final MathContext EXCEL_PRECISION = new MathContext(15);
  private static final Pattern NOT_PLACEHOLDERS =
      Pattern.compile("\"[^\"]*\"|\\[(?![hms]+\\])[^\\]]*\\]|[\\\\_*].");

  /** A currency in a format: in brackets with its locale, in quotes, or bare. */
  private static final Pattern CURRENCY =
      Pattern.compile("\\[\\$([^-\\]]*)[^\\]]*\\]|\"\\h*([^\"]*?)\\h*\"|(\\p{Sc})");

  private static final Pattern ESCAPED = Pattern.compile("_x([0-9A-F]{4})_");

  private enum CellFormat {
    NUMBER,
    PERCENT,
    DATE,
    TIME,
    CODE
  }

  private final Path file;
  private final String name;
  private final ImportSanitizer sanitizer;
  private final Map<String, CellFormat> formats = new HashMap<>();
  private final Map<String, String> unitsByFormat = new HashMap<>();
  private boolean hasMergedCells;
  private @Nullable List<MergedCells.MergedBlock> blocks;

  XlsxSheet(Path file, String name, ImportSanitizer sanitizer) {
    this.file = file;
    this.name = name;
    this.sanitizer = sanitizer;
    checkSizes(file);
  }

  /** A small archive can unpack to any size, whatever it says of itself. */
  private void checkSizes(Path file) {
    long kept = 0;
    long all = 0;
    try (ZipFile archive = new ZipFile(file.toFile())) {
      for (ZipEntry entry : Collections.list(archive.entries())) {
        if (entry.getName().matches("(?i).*\\.(png|jpe?g|gif|emf|wmf|bin)")
            && entry.getName().matches("xl/(media|embeddings|printerSettings)/.*")) {
          continue;
        }
        boolean isSheet = entry.getName().matches("xl/worksheets/[^/]*");
        try (InputStream content = archive.getInputStream(entry)) {
          long bytes =
              isSheet
                  ? measureRows(content, Limits.CSV_BYTES - all)
                  : ByteStreams.exhaust(ByteStreams.limit(content, MAX_KEPT_BYTES + 1L));
          all += bytes;
          kept += isSheet ? 0 : bytes;
        }
        if (kept > MAX_KEPT_BYTES || all > Limits.CSV_BYTES) {
          throw Refusal.overLimit(
              "A workbook can unpack to at most 2 GiB, with 64 MiB of distinct texts. Save it as CSV");
        }
      }
    } catch (IOException | IllegalArgumentException damaged) {
      throw damaged();
    }
  }

  private long measureRows(InputStream sheet, long max) throws IOException {
    long bytes = 0;
    long sinceRow = 0;
    for (byte[] part = sheet.readNBytes(Limits.MEBIBYTE);
        part.length > 0 && bytes <= max;
        part = sheet.readNBytes(Limits.MEBIBYTE)) {
      bytes += part.length;
      String text = new String(part, StandardCharsets.ISO_8859_1);
      hasMergedCells |= text.contains("mergeCell");
      sinceRow = text.contains("row>") ? 0 : sinceRow + part.length;
      if (sinceRow > MAX_ROW_BYTES) {
        throw Refusal.overLimit("The workbook has a row of over 1 MiB, which is the limit");
      }
    }
    return bytes;
  }

  private static Refusal damaged() {
    return Refusal.badFile(
        "This is an archive, but not an xlsx workbook that can be read. Save it again as .xlsx or as CSV");
  }

  @Override
  public boolean hasShortRows() {
    return true;
  }

  @Override
  public Optional<DecimalMark> defaultMarkOf(String number) {
    return number.contains(",") ? Optional.empty() : Optional.of(DECIMAL_MARK_POINT);
  }

  @Override
  public void read(Predicate<SheetRow> visitor) {
    try (ReadableWorkbook workbook =
            reading(() -> new ReadableWorkbook(file.toFile(), new ReadingOptions(true, true)));
        Stream<Row> rows = reading(choose(workbook)::openStream)) {
      if (blocks == null) {
        blocks =
            hasMergedCells
                ? reading(() -> MergedCells.read(file, choose(workbook).getId()))
                : List.of();
      }
      MergedCells merged = new MergedCells(blocks);
      Iterator<Row> each = rows.iterator();
      while (reading(each::hasNext)) {
        SheetRow line = reading(() -> toLine(each.next()));
        if (line.width() > 0 && !visitor.test(merged.fill(line))) {
          return;
        }
      }
    } catch (IOException exception) {
      throw new UncheckedIOException(exception);
    }
  }

  /** The reader fails on damage in many ways, none of which is the server's fault. */
  private static <T> T reading(Callable<T> step) {
    try {
      return step.call();
    } catch (Exception unreadable) {
      throw unreadable instanceof Refusal refusal ? refusal : damaged();
    }
  }

  private org.dhatim.fastexcel.reader.Sheet choose(ReadableWorkbook workbook) {
    var visible =
        workbook
            .getSheets()
            .filter(sheet -> sheet.getVisibility() == SheetVisibility.VISIBLE)
            .toList();
    String names =
        Texts.line(
            visible.stream().map(sheet -> Texts.quote(sheet.getName())).collect(joining(", ")),
            300);
    if (!name.isEmpty()) {
      return workbook
          .findSheet(name)
          .orElseThrow(
              () ->
                  Refusal.invalid("options.sheet", Texts.quote(name) + " is not one of " + names));
    }
    if (visible.size() > 1) {
      sanitizer.warn(
          "Of the sheets %s, the first was read. The option sheet (--sheet) chooses another.",
          names);
    }
    return visible.stream().findFirst().orElseThrow(XlsxSheet::damaged);
  }

  private SheetRow toLine(Row row) {
    List<String> cells = new ArrayList<>();
    row.forEach(cell -> cells.add(cell == null ? "" : toText(cell)));
    return new SheetRow(
        row.getRowNum(),
        cells,
        row.stream()
            .filter(cell -> cell != null && cell.getValue() instanceof BigDecimal)
            .map(Cell::getColumnIndex)
            .collect(toSet()));
  }

  private String toText(Cell cell) {
    if (cell.getType() == CellType.FORMULA && cell.getRawValue() == null) {
      sanitizer.warn(
          "Formulas with no stored result came in empty. Open the workbook in a spreadsheet, and save it again.");
    }
    if (cell.getValue() instanceof BigDecimal number) {
      return toText(
          cell,
          FieldLiterals.decimal(number.round(EXCEL_PRECISION).stripTrailingZeros().toString()),
          number);
    }
    String text =
        ESCAPED
            .matcher(cell.getText())
            .replaceAll(
                code ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(code.group(1), 16))));
    return Texts.storable(text).strip();
  }

  /**
   * Returns a cell's text. A date is a number of days, which only the cell's format tells from any
   * other.
   */
  private String toText(Cell cell, BigDecimal rounded, BigDecimal exact) {
    int id = Objects.requireNonNullElse(cell.getDataFormatId(), 0);
    String format = Objects.requireNonNullElse(cell.getDataFormatString(), "");
    String plain = (exact.scale() == 0 ? exact : rounded).toPlainString();
    return switch (formats.computeIfAbsent(id + " " + format, key -> shownAs(id, format))) {
      case NUMBER ->
          Amounts.format(plain, unitsByFormat.computeIfAbsent(format, XlsxSheet::currencyOf));
      case PERCENT -> rounded.movePointRight(2).toPlainString() + "%";
      case CODE -> plain.matches("[0-9]+") ? Strings.padStart(plain, format.length(), '0') : plain;
      case DATE ->
          exact.signum() > 0
              ? toSeconds(cell.asDate()).toString().replaceFirst("T00:00$", "")
              : plain;
      case TIME -> {
        Duration time =
            Duration.ofSeconds(Math.round(exact.doubleValue() * Duration.ofDays(1).toSeconds()));
        yield String.format(
                Locale.ROOT,
                "%02d:%02d:%02d",
                time.toHours(),
                time.toMinutesPart(),
                time.toSecondsPart())
            .replaceFirst(":00$", "");
      }
    };
  }

  private static LocalDateTime toSeconds(LocalDateTime time) {
    return time.plus(Duration.ofMillis(500)).truncatedTo(ChronoUnit.SECONDS);
  }

  private static CellFormat shownAs(int id, String format) {
    String placeholders = NOT_PLACEHOLDERS.matcher(format.toLowerCase(Locale.ROOT)).replaceAll("");
    // These built-in formats depend on the locale, and so are not written out.
    boolean isLocalDate =
        (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
    if (isLocalDate || CharMatcher.anyOf("dy").matchesAnyOf(placeholders)) {
      return CellFormat.DATE;
    }
    if (CharMatcher.anyOf("hs").matchesAnyOf(placeholders)) {
      return CellFormat.TIME;
    }
    if (id == 9 || id == 10 || placeholders.contains("%")) {
      return CellFormat.PERCENT;
    }
    return format.matches("00+") ? CellFormat.CODE : CellFormat.NUMBER;
  }

  private static String currencyOf(String format) {
    return CURRENCY
        .matcher(format)
        .results()
        .flatMap(found -> Stream.of(found.group(1), found.group(2), found.group(3)))
        .filter(unit -> unit != null && Amount.isKnownUnit(unit))
        .findFirst()
        .orElse("");
  }
}
