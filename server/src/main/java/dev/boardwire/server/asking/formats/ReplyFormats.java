package dev.boardwire.server.asking.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.hash.Hashing;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Choices;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.ReplySchema;
import dev.boardwire.v1.ReplyValue;
import java.text.Normalizer;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import tools.jackson.databind.JsonNode;

/** Checks reply formats, and judges replies by them. */
public final class ReplyFormats {
  private static final String REPLY = "reply";
  private static final int DECISION_CHARACTERS = 200;
  private static final int QUICK_BYTES = 16 * Limits.KIBIBYTE;

  private ReplyFormats() {}

  /** Tells whether judging is quick enough to be done under a workspace's lock. */
  public static boolean isQuick(ReplyFormat format, ReplyValue reply) {
    return !format.hasSchema() && reply.getSerializedSize() <= QUICK_BYTES;
  }

  public static ReplyFormat checked(String path, ReplyFormat format) {
    return switch (format.getKindCase()) {
      case ONE_OF ->
          ReplyFormat.newBuilder().setOneOf(checked(path + ".one_of", format.getOneOf())).build();
      case SOME_OF ->
          ReplyFormat.newBuilder()
              .setSomeOf(checked(path + ".some_of", format.getSomeOf()))
              .build();
      case SCHEMA -> {
        JsonSchemas.check(path + ".schema", format.getSchema());
        yield format;
      }
      case KIND_NOT_SET -> ReplyFormat.getDefaultInstance();
    };
  }

  private static Choices checked(String path, Choices given) {
    if (given.getValuesCount() == 0) {
      throw Refusal.invalid(path + ".values", "must have at least one choice");
    }
    Choices.Builder choices = Choices.newBuilder();
    Set<String> keys = new HashSet<>();
    for (String value : given.getValuesList()) {
      String field = path + ".values[" + choices.getValuesCount() + "]";
      String choice = trim(value);
      if (choice.isEmpty() || choice.chars().anyMatch(Character::isISOControl)) {
        throw Refusal.invalid(field, "must be one line of text");
      }
      if (!keys.add(keyOf(choice))) {
        throw Refusal.invalid(
            field, Texts.quote(choice) + " is there already, and case does not tell choices apart");
      }
      choices.addValues(choice);
    }
    return choices.build();
  }

  private static String trim(String text) {
    return CharMatcher.whitespace().trimFrom(text);
  }

  /** Equal for what a person would take for the same word. */
  private static String keyOf(String text) {
    return Texts.normalize(
        trim(text).toUpperCase(Locale.ROOT).toLowerCase(Locale.ROOT), Normalizer.Form.NFC);
  }

  private static Optional<String> match(List<String> choices, String typed) {
    if (choices.contains(typed)) {
      return Optional.of(typed);
    }
    String key = keyOf(typed);
    return choices.stream().filter(choice -> keyOf(choice).equals(key)).findFirst();
  }

  public static boolean hasDecisions(ReplyFormat format) {
    return format.hasOneOf() || !format.getSchema().getDecisionProperty().isEmpty();
  }

  /** Returns a decision that a veto or a route names, spelt as replies will have it. */
  public static String decision(String field, ReplyFormat format, String named) {
    if (!hasDecisions(format)) {
      throw Refusal.invalid(
          field, "needs a format of one choice, or a schema with a decision_property");
    }
    List<String> known =
        format.hasOneOf()
            ? format.getOneOf().getValuesList()
            : JsonSchemas.decisionsOf(format.getSchema());
    return known.isEmpty()
        ? named
        : match(known, named)
            .orElseThrow(
                () -> Refusal.invalid(field, Texts.quote(named) + " is not " + oneOf(known)));
  }

  private static String oneOf(List<String> choices) {
    return "one of: " + Texts.line(String.join(", ", choices), 400);
  }

  public static ReplyVerdict validate(ReplyFormat format, ReplyValue given) {
    JsonNode whole;
    try {
      whole =
          switch (given.getKindCase()) {
            case CHOICES -> Json.array(given.getChoices().getValuesList());
            case JSON -> Json.read(REPLY, given.getJson());
            default -> Json.text(given.getText());
          };
    } catch (Refusal unreadable) {
      return ReplyVerdict.invalid(Json.write(Json.text(given.getJson())), unreadable.violations());
    }
    String replyJson = given.hasJson() ? given.getJson() : Json.write(whole);
    if (replyJson.length() > 2 * Limits.MESSAGE_BYTES) {
      throw Refusal.tooLarge(REPLY, "is over 2 MiB when written as JSON");
    }
    if (format.hasSchema()) {
      return validateBySchema(format.getSchema(), whole, replyJson);
    }
    try {
      return validatePlain(format, whole, replyJson);
    } catch (Refusal invalid) {
      return ReplyVerdict.invalid(replyJson, invalid.violations());
    }
  }

