package dev.boardwire.server.replies;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.Members;
import dev.boardwire.server.access.Workspaces;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Workers;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Validation;
import dev.boardwire.server.sessions.Desk;
import dev.boardwire.server.sessions.Link;
import dev.boardwire.server.sessions.Origin;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import java.util.function.BiFunction;

/** Reads and replies for whoever holds a link. They have no token, so the link is all the check. */
public final class LinkHolders {
  private final Desk desk;

  public LinkHolders(Desk desk) {
    this.desk = desk;
  }

  static Refusal unknownLink() {
    return new Refusal(
        ErrorReason.ERROR_REASON_NOT_FOUND,
        "This link is not valid. Check that all of it was copied");
  }

  <R> R read(Link link, BiFunction<Reading, Session, R> read) {
    return Workers.await(
        desk.deadlines()
            .read(
                Caller.system(link.workspaceId()),
                link.sessionId(),
                (reading, session) -> {
                  // After a restore, a link can be newer than its session's recipients.
                  if (Workspaces.isDeleted(reading)
                      || link.recipient() >= session.getRecipientsCount()) {
                    throw unknownLink();
                  }
                  String memberId = session.getRecipients(link.recipient()).getMemberId();
                  if (link.kind() != Link.Kind.GROUP
                      && !memberId.isEmpty()
                      && Members.findActive(reading, memberId).isEmpty()) {
                    throw Refusal.denied(
                        "This link belongs to an account that has been deactivated");
                  }
                  return read.apply(reading, session);
                }));
  }

  /** Replies as the link's recipient, who is then the actor if they are a member. */
  @CanIgnoreReturnValue
  Session reply(Link link, ReplyValue reply, boolean isForm, String detail) {
    String memberId =
        read(link, (reading, session) -> session.getRecipients(link.recipient()).getMemberId());
    return reply(
        Caller.system(link.workspaceId()).vouchedFor(link.workspaceId(), memberId),
        link.sessionId(),
        reply,
        Origin.of(link, isForm, detail));
  }

  Session reply(Caller caller, String sessionId, ReplyValue reply, Origin origin) {
    AnswerSessionRequest request =
        AnswerSessionRequest.newBuilder().setSessionId(sessionId).setReply(reply).build();
    Validation.check(request);
    return Workers.await(desk.answers().submit(caller, request, origin)).getSession();
  }
}
