package dev.boardwire.server.asking.sessions;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.EscalationStep;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.HandOnSessionRequest;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntryKind;
import dev.boardwire.v1.SessionState;
import dev.boardwire.v1.Terms;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The rules of sessions. All of them run under the workspace's lock, so one outcome stands. */
public final class SessionManager {
  private final ChannelRouter router;
  private final StandIns standIns;

  public SessionManager(ChannelRouter router) {
    this.router = router;
    standIns = new StandIns(router);
  }

  /** Returns the members who see a session, beside auditors. */
  static List<String> audienceOf(Session session) {
    return Stream.concat(
            Stream.of(session.getCreatorId()),
            session.getRecipientsList().stream().map(Recipient::getMemberId))
        .filter(id -> !id.isEmpty())
        .distinct()
        .toList();
  }

  /** Finds a session that the caller may see. */
  public static Session get(ReadContext context, String id) {
    return context
        .find(SessionStores.SESSION, id)
        .filter(
            session ->
                audienceOf(session).contains(context.caller().memberId())
                    || context.rights().allows(Permission.PERMISSION_AUDIT))
        .orElseThrow(() -> Refusal.notFound("session", id));
  }

  /** Finds a session that the caller has asked, or may manage as an admin. */
  static Session getOwn(ReadContext context, String id) {
    Session session = get(context, id);
    if (!session.getCreatorId().equals(context.caller().memberId())
        && !context.rights().allows(Permission.PERMISSION_MANAGE_WORKSPACE)) {
      throw Refusal.denied("Only a session's asker or an admin can do this");
    }
    return session;
  }

  public static boolean exists(ReadContext context, String id) {
    return context.find(SessionStores.SESSION, id).isPresent();
  }

  public static boolean isOpen(Session session) {
    return session.getState() == SessionState.SESSION_STATE_OPEN;
  }

  /** Tells whether its deadline has passed, and the timer has yet to notice. */
  public static boolean isOverdue(ReadContext context, Session session) {
    return isOpen(session) && !context.now().isBefore(Times.toInstant(session.getExpireTime()));
  }

  /** Tells whether it is open, and its deadline has not passed. */
  public static boolean takesReplies(ReadContext context, Session session) {
    return isOpen(session) && !isOverdue(context, session);
  }

  public SessionUpdate draftOf(WriteContext context, Session session) {
    return new SessionUpdate(context, router, session, session);
  }

  /** Returns why a session cannot be opened just now, if too few of its subjects can be asked. */
  public Optional<String> problemWithOpening(ReadContext context, Session given) {
    return problemWith(given, firstRecipients(context, given).size());
  }

  private static Optional<String> problemWith(Session session, int people) {
    int needed = session.getTerms().getQuorum().getCount();
    String barred = session.getBarredMemberIdsCount() > 0 ? ", with the asker left out" : "";
    return people >= needed
        ? Optional.empty()
        : Optional.of(
            people == 0
                ? "there is nobody to ask" + barred
                : "%d must agree, and only %d can be asked%s".formatted(needed, people, barred));
  }

  private List<Recipient> firstRecipients(ReadContext context, Session session) {
    Terms terms = session.getTerms();
    return place(
        context,
        session,
        SubjectResolver.expand(context, terms.getSubjectsList(), session.getBarredMemberIdsList()),
        terms.getChannelId());
  }

  /**
   * Opens a session, whose terms are checked and resolved.
   *
   * @param customise sets the rest of each first recipient
   */
  @CanIgnoreReturnValue
  public Session open(WriteContext context, Session given, UnaryOperator<Recipient> customise) {
    Terms terms = given.getTerms();
    List<Recipient> recipients = firstRecipients(context, given);
    problemWith(given, recipients.size())
        .ifPresent(
            problem -> {
              throw Refusal.invalid("terms.subjects", problem);
            });
    Session session =
        context.stampNew(given).toBuilder()
            .setCreatorId(given.getCreatorId())
            .setState(SessionState.SESSION_STATE_OPEN)
            .setExpireTime(
                Times.toTimestamp(context.now().plus(Times.toDuration(terms.getExpiresAfter()))))
            .build();
    SessionUpdate draft = new SessionUpdate(context, router, Session.getDefaultInstance(), session);
    recipients.forEach(
        recipient ->
            draft.ask(customise.apply(recipient), SessionEntryKind.SESSION_ENTRY_KIND_ASKED));
    standIns.askDeputies(context, draft, 0);
    return draft.save();
  }

  private List<Recipient> place(
      ReadContext context, Session session, List<Recipient> people, String channelId) {
    return people.stream()
        .flatMap(person -> router.place(context, session, person, channelId).stream())
        .toList();
  }

  /** Asks another member in place of someone who has yet to reply. */
  @CanIgnoreReturnValue
  public Session handOn(WriteContext context, HandOnSessionRequest request) {
    Session session = get(context, request.getSessionId());
    requireOpen(context, session);
    SessionUpdate draft = draftOf(context, session);
    standIns.handOn(context, draft, request);
    return draft.save();
  }

