package dev.boardwire.server.platform;

import static java.util.stream.Collectors.joining;

import dev.boardwire.v1.ErrorReason;
import java.util.LinkedHashMap;
import java.util.Map;

/** An expected failure. Its reason and its message go to the caller as they are. */
public class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final ErrorReason reason;
  private final transient Map<String, String> violations;
  private final transient Map<String, String> metadata;

  public Refusal(ErrorReason reason, String message) {
    this(reason, message, Map.of(), Map.of());
  }

  private Refusal(
      ErrorReason reason,
      String message,
      Map<String, String> violations,
      Map<String, String> metadata) {
    super(message, null, false, false);
    this.reason = reason;
    this.violations = violations;
    this.metadata = metadata;
  }

  /** Refuses the values of fields, given as a map from each field's path to what is wrong. */
  public static Refusal ofFields(ErrorReason reason, Map<String, String> violations) {
    String message =
        violations.entrySet().stream()
            .map(violation -> violation.getKey() + ": " + violation.getValue())
            .collect(joining("; "));
    return new Refusal(reason, message, violations, Map.of());
  }

  public static Refusal invalid(String field, String cause) {
    return ofFields(ErrorReason.ERROR_REASON_INVALID_ARGUMENT, Map.of(field, cause));
  }

  public static Refusal taken(String field, String value) {
    return ofFields(
        ErrorReason.ERROR_REASON_ALREADY_EXISTS, Map.of(field, value + " is already taken"));
  }

  public static Refusal notFound(String noun, String id) {
    return new Refusal(ErrorReason.ERROR_REASON_NOT_FOUND, "There is no " + noun + " " + id);
  }

  public static Refusal inUse(String message) {
    return new Refusal(ErrorReason.ERROR_REASON_IN_USE, message);
  }

  public static Refusal wrongState(String message) {
    return new Refusal(ErrorReason.ERROR_REASON_WRONG_STATE, message);
  }

  public static Refusal wrongCredentials(String message) {
    return new Refusal(ErrorReason.ERROR_REASON_WRONG_CREDENTIALS, message);
  }

  public static Refusal badFile(String message) {
    return new Refusal(ErrorReason.ERROR_REASON_INVALID_FILE, message);
  }

  public static Refusal denied(String message) {
    return new Refusal(ErrorReason.ERROR_REASON_PERMISSION_DENIED, message);
  }

  public static Refusal invalidToken() {
    return new Refusal(
        ErrorReason.ERROR_REASON_INVALID_TOKEN, "The token is not known, or has been revoked");
  }

  public static Refusal noToken() {
    return new Refusal(
        ErrorReason.ERROR_REASON_INVALID_TOKEN,
        "The call has no token. Send the header \"authorization: Bearer TOKEN\"");
  }

  public static Refusal tooLarge(String field, String cause) {
    return ofFields(ErrorReason.ERROR_REASON_LIMIT_EXCEEDED, Map.of(field, cause));
  }

  public static Refusal tokenExpired() {
    return new Refusal(ErrorReason.ERROR_REASON_TOKEN_EXPIRED, "The token has expired");
  }

  public static Refusal overLimit(String message) {
    return new Refusal(ErrorReason.ERROR_REASON_LIMIT_EXCEEDED, message);
  }

  /** Refuses a change whose events would not fit in one entry of the log. */
  public static final class ChangeTooLarge extends Refusal {
    private static final long serialVersionUID = 1;

    public ChangeTooLarge() {
      super(
          ErrorReason.ERROR_REASON_LIMIT_EXCEEDED,
          "One change can hold at most %d MiB. Send it in smaller batches"
              .formatted(Limits.LOG_ENTRY_BYTES / Limits.MEBIBYTE));
    }
  }

  /** Returns this refusal with a word for what would lift it, by which a client can give advice. */
  public Refusal withRemedy(String remedy) {
    return new Refusal(reason, String.valueOf(getMessage()), violations, Map.of("remedy", remedy));
  }

  public static Refusal overloaded(String work) {
    return new Refusal(
        ErrorReason.ERROR_REASON_OVERLOADED, "Too many " + work + " are waiting; retry shortly");
  }

  public static Refusal unavailable(String message) {
    return new Refusal(ErrorReason.ERROR_REASON_UNAVAILABLE, message);
  }

  public static Refusal stopping() {
    return unavailable("The server is stopping");
  }

  /** Returns this refusal as that of one item of a batch, such as {@code requests[3]}. */
  public Refusal within(String path) {
    return within(path, "");
  }

  /** Returns this refusal as that of an item whose path replaces the start of each field's. */
  public Refusal within(String path, String replacedStart) {
    if (violations.isEmpty()) {
      return new Refusal(reason, path + ": " + getMessage(), violations, metadata);
    }
    Map<String, String> nested = new LinkedHashMap<>();
    violations.forEach(
        (field, cause) ->
            nested.put(
                path
                    + "."
                    + (field.startsWith(replacedStart)
                        ? field.substring(replacedStart.length())
                        : field),
                cause));
    return ofFields(reason, nested);
  }

  public ErrorReason reason() {
    return reason;
  }

  public Map<String, String> violations() {
    return violations;
  }

  public Map<String, String> metadata() {
    return metadata;
  }
}
