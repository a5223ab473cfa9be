package dev.boardwire.server.asking.pages;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.QueryParams;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.asking.forms.ReplyForm;
import dev.boardwire.server.asking.sessions.GateFields;
import dev.boardwire.server.asking.sessions.InboxUpdater;
import dev.boardwire.server.asking.sessions.OutcomeText;
import dev.boardwire.server.asking.sessions.ReplyLink;
import dev.boardwire.server.asking.sessions.ReplyLinks;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.asking.sessions.SubjectResolver;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.Quorum;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Session;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** What the reply page shows of one session to one link's holder. */
final class ReplyPageView {
  /**
   * How a person has come to the page.
   *
   * @param pickedChoice the key of the choice whose button they pressed in a message, or the empty
   *     string
   * @param outdatedId the session of the outdated page on which they have just tried to reply, or
   *     the empty string
   */
  record Visit(ReplyLink link, String pickedChoice, String outdatedId) {}

  /** What the page needs of other features. */
  record Sources(
      ReplyLinks links,
      GateFields gateFields,
      Function<ReadContext, List<IdentityProvider>> providers) {}

  static final String HAND_TO = "hand-to";
  static final String HAND_WHY = "hand-why";

  private final Map<String, Object> values = new HashMap<>();
  private final Session session;
  private final Recipient recipient;
  private final Visit visit;
  private final boolean needsSignIn;
  private final QuestionView question;
  private final ReplyFormView form;
  private final Optional<ReplyLink> successor;
  private QueryParams entered = QueryParams.of();
  private Map<String, String> violations = Map.of();

  ReplyPageView(ReadContext context, Session session, Visit visit, Sources sources) {
    this.session = session;
    this.visit = visit;
    recipient = session.getRecipients(visit.link().recipient());
    needsSignIn = visit.link().kind() == ReplyLink.LinkKind.GROUP;
    String token = sources.links().tokenOf(visit.link());
    question =
        new QuestionView(
            context,
            session,
            token,
            Optional.of(recipient)
                .filter(holder -> LinkReplies.givesAccess(context, session, visit.link())),
            visit.outdatedId());
    form = new ReplyFormView(context, session, recipient, sources.gateFields());
    successor = LinkReplies.successorOf(context, session, visit.link());
    values.put("token", token);
    values.put("eyebrow", eyebrow(context));
    if (!SessionManager.isOpen(session)) {
      values.put("outcome", OutcomeView.outcomeOf(context, session, needsSignIn));
      successor.ifPresent(link -> values.put("successor", sources.links().tokenOf(link)));
    }
    if (needsSignIn) {
      List<Map<String, String>> providers =
          sources.providers().apply(context).stream()
              .map(
                  provider ->
                      Map.of(
                          "name",
                          provider.getName(),
                          "url",
                          token
                              + ReplyLinks.SIGN_IN_PATH
                              + provider.getId()
                              + ReplyPage.queryFor(visit.pickedChoice())))
              .toList();
      values.putAll(Map.of("providers", providers, "hasProviders", !providers.isEmpty()));
    } else {
      values.putAll(OutcomeView.repliesOf(context, session));
      showStandIn(context);
    }
  }

  private String eyebrow(ReadContext context) {
    String asker = MemberManager.nameOf(context, session.getCreatorId());
    String asked = needsSignIn ? "" : SubjectResolver.nameOf(context, recipient);
    return asker.isEmpty() || asker.equals(asked)
        ? (session.getIsNotice() ? "A notice" : "A question")
            + (asked.isEmpty() ? "" : " for " + asked)
        : (asker + " asks " + asked).strip();
  }

  private void showStandIn(ReadContext context) {
    if (isHandedOn() && SessionManager.isOpen(session)) {
      values.put(
          "notice",
          session.getRecipientsList().stream()
                  .filter(other -> other.getStandsInFor().equals(SubjectResolver.idOf(recipient)))
                  .reduce((earlier, later) -> later)
                  .map(other -> SubjectResolver.nameOf(context, other))
                  .orElse("Someone else")
              + " has been asked in your place.");
    } else if (!recipient.getStandsInFor().isEmpty()) {
      values.put(
          "standIn",
          "You are asked in place of "
              + SubjectResolver.nameIn(context, session, recipient.getStandsInFor())
              + ".");
    }
  }

  private boolean isHandedOn() {
    return recipient.getState() == RecipientState.RECIPIENT_STATE_HANDED_ON;
  }

  Session session() {
    return session;
  }

  /** Returns the same person's link to the question that has replaced this one, if one has. */
  Optional<ReplyLink> successor() {
    return successor;
  }

  AnswerSessionRequest.Builder toRequest(QueryParams given) {
    return form.toRequest(given);
  }

  ReplyPageView withEntered(QueryParams given) {
    entered = given;
    return this;
  }

  /**
   * Fills the form with what was typed on an outdated page, as far as that still means the same.
   */
  ReplyPageView withEnteredFor(Session outdated, QueryParams given) {
    values.put(
        "alert",
        "The card has changed, so your reply has not been sent. Check what has changed, and reply again.");
    boolean isSameForm =
        outdated.getTerms().getReplyFormat().equals(session.getTerms().getReplyFormat());
    return withEntered(
        isSameForm ? given : QueryParams.of(ReplyForm.NOTE, given.get(ReplyForm.NOTE, "")));
  }

  ReplyPageView withRefusal(Refusal refusal, QueryParams given) {
    if (refusal.reason() == ErrorReason.ERROR_REASON_INVALID_REPLY) {
      violations = refusal.violations();
    }
    values.put(
        "alert",
        switch (refusal.reason()) {
          case ERROR_REASON_SESSION_SETTLED ->
              given.contains(HAND_TO)
                  ? "It is too late to hand this on."
                  : "Your reply came too late, and was not recorded.";
          case ERROR_REASON_INVALID_REPLY -> "Your reply has not been sent.";
          case ERROR_REASON_STALE_VERSION ->
              "Your reply has not been sent. " + refusal.getMessage() + ".";
          default -> refusal.violations().getOrDefault("to", refusal.getMessage()) + ".";
        });
    return withEntered(given);
  }

  AggregatedHttpResponse render(int status) {
    values.put("heading", question.heading());
    values.put("question", question.toHtml());
    // Beside a refusal, the thanks for an earlier reply would read as thanks for this one.
    if (recipient.getState() == RecipientState.RECIPIENT_STATE_REPLIED
        && !needsSignIn
        && !values.containsKey("alert")) {
      showOwnReply();
    }
    if (!SessionManager.isOpen(session) || isHandedOn()) {
      values.put("unsentNote", entered.get(ReplyForm.NOTE, ""));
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
        values.put("signIn", Map.of("email", entered.get("email", "")));
      } else if (recipient.getInvalidReplies() >= session.getTerms().getMaxTries()) {
        values.putIfAbsent("alert", "You have used up your tries at this question.");
      } else if (!isHandedOn()) {
        showForms();
      }
    }
    return HtmlPage.render(status, values);
  }

  private void showForms() {
    values.putAll(
        form.values(entered, violations, visit.pickedChoice(), question.lanesByDecision()));
    if (InboxUpdater.awaitsReply(recipient)
        && !recipient.getMemberId().isEmpty()
        && !session.getIsNotice()) {
      values.put(
          "handOn", Map.of("to", entered.get(HAND_TO, ""), "why", entered.get(HAND_WHY, "")));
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
