package dev.boardwire.server.asking.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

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
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.ReplySchema;
import java.net.URLDecoder;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.exc.JsonNodeException;

/** Judges JSON by users' schemas. Nothing is ever fetched, and the work is bounded. */
final class JsonSchemas {
  private static final int MAX_STEPS = 500_000;
  private static final int MAX_DEPTH = 400;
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
                + SchemaErrors.pathOf("schema", error.getInstanceLocation())
                + " "
                + SchemaErrors.causeOf(error));
      }
      checkReferences(field, root, root);
      // Finds a schema that refers to itself and to nothing else.
      validate(COMPILED.get(given.getJson()), Json.object());
    } catch (ValidationLimitExceededException | StackOverflowError endless) {
      throw Refusal.invalid(field, "refers to itself without end, or is too intricate");
    } catch (JsonNodeException tooLarge) {
      throw Refusal.invalid(field, "has a whole number that is too large");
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
    try {
      return SchemaErrors.byPath("reply", validate(COMPILED.get(schema), reply));
    } catch (ValidationLimitExceededException
        | BoundedPatterns.TooSlow
        | StackOverflowError tooMuch) {
      return Map.of("reply", "takes too much work to check against the schema");
    } catch (JsonNodeException tooLarge) {
      return Map.of("reply", "has a whole number that is too large");
    } catch (SchemaException wrong) {
      return Map.of("reply", "reaches a part of the schema that cannot be used");
    }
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
}
