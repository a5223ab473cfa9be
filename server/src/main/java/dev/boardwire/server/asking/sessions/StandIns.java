package dev.boardwire.server.asking.sessions;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.HandOnSessionRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntryKind;
import java.util.Optional;

/**
 * Asks one member in another's place: a deputy, or someone to whom a question is handed on. The
 * other can then no longer reply, so one place never has two votes.
 */
final class StandIns {
  private final ChannelRouter router;

  StandIns(ChannelRouter router) {
    this.router = router;
  }

  private static boolean isAway(ReadContext context, Member member) {
    return member.hasAwayUntil() && context.now().isBefore(Times.toInstant(member.getAwayUntil()));
  }

  /**
   * Passes the question to the deputies of those who are away, among the recipients from an index
   * on.
   */
  void askDeputies(ReadContext context, SessionUpdate draft, int firstIndex) {
    for (int index = firstIndex; index < draft.session.getRecipientsCount(); index++) {
      askDeputy(context, draft, draft.session.getRecipients(index));
    }
  }

  /** Passes the question to a person's deputy, if they are away and have yet to reply. */
  void askDeputy(ReadContext context, SessionUpdate draft, Recipient person) {
    Session.Builder session = draft.session;
    // Whoever asks themselves is evidently there.
    if (session.getIsNotice()
        || !InboxUpdater.awaitsReply(person)
        || person.getMemberId().isEmpty()
        || person.getMemberId().equals(session.getCreatorId())) {
      return;
    }
    Member member = context.get(AccessStores.MEMBER, person.getMemberId());
    if (!isAway(context, member)) {
      return;
    }
    String absence =
        Texts.line(member.getName(), 60) + " is away until " + Times.toWords(member.getAwayUntil());
    Member deputy = context.find(AccessStores.MEMBER, member.getDeputyId()).orElse(null);
    if (deputy == null) {
      draft.note(SessionEntryKind.SESSION_ENTRY_KIND_AWAY, person, absence + ", and has no deputy");
      return;
    }
    Optional<String> objection =
        deputy.getId().equals(session.getCreatorId())
            ? Optional.of("is the asker")
            : session.getRecipientsList().stream()
                    .anyMatch(other -> other.getMemberId().equals(deputy.getId()))
                ? Optional.of("has been asked already")
                : objectionTo(context, draft, person, deputy);
    if (objection.isPresent()) {
      draft.note(
          SessionEntryKind.SESSION_ENTRY_KIND_AWAY,
          person,
          "%s. Their deputy @%s %s".formatted(absence, deputy.getHandle(), objection.get()));
      return;
    }
    draft.note(
        SessionEntryKind.SESSION_ENTRY_KIND_HANDED_ON,
        person,
        "To the deputy @" + deputy.getHandle() + ": " + absence);
    replace(context, draft, person, deputy, absence + ", and you are their deputy.");
  }

  /** Hands a question on, as the caller asks. */
  void handOn(ReadContext context, SessionUpdate draft, HandOnSessionRequest request) {
    String callerId = context.caller().memberId();

    String fromId = request.getFromSubjectId().isEmpty() ? callerId : request.getFromSubjectId();
    boolean isAdmin = context.rights().allows(Permission.PERMISSION_MANAGE_WORKSPACE);
    if (!fromId.equals(callerId) && !isAdmin) {
      throw Refusal.denied("Only an admin can hand on another's question");
    }
    Recipient person =
        draft.indexesOf(recipient -> SubjectResolver.idOf(recipient).equals(fromId)).stream()
            .map(draft.session::getRecipients)
            .reduce((earlier, later) -> later)
            .orElseThrow(() -> Refusal.invalid("from_subject_id", "must be someone who was asked"));
    if (!isAdmin) {
      SubjectResolver.requireMayReply(context, person);
    }
    if (draft.session.getIsNotice() || !InboxUpdater.awaitsReply(person)) {
      throw Refusal.wrongState("Only a question that waits for someone's reply can be handed on");
    }
    Member to =
        SubjectResolver.named(context, request.getTo().strip())
            .orElseThrow(
                () ->
                    Refusal.invalid(
                        "to", Texts.quote(request.getTo()) + " is not a member of this workspace"));
    Optional<String> objection =
        isAway(context, to)
            ? Optional.of("is away until " + Times.toWords(to.getAwayUntil()))
            : objectionTo(context, draft, person, to);
    if (objection.isPresent()) {
      throw Refusal.invalid("to", "@" + to.getHandle() + " " + objection.get());
    }
    String note = request.getNote().strip();
    Member caller = context.get(AccessStores.MEMBER, callerId);
    draft
        .note(
            SessionEntryKind.SESSION_ENTRY_KIND_HANDED_ON,
            person,
            "To @" + to.getHandle() + ", by @" + caller.getHandle())
        .setNote(note);
    replace(
        context,
        draft,
        person,
        to,
        Texts.line(caller.getName(), 60)
            + " has handed this on to you"
            + (note.isEmpty() ? "." : ": " + Texts.line(note)));
  }

  private static Recipient standInFor(Recipient person, Member member) {
    return Recipient.newBuilder()
        .setMemberId(member.getId())
        .setRole(person.getRole())
        .setPermission(person.getPermission())
        .setOverMemberId(person.getOverMemberId())
        .setStandsInFor(SubjectResolver.idOf(person))
        .build();
  }

  /** Returns why a member cannot be asked in a person's place, if they cannot. */
  private static Optional<String> objectionTo(
      ReadContext context, SessionUpdate draft, Recipient person, Member member) {
    Session.Builder session = draft.session;
    if (member.getDeactivated()) {
      return Optional.of("is deactivated");
    }
    if (session.getBarredMemberIdsList().contains(member.getId())) {
      return Optional.of("is barred, since the question is their own");
    }
    if (session.getRecipientsList().stream()
        .anyMatch(
            other ->
                other.getMemberId().equals(member.getId())
                    && other.getState() != RecipientState.RECIPIENT_STATE_HANDED_ON)) {
      return Optional.of("has been asked already");
    }
    if (!SubjectResolver.stillQualifies(context, standInFor(person, member))) {
      return Optional.of(
          "lacks the "
              + (person.getRole().isEmpty()
                  ? "permission " + Texts.quote(person.getPermission())
                  : "role " + Texts.quote(person.getRole())));
    }
    return session.getRecipientsCount() < Limits.RECIPIENTS
        ? Optional.empty()
        : Optional.of("cannot be added to " + Limits.RECIPIENTS + " recipients");
  }

  private void replace(
      ReadContext context, SessionUpdate draft, Recipient person, Member member, String why) {
    Session session = draft.session.build();
    draft.replace(
        person,
        router
            .place(context, session, standInFor(person, member), session.getTerms().getChannelId())
            .orElseThrow(),
        why);
  }
}
