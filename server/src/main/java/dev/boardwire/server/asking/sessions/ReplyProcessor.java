package dev.boardwire.server.asking.sessions;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.asking.formats.ReplyFormats;
import dev.boardwire.server.asking.formats.ReplyVerdict;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.storage.v1.Delivery;
import dev.boardwire.storage.v1.DeliveryPurpose;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.AnswerSessionResponse;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntryKind;
import java.util.List;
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

  private final WriteExecutor writer;
  private final SessionManager sessions;
  private final ValidationPool validation;

  public ReplyProcessor(WriteExecutor writer, SessionManager sessions, ValidationPool validation) {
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
                    .setSession(reply(context, request.getSessionId(), origin, judge))
                    .setRevision(context.revision())
                    .build()));
  }

  /** Takes the caller's pick of a session's choices, within a command of another feature. */
  @CanIgnoreReturnValue
  public Session choose(WriteContext context, String sessionId, String choice) {
    return reply(
        context,
        sessionId,
        ReplyOrigin.CALLER,
        format -> ReplyFormats.validate(format, ReplyValue.newBuilder().setText(choice).build()));
  }

  private Session reply(
      WriteContext context,
      String sessionId,
      ReplyOrigin origin,
      Function<ReplyFormat, ReplyVerdict> judge) {
    // The operator's trust in a network is not in one account's own sessions.
    Session session =
        context.caller().isWithoutToken()
            ? context.get(SessionStores.SESSION, sessionId)
            : SessionManager.get(context, sessionId);
    int index = origin.recipient().applyAsInt(context, session);
    Recipient recipient = session.getRecipients(index);
    if (!SubjectResolver.stillQualifies(context, recipient)) {
      throw Refusal.denied("You can no longer answer this: your account or your role has changed");
    }
    ReplyFormat format = session.getTerms().getReplyFormat();
    boolean stands =
        SessionManager.takesReplies(context, session)
            || session.getAnsweredByList().contains(SubjectResolver.idOf(recipient));
    if (stands
        && recipient.getState() == RecipientState.RECIPIENT_STATE_REPLIED
        && judge.apply(format).digest().equals(recipient.getReplyDigest())) {
      return session;
    }
    sessions.requireOpen(context, session);
    if (recipient.getInvalidReplies() >= session.getTerms().getMaxTries()) {
      throw Refusal.denied("You have used up your tries at this question");
    }
    ReplyVerdict verdict = judge.apply(format);
    SessionUpdate draft = sessions.draftOf(context, session);
    if (!verdict.isValid()) {
      Refusal invalid =
          Refusal.ofFields(ErrorReason.ERROR_REASON_INVALID_REPLY, verdict.violations());
      if (origin.isForm()) {
        throw invalid;
      }
      reject(context, draft, index, verdict);
      throw context.keepingChanges(invalid);
    }
    return accept(context, draft, index, origin, verdict);
  }

  private Session accept(
      WriteContext context,
      SessionUpdate draft,
      int index,
      ReplyOrigin origin,
      ReplyVerdict verdict) {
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
            .getId();
    if (ChannelManager.find(context, recipient.getChannelId())
        .filter(channel -> !channel.getWebhook().getForwardUrl().isEmpty())
        .isPresent()) {
      draft.post(
          index,
          Delivery.newBuilder()
              .setPurpose(DeliveryPurpose.DELIVERY_PURPOSE_FORWARD)
              .setEntryId(entryId));
    }
    dropLapsedReplies(context, draft);
    List<String> winners = draft.tally().winnersWith(recipient);
    if (winners.isEmpty()) {
      sessions.rescue(context, draft, "Too few are left who could agree");
    } else {
      draft.settleWith(verdict, winners);
    }
    return draft.save();
  }

  /**
   * The reply of someone who has since been deactivated, or has lost their role, makes no quorum.
   */
  static void dropLapsedReplies(WriteContext context, SessionUpdate draft) {
    for (int index :
        draft.indexesOf(
            other ->
                other.getState() == RecipientState.RECIPIENT_STATE_REPLIED
                    && !SubjectResolver.stillQualifies(context, other))) {
      draft
          .session
          .getRecipientsBuilder(index)
          .setState(RecipientState.RECIPIENT_STATE_UNREACHABLE)
          .clearDecision()
          .clearReplyDigest();
    }
  }

  private void reject(WriteContext context, SessionUpdate draft, int index, ReplyVerdict verdict) {
    Recipient recipient = draft.session.getRecipients(index);
    int tries = recipient.getInvalidReplies() + 1;
    boolean isLast = tries >= draft.session.getTerms().getMaxTries();
    // A valid reply that they gave before still stands.
    boolean awaitsReply = InboxUpdater.awaitsReply(recipient);
    draft
        .note(SessionEntryKind.SESSION_ENTRY_KIND_REJECTED, recipient, verdict.reason())
        .setReplyJson(verdict.replyJson());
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
