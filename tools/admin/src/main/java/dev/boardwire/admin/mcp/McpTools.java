package dev.boardwire.admin.mcp;

import static dev.boardwire.admin.mcp.McpTool.Effect.READS;
import static dev.boardwire.admin.mcp.McpTool.Effect.WRITES;
import static dev.boardwire.admin.mcp.McpTool.Parameter.optional;
import static dev.boardwire.admin.mcp.McpTool.Parameter.text;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.boardwire.admin.mcp.McpTool.Arguments;
import dev.boardwire.admin.mcp.McpTool.Parameter;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Console;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.support.CommandRunner;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.UnknownNameException;
import dev.boardwire.client.Answer;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Question;
import dev.boardwire.client.SessionClient;
import java.io.ByteArrayInputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** What an agent can do. Most tools run a command, so they name things and answer as it does. */
final class McpTools {
  /** Many clients give up on a call after a minute. */
  private static final int DEFAULT_WAIT_SECONDS = 45;

  private static final int MAX_RESULT_CHARACTERS = 1024 * 1024;

  private static final Parameter BOARD = text("board", "The board's name or id.");
  private static final Parameter CARD = text("card", "The card's number, title or id.");
  private static final Parameter LANE = text("lane", "The lane's name or id.");
  private static final Parameter CLAIM = text("claim", "The claim's id, from claim_card.");
  private static final Parameter GRID = text("grid", "A name or id that list_grids gives.");
  private static final Parameter SESSION = text("session", "The id that ask_person gave.");
  private static final Parameter LEASE =
      optional("lease", "string", "How long the claim lasts, such as 90s or 2h. Default: 5m.");
  private static final Parameter LIMIT = optional("limit", "integer", "At most this many.");
  private static final Parameter WAIT =
      optional(
          "wait_seconds", "integer", "How long to wait. Default: " + DEFAULT_WAIT_SECONDS + ".");

  private final McpIdentity identity;
  private final CommandRunner runner;

  McpTools(McpIdentity identity, CommandRunner runner) {
    this.runner = runner;
    this.identity = identity;
  }

  List<McpTool> all() {
    return List.of(
        new McpTool(
            "ask_person",
            WRITES,
            "Ask a person a question, and wait for the answer. If the state is still \"open\", nobody has answered yet: call wait_for_answer with the id, and do not ask again.",
            List.of(
                text("person", "A member's handle or address, or role:admin."),
                text("question", "What to ask, with all that they need to decide."),
                optional(
                    "choices",
                    "array",
                    "The answers to choose from. Without these or a schema, any text."),
                optional(
                    "schema",
                    "object",
                    "A JSON Schema that the answer must fit. People are shown a form."),
                optional(
                    "channel",
                    "string",
                    "A channel's id. Default: the one that the person prefers."),
                optional(
                    "expires", "string", "How long it stays open, such as 30m or 2d. Default: 7d."),
                WAIT),
            this::ask),
        new McpTool(
            "wait_for_answer",
            READS,
            "Wait for the answer to a question. If the time runs out, the question stays open.",
            List.of(SESSION, WAIT),
            given -> await(given.text("session"), given)),
        command(
            "cancel_question",
            WRITES,
            "session cancel",
            "Withdraw a question that is no longer needed.",
            SESSION),
        command("list_boards", READS, "board list", "List the boards that you may see."),
        command(
            "show_board",
            READS,
            "board show",
            "Show a board's lanes, and the cards in each in order. For a large board, use query_grid.",
            BOARD),
        command(
            "show_card",
            READS,
            "card show",
            "Show a card, with its checklists, comments and attachments.",
            BOARD,
            CARD),
        command(
            "add_card",
            WRITES,
            "card add",
            "Add a card at the end of a lane.",
            BOARD,
            LANE,
            text("title", "Its title."),
            optional("description", "string", "Its description, in Markdown.")),
        command(
            "move_card",
            WRITES,
            "card move",
            "Move a card to the end of a lane. If that is a gate, a person is asked to approve it.",
            BOARD,
            CARD,
            LANE,
            optional(
                "claim",
                "string",
                "Your claim's id. The move then fails if the claim has lapsed.")),
        command(
            "comment_on_card",
            WRITES,
            "comment add",
            "Add a comment to a card.",
            BOARD,
            CARD,
            text("text", "What to say. @handle notifies a member.")),
        command(
            "claim_card",
            WRITES,
            "claim next",
            "Take a lane's first ready card, so that no other worker has it. The result has the claim's id.",
            BOARD,
            LANE,
            optional("label", "string", "Only a card with this label."),
            LEASE),
        command(
            "renew_claim",
            WRITES,
            "claim renew",
            "Keep a claim for longer.",
            BOARD,
            CARD,
            CLAIM,
            LEASE),
        command(
            "fail_claim",
            WRITES,
            "claim fail",
            "Say that you could not do a claimed card. It is offered again later, or goes to a person.",
            BOARD,
            CARD,
            CLAIM,
            text("error", "What went wrong.")),
        command(
            "release_claim",
            WRITES,
            "claim release",
            "Give a claimed card back untried.",
            BOARD,
            CARD,
            CLAIM),
        command(
            "search",
            READS,
            "search",
            "Find cards, comments, epics and wiki pages.",
            text("words", "The words that they must all have."),
            optional("board", "string", "Only this board."),
            LIMIT),
        command(
            "list_grids",
            READS,
            "grid list",
            "List what can be queried: tables, boards and built-in grids."),
        command(
            "describe_grid", READS, "grid show", "Show a grid's columns and saved views.", GRID),
        command(
            "query_grid",
            READS,
            "grid query --total",
            "Return the rows of a grid that match, and their total.",
            GRID,
            optional("where", "string", "A filter, such as: price < 5 and origin != China"),
            optional("search", "string", "Words that a row must have."),
            optional("sort", "string", "A column, with :desc for descending order."),
            optional("view", "string", "A saved view to start from."),
            LIMIT,
            optional("offset", "integer", "How many rows to pass over.")));
  }

