package dev.boardwire.admin.mcp;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/** A tool that an agent can call: what it is told of it, and what then happens. */
record McpTool(
    String name,
    Effect effect,
    String description,
    List<Parameter> parameters,
    Function<Arguments, JsonObject> work) {
  /** An agent's host may ask its user before any tool that writes. */
  enum Effect {
    READS,
    WRITES
  }

  /** The type is JSON Schema's. An array is one of strings. */
  record Parameter(String name, String type, boolean isRequired, String description) {
    static Parameter text(String name, String description) {
      return new Parameter(name, "string", true, description);
    }

    static Parameter optional(String name, String type, String description) {
      return new Parameter(name, type, false, description);
    }

    boolean accepts(JsonElement value) {
      return switch (type) {
        case "array" ->
            value instanceof JsonArray items
                && items.asList().stream().allMatch(JsonElement::isJsonPrimitive);
        case "object" -> value.isJsonObject();
        case "integer" -> value.isJsonPrimitive() && value.getAsString().matches("[0-9]{1,9}");
        // Agents often send a card's number as a number.
        default -> value.isJsonPrimitive();
      };
    }
  }

  /** Values that have been checked against the parameters. */
  record Arguments(JsonObject given) {
    private Optional<JsonElement> find(String name) {
      return Optional.ofNullable(given.get(name)).filter(value -> !value.isJsonNull());
    }

    String text(String name) {
      return optional(name).orElseThrow();
    }

    /** Returns an optional parameter. An object is given as its JSON. */
    Optional<String> optional(String name) {
      return find(name)
          .map(value -> value.isJsonPrimitive() ? value.getAsString() : value.toString());
    }

    List<String> texts(String name) {
      return find(name).stream()
          .flatMap(items -> items.getAsJsonArray().asList().stream())
          .map(JsonElement::getAsString)
          .toList();
    }
  }

  JsonObject describe() {
    JsonObject properties = new JsonObject();
    for (Parameter parameter : parameters) {
      JsonObject property =
          JsonOutput.object("type", parameter.type(), "description", parameter.description());
      if (parameter.type().equals("array")) {
        property.add("items", JsonOutput.object("type", "string"));
      }
      properties.add(parameter.name(), property);
    }
    return JsonOutput.object(
        "name",
        name,
        "description",
        description,
        "inputSchema",
        JsonOutput.object(
            "type",
            "object",
            "properties",
            properties,
            "required",
            parameters.stream().filter(Parameter::isRequired).map(Parameter::name).toList(),
            "additionalProperties",
            false),
        "annotations",
        JsonOutput.object("readOnlyHint", effect == Effect.READS, "destructiveHint", false));
  }

  /** Whatever goes wrong is a result, from which the agent can learn what to do instead. */
  JsonObject call(JsonObject given) {
    try {
      JsonObject result = work.apply(checked(given));
      return JsonOutput.object(
          "content",
          contentOf(JsonOutput.write(result)),
          "structuredContent",
          result,
          "isError",
          false);
    } catch (CommandException problem) {
      return failure((problem.getMessage() + "\n" + problem.nextStep()).strip());
    } catch (RuntimeException failure) {
      return failure(Objects.requireNonNullElse(failure.getMessage(), failure.toString()));
    }
  }

  private Arguments checked(JsonObject given) {
    List<String> names = parameters.stream().map(Parameter::name).toList();
    for (String key : given.keySet()) {
      if (!names.contains(key)) {
        throw CommandException.wrongUsage(
            TerminalText.quote(key) + " is not one of the arguments: " + String.join(", ", names));
      }
    }
    Arguments arguments = new Arguments(given);
    for (Parameter parameter : parameters) {
      if (!arguments
          .find(parameter.name())
          .map(parameter::accepts)
          .orElse(!parameter.isRequired())) {
        throw CommandException.wrongUsage(
            parameter.name() + " must be given as a JSON " + parameter.type());
      }
    }
    return arguments;
  }

  static JsonObject failure(String text) {
    return JsonOutput.object("content", contentOf(text), "isError", true);
  }

  private static List<JsonObject> contentOf(String text) {
    return List.of(JsonOutput.object("type", "text", "text", text));
  }
}
