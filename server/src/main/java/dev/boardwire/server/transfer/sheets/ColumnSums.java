package dev.boardwire.server.transfer.sheets;

import com.google.common.collect.HashBasedTable;
import dev.boardwire.server.content.written.Amount;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** The sums of some rows, by column and under either decimal mark, since that is not known yet. */
final class ColumnSums {
  private static final List<Character> MARKS = List.of('.', ',');

  private final com.google.common.collect.Table<Character, Integer, BigDecimal> sums =
      HashBasedTable.create();
  private long rows;

  private static Optional<BigDecimal> numberAt(Sheet.SheetRow row, int column, char mark) {
    return Optional.ofNullable(
            Amount.of(row.at(column).strip()).read(row.numbers().contains(column) ? '.' : mark))
        .map(BigDecimal::new);
  }

  void add(Sheet.SheetRow row) {
    rows++;
    for (int column = 0; column < row.cells().size(); column++) {
      for (char mark : MARKS) {
        int place = column;
        numberAt(row, column, mark)
            .ifPresent(number -> sums.row(mark).merge(place, number, BigDecimal::add));
      }
    }
  }

  void clear() {
    sums.clear();
    rows = 0;
  }

  /**
   * Tells whether there are enough rows, and at least half of a row's numbers are their sums. The
   * rest may be averages or a balance.
   */
  boolean areGivenBy(Sheet.SheetRow row, int minRows) {
    return rows >= minRows
        && MARKS.stream()
            .anyMatch(
                mark -> {
                  List<Boolean> matches =
                      IntStream.range(0, row.cells().size())
                          .boxed()
                          .flatMap(
                              column ->
                                  numberAt(row, column, mark)
                                      .filter(number -> number.signum() != 0)
                                      .map(
                                          number ->
                                              isRounded(
                                                  number,
                                                  sums.row(mark)
                                                      .getOrDefault(column, BigDecimal.ZERO)))
                                      .stream())
                          .toList();
                  return matches.contains(true)
                      && 2 * Collections.frequency(matches, true) >= matches.size();
                });
  }

  /** A sum of values that are shown rounded can be off in its last decimal place. */
  private static boolean isRounded(BigDecimal total, BigDecimal sum) {
    return total.subtract(sum).abs().compareTo(total.scale() > 1 ? total.ulp() : BigDecimal.ZERO)
        <= 0;
  }
}
