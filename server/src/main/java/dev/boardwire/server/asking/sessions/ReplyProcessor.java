package dev.boardwire.server.asking.sessions;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.asking.formats.ReplyFormats;
import dev.boardwire.server.asking.formats.ReplyVerdict;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.storage.v1.Delivery;
import dev.boardwire.storage.v1.DeliveryPurpose;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.AnswerSessionResponse;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.FieldEdit;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Reply;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntryKind;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Takes replies, however they arrive. */
public final class ReplyProcessor {
  /** Ends a command that has found its reply too slow to judge under the lock. */
  private static final class NeedsValidation extends RuntimeException {
    private static final long serialVersionUID = 1;

    final ReplyFormat format;

    NeedsValidation(ReplyFormat format) {
      super(null, null, false, false);
      this.format = format;
    }
  }

  /**
   * A reply with all that has been found out about it.
   *
   * @param newEdits those that change what is to be approved
   * @param writesEdits whether the session's edits are written if this settles it
   */
  private record CheckedReply(
      ReplyVerdict verdict, String note, List<FieldEdit> newEdits, boolean writesEdits) {}

  private final WriteExecutor writer;
  private final SessionManager sessions;
  private final ValidationPool validation;
  private final GateFields gateFields;

  public ReplyProcessor(
      WriteExecutor writer,
      SessionManager sessions,
      ValidationPool validation,
      GateFields gateFields) {
    this.gateFields = gateFields;
    this.writer = writer;
    this.sessions = sessions;
    this.validation = validation;
  }

  /**
   * Most replies are judged in their command. For the rest it only finds the format, which never
   * changes, and they come back judged.
   */
  public CompletableFuture<AnswerSessionResponse> submit(
      Caller caller, AnswerSessionRequest request, ReplyOrigin origin) {
    Function<ReplyFormat, ReplyVerdict> ifQuick =
        format -> {
          if (!ReplyFormats.isQuick(format, request.getReply())) {
            throw new NeedsValidation(format);
          }
          return ReplyFormats.validate(format, request.getReply());
        };
    return submit(caller, request, origin, ifQuick)
        .exceptionallyCompose(
            failure ->
                failure instanceof NeedsValidation unjudged
                    ? validation
                        .run(
                            caller,
                            false,
                            () -> ReplyFormats.validate(unjudged.format, request.getReply()))
                        .thenCompose(verdict -> submit(caller, request, origin, format -> verdict))
                    : CompletableFuture.failedFuture(failure));
  }

  private CompletableFuture<AnswerSessionResponse> submit(
      Caller caller,
      AnswerSessionRequest request,
      ReplyOrigin origin,
      Function<ReplyFormat, ReplyVerdict> judge) {
    return writer.submit(
        caller,
        request,
        Command.withPrefetch(
            prefetch -> prefetch.row(SessionStores.SESSION, request.getSessionId()),
            context ->
                AnswerSessionResponse.newBuilder()
                    .setSession(reply(context, request, origin, judge))
                    .setRevision(context.revision())
                    .build()));
  }

  /** Takes the caller's pick of a session's choices, within a command of another feature. */
  @CanIgnoreReturnValue
  public Session choose(WriteContext context, String sessionId, String choice) {
    return reply(
        context,
        AnswerSessionRequest.newBuilder().setSessionId(sessionId).build(),
        ReplyOrigin.CALLER,
        format -> ReplyFormats.validate(format, ReplyValue.newBuilder().setText(choice).build()));
  }

  private Session reply(
      WriteContext context,
      AnswerSessionRequest request,
      ReplyOrigin origin,
      Function<ReplyFormat, ReplyVerdict> judge) {
    // The operator's trust in a network is not in one account's own sessions.
    Session session =
        context.caller().isWithoutToken()
            ? context.get(SessionStores.SESSION, request.getSessionId())
            : SessionManager.get(context, request.getSessionId());
    int index = origin.recipient().applyAsInt(context, session);
    Recipient recipient = session.getRecipients(index);
    SubjectResolver.requireMayReply(context, recipient);
    ReplyFormat format = session.getTerms().getReplyFormat();
    String note = request.getNote().strip();
    boolean stands =
        SessionManager.takesReplies(context, session)
            || session.getAnsweredByList().contains(SubjectResolver.idOf(recipient));
    boolean isRepeat =
        stands
            && recipient.getState() == RecipientState.RECIPIENT_STATE_REPLIED
            && judge.apply(format).digest().equals(recipient.getReplyDigest())
            && note.equals(noteOf(session, recipient));
    if (isRepeat && ProposedEdits.areAmong(request.getEditsMap(), session)) {
      return session;
    }
    sessions.requireOpen(context, session);
    if (recipient.getInvalidReplies() >= session.getTerms().getMaxTries()) {
      throw Refusal.denied("You have used up your tries at this question");
    }
    CheckedReply reply = check(context, session, request, judge.apply(format));
    if (isRepeat && reply.verdict().isValid() && reply.newEdits().isEmpty()) {
      return session;
    }
    SessionUpdate draft = sessions.draftOf(context, session);
    if (!reply.verdict().isValid()) {
      Refusal invalid =
          Refusal.ofFields(ErrorReason.ERROR_REASON_INVALID_REPLY, reply.verdict().violations());
      if (origin.isForm()) {
        throw invalid;
      }
      reject(context, draft, index, reply);
      throw context.keepingChanges(invalid);
    }
    return accept(context, draft, index, origin, reply);
  }