  /** Validates a choice or free text, which may come as the "text" of an object. */
  private static ReplyVerdict validatePlain(ReplyFormat format, JsonNode reply, String replyJson) {
    boolean holdsMore = reply.isObject() && reply.has("text");
    JsonNode value = holdsMore ? reply.path("text") : reply;
    if (format.hasSomeOf()) {
      List<String> chosen = someChoices(format.getSomeOf(), value);
      ReplyValue answer =
          ReplyValue.newBuilder().setChoices(Choices.newBuilder().addAllValues(chosen)).build();
      return new ReplyVerdict(
          replyJson, Map.of(), answer, "", digestOf(Json.array(chosen)), holdsMore);
    }
    String decision = format.hasOneOf() ? oneChoice(format.getOneOf(), value) : "";
    JsonNode answer = format.hasOneOf() ? Json.text(decision) : freeText(value);
    return new ReplyVerdict(
        replyJson, Map.of(), valueOf(answer), decision, digestOf(answer), holdsMore);
  }

  private static ReplyVerdict validateBySchema(
      ReplySchema schema, JsonNode reply, String replyJson) {
    Map<String, String> violations = JsonSchemas.violationsOf(schema.getJson(), reply);
    String property = schema.getDecisionProperty();
    String decision =
        property.isEmpty() || !reply.has(property) ? "" : Json.toWords(reply.path(property));
    if (violations.isEmpty()
        && !property.isEmpty()
        && (decision.isEmpty() || decision.length() > DECISION_CHARACTERS)) {
      violations =
          Map.of(
              REPLY + "." + property,
              "is required, in at most " + DECISION_CHARACTERS + " characters");
    }
    return violations.isEmpty()
        ? new ReplyVerdict(
            replyJson,
            Map.of(),
            reply.isString()
                ? valueOf(reply)
                : ReplyValue.newBuilder().setJson(replyJson.strip()).build(),
            decision,
            digestOf(reply),
            false)
        : ReplyVerdict.invalid(replyJson, violations);
  }

  private static JsonNode freeText(JsonNode value) {
    if (value.isNull() || (value.isString() && value.stringValue().isBlank())) {
      throw Refusal.invalid(REPLY, "must not be empty");
    }
    return value;
  }

  private static String oneChoice(Choices choices, JsonNode value) {
    return match(choices.getValuesList(), Json.toWords(value))
        .filter(choice -> !value.isNull())
        .orElseThrow(() -> Refusal.invalid(REPLY, "must be " + oneOf(choices.getValuesList())));
  }

  /** Returns the chosen options in the format's own order, so that equal sets are equal answers. */
  private static List<String> someChoices(Choices choices, JsonNode value) {
    List<String> known = choices.getValuesList();
    List<JsonNode> named =
        value.isArray()
            ? value.valueStream().toList()
            : value.isString() && match(known, value.stringValue()).isEmpty()
                ? Splitter.on(',')
                    .omitEmptyStrings()
                    .trimResults()
                    .splitToStream(value.stringValue())
                    .map(Json::text)
                    .toList()
                : List.of(value);
    if (named.isEmpty()) {
      throw Refusal.invalid(REPLY, "must have at least " + oneOf(known));
    }
    Set<String> chosen =
        named.stream().distinct().map(each -> oneChoice(choices, each)).collect(Collectors.toSet());
    return known.stream().filter(chosen::contains).toList();
  }

  private static ReplyValue valueOf(JsonNode answer) {
    return (answer.isString()
            ? ReplyValue.newBuilder().setText(answer.stringValue())
            : ReplyValue.newBuilder().setJson(Json.write(answer)))
        .build();
  }

  private static String digestOf(JsonNode answer) {
    return Hashing.sha256().hashString(Json.canonical(answer), UTF_8).toString().substring(0, 32);
  }
}
