package dev.boardwire.admin.output;

import static dev.boardwire.v1.ReviewState.REVIEW_STATE_DECIDED;
import static dev.boardwire.v1.ReviewState.REVIEW_STATE_STUCK;
import static dev.boardwire.v1.ReviewState.REVIEW_STATE_WAITING;
import static java.util.stream.Collectors.joining;

import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Duration;
import com.google.protobuf.ProtocolMessageEnum;
import com.google.protobuf.Timestamp;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardTiming;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Review;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** How values of the contract are written for people. */
public final class Formats {

  private Formats() {}

  /** Returns {@code high} for {@code PRIORITY_HIGH}, and {@code none} for the zero value. */
  public static String of(EnumValueDescriptor constant) {
    if (constant.getIndex() < 0) {
      return "unknown";
    }
    String zero = constant.getType().getValues().get(0).getName();
    int prefix = zero.length() - "UNSPECIFIED".length();
    return constant.getNumber() == 0
        ? "none"
        : constant.getName().substring(prefix).toLowerCase(Locale.ROOT);
  }

  public static String of(ProtocolMessageEnum constant) {
    return constant.toString().equals("UNRECOGNIZED")
        ? "unknown"
        : of(constant.getValueDescriptor());
  }

  /** Returns an enum value's word, or nothing for the zero value. */
  public static String orBlank(ProtocolMessageEnum constant) {
    return of(constant).equals("none") ? "" : of(constant);
  }

  public static Instant instant(Timestamp time) {
    return Instant.ofEpochSecond(time.getSeconds(), time.getNanos());
  }

  /** Returns a length of time as an option would give it, in the largest unit that fits. */
  public static String of(Duration time) {
    long seconds = time.getSeconds();
    int nanos = time.getNanos();
    if (seconds % 60 != 0 || nanos != 0) {
      return BigDecimal.valueOf(nanos, 9)
              .add(BigDecimal.valueOf(seconds))
              .stripTrailingZeros()
              .toPlainString()
          + "s";
    }
    return seconds % 86_400 == 0
        ? seconds / 86_400 + "d"
        : seconds % 3600 == 0 ? seconds / 3600 + "h" : seconds / 60 + "m";
  }

  public static String of(Review review) {
    return switch (review.getState()) {
      case REVIEW_STATE_WAITING -> "awaits a decision";
      case REVIEW_STATE_DECIDED -> "decided, awaits room";
      case REVIEW_STATE_STUCK -> "stuck";
      default -> "";
    };
  }

  /** Says how a card's attempts have gone, while it is in the lane where they failed. */
  public static String failuresOf(Card card) {
    return card.getExhausted()
        ? "exhausted"
        : flag(card.hasRetryTime(), "failed " + card.getAttempts() + "×");
  }

  public static String of(Card card) {
    return "#" + card.getNumber() + " " + TerminalText.quote(card.getTitle());
  }

  /** Says nothing of a card that is in good time. */
  public static String of(CardTiming timing) {
    return list(
        switch (timing.getDueStatus()) {
          case DUE_STATUS_OVERDUE -> "overdue";
          case DUE_STATUS_SOON -> "due soon";
          default -> "";
        },
        flag(timing.getIdleDays() > 0, "idle " + timing.getIdleDays() + "d+"));
  }

  /** Returns a link's address, or a file's size. */
  public static String whereabouts(Attachment attachment) {
    return attachment.getSha256().isEmpty()
        ? attachment.getUrl() + attachment.getPath()
        : String.format(Locale.ROOT, "%,d bytes", attachment.getSizeBytes());
  }

  /** Returns a file's name without its extension. */
  public static String stemOf(Path file) {
    return String.valueOf(file.getFileName()).replaceFirst("(?<=.)\\.\\w+$", "");
  }

  public static String size(long bytes) {
    int power = Math.min(4, (63 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10);
    return power == 0
        ? TerminalText.count(bytes, "byte")
        : String.format(
            Locale.ROOT, "%.1f %siB", bytes / Math.pow(1024, power), "KMGT".charAt(power - 1));
  }

  public static String of(Label label) {
    return label.getName().isEmpty() ? label.getColor() : label.getName();
  }

  /** Returns the values of an option that is given empty to say "none". */
  public static List<String> withoutEmpty(List<String> given) {
    return given.stream().filter(word -> !word.isEmpty()).toList();
  }

  public static String flag(boolean isSet, String word) {
    return isSet ? word : "";
  }

  public static String list(String... words) {
    return Arrays.stream(words).filter(word -> !word.isEmpty()).collect(joining(", "));
  }
}
