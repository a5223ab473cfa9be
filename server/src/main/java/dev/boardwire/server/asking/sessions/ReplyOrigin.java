package dev.boardwire.server.asking.sessions;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Session;
import java.util.OptionalInt;
import java.util.function.ToIntBiFunction;
import java.util.stream.IntStream;

/**
 * How a reply has arrived.
 *
 * @param recipient finds the index of the recipient whose reply it is, or refuses
 * @param isForm whether the person is looking at a form, which will itself show them what is wrong.
 *     A mistake there uses up no try
 * @param detail what the timeline says of it
 */
public record ReplyOrigin(
    ToIntBiFunction<ReadContext, Session> recipient, boolean isForm, String detail) {
  /** The origin of a reply that a member makes with their own token. */
  public static final ReplyOrigin CALLER = new ReplyOrigin(ReplyOrigin::caller, false, "");

  /** Returns the origin of a reply by whoever holds a link. */
  public static ReplyOrigin of(ReplyLink link, boolean isForm, String detail) {
    return new ReplyOrigin((context, session) -> link.recipient(), isForm, detail);
  }

  /** Returns the last recipient that a member is: one who still qualifies, if there is one. */
  public static OptionalInt find(ReadContext context, Session session, String memberId) {
    return IntStream.range(0, session.getRecipientsCount())
        .filter(index -> session.getRecipients(index).getMemberId().equals(memberId))
        .reduce(
            (earlier, later) ->
                SubjectResolver.stillQualifies(context, session.getRecipients(later))
                    ? later
                    : earlier);
  }

  private static int caller(ReadContext context, Session session) {
    return find(context, session, context.caller().memberId())
        .orElseThrow(() -> Refusal.denied("You were not asked, and nobody can answer for another"));
  }
}
