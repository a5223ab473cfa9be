package dev.boardwire.server.transfer.sheets;

import com.google.common.base.Throwables;
import de.siegmar.fastcsv.reader.AbstractBaseCsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import java.io.FilterReader;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * Turns the CSV parser's fields into lines, within the limits. It also knows where the parser is,
 * so that a malformed file is refused with its line and the cause.
 */
final class CsvLineHandler extends AbstractBaseCsvCallbackHandler<Sheet.SheetRow> {
  private static final int MAX_CELLS = 20_000;

  private final UnaryOperator<String> clean;
  private List<String> cells = new ArrayList<>();
  private int cellCharacters;
  private long readCharacters;
  private boolean isAtEnd;

  CsvLineHandler(UnaryOperator<String> clean) {
    this.clean = clean;
  }

  /**
   * Returns the text for the parser to read, which ends a row that is far too long before it is
   * held whole.
   */
  Reader watch(Reader text) {
    return new FilterReader(text) {
      @Override
      public int read(char[] buffer, int offset, int length) throws IOException {
        int count = super.read(buffer, offset, length);
        isAtEnd = count < 0;
        readCharacters += count;
        // Doubled quotes and the parser's reading ahead make the text longer than its cells.
        if (readCharacters > 3L * Limits.RECORD_BYTES) {
          throw tooLong();
        }
        return count;
      }
    };
  }

  @Override
  protected void handleBegin(long line) {
    cells = new ArrayList<>();
    cellCharacters = 0;
    readCharacters = 0;
  }

  @Override
  protected void handleField(int index, char[] buffer, int offset, int length, boolean isQuoted) {
    if (index == MAX_CELLS) {
      throw Refusal.overLimit(
          place() + " has over " + Limits.FIELDS + " columns, which is the limit of a table");
    }
    cellCharacters += length;
    if (cellCharacters > Limits.RECORD_BYTES) {
      throw tooLong();
    }
    String cell = new String(buffer, offset, length);
    cells.add(clean.apply(isQuoted ? cell : cell.strip()));
  }

  @Override
  protected Sheet.SheetRow buildRecord() {
    return new Sheet.SheetRow(getStartingLineNumber(), cells);
  }

  /** Says why the parser stopped. Unless a limit did that, it was a quote. */
  Refusal explain(CsvParseException failure) {
    return Throwables.getRootCause(failure) instanceof Refusal refusal
        ? refusal
        : Refusal.badFile(
            place()
                + (isAtEnd
                    ? " opens a quote that is never closed"
                    : " has text after a closing quote. Inside quotes, write a quote as two"));
  }

  private Refusal tooLong() {
    return Refusal.overLimit(
        place() + " starts a row of over 1 MiB, which is the limit. Is a quote left open?");
  }

  private String place() {
    return "Line " + Math.max(1, getStartingLineNumber());
  }
}
