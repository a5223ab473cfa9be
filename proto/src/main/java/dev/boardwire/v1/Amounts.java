package dev.boardwire.v1;

/** Writes numbers with their units, for the server's exports and for clients alike. */
public final class Amounts {
  private Amounts() {}

  /** Returns a text such as -$5, 12% or 5 EUR. With an empty unit or number, it is the number. */
  public static String format(String number, String unit) {
    if (number.isEmpty() || unit.isEmpty()) {
      return number;
    }
    if (Character.getType(unit.charAt(unit.length() - 1)) == Character.CURRENCY_SYMBOL) {
      return number.startsWith("-") ? "-" + unit + number.substring(1) : unit + number;
    }
    return number + (unit.equals("%") ? "" : " ") + unit;
  }
}
