package dev.boardwire.admin.output;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.ArrayList;
import java.util.List;

/** A line of a drawing: pieces of clean text, each with a style. */
public final class StyledLine {
  public static final String PLAIN = "";
  public static final String BOLD = "1";
  public static final String DIM = "2";
  public static final String RED = "1;31";
  public static final String YELLOW = "33";
  public static final String GREEN = "32";

  private record Piece(String text, String style) {}

  private final List<Piece> pieces = new ArrayList<>();
  private int width;

  public static StyledLine of(String text, String style) {
    return new StyledLine().add(text, style);
  }

  /** Returns the nearest of the 256 colours that nearly every terminal has. */
  public static String color(String hex) {
    if (hex.isEmpty()) {
      return DIM;
    }
    int cube = 0;
    for (int start = 1; start < hex.length(); start += 2) {
      int level = Integer.parseInt(hex.substring(start, start + 2), 16);
      cube = cube * 6 + (level < 48 ? 0 : Math.max(1, (level - 35) / 40));
    }
    return "38;5;" + (16 + cube);
  }

  @CanIgnoreReturnValue
  public StyledLine add(String text, String style) {
    pieces.add(new Piece(text, style));
    width += TerminalText.width(text);
    return this;
  }

  public int width() {
    return width;
  }

  public String render(boolean withColor) {
    StringBuilder line = new StringBuilder();
    for (Piece piece : pieces) {
      line.append(
          withColor && !piece.style().isEmpty()
              ? "\033[" + piece.style() + "m" + piece.text() + "\033[0m"
              : piece.text());
    }
    return line.toString();
  }
}
