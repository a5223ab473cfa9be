package dev.boardwire.server.asking.pages;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.rights.AccessChecks;
import dev.boardwire.server.asking.sessions.ReplyLink;
import dev.boardwire.server.asking.sessions.ReplyOrigin;
import dev.boardwire.server.asking.sessions.SessionServices;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import java.util.function.BiFunction;

/** Reads and replies for whoever holds a link. They have no token, so the link is all the check. */
public final class LinkReplies {
  private final SessionServices services;

  public LinkReplies(SessionServices services) {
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
                  // After a restore, a link can be newer than its session's recipients.
                  if (AccessChecks.isDeleted(context)
                      || link.recipient() >= session.getRecipientsCount()) {
                    throw unknownLink();
                  }
                  String memberId = session.getRecipients(link.recipient()).getMemberId();
                  if (link.kind() != ReplyLink.LinkKind.GROUP
                      && !memberId.isEmpty()
                      && MemberManager.findActive(context, memberId).isEmpty()) {
                    throw Refusal.denied(
                        "This link belongs to an account that has been deactivated");
                  }
                  return read.apply(context, session);
                }));
  }

  /** Replies as the link's recipient, who is then the actor if they are a member. */
  @CanIgnoreReturnValue
  public Session reply(ReplyLink link, ReplyValue reply, boolean isForm, String detail) {
    String memberId =
        read(link, (context, session) -> session.getRecipients(link.recipient()).getMemberId());
    return reply(
        Caller.system(link.workspaceId()).trustedAs(link.workspaceId(), memberId),
        link.sessionId(),
        reply,
        ReplyOrigin.of(link, isForm, detail));
  }

  public Session reply(Caller caller, String sessionId, ReplyValue reply, ReplyOrigin origin) {
    AnswerSessionRequest request =
        AnswerSessionRequest.newBuilder().setSessionId(sessionId).setReply(reply).build();
    MessageValidator.check(request);
    return WorkerPool.await(services.answers().submit(caller, request, origin)).getSession();
  }
}
