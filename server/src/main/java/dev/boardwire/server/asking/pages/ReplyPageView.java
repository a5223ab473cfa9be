package dev.boardwire.server.asking.pages;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.QueryParams;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.asking.forms.FormPart.FormField;
import dev.boardwire.server.asking.forms.FormPart.InputKind;
import dev.boardwire.server.asking.forms.FormTimes;
import dev.boardwire.server.asking.forms.ReplyForm;
import dev.boardwire.server.asking.sessions.OutcomeText;
import dev.boardwire.server.asking.sessions.ReplyLink;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.asking.sessions.SubjectResolver;
import dev.boardwire.server.engine.read.ReadContext;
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

/** What the reply page shows of one session to one link's holder. */
final class ReplyPageView {
  private static final int HEADING_CHARACTERS = 140;
  private static final int MAX_BUTTONS = 6;

  private final Map<String, Object> values = new HashMap<>();
  private final Session session;
  private final Recipient recipient;
  private final boolean needsSignIn;
  private final String pickedChoice;
  private final FormTimes times;
  private QueryParams entered = QueryParams.of();
  private Map<String, String> violations = Map.of();

  ReplyPageView(ReadContext context, Session session, ReplyLink link, String pickedChoice) {
    this.session = session;
    this.pickedChoice = pickedChoice;
    recipient = session.getRecipients(link.recipient());
    needsSignIn = link.kind() == ReplyLink.LinkKind.GROUP;
    times =
        new FormTimes(
            PreferenceManager.zoneOfMember(context, recipient.getMemberId()), context.now());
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
            needsSignIn || !session.hasAnswer() ? List.of() : AnswerView.partsOf(session),
            "time",
            Times.toWords(session.getSettleTime())));
  }

  /** Returns the form as it stands in what a browser has sent. */
  ReplyForm formFor(QueryParams given) {
    return ReplyForm.of(session, times, list -> FormView.rowNumbersIn(given, list));
  }

  ReplyPageView withEntered(QueryParams given) {
    entered = given;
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
          case ERROR_REASON_INVALID_REPLY -> "Your reply has not been sent.";
          default -> refusal.getMessage() + ".";
        });
    return this;
  }

  AggregatedHttpResponse render(int status) {
    // Beside a refusal, the thanks for an earlier reply would read as thanks for this one.
    if (recipient.getState() == RecipientState.RECIPIENT_STATE_REPLIED
        && !needsSignIn
        && !values.containsKey("alert")) {
      showOwnReply();
    }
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
    ReplyForm form = formFor(entered);
    Map<String, String> errors = form.fill(entered::getAll).errorsByPart(violations);
    FormView view = new FormView(form, entered, errors);
    values.put("problems", view.problems());
    if (form.whole() instanceof FormField choice
        && choice.kind() == InputKind.ONE_OF
        && choice.options().size() <= MAX_BUTTONS) {
      values.put(
          "choices",
          Map.of(
              "name",
              choice.slot().name(),
              "options",
              FormView.optionsOf(choice.options(), List.of(pickedChoice)),
              "isPicked",
              choice.options().stream().anyMatch(option -> option.key().equals(pickedChoice))));
    } else {
      values.put("form", view.values());
    }
  }

  private void showOwnReply() {
    if (SessionManager.isOpen(session)) {
      values.put(
          "notice",
          "Your reply"
              + (recipient.getDecision().isEmpty()
                  ? ""
                  : ", " + Texts.quote(recipient.getDecision()) + ",")
              + " has been recorded. You can change it while the others decide.");
      values.put("tally", OutcomeText.describeTally(session));
    } else if (session.getAnsweredByList().contains(SubjectResolver.idOf(recipient))) {
      values.put("notice", "Thank you. Your reply has been recorded.");
    }
  }
}
