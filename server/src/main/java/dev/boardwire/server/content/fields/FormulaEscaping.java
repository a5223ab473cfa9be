package dev.boardwire.server.content.fields;

/** Keeps a spreadsheet from running a user's text, in a way that can be undone exactly. */
public final class FormulaEscaping {
  private static final String FORMULA_STARTS = "=+-@\t\r\n＝＋－＠";

  private FormulaEscaping() {}

  /** Text that already has apostrophes before such a start gets another, so that none is lost. */
  public static String escapeFormula(String text) {
    return couldRun(text) ? "'" + text : text;
  }

  public static String restore(String cell) {
    return cell.startsWith("'") && couldRun(cell) ? cell.substring(1) : cell;
  }

  private static boolean couldRun(String text) {
    for (int index = 0; index < text.length(); index++) {
      char each = text.charAt(index);
      if (each != '\'' && each != ' ') {
        return FORMULA_STARTS.indexOf(each) >= 0;
      }
    }
    return false;
  }
}
