package dev.boardwire.server.asking.channels.connector;

import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Choices;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/**
 * The fields in which a person gives a reply of some format, on the reply page or in Slack. It only
 * gathers: whether the reply is valid is judged afterwards, as for any other.
 */
public record ReplyForm(List<ReplyForm.Field> fields) {
  private static final String WHOLE = "reply";
  private static final int MAX_REFERENCES = 10;
  private static final int MAX_OPTIONS = 300;

  /** How a field is filled in. */
  public enum InputKind {
    LINE,
    TEXT,
    NUMBER,
    ONE_OF,
    SOME_OF,
    JSON
  }

  /** An option of a choice field. Its key is what a browser or Slack sends back. */
  public record Option(String key, String label, JsonNode value) {}

  /**
   * A field of the form.
   *
   * @param property of the reply, or nothing if the field is the whole reply
   * @param format the schema's, such as "date", or the empty string
   */
  public record Field(
      String name,
      Optional<String> property,
      String label,
      String help,
      InputKind kind,
      String format,
      boolean required,
      List<Option> options) {
    public boolean isLong() {
      return kind == InputKind.TEXT || kind == InputKind.JSON;
    }

    private Optional<JsonNode> read(List<String> entered) {
      List<JsonNode> chosen =
          options.stream()
              .filter(option -> entered.contains(option.key()))
              .map(Option::value)
              .toList();
      // Browsers send each line break as two characters.
      String text = entered.stream().findFirst().orElse("").replace("\r\n", "\n");
      return switch (kind) {
        case ONE_OF -> entered.size() == 1 ? chosen.stream().findAny() : Optional.empty();
        case SOME_OF ->
            chosen.isEmpty() && !required
                ? Optional.empty()
                : Optional.of(JsonNodeFactory.instance.arrayNode().addAll(chosen));
        case LINE, TEXT -> text.isBlank() ? Optional.empty() : Optional.of(Json.text(text));
        case NUMBER, JSON -> text.isBlank() ? Optional.empty() : Optional.of(parse(text));
      };
    }

    /** What is not JSON is passed on as text, which the schema then accepts or explains. */
    private JsonNode parse(String text) {
      try {
        return kind == InputKind.NUMBER && text.length() < 100
            ? Json.read("", new BigDecimal(text.strip()).toString())
            : Json.read("", text);
      } catch (Refusal | NumberFormatException notJson) {
        return Json.text(text);
      }
    }

    private boolean owns(String path) {
      String own = property.map(found -> WHOLE + "." + found).orElse(WHOLE);
      return path.equals(own) || path.startsWith(own + ".") || path.startsWith(own + "[");
    }
  }

  public static ReplyForm of(Session session) {
    ReplyFormat format = session.getTerms().getReplyFormat();
    return switch (format.getKindCase()) {
      case ONE_OF -> whole("Your choice", InputKind.ONE_OF, format.getOneOf());
      case SOME_OF -> whole("Choose one or more", InputKind.SOME_OF, format.getSomeOf());
      case SCHEMA -> ofSchema(Json.read("schema", format.getSchema().getJson()));
      case KIND_NOT_SET -> whole("Your reply", InputKind.TEXT, Choices.getDefaultInstance());
    };
  }

  private static ReplyForm whole(String label, InputKind kind, Choices choices) {
    return new ReplyForm(
        List.of(
            new Field(
                WHOLE,
                Optional.empty(),
                label,
                "",
                kind,
                "",
                true,
                optionsOf(Json.array(choices.getValuesList())))));
  }

  private static ReplyForm ofSchema(JsonNode root) {
    JsonNode schema = resolve(root, root);
    Set<String> required =
        schema.path("required").valueStream().map(Json::toWords).collect(Collectors.toSet());
    Collection<String> properties = schema.path("properties").propertyNames();
    // Fields could not satisfy a schema that asks for properties which it describes elsewhere.
    if (properties.isEmpty()
        || !properties.containsAll(required)
        || Stream.of("allOf", "anyOf", "oneOf")
            .flatMap(key -> schema.path(key).valueStream())
            .anyMatch(
                branch ->
                    !properties.containsAll(
                        resolve(root, branch).path("properties").propertyNames()))) {
      return new ReplyForm(List.of(fieldOf(root, root, WHOLE, Optional.empty(), true)));
    }
    List<Field> fields = new ArrayList<>();
    for (String property : properties) {
      fields.add(
          fieldOf(
              root,
              schema.path("properties").path(property),
              "field-" + fields.size(),
              Optional.of(property),
              required.contains(property)));
    }
    return new ReplyForm(fields);
  }