  /** Passes a question to the deputy of a member who has gone away since they were asked. */
  Session askDeputyOf(WriteContext context, Session session, String memberId) {
    SessionUpdate draft = draftOf(context, session);
    ReplyOrigin.find(context, session, memberId)
        .ifPresent(index -> standIns.askDeputy(context, draft, session.getRecipients(index)));
    standIns.askDeputies(context, draft, session.getRecipientsCount());
    return draft.save();
  }

  /** Withdraws a session, unless it has its outcome already. */
  public void withdraw(WriteContext context, String id, String reason) {
    Session session = context.get(SessionStores.SESSION, id);
    if (isOverdue(context, session)) {
      advance(context, session);
    } else if (isOpen(session)) {
      cancel(context, session, reason);
    }
  }

  @CanIgnoreReturnValue
  Session cancel(WriteContext context, Session session, String reason) {
    requireOpen(context, session);
    SessionUpdate draft = draftOf(context, session);
    draft.settle(SessionState.SESSION_STATE_CANCELLED, reason);
    return draft.save();
  }

  /** Whoever comes after the deadline expires it, so that nothing depends on the timer's pace. */
  void requireOpen(WriteContext context, Session session) {
    if (isOverdue(context, session)) {
      throw context.keepingChanges(OutcomeText.tooLate(context, advance(context, session)));
    }
    if (!isOpen(session)) {
      throw OutcomeText.tooLate(context, session);
    }
  }

  Session reprocess(WriteContext context, Session session) {
    if (isOpen(session)) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_SESSION_OPEN,
          "The session is still open, and has no outcome to publish");
    }
    context.record(
        Events.onlyFor(audienceOf(session), Events.of(EventType.EVENT_TYPE_REPLAYED, "", session)));
    SessionUpdate draft = draftOf(context, session);
    draft.note(
        SessionEntryKind.SESSION_ENTRY_KIND_REPROCESSED,
        Recipient.newBuilder().setMemberId(context.caller().memberId()),
        "");
    return draft.save();
  }

  /** Does whatever the clock calls for: the expiry, or else the steps that are due. */
  @CanIgnoreReturnValue
  Session advance(WriteContext context, Session session) {
    SessionUpdate draft = draftOf(context, session);
    if (isOverdue(context, session)) {
      Terms terms = session.getTerms();
      if (terms.hasDefaultAnswer()) {
        draft
            .session
            .setAnswer(terms.getDefaultAnswer())
            .setAnswerIsDefault(true)
            .setDecision(TermsValidator.defaultDecision(terms));
      }
      draft.settle(SessionState.SESSION_STATE_EXPIRED, "");
    } else if (isOpen(session)) {
      draft
          .stepsLeft()
          .filter(step -> !draft.timeOf(step).isAfter(context.now()))
          .toList()
          .forEach(step -> take(context, draft, step));
    }
    return draft.save();
  }

  private void take(WriteContext context, SessionUpdate draft, int index) {
    Session session = draft.session.addStepsTaken(index).build();
    EscalationStep step = session.getTerms().getSteps(index);
    if (!QuorumTally.escalates(step)) {
      draft.indexesOf(InboxUpdater::awaitsReply).forEach(draft::remind);
      return;
    }
    List<Recipient> people =
        step.getSubjectsCount() > 0
            ? SubjectResolver.expand(
                context, step.getSubjectsList(), session.getBarredMemberIdsList())
            : session.getRecipientsList().stream()
                .filter(InboxUpdater::awaitsReply)
                .map(
                    earlier ->
                        Recipient.newBuilder()
                            .setMemberId(earlier.getMemberId())
                            .setOutsideId(earlier.getOutsideId())
                            .setRole(earlier.getRole())
                            .setPermission(earlier.getPermission())
                            .setOverMemberId(earlier.getOverMemberId())
                            .build())
                .distinct()
                .toList();
    place(context, session, people, step.getChannelId())
        .forEach(recipient -> draft.ask(recipient, SessionEntryKind.SESSION_ENTRY_KIND_ESCALATED));
    standIns.askDeputies(context, draft, session.getRecipientsCount());
  }

  /**
   * Escalates a session early if its remaining recipients cannot settle it, and fails it if no step
   * is left.
   */
  public void rescue(WriteContext context, SessionUpdate draft, String reasonToFail) {
    while (draft.isOpen() && !draft.tally().hasHope()) {
      draft
          .stepsLeft()
          .filter(step -> QuorumTally.escalates(draft.session.getTerms().getSteps(step)))
          .findFirst()
          .ifPresentOrElse(
              step -> take(context, draft, step),
              () -> draft.settle(SessionState.SESSION_STATE_FAILED, reasonToFail));
    }
  }

  Session redeem(WriteContext context, Session session) {
    if (isOpen(session)) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_SESSION_OPEN,
          "The session is still open, and has no outcome to redeem");
    }
    if (session.hasRedeemTime()) {
      throw Refusal.wrongState(
          "The session was redeemed on " + Times.toWords(session.getRedeemTime()));
    }
    SessionUpdate draft = draftOf(context, session);
    draft.session.setRedeemTime(context.time());
    return draft.save();
  }
}
