package dev.boardwire.server.transfer.sheets;

import com.google.common.base.CharMatcher;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.transfer.boards.ImportSanitizer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Finds the rows of a sheet that are not data: footers, and totals. A total is known by its sums
 * together with its label, or with the lack of one, so a row that only happens to equal the sum
 * stays.
 */
final class ExtraRows {
  private static final int MAX_FOOTER_ROWS = 20;
  private static final int MAX_LABEL_CHARACTERS = 60;
  private static final Pattern TOTAL =
      Pattern.compile(
          "(?iu)(?<!\\p{L})((sub|grand|sous-?|zwischen|gesamt|end|del)?(total(s|e|es|en|t)?|totaal|totaux|sum|sums|summe|summa|somme|somma|soma|suma)|(ins)?gesamt(ergebnis|betrag)?|ergebnis|i alt|yhteensä|kokku|razem|ogółem|celkem|součet|spolu|skupaj|ukupno|összesen|toplam|jumlah|итого?|всего|сумма|разом|всього|общо|σύνολο|المجموع|الإجمالي|סה\"כ|कुल|รวม|tổng)(?!\\p{L})|[合総小总總][計计]|합계|총계|소계");

  private static final Pattern QUALIFIER =
      Pattern.compile("(?iu)|sub|grand|overall|all|net|g[eé]n[eé]rale?|geral|[0-9]{4}");
  private static final Pattern STATISTIC =
      Pattern.compile("(?i)(average|avg|mean|median|count|min(imum)?|max(imum)?)[.:]?");
  private static final CharMatcher NOT_A_WORD =
      CharMatcher.forPredicate(Character::isLetterOrDigit).negate();

  /** What a remark has, and a name or a title seldom does. */
  private static final Pattern REMARK =
      Pattern.compile(
          "(?is)[*#(†].*|[^:]{2,30}:( .*)?|.*©.*|(generated|exported|created|printed|downloaded|copyright|confidential|end of|page [0-9]).*|[0-9,.]+ (rows?|records?|items?)\\b.*");

  private final HeaderRow headings;
  private final ImportSanitizer sanitizer;
  private final Deque<Sheet.SheetRow> tail = new ArrayDeque<>();
  private boolean hasLabelledRow;
  private List<String> lastData = List.of();
  private boolean followsTotal;

  ExtraRows(HeaderRow headings, ImportSanitizer sanitizer) {
    this.headings = headings;
    this.sanitizer = sanitizer;
  }

  /** Takes each row in turn. Only the last few are kept, and only one with a gap is looked at. */
  void take(Sheet.SheetRow row) {
    tail.addLast(row);
    if (tail.size() > MAX_FOOTER_ROWS + 2) {
      tail.removeFirst();
    }
    hasLabelledRow =
        hasLabelledRow
            || ((row.cells().size() <= 3 || row.cells().contains("")) && isLabelled(row));
  }

  private static String labelOf(Sheet.SheetRow row) {
    for (String cell : row.cells()) {
      if (!cell.isEmpty()) {
        return cell;
      }
    }
    return "";
  }

  private static boolean isLabelled(Sheet.SheetRow row) {
    String label = labelOf(row);
    return !label.isEmpty()
        && label.length() <= MAX_LABEL_CHARACTERS
        && !Character.isDigit(label.charAt(0))
        && TOTAL.matcher(label).find();
  }

  /**
   * Returns their lines, once all rows have been taken, and warns of each. It reads the sheet again
   * if any may be a total.
   */
  Set<Long> find() {
    List<Sheet.SheetRow> last = new ArrayList<>(tail);
    List<Sheet.SheetRow> footer = last.subList(startOfFooter(last), last.size());
    Set<Long> lines = new HashSet<>();
    for (Sheet.SheetRow row : footer) {
      lines.add(row.number());
      sanitizer.warn(
          "Line %d, %s, was left out as a footer. The option keep_totals (--keep-totals) keeps it.",
          row.number(), Texts.quote(String.join(" ", row.cells())));
    }
    footer.clear();
    long closingLine =
        last.size() < 2
            ? 0
            : Optional.of(last.get(last.size() - 1))
                .filter(row -> isLabelled(row) || lacksItsLabel(row))
                .map(Sheet.SheetRow::number)
                .orElse(0L);
    if (hasLabelledRow || closingLine > 0) {
      findTotals(closingLine, lines);
    }
    return lines;
  }

  private List<Sheet.SheetRow> sampleAbove(Sheet.SheetRow row) {
    return headings.sample.stream().filter(other -> other.number() < row.number()).toList();
  }

