package dev.boardwire.mcp;

import static dev.boardwire.client.JsonText.object;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One argument of a tool.
 *
 * @param type JSON Schema's. An array is one of strings, and "steps" is one of objects
 */
record Parameter(String name, String type, boolean isRequired, String description) {
  static final Parameter BOARD = required("board", "The board's name or id.");
  static final Parameter CARD = required("card", "The card's number, title or id.");
  static final Parameter LANE = required("lane", "The lane's name or id.");
  static final Parameter LIMIT = optional("limit", "integer", "At most this many.");

  private static final BigDecimal MAX_INTEGER = BigDecimal.valueOf(999_999_999);

  static Parameter required(String name, String description) {
    return new Parameter(name, "string", true, description);
  }

  static Parameter optional(String name, String type, String description) {
    return new Parameter(name, type, false, description);
  }

  Map<String, Object> schema() {
    return object(
        "type",
        type.equals("steps") ? "array" : type,
        "description",
        description,
        "items",
        type.equals("array")
            ? Map.of("type", "string")
            : type.equals("steps") ? Map.of("type", "object") : null);
  }

  /**
   * Says what a value must be, if it is not that. Agents often send a card's number as a number,
   * and a number as a string.
   */
  Optional<String> faultIn(@Nullable Object value) {
    boolean fits =
        value == null
            ? !isRequired
            : switch (type) {
              case "array" ->
                  value instanceof List<?> items && items.stream().allMatch(Parameter::isText);
              case "steps" ->
                  value instanceof List<?> items && items.stream().allMatch(Map.class::isInstance);
              case "object" -> value instanceof Map<?, ?>;
              case "boolean" -> value instanceof Boolean;
              case "integer" ->
                  value instanceof BigDecimal number
                      ? number.stripTrailingZeros().scale() <= 0
                          && number.signum() >= 0
                          && number.compareTo(MAX_INTEGER) <= 0
                      : value.toString().matches("[0-9]{1,9}");
              default -> isText(value);
            };
    return fits
        ? Optional.empty()
        : Optional.of(
            name
                + " must be given as a JSON "
                + schema().get("type")
                + (type.equals("integer") ? ", from 0" : ""));
  }

  private static boolean isText(@Nullable Object value) {
    return value instanceof String || value instanceof BigDecimal || value instanceof Boolean;
  }
}
