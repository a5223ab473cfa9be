package dev.boardwire.server.content.formulas;

/** Says what is wrong with a formula, in words that follow the name of its field. */
public final class FormulaException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public FormulaException(String cause) {
    super(cause, null, false, false);
  }
}