  /**
   * A footer is rows of a cell or two at the end: remarks that a blank line or a total sets apart,
   * or words where the data has numbers or dates.
   */
  private int startOfFooter(List<Sheet.SheetRow> last) {
    int start = last.size();
    for (int index = last.size() - 1; index > 0; index--) {
      Sheet.SheetRow row = last.get(index);
      List<Sheet.SheetRow> above = sampleAbove(row);
      boolean isLone = row.filled() == 1 && CellKind.of(row.at(0)) == CellKind.TEXT;
      if (!(isLone || (headings.isShort(row) && row.filled() <= 2 && !isLabelled(row)))
          || 2 * above.stream().filter(other -> other.filled() > row.filled()).count()
              < above.size()) {
        break;
      }
      boolean isSetApart =
          row.isApartFrom(last.get(index - 1))
              && (above.size() < 2 || !above.get(1).isApartFrom(above.get(0)));
      boolean isBelowTotal = isLone && isLabelled(last.get(index - 1)) && isRemark(row, above);
      if ((isSetApart
              && last.subList(index, last.size()).stream().anyMatch(each -> isRemark(each, above)))
          || isBelowTotal
          || (isLone && row.at(0).codePoints().noneMatch(Character::isLetterOrDigit))
          || (isLone && CellKind.ofColumn(above, 0).isTyped())) {
        start = index;
      }
    }
    return start;
  }

  /**
   * Tells whether a row has nothing where the others say what they are about, or has words in place
   * of a date or a number.
   */
  private boolean lacksItsLabel(Sheet.SheetRow row) {
    List<Sheet.SheetRow> above = sampleAbove(row);
    List<CellKind> kinds =
        IntStream.range(0, headings.labels().size())
            .mapToObj(column -> CellKind.of(row.at(column)))
            .toList();
    int words = Collections.frequency(kinds, CellKind.TEXT);
    if (words > 1 || !kinds.contains(CellKind.NUMBER) || kinds.contains(CellKind.TIME)) {
      return false;
    }
    List<CellKind> missing =
        IntStream.range(0, kinds.size())
            .filter(
                column ->
                    kinds.get(column) == CellKind.EMPTY
                        && above.stream().noneMatch(other -> other.at(column).isEmpty()))
            .mapToObj(column -> CellKind.ofColumn(above, column))
            .toList();
    return words == 0
        ? !missing.isEmpty()
        : CellKind.ofColumn(above, kinds.indexOf(CellKind.TEXT)).isTyped()
            || missing.contains(CellKind.TIME)
            || missing.size() > 1;
  }

  /** A labelled row can be the subtotal of the rows since the last, or the total of all. */
  private void findTotals(long closingLine, Set<Long> lines) {
    ColumnSums all = new ColumnSums();
    ColumnSums recent = new ColumnSums();
    headings.forEachRow(
        row -> {
          boolean isLabelled = isLabelled(row);
          boolean isCertain = isLabelled && isLabelledOnlyAsTotal(row);
          boolean isTotal =
              isLabelled
                  ? givesSums(row, all, isCertain) || givesSums(row, recent, isCertain)
                  : row.number() == closingLine && all.shareOfSumsIn(row, 2) >= 0.5;
          if (isTotal || (followsTotal && STATISTIC.matcher(labelOf(row)).matches())) {
            lines.add(sanitizer.hold(row.number()));
            recent.clear();
            followsTotal = true;
            sanitizer.warn(
                "Line %d is %s of the rows above it, and was left out. The option keep_totals (--keep-totals) keeps it.",
                row.number(), isTotal ? "a total" : "a summary");
          } else if (!lines.contains(row.number())) {
            all.add(row);
            recent.add(row);
            lastData = row.cells();
            followsTotal = false;
            if (isLabelled && (isCertain || row.number() == closingLine) && row.filled() > 1) {
              sanitizer.warn(
                  "Line %d looks like a total, but is not the sum of the rows above it. It came in like any other.",
                  row.number());
            }
          }
        });
  }

  /** Tells whether a label has no other word but that of the group above it, as in "East total". */
  private boolean isLabelledOnlyAsTotal(Sheet.SheetRow row) {
    String rest = NOT_A_WORD.trimFrom(TOTAL.matcher(labelOf(row)).replaceAll(""));
    return QUALIFIER.matcher(rest).matches() || lastData.contains(rest);
  }

  /**
   * A row such as "Total Energies" or "Fix total" may well be data, so it must be nothing but sums.
   */
  private static boolean givesSums(Sheet.SheetRow row, ColumnSums sums, boolean isCertain) {
    return isCertain
        ? sums.shareOfSumsIn(row, 1) >= 0.5 || sums.shareOfSumsIn(row, 2) > 0
        : sums.shareOfSumsIn(row, 2) == 1
            && row.cells().stream()
                    .map(CellKind::of)
                    .filter(kind -> kind == CellKind.TEXT || kind == CellKind.TIME)
                    .count()
                == 1;
  }

  /**
   * Tells whether a row starts unlike the data does: with the signs of a remark, or with many more
   * words.
   */
  private static boolean isRemark(Sheet.SheetRow row, List<Sheet.SheetRow> above) {
    List<String> starts =
        above.stream()
            .filter(other -> other.filled() > row.filled())
            .map(other -> other.at(0))
            .toList();
    String start = labelOf(row);
    return (REMARK.matcher(start).matches() && starts.stream().noneMatch(REMARK.asMatchPredicate()))
        || (CellKind.of(start) == CellKind.TEXT && CellKind.ofColumn(above, 0).isTyped())
        || starts.stream().allMatch(other -> wordsIn(start) > 2 * wordsIn(other) + 1);
  }

  private static int wordsIn(String text) {
    return CharMatcher.is(' ').countIn(text.strip()) + 1;
  }
}
