package dev.boardwire.mcp;

import static dev.boardwire.mcp.Parameter.optional;
import static dev.boardwire.mcp.Parameter.required;
import static dev.boardwire.mcp.Tool.Effect.ADDS;
import static dev.boardwire.mcp.Tool.Effect.CHANGES;
import static dev.boardwire.mcp.Tool.Effect.READS;

import dev.boardwire.client.Answer;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Question;
import dev.boardwire.client.SessionClient;
import java.util.List;
import java.util.Map;

/** The tools that ask people. None of them answers. */
final class QuestionTools {
  static final String ASK = "ask_person";

  private static final Parameter SESSION = required("session", "The id that ask_person gave.");
  private static final Parameter WAIT =
      optional(
          "wait_seconds",
          "integer",
          "How long to wait. Default: " + ToolCall.DEFAULT_WAIT_SECONDS + ".");

  private QuestionTools() {}

  static List<Tool> all() {
    return List.of(
        new Tool(
            ASK,
            ADDS,
            "Ask a person a question, and wait for the answer. If the state is still \"open\", nobody has answered yet: call wait_for_answer with the id, and do not ask again.",
            List.of(
                required("person", "A member's handle or address, or role:admin."),
                required("question", "What to ask, with all that they need to decide."),
                optional(
                    "choices",
                    "array",
                    "The answers to choose from. Without these or a schema, any text."),
                optional(
                    "schema",
                    "object",
                    "A JSON Schema that the answer must fit. People are shown a form."),
                optional(
                    "id",
                    "string",
                    "An id of your own, of letters, digits, dots and dashes. The same question under it is asked once."),
                optional(
                    "channel",
                    "string",
                    "A channel's id. Default: the one that the person prefers."),
                optional(
                    "expires", "string", "How long it stays open, such as 30m or 2d. Default: 7d."),
                WAIT),
            QuestionTools::ask),
        new Tool(
            "wait_for_answer",
            READS,
            "Wait for the answer to a question. If the time runs out, the question stays open.",
            List.of(SESSION, WAIT),
            call -> await(call, call.text("session"))),
        new Tool(
            "cancel_question",
            CHANGES,
            "Withdraw a question that is no longer needed.",
            List.of(SESSION),
            call -> Results.ofSession(call.wire().sessions().cancel(call.text("session"), ""))));
  }

  private static Map<String, Object> ask(ToolCall call) {
    Question question =
        call.wire().sessions().ask(call.text("person"), call.text("question")).id(call.text("id"));
    if (!call.texts("choices").isEmpty()) {
      if (call.has("schema")) {
        throw new IllegalArgumentException("Give choices or a schema, and not both");
      }
      question.choices(call.texts("choices").toArray(String[]::new));
    }
    call.optional("schema").ifPresent(question::schema);
    call.optional("channel").ifPresent(question::on);
    call.duration("expires").ifPresent(question::expiresIn);
    String sessionId = question.open().getId();
    try {
      return await(call, sessionId);
    } catch (BoardwireException failure) {
      throw new IllegalStateException(
          "The question was asked, but waiting failed: %s. Call wait_for_answer with the session %s"
              .formatted(failure.getMessage(), sessionId),
          failure);
    }
  }

  private static Map<String, Object> await(ToolCall call, String sessionId) {
    SessionClient sessions = call.wire().sessions();
    return Results.ofSession(
        call.waitFor(ToolCall.DEFAULT_WAIT_SECONDS, timeout -> sessions.await(sessionId, timeout))
            .map(Answer::session)
            .orElseGet(() -> sessions.get(sessionId)));
  }
}