  private static String noteOf(Session session, Recipient recipient) {
    return session.getRepliesList().stream()
        .filter(reply -> reply.getSubjectId().equals(SubjectResolver.idOf(recipient)))
        .map(Reply::getNote)
        .findAny()
        .orElse("");
  }

  /**
   * Judges what a reply's format cannot: its note, its edits, and the fields that its answer goes
   * to.
   */
  private CheckedReply check(
      WriteContext context, Session session, AnswerSessionRequest request, ReplyVerdict verdict) {
    String note = request.getNote().strip();
    if (!verdict.isValid()) {
      return new CheckedReply(verdict, note, List.of(), false);
    }
    for (String key : request.getEditsMap().keySet()) {
      if (!session.getEditableFieldKeysList().contains(key)) {
        throw Refusal.invalid(
            "edits", Texts.quote(key) + " is not a field that can be edited here");
      }
    }
    boolean writesEdits =
        session.getEditableFieldKeysCount() > 0
            && gateFields.approves(context, session, verdict.decision());
    List<GateFields.EditableField> editable = gateFields.editableIn(context, session);
    if (writesEdits) {
      ProposedEdits.requireSeen(
          context, ProposedEdits.withoutLapsed(session, editable), request.getEditsMap());
    }
    GateFields.Trial trial =
        gateFields.tryOut(
            context, session, verdict.answer(), writesEdits ? request.getEditsMap() : Map.of());
    Map<String, String> violations = new LinkedHashMap<>(trial.violations());
    if (note.isEmpty()
        && session.getTerms().getNoteRequiredForList().contains(verdict.decision())) {
      violations.put("note", "is required for " + Texts.quote(verdict.decision()));
    }
    return new CheckedReply(
        violations.isEmpty() ? verdict : verdict.refusedFor(violations),
        note,
        ProposedEdits.newAmong(trial.edits(), session, editable),
        writesEdits);
  }

  private Session accept(
      WriteContext context,
      SessionUpdate draft,
      int index,
      ReplyOrigin origin,
      CheckedReply reply) {
    ReplyVerdict verdict = reply.verdict();
    if (!reply.newEdits().isEmpty()) {
      ProposedEdits.propose(draft, draft.session.getRecipients(index), reply.newEdits());
    }
    draft.editPerson(
        draft.session.getRecipients(index),
        person ->
            person
                .setState(RecipientState.RECIPIENT_STATE_REPLIED)
                .setDecision(verdict.decision())
                .setReplyDigest(verdict.digest()));
    Recipient recipient = draft.session.getRecipients(index);
    String entryId =
        draft
            .note(SessionEntryKind.SESSION_ENTRY_KIND_REPLIED, recipient, origin.detail())
            .setReplyJson(verdict.replyJson())
            .setNote(reply.note())
            .getId();
    draft.keepReply(
        Reply.newBuilder()
            .setSubjectId(SubjectResolver.idOf(recipient))
            .setAnswer(verdict.answer())
            .setDecision(verdict.decision())
            .setNote(reply.note())
            .setTime(context.time())
            .setEntryId(entryId));
    if (ChannelManager.find(context, recipient.getChannelId())
        .filter(channel -> !channel.getWebhook().getForwardUrl().isEmpty())
        .isPresent()) {
      draft.post(
          index,
          Delivery.newBuilder()
              .setPurpose(DeliveryPurpose.DELIVERY_PURPOSE_FORWARD)
              .setEntryId(entryId));
    }
    draft.dropLapsedReplies();
    List<String> winners = draft.tally().winnersWith(recipient);
    if (winners.isEmpty()) {
      if (!reply.newEdits().isEmpty()) {
        draft
            .indexesOf(InboxUpdater::awaitsReply)
            .forEach(
                other ->
                    draft.askAgain(
                        other,
                        "What is to be approved has been edited, and earlier replies no longer count."));
      }
      sessions.rescue(context, draft, "Too few are left who could agree");
    } else {
      Session edited =
          ProposedEdits.withoutLapsed(
              draft.session.build(), gateFields.editableIn(context, draft.session.build()));
      boolean isWritten = reply.writesEdits() && gateFields.writeEdits(context, edited);
      draft.settleWith(verdict, winners);
      if (isWritten) {
        draft.session.addAllEdits(edited.getEditsList());
      }
    }
    return draft.save();
  }

  private void reject(WriteContext context, SessionUpdate draft, int index, CheckedReply reply) {
    ReplyVerdict verdict = reply.verdict();
    Recipient recipient = draft.session.getRecipients(index);
    int tries = recipient.getInvalidReplies() + 1;
    boolean isLast = tries >= draft.session.getTerms().getMaxTries();
    // A valid reply that they gave before still stands.
    boolean awaitsReply = InboxUpdater.awaitsReply(recipient);
    draft
        .note(SessionEntryKind.SESSION_ENTRY_KIND_REJECTED, recipient, verdict.reason())
        .setReplyJson(verdict.replyJson())
        .setNote(reply.note());
    draft.editPerson(
        recipient,
        person ->
            person
                .setInvalidReplies(tries)
                .setState(
                    isLast && awaitsReply
                        ? RecipientState.RECIPIENT_STATE_OUT_OF_TRIES
                        : person.getState()));
    if (isLast) {
      sessions.rescue(
          context, draft, "No valid reply came in " + tries + (tries == 1 ? " try" : " tries"));
    } else if (awaitsReply) {
      draft.askAgain(index, "Your reply was not accepted: " + verdict.reason() + ".");
    }
    draft.save();
  }
}
