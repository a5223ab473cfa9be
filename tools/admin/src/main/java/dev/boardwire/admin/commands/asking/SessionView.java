package dev.boardwire.admin.commands.asking;

import static dev.boardwire.v1.SessionState.SESSION_STATE_CANCELLED;
import static dev.boardwire.v1.SessionState.SESSION_STATE_EXPIRED;
import static java.util.stream.Collectors.joining;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.Answer;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.EscalationStep;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.Quorum;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import dev.boardwire.v1.Subject;
import dev.boardwire.v1.Terms;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Prints sessions. */
public final class SessionView extends BaseCommand {
  /** The reply link is looked for among so many items of the asker's own inbox. */
  private static final int SEARCHED_ITEMS = 300;

  private final UnaryOperator<String> handles;

  public SessionView(Invocation invocation) {
    super(invocation);
    handles = names().handles();
  }

  static boolean isOpen(Session session) {
    return session.getState() == SessionState.SESSION_STATE_OPEN;
  }

  /** Returns a member's handle, or an outside id as it is. */
  String nameOf(Session session, String subjectId) {
    return session.getRecipientsList().stream()
            .anyMatch(recipient -> recipient.getOutsideId().equals(subjectId))
        ? subjectId
        : handles.apply(subjectId);
  }

  String namesOf(Session session, List<String> subjectIds) {
    return subjectIds.stream().map(id -> nameOf(session, id)).collect(joining(", "));
  }

  /** Waits, and prints the answer alone on standard output, so that a script can take it. */
  void await(Session opened) {
    if (isOpen(opened) && !output.isJson()) {
      output.note(
          "Waiting for "
              + namesOf(opened, opened.getSubjectIdsList())
              + ", in the session "
              + opened.getId());
      ownLink(opened).ifPresent(link -> output.note("Answer in a browser: " + link));
    }
    Answer answer = wire().sessions().await(opened);
    Session session = answer.session();
    if (output.isJson()) {
      output.json(JsonOutput.of(session));
    } else if (session.hasAnswer()) {
      output.paragraph("", TypedReplies.show(session.getAnswer()));
      session.getRepliesList().stream()
          .filter(reply -> !reply.getNote().isEmpty())
          .forEach(
              reply ->
                  output.note(
                      "Note of " + nameOf(session, reply.getSubjectId()) + ": " + reply.getNote()));
    }
    if (!answer.isAnswered()) {
      throw new CommandException(
          switch (session.getState()) {
                case SESSION_STATE_EXPIRED ->
                    "The question expired"
                        + Formats.flag(answer.isDefault(), ", and its default answer stands");
                case SESSION_STATE_CANCELLED -> "The question was cancelled";
                default -> "The question failed";
              }
              + Formats.flag(!session.getReason().isEmpty(), ": " + session.getReason()),
          "See: boardwire session show " + session.getId());
    }
  }

  private Optional<String> ownLink(Session session) {
    if (!session.getSubjectIdsList().contains(wire().auth().whoAmI().getMember().getId())) {
      return Optional.empty();
    }
    try {
      return wire().inbox().listItems().stream()
          .limit(SEARCHED_ITEMS)
          .filter(item -> item.getSessionId().equals(session.getId()))
          .map(InboxItem::getReplyUrl)
          .findFirst();
    } catch (BoardwireException.PermissionDenied mayOnlyAsk) {
      return Optional.empty();
    }
  }

