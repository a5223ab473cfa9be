package dev.boardwire.server.asking.pages;

import static java.util.stream.Collectors.joining;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.QueryParams;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.asking.channels.connector.ReplyForm;
import dev.boardwire.server.asking.sessions.OutcomeText;
import dev.boardwire.server.asking.sessions.ReplyLink;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.asking.sessions.SubjectResolver;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Quorum;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Session;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import tools.jackson.databind.JsonNode;

/** What the reply page shows of one session to one link's holder. */
final class ReplyPageView {
  private static final int HEADING_CHARACTERS = 140;
  private static final int MAX_BUTTONS = 6;
  private static final Map<String, String> INPUT_TYPES =
      Map.of("email", "email", "date", "date", "uri", "url");

  private final Map<String, Object> values = new HashMap<>();
  private final Session session;
  private final Recipient recipient;
  private final boolean needsSignIn;
  private final String pickedChoice;
  private QueryParams entered = QueryParams.of();
  private Map<String, String> violations = Map.of();

  ReplyPageView(ReadContext context, Session session, ReplyLink link, String pickedChoice) {
    this.session = session;
    this.pickedChoice = pickedChoice;
    recipient = session.getRecipients(link.recipient());
    needsSignIn = link.kind() == ReplyLink.LinkKind.GROUP;
    String asker = MemberManager.nameOf(context, session.getCreatorId());
    String asked = needsSignIn ? "" : SubjectResolver.nameOf(context, recipient);
    values.put(
        "eyebrow",
        asker.isEmpty() || asker.equals(asked)
            ? (session.getIsNotice() ? "A notice" : "A question")
                + (asked.isEmpty() ? "" : " for " + asked)
            : (asker + " asks " + asked).strip());
    showQuestion(
        session.getMessage().isEmpty()
            ? "This question has been erased."
            : session.getMessage().strip());
    if (!SessionManager.isOpen(session)) {
      showOutcome(OutcomeText.answerers(context, session));
    }
  }

  private void showQuestion(String message) {
    String firstLine = message.lines().findFirst().orElse("");
    boolean isHeading = firstLine.length() <= HEADING_CHARACTERS;
    values.put("heading", isHeading ? firstLine : "Please reply");
    values.put(
        "message",
        isHeading ? message.substring(firstLine.length()).replaceFirst("^[\\r\\n]+", "") : message);
  }

  private void showOutcome(String answerers) {
    String title =
        switch (session.getState()) {
          case SESSION_STATE_ANSWERED -> needsSignIn ? "Answered" : "Answered by " + answerers;
          case SESSION_STATE_EXPIRED ->
              session.getAnswerIsDefault()
                  ? "Expired, and the default answer stands"
                  : "Expired with no answer";
          case SESSION_STATE_CANCELLED -> "Cancelled";
          default -> "Closed with no answer";
        };
    // Anyone in the group can open its link, and the answer was not given to them.
    values.put(
        "outcome",
        Map.of(
            "state",
            OutcomeText.wordFor(session.getState()),
            "title",
            title,
            "reason",
            needsSignIn ? "" : session.getReason(),
            "parts",
            needsSignIn || !session.hasAnswer() ? List.of() : partsOfAnswer(),
            "time",
            Times.toWords(session.getSettleTime())));
  }

  /** An answer to a form is shown under that form's labels. */
  private List<Map<String, String>> partsOfAnswer() {
    JsonNode answer = Json.readLeniently(session.getAnswer().getJson());
    if (answer.isEmpty() || !answer.isObject()) {
      return List.of(Map.of("label", "", "value", OutcomeText.toWords(session.getAnswer())));
    }
    Map<String, String> labels = new HashMap<>();
    ReplyForm.of(session)
        .fields()
        .forEach(
            field -> field.property().ifPresent(property -> labels.put(property, field.label())));
    return answer
        .propertyStream()
        .map(
            part ->
                Map.of(
                    "label",
                    labels.getOrDefault(part.getKey(), part.getKey()),
                    "value",
                    toWords(part.getValue())))
        .toList();
  }

  private static String toWords(JsonNode value) {
    return value.isBoolean()
        ? (value.booleanValue() ? "Yes" : "No")
        : value.isArray() && !value.isEmpty()
            ? value.valueStream().map(Json::toWords).collect(joining(", "))
            : Json.toWords(value);
  }

  ReplyPageView withThanks() {
    values.put("notice", "Thank you. Your reply has been recorded.");
    return this;
  }

