package dev.boardwire.admin.output;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import org.jline.utils.AttributedCharSequence;
import org.jline.utils.AttributedStringBuilder;
import org.jline.utils.AttributedStyle;

/** A line of a drawing: pieces of clean text, each with a style. */
public final class StyledLine {
  public static final AttributedStyle PLAIN = AttributedStyle.DEFAULT;
  public static final AttributedStyle BOLD = PLAIN.bold();
  public static final AttributedStyle DIM = PLAIN.faint();
  public static final AttributedStyle RED = BOLD.foreground(AttributedStyle.RED);
  public static final AttributedStyle YELLOW = PLAIN.foreground(AttributedStyle.YELLOW);
  public static final AttributedStyle GREEN = PLAIN.foreground(AttributedStyle.GREEN);

  private final AttributedStringBuilder pieces = new AttributedStringBuilder();

  public static StyledLine of(String text, AttributedStyle style) {
    return new StyledLine().add(text, style);
  }

  /**
   * Returns the style of a {@code #rrggbb} colour, which is drawn as the nearest of the usual 256.
   */
  public static AttributedStyle color(String hex) {
    return hex.isEmpty() ? DIM : PLAIN.foregroundRgb(Integer.parseInt(hex.substring(1), 16));
  }

  @CanIgnoreReturnValue
  public StyledLine add(String text, AttributedStyle style) {
    pieces.append(text, style);
    return this;
  }

  public int width() {
    return TerminalText.width(pieces.toString());
  }

  public String render(boolean withColor) {
    return withColor
        ? pieces.toAnsi(256, AttributedCharSequence.ForceMode.Force256Colors)
        : pieces.toString();
  }
}
