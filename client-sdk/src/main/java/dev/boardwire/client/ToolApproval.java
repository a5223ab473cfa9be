package dev.boardwire.client;

import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.OpenSessionRequest;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/**
 * Has a person approve, edit or reject a model's call of a tool before it runs. An approval is for
 * one tool and its arguments, and lets it run once. The adapters for LangChain4j and Spring AI wrap
 * their tools in this. It is safe for many threads.
 */
public final class ToolApproval {
  private static final int REMEMBERED_CALLS = 1000;
  private static final int MAX_MESSAGE_BYTES = 1024 * 1024;

  /**
   * A call that a model wants to make.
   *
   * @param tool the tool's name
   * @param description what the tool does, or empty
   * @param schema the JSON Schema of its arguments
   * @param arguments as {@link JsonText#parse} gives them, so numbers are {@code BigDecimal}s
   * @param conversation keeps the questions of one conversation from another's. It may be empty
   */
  public record Call(
      String tool,
      String description,
      String schema,
      Map<String, Object> arguments,
      String conversation) {}

  /**
   * What has been decided about a call.
   *
   * @param arguments the JSON to run the tool with. There is none if it must not run
   * @param notice what to tell the model, in place of the result or before it. It may be empty
   */
  public record Verdict(Optional<String> arguments, String notice) {
    /** Runs the tool if it may run, and returns what to tell the model. */
    public String run(UnaryOperator<String> tool) {
      return arguments.map(given -> explain(tool.apply(given))).orElse(notice);
    }

    /** Puts the notice before a tool's result. */
    public String explain(String result) {
      return notice.isEmpty() ? result : notice + "\n\nThe tool's result:\n" + result;
    }
  }

  private final Transport transport;
  private final SessionClient sessions;
  private final String subject;
  private final Predicate<Call> needsApproval;
  private final Consumer<Question> terms;

  /** The questions that this program is waiting for. */
  private final Set<String> awaited = ConcurrentHashMap.newKeySet();

  /** For each of the latest calls, how many of its questions are known to have been redeemed. */
  private final Map<String, Integer> redeemed = new ConcurrentHashMap<>();

  ToolApproval(
      Transport transport,
      String subject,
      Predicate<Call> needsApproval,
      Consumer<Question> terms) {
    this.transport = transport;
    sessions = new SessionClient(transport);
    this.subject = subject;
    this.needsApproval = needsApproval;
    this.terms = terms;
  }

  /** Returns one that asks only about some calls, and lets the others run. */
  public ToolApproval when(Predicate<Call> needsApproval) {
    return new ToolApproval(transport, subject, needsApproval, terms);
  }

  /**
   * Returns one that sets more on each question, such as its expiry, its channel or a second
   * approver.
   */
  public ToolApproval asking(Consumer<Question> terms) {
    return new ToolApproval(transport, subject, needsApproval, terms);
  }

  /**
   * Asks about a call if it needs that, and waits. After a crash, the same call finds the question
   * that was asked then.
   *
   * @param argumentsJson what the model gave, which is refused unless it is an object
   */
  public Verdict review(
      String tool, String description, String schema, String argumentsJson, String conversation) {
    Object arguments;
    try {
      arguments = JsonText.parse(argumentsJson.isBlank() ? "{}" : argumentsJson);
    } catch (IllegalArgumentException unreadable) {
      return refusal("The arguments cannot be read. " + unreadable.getMessage() + ".");
    }
    if (!(arguments instanceof Map<?, ?>)) {
      return refusal("The arguments must be a JSON object.");
    }
    Call call =
        new Call(
            tool,
            description,
            schema,
            Collections.unmodifiableMap(JsonText.membersOf(arguments)),
            conversation);
    if (!needsApproval.test(call)) {
      return new Verdict(Optional.of(argumentsJson), "");
    }
    Question question = questionAbout(call);
    return question.toRequest().getMessageBytes().size() > MAX_MESSAGE_BYTES
        ? refusal("Its arguments are over 1 MiB, which is too much to show to a person.")
        : verdictOf(call, redeem(question, call));
  }

  private static Verdict refusal(String why) {
    return new Verdict(Optional.empty(), "The tool was not run. " + why);
  }

  private Question questionAbout(Call call) {
    String lines =
        new TreeMap<>(call.arguments())
            .entrySet().stream()
                .map(
                    argument ->
                        "\n"
                            + JsonText.write(argument.getKey())
                            + ": "
                            + JsonText.write(argument.getValue()))
                .collect(Collectors.joining());
    Question question =
        sessions
            .ask(
                subject,
                ("May an agent run the tool " + call.tool() + "?\n" + call.description()).strip()
                    + (lines.isEmpty() ? "" : "\n" + lines))
            .schema(ToolCallForm.schemaOf(call), "decision");
    terms.accept(question);
    return question;
  }

