package dev.boardwire.server.asking.formats;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ListMultimap;
import com.google.common.collect.MultimapBuilder;
import com.networknt.schema.path.NodePath;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Texts;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * Says what is wrong with a value in a person's words, since they stand beside a form's fields. No
 * message shows a pattern or counts subschemas.
 */
final class SchemaErrors {
  private static final int MAX_VIOLATIONS = 50;
  private static final Set<String> UNIONS = Set.of("anyOf", "oneOf");

  private SchemaErrors() {}

  /** Returns one cause for each path that is wrong, which starts with the root's name. */
  static Map<String, String> byPath(String root, List<com.networknt.schema.Error> errors) {
    ListMultimap<String, com.networknt.schema.Error> found =
        MultimapBuilder.linkedHashKeys().arrayListValues().build();
    for (var error : errors) {
      String path = Texts.cut(pathOf(root, error.getInstanceLocation()) + propertyOf(error), 300);
      if (found.containsKey(path) || found.keySet().size() < MAX_VIOLATIONS) {
        found.put(path, error);
      }
    }
    Map<String, String> causes = new LinkedHashMap<>();
    for (String path : found.keySet()) {
      // That a union has failed, or its branch for null, says less than what its other branches do.
      List<com.networknt.schema.Error> telling =
          found.get(path).stream()
              .filter(error -> !UNIONS.contains(error.getKeyword()) && !isAboutNull(error))
              .toList();
      if (telling.size() > 1
          && telling.stream().allMatch(error -> "const".equals(error.getKeyword()))) {
        causes.put(path, oneOf(telling.stream().map(SchemaErrors::ruleOf)));
      } else if (!telling.isEmpty()) {
        causes.put(path, causeOf(telling.get(0)));
      } else if (found.keySet().stream()
          .noneMatch(other -> other.startsWith(path + ".") || other.startsWith(path + "["))) {
        causes.put(path, causeOf(found.get(path).get(0)));
      }
    }
    return causes;
  }

  /**
   * Returns the step from an object to its property that is wrong or missing, or the empty string.
   */
  private static String propertyOf(com.networknt.schema.Error error) {
    // The library blames the property that is there, and names the missing one only in its message.
    Object property =
        "dependentRequired".equals(error.getKeyword())
            ? error.getArguments()[0]
            : error.getProperty();
    return property == null ? "" : "." + property;
  }

  private static JsonNode ruleOf(com.networknt.schema.Error error) {
    return Objects.requireNonNullElse(error.getSchemaNode(), Json.object());
  }

  private static boolean isAboutNull(com.networknt.schema.Error error) {
    return "type".equals(error.getKeyword()) && ruleOf(error).asString("").equals("null");
  }

  static String pathOf(String root, NodePath location) {
    StringBuilder path = new StringBuilder(root);
    for (int index = 0; index < location.getNameCount(); index++) {
      Object step = location.getElement(index);
      path.append(step instanceof Integer ? "[" + step + "]" : "." + step);
    }
    return path.toString();
  }

  static String causeOf(com.networknt.schema.Error error) {
    JsonNode rule = ruleOf(error);
    String cause =
        switch (String.valueOf(error.getKeyword())) {
          case "required" -> "is required";
          case "dependentRequired" -> "is needed because of another answer";
          case "additionalProperties", "unevaluatedProperties" -> "is not expected";
          case "minimum" -> "must be at least " + rule;
          case "maximum" -> "must be at most " + rule;
          case "exclusiveMinimum" -> "must be more than " + rule;
          case "exclusiveMaximum" -> "must be less than " + rule;
          case "multipleOf" -> "must be a multiple of " + rule;
          case "minLength" -> "must have at least " + count(rule, "character");
          case "maxLength" -> "must have at most " + count(rule, "character");
          case "minItems" -> "must have at least " + count(rule, "item");
          case "maxItems" -> "must have at most " + count(rule, "item");
          case "minProperties" -> "must have at least " + count(rule, "answer");
          case "maxProperties" -> "must have at most " + count(rule, "answer");
          case "uniqueItems" -> "must not have the same item twice";
          case "const" -> "must be " + Json.toWords(rule);
          case "enum" -> oneOf(rule.valueStream());
          case "pattern" -> "is not written in the expected form";
          case "format" -> "must be " + wordsForFormat(Json.toWords(rule));
          case "type" ->
              "must be "
                  + (rule.isArray()
                          ? rule.valueStream().filter(type -> !type.asString("").equals("null"))
                          : Stream.of(rule))
                      .map(type -> wordsForType(Json.toWords(type)))
                      .collect(joining(" or "));
          default -> "does not fit the question";
        };
    return Texts.line(cause, 300);
  }

  private static String count(JsonNode number, String noun) {
    return number + " " + noun + (number.asInt(0) == 1 ? "" : "s");
  }

  private static String oneOf(Stream<JsonNode> values) {
    return Texts.line("must be one of: " + values.map(Json::toWords).collect(joining(", ")), 300);
  }

  private static String wordsForFormat(String format) {
    return switch (format) {
      case "date" -> "a day of the calendar, such as 2027-01-31";
      case "time" -> "a time of day, such as 14:30:00Z";
      case "date-time" -> "a day and a time that exist, such as 2027-01-31T14:30:00Z";
      case "email" -> "an e-mail address";
      case "uri" -> "a whole web address, such as https://example.com";
      default -> "a valid " + format;
    };
  }

  private static String wordsForType(String type) {
    return switch (type) {
      case "integer" -> "a whole number";
      case "number" -> "a number";
      case "string" -> "text";
      case "boolean" -> "true or false";
      case "array" -> "a JSON array";
      case "object" -> "a JSON object";
      default -> type;
    };
  }
}