  private static Field fieldOf(
      JsonNode root, JsonNode given, String name, Optional<String> property, boolean required) {
    JsonNode schema = resolve(root, given);
    String type = typeOf(schema);
    JsonNode values =
        type.equals("array")
            ? resolve(root, schema.path("items")).path("enum")
            : schema.has("const")
                ? JsonNodeFactory.instance.arrayNode().add(schema.path("const"))
                : type.equals("boolean")
                    ? JsonNodeFactory.instance.arrayNode().add(true).add(false)
                    : schema.path("enum");
    List<Option> options = values.size() <= MAX_OPTIONS ? optionsOf(values) : List.of();
    InputKind kind =
        !options.isEmpty()
            ? (type.equals("array") ? InputKind.SOME_OF : InputKind.ONE_OF)
            : switch (type) {
              case "string" ->
                  schema.path("maxLength").asInt(0) > 200 ? InputKind.TEXT : InputKind.LINE;
              case "number", "integer" -> InputKind.NUMBER;
              default -> InputKind.JSON;
            };
    String title = given.path("title").asString(schema.path("title").asString(""));
    String help = given.path("description").asString(schema.path("description").asString(""));
    return new Field(
        name,
        property,
        title.isBlank()
            ? property
                .filter(text -> !text.isBlank())
                .map(text -> capitalise(text.replace('_', ' ')))
                .orElse("Your reply")
            : title,
        kind == InputKind.JSON ? (help + " Write it as JSON.").strip() : help,
        kind,
        schema.path("format").asString(""),
        required,
        options);
  }

  /** A type that may also be null is filled in as that type. */
  private static String typeOf(JsonNode schema) {
    JsonNode type = schema.path("type");
    List<String> types =
        (type.isArray() ? type.valueStream() : Stream.of(type))
            .map(each -> each.asString(""))
            .filter(each -> !each.equals("null"))
            .toList();
    return types.size() == 1 ? types.get(0) : "";
  }

  private static JsonNode resolve(JsonNode root, JsonNode given) {
    JsonNode schema = given;
    for (int steps = 0;
        steps < MAX_REFERENCES
            && !schema.has("type")
            && schema.path("$ref").asString("").startsWith("#/");
        steps++) {
      schema = root.at(schema.path("$ref").stringValue().substring(1));
    }
    return schema;
  }

  private static List<Option> optionsOf(JsonNode values) {
    List<Option> options = new ArrayList<>();
    for (JsonNode value : values) {
      String label =
          value.isBoolean() ? (value.booleanValue() ? "Yes" : "No") : Json.toWords(value);
      options.add(
          new Option(Integer.toString(options.size()), label.isBlank() ? "(blank)" : label, value));
    }
    return options;
  }

  /** Makes a reply of what was entered in each field, by the field's name. */
  public ReplyValue read(Function<String, List<String>> entered) {
    ObjectNode object = Json.object();
    JsonNode reply = object;
    for (Field field : fields) {
      Optional<JsonNode> value = field.read(entered.apply(field.name()));
      if (field.property().isEmpty()) {
        reply = value.orElse(Json.text(""));
      } else {
        value.ifPresent(given -> object.set(field.property().get(), given));
      }
    }
    return ReplyValue.newBuilder().setJson(Json.write(reply)).build();
  }

  /** Sorts what is wrong with a reply by field's name. The rest is under the empty name. */
  public Map<String, String> errorsByField(Map<String, String> violations) {
    Map<String, String> errors = new LinkedHashMap<>();
    violations.forEach(
        (path, cause) -> {
          Optional<Field> owner =
              fields.stream()
                  .filter(field -> field.owns(path))
                  .max(Comparator.comparingInt(field -> field.property().orElse("").length()));
          int ownLength =
              WHOLE.length()
                  + owner.flatMap(Field::property).map(property -> property.length() + 1).orElse(0);
          String inner =
              path.startsWith(WHOLE) ? path.substring(ownLength).replaceFirst("^\\.", "") : "";
          errors.merge(
              owner.map(Field::name).orElse(""),
              (inner.isEmpty() ? capitalise(cause) : inner + " " + cause) + ".",
              (one, other) -> one + " " + other);
        });
    return errors;
  }

  private static String capitalise(String text) {
    return text.isEmpty()
        ? text
        : Texts.cut(text, 1).toUpperCase(Locale.ROOT) + text.substring(Texts.cut(text, 1).length());
  }
}
