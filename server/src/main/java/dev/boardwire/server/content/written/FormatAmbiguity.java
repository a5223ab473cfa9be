package dev.boardwire.server.content.written;

import static java.util.stream.Collectors.toSet;

import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which of two conventions a column's values are written in, as far as they show it. */
public final class FormatAmbiguity {
  private boolean fitsFirst = true;
  private boolean fitsSecond = true;
  private String example = "";
  private long exampleLine;

  /**
   * Takes a value as each convention reads it, which is null where it cannot. Returns false, and
   * learns nothing, if no convention that is left can.
   */
  public boolean take(long line, String text, @Nullable Object first, @Nullable Object second) {
    if (!(fitsFirst && first != null) && !(fitsSecond && second != null)) {
      return false;
    }
    fitsFirst &= first != null;
    fitsSecond &= second != null;
    if (example.isEmpty() && fitsFirst && fitsSecond && !Objects.equals(first, second)) {
      example = text;
      exampleLine = line;
    }
    return true;
  }

  /** Tells whether it is the first, if the values show which. */
  public Optional<Boolean> isFirst() {
    return fitsFirst == fitsSecond ? Optional.empty() : Optional.of(fitsFirst);
  }

  /**
   * Tells whether the two would read some value differently, and the values do not show which is
   * right.
   */
  public boolean isOpen() {
    return fitsFirst && fitsSecond && !example.isEmpty();
  }

  public String example() {
    return example;
  }

  public long exampleLine() {
    return exampleLine;
  }

  /** Returns what all those that show a convention agree on. */
  public static Optional<Boolean> agreed(Stream<FormatAmbiguity> ambiguities) {
    Set<Boolean> shown =
        ambiguities.flatMap(ambiguity -> ambiguity.isFirst().stream()).collect(toSet());
    return shown.stream().findAny().filter(any -> shown.size() == 1);
  }
}
