package dev.boardwire.server.asking.channelroutes;

import dev.boardwire.server.platform.Refusal;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import tools.jackson.databind.JsonNode;

/** Reads the members of a JSON body, and names the one that is wrong. */
final class JsonBodies {
  private JsonBodies() {}

  /** A member that is missing or null reads as the empty string. */
  static String text(JsonNode body, String key) {
    JsonNode value = body.path(key);
    if (!value.isString() && body.hasNonNull(key)) {
      throw Refusal.invalid(key, "must be a string");
    }
    return value.isString() ? value.stringValue() : "";
  }

  static String requireText(JsonNode body, String key) {
    String text = text(body, key);
    if (text.isBlank()) {
      throw Refusal.invalid(key, "is required");
    }
    return text;
  }

  /** Runs work whose refusals name the contract's fields, and names the body's keys instead. */
  static <R> R renaming(UnaryOperator<String> keyOfField, Supplier<R> work) {
    try {
      return work.get();
    } catch (Refusal refusal) {
      Map<String, String> renamed = new LinkedHashMap<>();
      refusal.violations().forEach((field, cause) -> renamed.put(keyOfField.apply(field), cause));
      throw renamed.isEmpty() ? refusal : Refusal.ofFields(refusal.reason(), renamed);
    }
  }
}
