package dev.boardwire.mcp;

import static dev.boardwire.client.JsonText.object;

import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.JsonText;
import dev.boardwire.client.NameException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntConsumer;

/** A tool that an agent can call: what it is told of it, and what then happens. */
record Tool(
    String name,
    Effect effect,
    String description,
    List<Parameter> parameters,
    Function<ToolCall, Map<String, Object>> work) {
  static final String ASK_AN_ADMIN = "Ask an admin for that right.";

  private static final int MAX_RESULT_CHARACTERS = 1024 * 1024;

  /**
   * An agent's host may ask its user before a tool that writes. The protocol calls any write
   * destructive that does more than add.
   */
  enum Effect {
    READS,
    ADDS,
    CHANGES
  }

  Map<String, Object> describe() {
    Map<String, Object> properties = new LinkedHashMap<>();
    parameters.forEach(parameter -> properties.put(parameter.name(), parameter.schema()));
    return object(
        "name",
        name,
        "description",
        description,
        "inputSchema",
        object(
            "type",
            "object",
            "properties",
            properties,
            "required",
            parameters.stream().filter(Parameter::isRequired).map(Parameter::name).toList(),
            "additionalProperties",
            false),
        "annotations",
        object(
            "readOnlyHint", effect == Effect.READS, "destructiveHint", effect == Effect.CHANGES));
  }

  /** Whatever goes wrong is a result, from which the agent can learn what to do instead. */
  Map<String, Object> call(Agent agent, Map<String, Object> arguments, IntConsumer progress) {
    try {
      return success(work.apply(new ToolCall(agent, parameters, arguments, progress)));
    } catch (RuntimeException failure) {
      // What the agent may not see is not found.
      boolean lacksBoard =
          failure instanceof BoardwireException.NotFound
              || (failure instanceof NameException unknown && unknown.noun().equals("board"));
      String advice =
          lacksBoard
              ? agent.advice()
              : failure instanceof BoardwireException.PermissionDenied ? ASK_AN_ADMIN : "";
      return failure(
          (Objects.requireNonNullElse(failure.getMessage(), failure.toString()) + "\n" + advice)
              .strip());
    }
  }

  static Map<String, Object> success(Map<String, Object> result) {
    String text = JsonText.write(result);
    return text.length() > MAX_RESULT_CHARACTERS
        ? failure("The result is too large to be of use. Ask for less, with a limit.")
        : object("content", contentOf(text), "structuredContent", result, "isError", false);
  }

  static Map<String, Object> failure(String text) {
    return object("content", contentOf(text), "isError", true);
  }

  private static List<Object> contentOf(String text) {
    return List.of(object("type", "text", "text", text));
  }
}
