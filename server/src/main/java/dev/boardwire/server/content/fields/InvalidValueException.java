package dev.boardwire.server.content.fields;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import java.util.function.Supplier;

/** Says why a value cannot be a field's. Whoever knows where the value came from adds that. */
public final class InvalidValueException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public InvalidValueException(String cause) {
    super(cause, null, false, false);
  }

  public InvalidValueException(String value, String cause) {
    this(Texts.quote(value) + " " + cause);
  }

  /** Does work on a field of a request, and refuses the request if a value does not fit. */
  @CanIgnoreReturnValue
  public static <T> T refusingAt(String path, Supplier<T> work) {
    try {
      return work.get();
    } catch (InvalidValueException invalid) {
      throw Refusal.invalid(path, invalid.reason());
    }
  }

  public String reason() {
    return String.valueOf(getMessage());
  }
}