  /** The required parameters are the command's own, in order, and the others are its options. */
  private McpTool command(
      String name,
      McpTool.Effect effect,
      String command,
      String description,
      Parameter... parameters) {
    return new McpTool(
        name,
        effect,
        description,
        List.of(parameters),
        given -> {
          List<String> line = new ArrayList<>(List.of((command + " --json").split(" ")));
          List<String> positional = new ArrayList<>(List.of("--"));
          for (Parameter parameter : parameters) {
            given
                .optional(parameter.name())
                .ifPresent(
                    value -> {
                      if (parameter.isRequired()) {
                        positional.add(value);
                      } else {
                        line.add("--" + parameter.name() + "=" + value);
                      }
                    });
          }
          line.addAll(positional);
          return run(line);
        });
  }

  private JsonObject run(List<String> line) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    // A command reads "-" from its input, which must not be the protocol's, so there it finds "-".
    Console console =
        new Console(
            new ByteArrayInputStream(new byte[] {'-'}),
            new PrintWriter(out),
            new PrintWriter(err),
            false,
            false,
            false,
            Optional::empty);
    CommandRunner.Exit exit =
        runner.run(console, identity.invocation().environment(), line.toArray(String[]::new));
    if (exit.status() != 0) {
      Exception cause = exit.failure().orElse(null);
      // What the account may not see is not found.
      boolean lacksBoard =
          cause instanceof BoardwireException.NotFound
              || (cause instanceof UnknownNameException unknown && unknown.noun().equals("board"));
      throw new CommandException(
          err.toString().replaceFirst("^boardwire: ", "").replaceFirst("\nSee: .*", "").strip(),
          lacksBoard ? identity.advice() : "");
    }
    if (out.getBuffer().length() > MAX_RESULT_CHARACTERS) {
      throw new CommandException(
          "The result is too large to be of use.", "Ask for less, with query_grid and a limit.");
    }
    JsonElement result = JsonParser.parseString(out.toString());
    if (result instanceof JsonObject object) {
      return object;
    }
    return result.getAsJsonArray().isEmpty() && !identity.advice().isEmpty()
        ? JsonOutput.object("items", result, "note", identity.advice())
        : JsonOutput.object("items", result);
  }

  private JsonObject ask(Arguments given) {
    Question question =
        identity.invocation().wire().sessions().ask(given.text("person"), given.text("question"));
    if (!given.texts("choices").isEmpty()) {
      if (given.optional("schema").isPresent()) {
        throw CommandException.wrongUsage("Give choices or a schema, and not both");
      }
      question.choices(given.texts("choices").toArray(String[]::new));
    }
    given.optional("schema").ifPresent(question::schema);
    given.optional("channel").ifPresent(question::on);
    given.optional("expires").map(McpTools::toExpiry).ifPresent(question::expiresIn);
    String sessionId = question.open().getId();
    try {
      return await(sessionId, given);
    } catch (BoardwireException failure) {
      throw new CommandException(
          "The question was asked, but waiting failed: " + failure.getMessage(),
          "Call wait_for_answer with the session " + sessionId);
    }
  }

  private static Duration toExpiry(String text) {
    return Converters.findDuration(text)
        .orElseThrow(() -> CommandException.wrongUsage("expires " + Converters.NOT_A_DURATION));
  }

  private JsonObject await(String sessionId, Arguments given) {
    SessionClient sessions = identity.invocation().wire().sessions();
    Duration patience =
        Duration.ofSeconds(
            given.optional("wait_seconds").map(Integer::valueOf).orElse(DEFAULT_WAIT_SECONDS));
    JsonObject session =
        JsonOutput.of(
            sessions
                .await(sessionId, patience)
                .map(Answer::session)
                .orElseGet(() -> sessions.get(sessionId)));
    session
        .keySet()
        .retainAll(
            Set.of(
                "id",
                "state",
                "answer",
                "answerIsDefault",
                "answeredBy",
                "replies",
                "reason",
                "expireTime"));
    return session;
  }
}
