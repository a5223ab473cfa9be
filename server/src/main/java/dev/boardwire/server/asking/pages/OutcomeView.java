package dev.boardwire.server.asking.pages;

import dev.boardwire.server.asking.sessions.OutcomeText;
import dev.boardwire.server.asking.sessions.ProposedEdits;
import dev.boardwire.server.asking.sessions.SubjectResolver;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import java.util.List;
import java.util.Map;

/** Shows how a session has ended, and who has said what in it. */
final class OutcomeView {
  private OutcomeView() {}

  /** Anyone in a group can open its link, and the answer was not given to them. */
  static Map<String, Object> outcomeOf(ReadContext context, Session session, boolean isForGroup) {
    String title =
        switch (session.getState()) {
          case SESSION_STATE_ANSWERED ->
              isForGroup ? "Answered" : "Answered by " + OutcomeText.answerers(context, session);
          case SESSION_STATE_EXPIRED ->
              session.getAnswerIsDefault()
                  ? "Expired, and the default answer stands"
                  : "Expired with no answer";
          case SESSION_STATE_CANCELLED -> "Cancelled";
          default -> "Closed with no answer";
        };
    // Those who agree on a decision share no other words.
    ReplyValue shared =
        session.getAnsweredByCount() > 1 && !session.getDecision().isEmpty()
            ? ReplyValue.newBuilder().setText(session.getDecision()).build()
            : session.getAnswer();
    return Map.of(
        "state",
        Enums.wordFor(session.getState()),
        "title",
        title,
        "reason",
        isForGroup ? "" : session.getReason(),
        "parts",
        isForGroup || !session.hasAnswer() ? List.of() : AnswerView.partsOf(session, shared),
        "time",
        Times.toWords(session.getSettleTime()));
  }

  /** Returns each person's own reply and note, and the edits that stand. */
  static Map<String, Object> repliesOf(ReadContext context, Session session) {
    boolean isInOutcome = session.getRepliesCount() == 1 && session.getAnsweredByCount() == 1;
    List<Map<String, Object>> replies =
        session.getRepliesList().stream()
            .filter(reply -> !isInOutcome || !reply.getNote().isEmpty())
            .map(
                reply ->
                    Map.<String, Object>of(
                        "name",
                        SubjectResolver.nameIn(context, session, reply.getSubjectId()),
                        "note",
                        reply.getNote(),
                        "parts",
                        isInOutcome
                            ? List.of()
                            : AnswerView.partsOf(
                                session,
                                reply.hasAnswer()
                                    ? reply.getAnswer()
                                    : ReplyValue.newBuilder()
                                        .setText(
                                            (reply.getDecision() + " (too long to show here)")
                                                .strip())
                                        .build())))
            .toList();
    String edits = ProposedEdits.describe(context, session);
    return Map.of(
        "hasReplies", !replies.isEmpty() || !edits.isEmpty(), "replies", replies, "edits", edits);
  }
}
