package dev.boardwire.server.asking.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import com.google.common.base.Suppliers;
import com.google.common.base.Throwables;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaException;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SchemaRegistryConfig;
import com.networknt.schema.SpecificationVersion;
import com.networknt.schema.ValidationLimitExceededException;
import com.networknt.schema.path.NodePath;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.ReplySchema;
import java.net.URLDecoder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Judges JSON by users' schemas. Nothing is ever fetched, and the work is bounded. */
final class JsonSchemas {
  private static final int MAX_STEPS = 500_000;
  private static final int MAX_DEPTH = 400;
  private static final int MAX_VIOLATIONS = 50;
  private static final SchemaRegistryConfig CONFIGURATION =
      SchemaRegistryConfig.builder()
          .locale(Locale.ENGLISH)
          .formatAssertionsEnabled(true)
          .regularExpressionFactory(BoundedPatterns::compile)
          .build();

  private static final Supplier<Schema> META_SCHEMA =
      Suppliers.memoize(
          () ->
              SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                  .getSchema(SchemaLocation.of(SpecificationVersion.DRAFT_2020_12.getDialectId())));

  /** Weighed by their text, of which a compiled schema takes some fifty times as much. */
  private static final LoadingCache<String, Schema> COMPILED =
      Caffeine.newBuilder()
          .maximumWeight(256 * Limits.KIBIBYTE)
          .weigher((String json, Schema schema) -> json.length() + 256)
          .executor(Runnable::run)
          .build(JsonSchemas::compile);

  private JsonSchemas() {}

  /**
   * Compiles a schema with a registry of its own, so that one's $id can never answer another's
   * $ref.
   */
  private static Schema compile(String json) {
    Schema schema =
        SchemaRegistry.withDefaultDialect(
                SpecificationVersion.DRAFT_2020_12,
                registry ->
                    registry
                        .schemaRegistryConfig(CONFIGURATION)
                        .schemaLoader(loader -> loader.allow(address -> false)))
            .getSchema(Json.read("schema", json));
    schema.initializeValidators();
    return schema;
  }

  static void check(String path, ReplySchema given) {
    String field = path + ".json";
    JsonNode root = Json.read(field, given.getJson());
    try {
      for (var error : validate(META_SCHEMA.get(), root)) {
        throw Refusal.invalid(
            field,
            "is not a JSON Schema: "
                + pathOf("schema", error.getInstanceLocation())
                + " "
                + causeOf(error));
      }
      checkReferences(field, root, root);
      // Finds a schema that refers to itself and to nothing else.
      validate(COMPILED.get(given.getJson()), Json.object());
    } catch (ValidationLimitExceededException | StackOverflowError endless) {
      throw Refusal.invalid(field, "refers to itself without end, or is too intricate");
    } catch (SchemaException | IllegalArgumentException wrong) {
      throw Refusal.invalid(
          field,
          "cannot be used: "
              + Texts.line(String.valueOf(Throwables.getRootCause(wrong).getMessage()), 200));
    }
    if (!given.getDecisionProperty().isEmpty()
        && !root.path("properties").has(given.getDecisionProperty())) {
      throw Refusal.invalid(path + ".decision_property", "must be one of the schema's properties");
    }
  }

  /** The library would notice some of these only when a reply first reached them. */
  private static void checkReferences(String field, JsonNode root, JsonNode part) {
    for (String keyword : List.of("$ref", "$dynamicRef")) {
      String target = part.path(keyword).isString() ? part.path(keyword).stringValue() : "#";
      if (!target.startsWith("#")) {
        throw Refusal.invalid(
            field,
            "has a "
                + keyword
                + " to "
                + Texts.quote(target)
                + ". It must start with #, since nothing is fetched");
      }
      if (target.startsWith("#/")
          && root.at(URLDecoder.decode(target.substring(1).replace("+", "%2B"), UTF_8))
              .isMissingNode()) {
        throw Refusal.invalid(
            field, "has a " + keyword + " to " + Texts.quote(target) + ", which is not in it");
      }
    }
    part.forEach(inner -> checkReferences(field, root, inner));
  }

  /** Returns the values that the decision property can have, or none if it does not say. */
  static List<String> decisionsOf(ReplySchema schema) {
    JsonNode property =
        Json.read("schema", schema.getJson()).path("properties").path(schema.getDecisionProperty());
    return property.path("type").asString("").equals("boolean")
        ? List.of("true", "false")
        : property.path("enum").valueStream().map(Json::toWords).toList();
  }

  static Map<String, String> violationsOf(String schema, JsonNode reply) {
    Map<String, String> violations = new LinkedHashMap<>();
    try {
      for (var error : validate(COMPILED.get(schema), reply)) {
        String path =
            pathOf("reply", error.getInstanceLocation())
                + (error.getProperty() == null ? "" : "." + error.getProperty());
        if (violations.size() < MAX_VIOLATIONS) {
          violations.putIfAbsent(Texts.cut(path, 300), causeOf(error));
        }
      }
    } catch (ValidationLimitExceededException
        | BoundedPatterns.TooSlow
        | StackOverflowError tooMuch) {
      return Map.of("reply", "takes too much work to check against the schema");
    } catch (SchemaException wrong) {
      return Map.of("reply", "reaches a part of the schema that cannot be used");
    }
    return violations;
  }

  @CanIgnoreReturnValue
  private static List<com.networknt.schema.Error> validate(Schema schema, JsonNode value) {
    BoundedPatterns.startBudget();
    return schema.validate(
        value,
        context ->
            context.executionConfig(
                limits -> limits.maxEvaluationSteps(MAX_STEPS).maxEvaluationDepth(MAX_DEPTH)));
  }

  private static String pathOf(String root, NodePath location) {
    StringBuilder path = new StringBuilder(root);
    for (int index = 0; index < location.getNameCount(); index++) {
      Object step = location.getElement(index);
      path.append(step instanceof Integer ? "[" + step + "]" : "." + step);
    }
    return path.toString();
  }

  /** The commonest in plainer words than the library's, since they stand beside a form's fields. */
  private static String causeOf(com.networknt.schema.Error error) {
    JsonNode rule = Objects.requireNonNullElse(error.getSchemaNode(), Json.object());
    String cause =
        switch (String.valueOf(error.getKeyword())) {
          case "required" -> "is required";
          case "additionalProperties" -> "is not expected";
          case "minimum" -> "must be at least " + rule;
          case "maximum" -> "must be at most " + rule;
          case "enum" ->
              "must be one of: " + rule.valueStream().map(Json::toWords).collect(joining(", "));
          case "format" -> "must be a valid " + Json.toWords(rule);
          case "type" ->
              "must be "
                  + (rule.isArray() ? rule.valueStream() : Stream.of(rule))
                      .map(type -> wordsFor(Json.toWords(type)))
                      .collect(joining(" or "));
          default -> error.getMessage();
        };
    return Texts.line(cause, 300);
  }

  private static String wordsFor(String type) {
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
