package dev.boardwire.server.asking.sessions;

import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Choices;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.Subject;
import dev.boardwire.v1.Terms;
import java.time.Duration;

/**
 * Tells a member something. It is a session, so it goes by their channel or their inbox like any
 * question.
 */
public final class Notices {
  public static final Duration DEFAULT_LIFE = Duration.ofDays(7);

  private static final Terms TERMS =
      TermsValidator.checked(
          "terms",
          Terms.newBuilder()
              .setReplyFormat(
                  ReplyFormat.newBuilder().setOneOf(Choices.newBuilder().addValues("Noted")))
              .build());

  private Notices() {}

  /**
   * Returns a notice to {@link SessionManager#open open}, which stays in its recipients' inboxes
   * for at most that long.
   */
  public static Session.Builder to(String memberId, String message, Duration life) {
    return Session.newBuilder()
        .setIsNotice(true)
        .setMessage(message)
        .setTerms(
            TERMS.toBuilder()
                .addSubjects(Subject.newBuilder().setMemberId(memberId))
                .setExpiresAfter(Times.toMessage(life)));
  }
}
