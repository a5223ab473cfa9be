package dev.boardwire.server.asking.forms;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import dev.boardwire.server.platform.Json;
import java.net.URLDecoder;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.BooleanNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * A JSON Schema without the wrappers that generators put around a type: references, a lone {@code
 * allOf}, and unions with null.
 *
 * @param schema with the keywords of all those layers, the outermost winning
 * @param title empty if only a referenced definition has one, since that names a type and not this
 *     use of it
 */
record SchemaShape(ObjectNode schema, String title, boolean isNullable) {
  private static final int MAX_LAYERS = 10;
  private static final int MAX_BRANCHES = 20;
  private static final Set<String> ANNOTATIONS = Set.of("title", "description", "default");
  private static final List<String> UNIONS = List.of("anyOf", "oneOf");

  static SchemaShape of(JsonNode root, JsonNode given) {
    ObjectNode schema = Json.object();
    addMissing(schema, given);
    String title = schema.path("title").asString("");
    boolean isNullable = false;
    for (int layer = 0; layer < MAX_LAYERS; layer++) {
      String union = UNIONS.stream().filter(schema::has).findFirst().orElse("");
      List<JsonNode> branches =
          schema.path(union).valueStream().filter(branch -> !isNull(branch)).toList();
      isNullable |= branches.size() < schema.path(union).size();
      if (schema.path("$ref").asString("").matches("#(/.*)?")) {
        addMissing(
            schema,
            root.at(
                URLDecoder.decode(
                    schema.remove("$ref").stringValue().substring(1).replace("+", "%2B"), UTF_8)));
      } else if (isWrapper(schema.path("allOf"))) {
        // Those with a reference come last, since the others say how it is used here.
        schema
            .remove("allOf")
            .valueStream()
            .sorted(Comparator.comparing(part -> part.has("$ref")))
            .forEach(part -> addMissing(schema, part));
        title = title.isEmpty() && layer == 0 ? schema.path("title").asString("") : title;
      } else if (branches.size() == 1 && !branches.get(0).has("const")) {
        schema.remove(union);
        addMissing(schema, branches.get(0));
      } else {
        break;
      }
    }
    return new SchemaShape(
        schema,
        title,
        isNullable
            || schema.path("type").valueStream().anyMatch(type -> type.asString("").equals("null"))
            || schema.path("enum").valueStream().anyMatch(JsonNode::isNull));
  }

  /**
   * Adds an inner layer's keywords. An object has the properties of all its layers, as when one
   * type extends another.
   */
  private static void addMissing(ObjectNode schema, JsonNode inner) {
    if (schema.path("properties") instanceof ObjectNode own
        && inner.path("properties") instanceof ObjectNode inherited) {
      schema.putObject("properties").setAll(inherited).setAll(own);
    }
    if (schema.path("required") instanceof ArrayNode own
        && inner.path("required") instanceof ArrayNode inherited) {
      schema.putArray("required").addAll(inherited).addAll(own);
    }
    inner
        .propertyStream()
        .forEach(keyword -> schema.putIfAbsent(keyword.getKey(), keyword.getValue()));
  }

  /** Tells whether an {@code allOf} holds one type, and beside it only words about that. */
  private static boolean isWrapper(JsonNode parts) {
    return !parts.isEmpty()
        && parts.size() <= MAX_BRANCHES
        && parts
                .valueStream()
                .filter(part -> !ANNOTATIONS.containsAll(part.propertyNames()))
                .count()
            <= 1;
  }

  private static boolean isNull(JsonNode branch) {
    return branch.path("type").asString("").equals("null") || branch.path("const").isNull();
  }

  /** Returns its one type beside null, or the empty string. */
  String type() {
    JsonNode type = schema.path("type");
    List<String> types =
        (type.isArray() ? type.valueStream() : Stream.of(type))
            .map(each -> each.asString(""))
            .filter(each -> !each.equals("null"))
            .toList();
    return types.size() == 1 ? types.get(0) : "";
  }

  /**
   * Returns the values that it can have, each with its title or the empty string. There are none
   * unless it lists them all.
   */
  List<Map.Entry<JsonNode, String>> constants() {
    if (schema.has("const") || schema.has("enum") || type().equals("boolean")) {
      Stream<JsonNode> values =
          schema.has("const")
              ? Stream.of(schema.path("const"))
              : schema.has("enum")
                  ? schema.path("enum").valueStream().filter(value -> !value.isNull())
                  : Stream.of(BooleanNode.TRUE, BooleanNode.FALSE);
      return values.map(value -> Map.entry(value, "")).toList();
    }
    List<JsonNode> branches =
        UNIONS.stream()
            .flatMap(union -> schema.path(union).valueStream())
            .filter(branch -> !isNull(branch))
            .toList();
    return branches.stream()
            .allMatch(branch -> branch.has("const") || branch.path("enum").size() == 1)
        ? branches.stream()
            .map(
                branch ->
                    Map.entry(
                        branch.has("const") ? branch.path("const") : branch.path("enum").path(0),
                        branch.path("title").asString("")))
            .toList()
        : List.of();
  }

  Set<String> requiredProperties() {
    return schema.path("required").valueStream().map(Json::toWords).collect(toSet());
  }

  /**
   * Tells whether a field for each of its properties can satisfy it. That fails if it asks for some
   * which it describes elsewhere.
   */
  boolean isPlainObject(JsonNode root) {
    Collection<String> properties = schema.path("properties").propertyNames();
    List<JsonNode> branches =
        Stream.of("allOf", "anyOf", "oneOf")
            .flatMap(key -> schema.path(key).valueStream())
            .toList();
    return !properties.isEmpty()
        && branches.size() <= MAX_BRANCHES
        && properties.containsAll(requiredProperties())
        && branches.stream()
            .allMatch(
                branch ->
                    properties.containsAll(
                        of(root, branch).schema.path("properties").propertyNames()));
  }
}
