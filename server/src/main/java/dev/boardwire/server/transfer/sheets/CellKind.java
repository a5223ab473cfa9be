package dev.boardwire.server.transfer.sheets;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import dev.boardwire.server.content.written.Amount;
import dev.boardwire.server.content.written.CellWords;
import dev.boardwire.server.content.written.ParsedTime;
import java.util.List;
import java.util.stream.Stream;

/** What a cell looks like, by which headings, data and totals are told apart. */
enum CellKind {
  EMPTY,
  NUMBER,
  TIME,
  TEXT;

  static CellKind of(String cell) {
    String text = cell.strip();
    return CellWords.meansEmpty(text)
        ? EMPTY
        : Amount.of(text).isNumber() ? NUMBER : ParsedTime.read(text) != null ? TIME : TEXT;
  }

  /** Returns the kind that most of a column's cells have, of those that are not empty. */
  static CellKind ofColumn(List<Sheet.SheetRow> rows, int column) {
    Multiset<CellKind> kinds = EnumMultiset.create(CellKind.class);
    rows.stream().map(row -> of(row.at(column))).filter(kind -> kind != EMPTY).forEach(kinds::add);
    return kinds.isEmpty()
        ? EMPTY
        : Stream.of(NUMBER, TIME)
            .filter(kind -> 2 * kinds.count(kind) > kinds.size())
            .findAny()
            .orElse(TEXT);
  }

  boolean isTyped() {
    return this == NUMBER || this == TIME;
  }
}
