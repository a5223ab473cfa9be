package dev.boardwire.server.boards.cards;

import static java.util.stream.Collectors.joining;

import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.FieldDefinition;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/**
 * The custom values that a move or a restoration cannot keep, with the first cause for each field.
 */
public final class RejectedValues {
  private static final int MAX_NAMED = 20;

  private final Map<String, String> causesByLabel = new LinkedHashMap<>();

  void add(FieldDefinition field, String cause) {
    causesByLabel.putIfAbsent(field.getLabel(), cause);
  }

  /** Refuses if there are any. The message says what would be lost, and then how to go on. */
  public void requireNone(String advice) {
    if (!causesByLabel.isEmpty()) {
      throw new Refusal(
              ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT,
              "Custom values would be lost: %s. %s".formatted(describe(), advice))
          .withRemedy("drop_values");
    }
  }

  /** Returns a sentence that names the fields, if there are any. */
  public Optional<String> warning() {
    return causesByLabel.isEmpty()
        ? Optional.empty()
        : Optional.of("Custom values were left out: " + describe() + ".");
  }

  private String describe() {
    int unnamed = causesByLabel.size() - MAX_NAMED;
    return causesByLabel.entrySet().stream()
            .limit(MAX_NAMED)
            .map(misfit -> "%s (%s)".formatted(Texts.quote(misfit.getKey()), misfit.getValue()))
            .collect(joining(", "))
        + (unnamed > 0 ? ", and those of " + unnamed + " more fields" : "");
  }
}
