package dev.boardwire.server.transfer.sheets;

import com.google.common.collect.HashBasedTable;
import dev.boardwire.server.content.written.Amount;
import java.math.BigDecimal;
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
   * Returns the part of a row's numbers, from 0 to 1, that are the sums of at least so many rows.
   * The rest may be averages or a balance.
   */
  double shareOfSumsIn(Sheet.SheetRow row, int minRows) {
    List<Integer> columns =
        IntStream.range(0, row.cells().size())
            .boxed()
            .filter(
                column ->
                    MARKS.stream()
                        .anyMatch(
                            mark ->
                                numberAt(row, column, mark)
                                    .filter(number -> number.signum() != 0)
                                    .isPresent()))
            .toList();
    if (rows < minRows || columns.isEmpty()) {
      return 0;
    }
    return (double)
            MARKS.stream()
                .mapToLong(
                    mark ->
                        columns.stream()
                            .filter(
                                column ->
                                    numberAt(row, column, mark)
                                        .filter(
                                            number ->
                                                isRounded(
                                                    number,
                                                    sums.row(mark)
                                                        .getOrDefault(column, BigDecimal.ZERO)))
                                        .isPresent())
                            .count())
                .max()
                .orElseThrow()
        / columns.size();
  }

  /** A sum of values that are shown rounded can be off in its last decimal place. */
  private static boolean isRounded(BigDecimal total, BigDecimal sum) {
    return total.subtract(sum).abs().compareTo(total.scale() > 1 ? total.ulp() : BigDecimal.ZERO)
        <= 0;
  }
}