  ReplyPageView withRefusal(Refusal refusal, QueryParams given) {
    entered = given;
    if (refusal.reason() == ErrorReason.ERROR_REASON_INVALID_REPLY) {
      violations = refusal.violations();
    }
    values.put(
        "alert",
        switch (refusal.reason()) {
          case ERROR_REASON_SESSION_SETTLED -> "Your reply came too late, and was not recorded.";
          case ERROR_REASON_INVALID_REPLY -> "Your reply was not accepted." + triesLeft();
          default -> refusal.getMessage() + ".";
        });
    return this;
  }

  private String triesLeft() {
    int left = session.getTerms().getMaxTries() - recipient.getInvalidReplies();
    return left <= 0
        ? " That was your last try."
        : left == 1 ? " You have one more try." : left == 2 ? " You have two more tries." : "";
  }

  AggregatedHttpResponse render(int status) {
    if (SessionManager.isOpen(session)) {
      Quorum quorum = session.getTerms().getQuorum();
      values.put(
          "footer",
          "Open until "
              + Times.toWords(session.getExpireTime())
              + "."
              + (quorum.getCount() > 1 ? " " + quorum.getCount() + " people must agree." : ""));
      if (needsSignIn) {
        values.put(
            "signIn", Map.of("email", entered.get("email", ""), "sessionId", session.getId()));
      } else if (recipient.getInvalidReplies() < session.getTerms().getMaxTries()) {
        showForm();
      } else {
        values.putIfAbsent("alert", "You have used up your tries at this question.");
      }
    }
    return HtmlPage.render(status, values);
  }

  private void showForm() {
    if (recipient.getState() == RecipientState.RECIPIENT_STATE_REPLIED) {
      values.put(
          "notice",
          "Your reply"
              + (recipient.getDecision().isEmpty()
                  ? ""
                  : ", " + Texts.quote(recipient.getDecision()) + ",")
              + " has been recorded. You can change it while the others decide.");
    }
    ReplyForm form = ReplyForm.of(session);
    Map<String, String> errors = form.errorsByField(violations);
    if (errors.containsKey("")) {
      values.merge("alert", errors.get(""), (alert, cause) -> alert + " " + cause);
    }
    ReplyForm.Field first = form.fields().get(0);
    if (first.property().isEmpty()
        && first.kind() == ReplyForm.InputKind.ONE_OF
        && first.options().size() <= MAX_BUTTONS) {
      values.put(
          "choices",
          Map.of(
              "name",
              first.name(),
              "error",
              errors.getOrDefault(first.name(), ""),
              "options",
              optionsOf(first, List.of(pickedChoice)),
              "isPicked",
              first.options().stream().anyMatch(option -> option.key().equals(pickedChoice))));
    } else {
      Optional<ReplyForm.Field> firstWrong =
          form.fields().stream().filter(field -> errors.containsKey(field.name())).findFirst();
      values.put(
          "form",
          Map.of(
              "fields",
              form.fields().stream()
                  .map(
                      field ->
                          fieldOf(
                              field,
                              errors.getOrDefault(field.name(), ""),
                              firstWrong.equals(Optional.of(field))))
                  .toList()));
    }
  }

  private Map<String, Object> fieldOf(ReplyForm.Field field, String error, boolean hasFocus) {
    Map<String, Object> shown =
        new HashMap<>(
            Map.of(
                "name",
                field.name(),
                "label",
                field.label(),
                "help",
                field.help(),
                "error",
                error,
                "required",
                field.required(),
                "hasFocus",
                hasFocus));
    shown.put("value", entered.get(field.name(), ""));
    shown.put("options", optionsOf(field, entered.getAll(field.name())));
    shown.put("hasOptions", !field.options().isEmpty());
    shown.put("isLong", field.isLong());
    shown.put("isNumber", field.kind() == ReplyForm.InputKind.NUMBER);
    shown.put(
        "type",
        switch (field.kind()) {
          case ONE_OF -> "radio";
          case SOME_OF -> "checkbox";
          default -> INPUT_TYPES.getOrDefault(field.format(), "text");
        });
    return shown;
  }

  private static List<Map<String, Object>> optionsOf(ReplyForm.Field field, List<String> chosen) {
    return field.options().stream()
        .map(
            option ->
                Map.<String, Object>of(
                    "key",
                    option.key(),
                    "text",
                    option.label(),
                    "isChosen",
                    chosen.contains(option.key())))
        .toList();
  }
}
