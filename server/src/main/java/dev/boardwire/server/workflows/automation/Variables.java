package dev.boardwire.server.workflows.automation;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.RelativeTime;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Markdown;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.TableRecord;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Fills in the templates of a rule or a schedule, in which {@code {{name}}} stands for a value. A
 * value is only ever text: it is not searched again, and cannot change the Markdown or the JSON
 * around it.
 */
public final class Variables {
  private static final Pattern PLACEHOLDER = Pattern.compile("\\{\\{([^{}]{1,100})\\}\\}");

  /** A variable's items, with other things by their ids, and the same for a person to read. */
  private record Items(List<String> raw, List<String> words) {
    String text() {
      return String.join(", ", words);
    }
  }

  private final Instant now;
  private final ZoneId zone;
  private final Supplier<Items> actor;

  /** Finds a variable by its path and its name, or refuses. */
  private final BiFunction<String, String, Items> fields;

  private int charactersLeft = 2 * Limits.MEBIBYTE;

  private Variables(
      ReadContext context,
      String actorId,
      Instant now,
      ZoneId zone,
      BiFunction<String, String, Items> fields) {
    this.now = now;
    this.zone = zone;
    this.fields = fields;
    actor = () -> people(context, FieldValues.itemsOf(actorId));
  }

  private static Items people(ReadContext context, List<String> ids) {
    return new Items(ids, ids.stream().map(id -> MemberManager.nameOf(context, id)).toList());
  }

  public static Variables ofCard(WriteContext context, Card card) {
    return new Variables(
        context,
        context.attribution().initiatorId(),
        context.now(),
        PreferenceManager.zoneOfWorkspace(context),
        (path, name) ->
            new Items(
                CardValues.itemsOf(card, name), CardValues.wordsOf(context, path, card, name)));
  }

  public static Variables ofRecord(
      WriteContext context, dev.boardwire.v1.Table table, TableRecord record) {
    return new Variables(
        context,
        context.attribution().initiatorId(),
        context.now(),
        PreferenceManager.zoneOfWorkspace(context),
        (path, name) -> {
          if (name.equals("_id")) {
            return new Items(List.of(record.getId()), List.of(record.getId()));
          }
          if (name.equals("_creator")) {
            return people(context, FieldValues.itemsOf(record.getCreatorId()));
          }
          FieldDefinition field =
              FieldDefinitions.find(path, table.getFieldsList(), CardValues.customKeyOf(name));
          List<String> items = FieldValues.itemsOf(record.getValuesMap().get(field.getKey()));
          return field.getType() == FieldType.FIELD_TYPE_PERSON
              ? people(context, items)
              : new Items(items, items);
        });
  }

  /** Returns those of a schedule, for which the present is the time of the occurrence. */
  public static Variables ofOccurrence(ReadContext context, Instant time, ZoneId zone) {
    return new Variables(
        context,
        "",
        time,
        zone,
        (path, name) -> {
          throw Refusal.invalid(
              path,
              Texts.quote(name)
                  + " is not date, today or now, which can have an offset such as +3d");
        });
  }

  public static boolean isConstant(String template) {
    return !PLACEHOLDER.matcher(template).find();
  }

  private Items find(String path, String written) {
    String name = written.strip();
    Items found =
        RelativeTime.parse(name)
            .map(time -> List.of(time.at(now, zone)))
            .map(time -> new Items(time, time))
            .orElseGet(() -> name.equals("actor") ? actor.get() : fields.apply(path, name));
    charactersLeft -= found.words().stream().mapToInt(String::length).sum();
    if (charactersLeft < 0) {
      throw Refusal.tooLarge(path, "must be at most 2 MiB once it is filled in");
    }
    return found;
  }

  /** Finds the variable that a template consists of, if it has nothing else. */
  private Optional<Items> whole(String path, String template) {
    Matcher placeholder = PLACEHOLDER.matcher(template);
    return placeholder.matches() ? Optional.of(find(path, placeholder.group(1))) : Optional.empty();
  }

  private String fill(String path, String template, UnaryOperator<String> escape) {
    return PLACEHOLDER
        .matcher(template)
        .replaceAll(
            found -> Matcher.quoteReplacement(escape.apply(find(path, found.group(1)).text())));
  }

  @CanIgnoreReturnValue
  public String text(String path, String template) {
    return fill(path, template, UnaryOperator.identity());
  }

  /** Only a card's description, copied whole, keeps its markup. */
  @CanIgnoreReturnValue
  public String markdown(String path, String template) {
    return template.equals("{{description}}")
        ? text(path, template)
        : fill(path, template, value -> value.lines().map(Markdown::escape).collect(joining("\n")));
  }

  /** Fills in every string of some JSON. */
  @CanIgnoreReturnValue
  public JsonNode json(String path, JsonNode template) {
    if (template instanceof ObjectNode object) {
      object.properties().forEach(member -> member.setValue(json(path, member.getValue())));
    } else if (template instanceof ArrayNode array) {
      IntStream.range(0, array.size())
          .forEach(index -> array.set(index, json(path, array.path(index))));
    }
    return template.isString() ? Json.text(text(path, template.stringValue())) : template;
  }

  /** Returns the items that a template stands for: all of a variable's, or one text. */
  @CanIgnoreReturnValue
  public List<String> items(String path, String template) {
    return whole(path, template)
        .map(Items::raw)
        .orElseGet(() -> FieldValues.itemsOf(text(path, template)));
  }

  /**
   * Returns a day or a time, which needs no braces around a name such as {@code today+3d}, or the
   * empty string.
   */
  public String time(String path, String template) {
    return RelativeTime.parse(template)
        .map(time -> time.at(now, zone))
        .orElseGet(() -> text(path, template).strip());
  }

  /** Returns a value for a field. Its rules are checked where it is written. */
  public FieldValue value(String path, TypedField field, FieldValue template) {
    if (!template.hasText() && !template.hasList()) {
      return template;
    }
    return InvalidValueException.refusingAt(
        path,
        () -> {
          String written = FieldValues.toText(template);
          if (field.isTemporal()) {
            String time = time(path, written);
            return FieldValues.text(
                time.isEmpty() ? "" : RelativeTime.fit(time, field.type(), zone));
          }
          if (!field.isList() && !field.isReference()) {
            return FieldValues.text(text(path, written));
          }
          // The list is split first, so that a comma in a value adds no item.
          List<String> templates =
              template.hasList()
                  ? template.getList().getItemsList()
                  : field.isList() ? FieldValues.split(written) : FieldValues.itemsOf(written);
          return FieldValues.list(
              templates.stream()
                  .flatMap(
                      each ->
                          (field.isReference()
                                  ? items(path, each)
                                  : whole(path, each)
                                      .map(Items::words)
                                      .orElseGet(() -> List.of(text(path, each))))
                              .stream())
                  .toList());
        });
  }
}
