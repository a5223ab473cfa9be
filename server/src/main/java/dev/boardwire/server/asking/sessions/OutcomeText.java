package dev.boardwire.server.asking.sessions;

import static java.util.stream.Collectors.joining;

import dev.boardwire.server.asking.formats.ReplyFormats;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import java.util.ArrayList;
import java.util.List;

/** Says how sessions ended, to people. */
public final class OutcomeText {
  private OutcomeText() {}

  public static String toWords(ReplyValue answer) {
    return switch (answer.getKindCase()) {
      case CHOICES -> String.join(", ", answer.getChoices().getValuesList());
      case JSON -> answer.getJson();
      default -> answer.getText();
    };
  }

  /** Returns the names of those whose replies settled it. */
  public static String answerers(ReadContext context, Session session) {
    return session.getAnsweredByList().stream()
        .map(id -> SubjectResolver.nameIn(context, session, id))
        .collect(joining(", "));
  }

  /** Returns a line for each note, under its author's name. */
  public static String describeNotes(ReadContext context, Session session) {
    return session.getRepliesList().stream()
        .filter(reply -> !reply.getNote().isEmpty())
        .map(
            reply ->
                SubjectResolver.nameIn(context, session, reply.getSubjectId())
                    + ": "
                    + Texts.line(reply.getNote()))
        .collect(joining("\n"));
  }

  /** Returns a short phrase, such as {@code answered "approve" by Ana}. */
  public static String describe(ReadContext context, Session session) {
    String answer =
        Texts.quote(
            session.getDecision().isEmpty() ? toWords(session.getAnswer()) : session.getDecision());
    return Enums.wordFor(session.getState())
        + switch (session.getState()) {
          case SESSION_STATE_ANSWERED -> " " + answer + " by " + answerers(context, session);
          case SESSION_STATE_EXPIRED ->
              session.getAnswerIsDefault() ? ", with the default answer " + answer : "";
          default ->
              session.getReason().isEmpty()
                  ? ""
                  : " (" + Texts.line(session.getReason(), 200) + ")";
        };
  }

  public static Refusal tooLate(ReadContext context, Session session) {
    return new Refusal(
        ErrorReason.ERROR_REASON_SESSION_SETTLED,
        "The session is already settled: " + describe(context, session));
  }

  /**
   * Says how the replies to an open session stand, such as {@code So far: 1 for "approve", 1 for
   * "reject".}
   */
  public static String describeTally(Session session) {
    List<String> sides = new ArrayList<>();
    boolean hasDecisions = ReplyFormats.hasDecisions(session.getTerms().getReplyFormat());
    new QuorumTally(session.getTerms(), session.getRecipientsList())
        .supportersBySide()
        .forEach(
            (side, people) ->
                sides.add(
                    people.size()
                        + " for "
                        + (hasDecisions
                            ? Texts.quote(side)
                            : sides.isEmpty() ? "one reply" : "another")));
    return "So far: " + String.join(", ", sides) + ".";
  }
}
