package dev.boardwire.server.platform;

import dev.boardwire.v1.ErrorReason;
import java.util.Map;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;

/** Checks and shortens users' text. */
public final class Texts {
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .streamReadConstraints(
              StreamReadConstraints.builder().maxNestingDepth(Limits.JSON_DEPTH).build())
          .build();

  private Texts() {}

  /** Returns at most that many characters, never half of one. */
  public static String cut(String text, int characters) {
    return text.length() <= characters || text.codePointCount(0, text.length()) <= characters
        ? text
        : text.substring(0, text.offsetByCodePoints(0, characters));
  }

  /** Returns the start of a name in quotes, for a message. */
  public static String quote(String text) {
    String start = cut(text, 60);
    return "\"" + start.replaceAll("\\s+", " ") + (start.equals(text) ? "\"" : "…\"");
  }

  public static void require(String field, String text) {
    if (text.isBlank()) {
      throw Refusal.invalid(field, "must not be empty");
    }
  }

  /** Refuses text that is neither empty nor one JSON value. */
  public static void requireJson(String field, String text) {
    if (text.isEmpty()) {
      return;
    }
    try (JsonParser parser = JSON.createParser(ObjectReadContext.empty(), text)) {
      boolean hasValue = parser.nextToken() != null;
      parser.skipChildren();
      if (!hasValue || parser.nextToken() != null) {
        throw Refusal.invalid(field, "must be exactly one JSON value");
      }
    } catch (StreamConstraintsException exception) {
      throw Refusal.ofFields(
          ErrorReason.ERROR_REASON_LIMIT_EXCEEDED,
          Map.of(field, "is nested over " + Limits.JSON_DEPTH + " deep, or has a huge number"));
    } catch (JacksonException exception) {
      var place = exception.getLocation();
      throw Refusal.invalid(
          field,
          "is not JSON at line %d, column %d".formatted(place.getLineNr(), place.getColumnNr()));
    }
  }
}