  void show(Session session) {
    if (output.isJson()) {
      output.json(JsonOutput.of(session));
      return;
    }
    output.paragraph("", session.getMessage());
    output.line("");
    output.field("State", Formats.list(Formats.of(session.getState()), session.getReason()));
    output.field(
        "Answer",
        (session.getAnsweredByCount() > 1 && !session.getDecision().isEmpty()
                ? session.getDecision()
                : TypedReplies.show(session.getAnswer()))
            + Formats.flag(session.getAnswerIsDefault(), " (the default)"));
    output.field("By", namesOf(session, session.getAnsweredByList()));
    showContent(session);
    output.field("Asker", handles.apply(session.getCreatorId()));
    showTerms(session.getTerms());
    output.field("Expires", Formats.flag(isOpen(session), times.of(session.getExpireTime())));
    output.field("Execution", session.getExecutionId());
    output.field("Topic", session.getTopic());
    output.field("Card", session.getCardId());
    output.field("Record", session.getRecordId());
    output.field("Id", session.getId());
    output.line("");
    showTimeline(session);
  }

  /** Prints what a session has beside its message: files, edits, and each person's reply. */
  void showContent(Session session) {
    for (int index = 0; index < session.getFilesCount(); index++) {
      output.field("File " + (index + 1), session.getFiles(index).getName());
    }
    output.field(
        "Editable",
        Formats.flag(isOpen(session), String.join(", ", session.getEditableFieldKeysList())));
    session
        .getEditsList()
        .forEach(
            edit ->
                output.field(
                    "Edited",
                    "%s=%s by %s, in place of %s"
                        .formatted(
                            edit.getKey(),
                            edit.getText(),
                            nameOf(session, edit.getEditorId()),
                            edit.getPreviousText().isEmpty()
                                ? "nothing"
                                : edit.getPreviousText())));
    session
        .getRepliesList()
        .forEach(
            reply ->
                output.field(
                    "Reply",
                    nameOf(session, reply.getSubjectId())
                        + ": "
                        + (reply.hasAnswer()
                            ? TerminalText.cut(TypedReplies.show(reply.getAnswer()), 200)
                            : reply.getDecision())
                        + Formats.flag(!reply.getNote().isEmpty(), ". Note: " + reply.getNote())));
  }

  public void showTerms(Terms terms) {
    Quorum quorum = terms.getQuorum();
    output.field(
        "Asks", Formats.list(describe(terms.getSubjectsList()), onChannel(terms.getChannelId())));
    output.field("Takes", TypedReplies.describe(terms.getReplyFormat()));
    output.field(
        "Needs",
        Formats.list(
            Formats.flag(quorum.getCount() > 1, quorum.getCount() + " who agree"),
            Formats.flag(
                quorum.getVetoesCount() > 0, "no " + String.join(" or ", quorum.getVetoesList())),
            Formats.flag(quorum.getBarsAsker(), "not the asker"),
            Formats.flag(
                terms.getNoteRequiredForCount() > 0,
                "a note for " + String.join(" or ", terms.getNoteRequiredForList()))));
    for (EscalationStep step : terms.getStepsList()) {
      String target =
          Formats.list(describe(step.getSubjectsList()), onChannel(step.getChannelId()));
      output.field(
          "After " + Formats.of(step.getAfter()), target.isEmpty() ? "reminds" : "asks " + target);
    }
    output.field("Default", TypedReplies.show(terms.getDefaultAnswer()));
  }

  private static String onChannel(String channelId) {
    return Formats.flag(!channelId.isEmpty(), "on " + channelId);
  }

  private String describe(List<Subject> subjects) {
    return subjects.stream()
        .map(
            subject ->
                subject.hasRole()
                    ? "role:" + subject.getRole()
                    : handles.apply(subject.getMemberId()) + subject.getOutsideId())
        .collect(joining(", "));
  }

  void showTimeline(Session session) {
    output.list(
        wire().sessions().listEntries(session.getId()),
        "TIME, WHAT, WHO, CHANNEL, DETAIL",
        entry ->
            List.of(
                times.of(entry.getCreateTime()),
                Formats.of(entry.getKind()).replace('_', ' '),
                nameOf(session, entry.getSubjectId()),
                entry.getChannelId(),
                Formats.list(
                    TerminalText.cut(entry.getReplyJson(), 60),
                    entry.getDetail(),
                    Formats.flag(!entry.getNote().isEmpty(), "note: " + entry.getNote()))));
  }
}
