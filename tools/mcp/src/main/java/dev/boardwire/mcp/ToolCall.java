package dev.boardwire.mcp;

import static dev.boardwire.client.JsonText.membersOf;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Finder;
import dev.boardwire.client.JsonText;
import dev.boardwire.client.TimeSpans;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** One call of a tool: its arguments, which have been checked, and what they name. */
final class ToolCall {
  /** Many clients give up on a call after a minute. */
  static final int DEFAULT_WAIT_SECONDS = 45;

  private static final int MAX_WAIT_SECONDS = 3600;
  private static final int PROGRESS_SECONDS = 5;

  final Agent agent;
  private final Map<String, Object> given;
  private final IntConsumer progress;
  private @Nullable Board board;

  /** The consumer is told for how many seconds the call has waited. */
  ToolCall(
      Agent agent, List<Parameter> parameters, Map<String, Object> given, IntConsumer progress) {
    List<String> names = parameters.stream().map(Parameter::name).toList();
    for (String key : given.keySet()) {
      if (!names.contains(key)) {
        throw new IllegalArgumentException(
            JsonText.write(key) + " is not one of the arguments: " + String.join(", ", names));
      }
    }
    parameters.forEach(
        parameter ->
            parameter
                .faultIn(given.get(parameter.name()))
                .ifPresent(
                    fault -> {
                      throw new IllegalArgumentException(fault);
                    }));
    this.agent = agent;
    this.given = given;
    this.progress = progress;
  }

  Boardwire wire() {
    return agent.wire();
  }

  boolean has(String name) {
    return given.get(name) != null;
  }

  String text(String name) {
    return optional(name).orElse("");
  }

  /** An object is given as its JSON. */
  Optional<String> optional(String name) {
    return Optional.ofNullable(given.get(name)).map(ToolCall::textOf);
  }

  private static String textOf(Object value) {
    return value instanceof String text ? text : JsonText.write(value);
  }

  int integer(String name, int otherwise) {
    return optional(name).map(text -> new BigDecimal(text).intValue()).orElse(otherwise);
  }

  boolean flag(String name) {
    return Objects.equals(given.get(name), true);
  }

  List<?> items(String name) {
    return given.get(name) instanceof List<?> items ? items : List.of();
  }

  List<String> texts(String name) {
    return items(name).stream().map(ToolCall::textOf).toList();
  }

  Optional<Duration> duration(String name) {
    return optional(name)
        .map(
            text ->
                TimeSpans.parse(text)
                    .orElseThrow(
                        () ->
                            new IllegalArgumentException(
                                name + " must be like 90s, 15m, 12h or 30d")));
  }

  /**
   * Returns an object's members as values of fields, which it names by key or by label. The server
   * reads each as its field's type.
   */
  Map<String, FieldValue> values(String name, List<FieldDefinition> fields) {
    Map<String, FieldValue> values = new LinkedHashMap<>();
    membersOf(given.get(name))
        .forEach(
            (label, value) -> {
              String key = Finder.keyOf(fields, label);
              if (fields.stream()
                  .anyMatch(field -> field.getKey().equals(key) && Finder.isComputed(field))) {
                throw new IllegalArgumentException(
                    "The field " + key + " is computed, and cannot be set");
              }
              values.put(
                  key,
                  FieldValues.of(
                      value == null || value instanceof List<?> ? value : textOf(value)));
            });
    return values;
  }

  Board board() {
    if (board == null) {
      board = wire().find().board(text("board"));
    }
    return board;
  }

  Card card() {
    return wire().find().card(board().getId(), text("card"));
  }

  /** Returns the empty string if the argument is not given. */
  String laneId(String name) {
    return optional(name).map(lane -> wire().find().lane(board().getId(), lane).getId()).orElse("");
  }

  List<String> labelIds(String name) {
    return texts(name).stream()
        .map(label -> wire().find().label(board().getId(), label).getId())
        .toList();
  }

  /**
   * Tries until there is a result or the argument wait_seconds has passed, and reports progress
   * between the tries. Each try may wait for the time that it is given.
   */
  <T> Optional<T> waitFor(int defaultSeconds, Function<Duration, Optional<T>> attempt) {
    int seconds = Math.min(integer("wait_seconds", defaultSeconds), MAX_WAIT_SECONDS);
    for (int waited = 0; ; waited += PROGRESS_SECONDS) {
      if (seconds > 0) {
        progress.accept(waited);
      }
      Optional<T> result =
          attempt.apply(Duration.ofSeconds(Math.min(PROGRESS_SECONDS, seconds - waited)));
      if (result.isPresent() || waited + PROGRESS_SECONDS >= seconds) {
        return result;
      }
    }
  }
}
