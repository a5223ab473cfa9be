package dev.boardwire.server.asking.pages;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.rights.AccessChecks;
import dev.boardwire.server.asking.forms.ReplyForm;
import dev.boardwire.server.asking.sessions.ReplyLink;
import dev.boardwire.server.asking.sessions.ReplyOrigin;
import dev.boardwire.server.asking.sessions.ReviewRounds;
import dev.boardwire.server.asking.sessions.SessionFileService;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.asking.sessions.SessionServices;
import dev.boardwire.server.asking.sessions.SessionStores;
import dev.boardwire.server.asking.sessions.SubjectResolver;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.HandOnSessionRequest;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionFile;
import dev.boardwire.v1.SessionState;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.IntStream;

/** Reads and replies for whoever holds a link. They have no token, so the link is all the check. */
public final class LinkReplies {
  private static final long MAX_NOTE_BYTES =
      Limits.rulesOf(ProtoFields.named(AnswerSessionRequest.getDefaultInstance(), "note"))
          .getMaxBytes();

  private final WriteExecutor writer;
  private final SessionServices services;

  public LinkReplies(WriteExecutor writer, SessionServices services) {
    this.writer = writer;
    this.services = services;
  }

  static Refusal unknownLink() {
    return new Refusal(
        ErrorReason.ERROR_REASON_NOT_FOUND,
        "This link is not valid. Check that all of it was copied");
  }

  public <R> R read(ReplyLink link, BiFunction<ReadContext, Session, R> read) {
    return WorkerPool.await(
        services
            .deadlines()
            .read(
                Caller.system(link.workspaceId()),
                link.sessionId(),
                (context, session) -> {
                  requireValid(context, session, link);
                  return read.apply(context, session);
                }));
  }

  private static void requireValid(ReadContext context, Session session, ReplyLink link) {
    // After a restore, a link can be newer than its session's recipients.
    if (AccessChecks.isDeleted(context) || link.recipient() >= session.getRecipientsCount()) {
      throw unknownLink();
    }
    String memberId = session.getRecipients(link.recipient()).getMemberId();
    if (link.kind() != ReplyLink.LinkKind.GROUP
        && !memberId.isEmpty()
        && MemberManager.findActive(context, memberId).isEmpty()) {
      throw Refusal.denied("This link belongs to an account that has been deactivated");
    }
  }

  /**
   * Tells whether a link opens a session's files and its card's comments: for as long as its holder
   * can reply.
   */
  static boolean givesAccess(ReadContext context, Session session, ReplyLink link) {
    Recipient recipient = session.getRecipients(link.recipient());
    return link.kind() == ReplyLink.LinkKind.PERSONAL
        && SessionManager.takesReplies(context, session)
        && recipient.getState() != RecipientState.RECIPIENT_STATE_HANDED_ON
        && SubjectResolver.stillQualifies(context, recipient);
  }

  /** Returns one of a session's files for the holder of a link, or refuses. */
  static SessionFile fileOf(ReadContext context, ReplyLink link, int index) {
    Session session = context.get(SessionStores.SESSION, link.sessionId());
    requireValid(context, session, link);
    if (!givesAccess(context, session, link)) {
      throw Refusal.denied("A link opens a question's files only while its holder can reply");
    }
    return SessionFileService.get(session, index);
  }

  /**
   * Returns the same person's link to the session that a gate has opened in place of a cancelled
   * one. An old link leads on only until its own session would have expired.
   */
  static Optional<ReplyLink> successorOf(ReadContext context, Session session, ReplyLink link) {
    if (session.getState() != SessionState.SESSION_STATE_CANCELLED
        || !context.now().isBefore(Times.toInstant(session.getExpireTime()))) {
      return Optional.empty();
    }
    Recipient holder = session.getRecipients(link.recipient());
    return ReviewRounds.latest(context, session)
        .filter(latest -> SessionManager.takesReplies(context, latest))
        .flatMap(
            latest ->
                IntStream.range(0, latest.getRecipientsCount())
                    .filter(
                        index ->
                            SubjectResolver.idOf(latest.getRecipients(index))
                                .equals(SubjectResolver.idOf(holder)))
                    .mapToObj(
                        index ->
                            new ReplyLink(link.workspaceId(), latest.getId(), index, link.kind()))
                    .reduce((earlier, later) -> later));
  }

  /**
   * Trades a group's link, which proves nothing of who clicked, for the own link of a member who
   * has signed in.
   */
  public static ReplyLink personalLink(ReadContext context, ReplyLink group, String memberId) {
    return new ReplyLink(
        group.workspaceId(),
        group.sessionId(),
        ReplyOrigin.find(context, context.get(SessionStores.SESSION, group.sessionId()), memberId)
            .orElseThrow(() -> Refusal.denied("This question was not put to you")),
        ReplyLink.LinkKind.PERSONAL);
  }

  private String memberOf(ReplyLink link) {
    return read(link, (context, session) -> session.getRecipients(link.recipient()).getMemberId());
  }

  /** Replies as the link's recipient, who is then the actor if they are a member. */
  @CanIgnoreReturnValue
  public Session reply(
      ReplyLink link, AnswerSessionRequest.Builder reply, boolean isForm, String detail) {
    return reply(
        Caller.system(link.workspaceId()).trustedAs(link.workspaceId(), memberOf(link)),
        reply.setSessionId(link.sessionId()).build(),
        ReplyOrigin.of(link, isForm, detail));
  }

  public Session reply(Caller caller, AnswerSessionRequest request, ReplyOrigin origin) {
    if (request.getNoteBytes().size() > MAX_NOTE_BYTES) {
      throw Refusal.ofFields(
          ErrorReason.ERROR_REASON_INVALID_REPLY,
          Map.of(
              ReplyForm.NOTE,
              "can have at most %,d bytes, which is about 600 words".formatted(MAX_NOTE_BYTES)));
    }
    MessageValidator.check(request);
    return WorkerPool.await(services.answers().submit(caller, request, origin)).getSession();
  }

  /** Hands the question on, as the member whose link it is. */
  void handOn(ReplyLink link, String to, String note) {
    HandOnSessionRequest request =
        HandOnSessionRequest.newBuilder()
            .setSessionId(link.sessionId())
            .setTo(to)
            .setNote(note)
            .build();
    MessageValidator.check(request);
    String memberId = memberOf(link);
    if (memberId.isEmpty()) {
      throw Refusal.denied("Only a member can hand a question on");
    }
    writer.run(
        Caller.withoutToken(link.workspaceId(), memberId, RpcInfo.NONE),
        context -> services.sessions().handOn(context, request));
  }
}