  /**
   * The same call has a series of questions. It takes the first that nobody has redeemed, so that
   * calls which run side by side never share one.
   */
  private Answer redeem(Question question, Call call) {
    OpenSessionRequest asked = question.toRequest();
    String series =
        Keys.idOf(
            "tool call",
            new AuthClient(transport).whoAmI().getMember().getId(),
            JsonText.write(
                List.of(
                    call.conversation(),
                    asked.getMessage(),
                    HexFormat.of().formatHex(asked.getTerms().toByteArray()))));
    if (redeemed.size() > REMEMBERED_CALLS) {
      redeemed.clear();
    }
    for (int number = redeemed.getOrDefault(series, 0); ; number++) {
      String id = series + "." + number;
      if (awaited.add(id)) {
        try {
          Optional<Session> own = settleAndRedeem(question.id(id));
          int next = number + 1;
          redeemed.compute(
              series,
              (same, known) ->
                  Objects.requireNonNullElse(known, 0) == next - 1 ? Integer.valueOf(next) : known);
          if (own.isPresent()) {
            return new Answer(own.get());
          }
        } finally {
          awaited.remove(id);
        }
      }
    }
  }

  /**
   * Returns nothing if another call has redeemed it, or if it is an answer that lay unused until
   * past its expiry.
   */
  private Optional<Session> settleAndRedeem(Question question) {
    Session found = question.open();
    if (found.hasRedeemTime()) {
      return Optional.empty();
    }
    Answer answer = sessions.await(found);
    try {
      boolean wasWaitedFor = found.getState() == SessionState.SESSION_STATE_OPEN;
      return Optional.of(sessions.redeem(found.getId()))
          .filter(
              session ->
                  wasWaitedFor
                      || !answer.isAnswered()
                      || session.getRedeemTime().getSeconds()
                          <= session.getExpireTime().getSeconds());
    } catch (BoardwireException refusal) {
      if (refusal.reason() != ErrorReason.ERROR_REASON_WRONG_STATE) {
        throw refusal;
      }
      return Optional.empty();
    }
  }

  private static Verdict verdictOf(Call call, Answer answer) {
    String note = answer.note().map(text -> " Their note: " + text).orElse("");
    if (!answer.isAnswered()) {
      return refusal(
          answer.state() == SessionState.SESSION_STATE_EXPIRED
              ? "Nobody approved it in time."
              : "The request for approval ended with no answer.");
    }
    if (!answer.is(ToolCallForm.APPROVE)) {
      return refusal("A person rejected the call." + note);
    }
    Map<String, Object> approved = argumentsIn(answer.session().getAnswer(), call);
    if (answer.replies().stream()
        .anyMatch(
            reply ->
                answer.answeredBy().contains(reply.getSubjectId())
                    && !meaningOf(argumentsIn(reply.getAnswer(), call))
                        .equals(meaningOf(approved)))) {
      return refusal("Its approvers did not agree on the arguments." + note);
    }
    if (meaningOf(approved).equals(meaningOf(call.arguments()))) {
      return new Verdict(
          Optional.of(JsonText.write(call.arguments())),
          note.isEmpty() ? "" : "A person approved the call." + note);
    }
    return new Verdict(
        Optional.of(JsonText.write(approved)),
        "A person changed the arguments to "
            + JsonText.write(approved)
            + ", and the tool ran with those."
            + note);
  }

  /** An approval has no arguments only where the call has none, or they cannot be edited. */
  private static Map<String, Object> argumentsIn(ReplyValue reply, Call call) {
    return JsonText.membersOf(
        JsonText.membersOf(reply.hasJson() ? JsonText.parse(reply.getJson()) : null)
            .getOrDefault(ToolCallForm.ARGUMENTS, call.arguments()));
  }

  /** Returns a value without what a form does not keep: nulls, and a number's trailing zeros. */
  private static Object meaningOf(Object value) {
    if (value instanceof Map<?, ?> members) {
      return members.entrySet().stream()
          .filter(member -> member.getValue() != null)
          .collect(Collectors.toMap(Map.Entry::getKey, member -> meaningOf(member.getValue())));
    }
    return value instanceof List<?> items
        ? items.stream().map(item -> item == null ? Optional.empty() : meaningOf(item)).toList()
        : value instanceof BigDecimal number ? number.stripTrailingZeros() : value;
  }
}
