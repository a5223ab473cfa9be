package dev.boardwire.mcp;

import static dev.boardwire.client.JsonText.object;

import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.MapEntry;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.JsonText;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Puts things as briefly as an agent needs them. Keys are the contract's in camel case, and what is
 * empty is left out.
 */
final class Results {
  private Results() {}

  /** Returns those of a message's fields that are named and set, in that order. */
  static Map<String, Object> of(Message message, String... names) {
    Map<String, Object> json = new LinkedHashMap<>();
    Map<FieldDescriptor, Object> set = message.getAllFields();
    for (FieldDescriptor field :
        names.length == 0
            ? set.keySet()
            : Stream.of(names).map(message.getDescriptorForType()::findFieldByName).toList()) {
      Object value = set.get(field);
      if (value != null) {
        json.put(
            field.getJsonName(), field.isMapField() ? entriesOf((List<?>) value) : plain(value));
      }
    }
    return json;
  }

  static List<Map<String, Object>> ofAll(List<? extends Message> messages, String... names) {
    return messages.stream().map(message -> of(message, names)).toList();
  }

  private static Map<String, Object> entriesOf(List<?> entries) {
    Map<String, Object> json = new TreeMap<>();
    for (Object each : entries) {
      MapEntry<?, ?> entry = (MapEntry<?, ?>) each;
      json.put(entry.getKey().toString(), plain(entry.getValue()));
    }
    return json;
  }

  static @Nullable Object plain(Object value) {
    if (value instanceof FieldValue given) {
      return FieldValues.toJava(given);
    } else if (value instanceof ReplyValue reply) {
      return reply.hasJson()
          ? JsonText.parse(reply.getJson())
          : reply.hasChoices() ? reply.getChoices().getValuesList() : reply.getText();
    } else if (value instanceof Timestamp time) {
      return Instant.ofEpochSecond(time.getSeconds());
    } else if (value instanceof EnumValueDescriptor constant) {
      return constant
          .getName()
          .substring(
              constant.getType().getValues().get(0).getName().length() - "UNSPECIFIED".length())
          .toLowerCase(Locale.ROOT);
    } else if (value instanceof List<?> items) {
      return items.stream().map(Results::plain).toList();
    }
    return value instanceof Message message ? of(message) : value;
  }

  /** Returns what a write has made of a card. */
  static Map<String, Object> brief(Card card) {
    Map<String, Object> json =
        of(
            card,
            "id",
            "number",
            "title",
            "lane_id",
            "claim",
            "blocked",
            "attempts",
            "last_error",
            "retry_time",
            "exhausted");
    if (card.hasReview()) {
      json.put("review", of(card.getReview(), "state", "session_id", "detail"));
    }
    return json;
  }

  /** Returns what is needed to do a card's work. */
  static Map<String, Object> whole(Card card) {
    Map<String, Object> json = brief(card);
    json.putAll(
        of(
            card,
            "description",
            "priority",
            "start",
            "due",
            "due_complete",
            "values",
            "assignee_ids",
            "archived",
            "record_id"));
    if (card.hasLastOutcome()) {
      json.put("lastOutcome", of(card.getLastOutcome(), "decision", "notes", "time"));
    }
    return json;
  }

  static Map<String, Object> ofSession(Session session) {
    Map<String, Object> json =
        of(
            session,
            "id",
            "state",
            "answer",
            "answer_is_default",
            "answered_by",
            "reason",
            "create_time",
            "expire_time");
    json.put("replies", ofAll(session.getRepliesList(), "subject_id", "answer", "note"));
    return json;
  }

  /** Returns a list as an object, with the agent's advice if it is empty. */
  static Map<String, Object> items(ToolCall call, List<?> items) {
    return object(
        "items",
        items,
        "note",
        items.isEmpty() && !call.agent.advice().isEmpty() ? call.agent.advice() : null);
  }
}
