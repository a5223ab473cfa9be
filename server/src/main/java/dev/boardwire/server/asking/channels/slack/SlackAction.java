package dev.boardwire.server.asking.channels.slack;

import com.google.common.hash.Hashing;
import dev.boardwire.server.asking.channels.connector.ChannelMessage;
import dev.boardwire.v1.Session;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a button or a form carries to Slack and back. Slack's signature vouches for it.
 *
 * @param token names the session and the recipient
 * @param userId the one Slack user who may use it, or {@link #ANYONE}
 * @param choice the index of a choice, or {@link #FORM}
 * @param editsMark stands for the reviewers' edits that its message told of, and is empty if there
 *     were none
 */
public record SlackAction(String token, String userId, int choice, String editsMark) {
  public static final String ANYONE = "*";
  public static final int FORM = -1;

  private static final Pattern WRITTEN =
      Pattern.compile("(\\S+) (\\S+) (-1|[0-9]{1,3})(?: (\\S+))?");

  static SlackAction of(ChannelMessage outgoing, String userId, int choice) {
    return new SlackAction(
        outgoing.replyOptions().slackToken(), userId, choice, markOfEdits(outgoing.session()));
  }

  public static Optional<SlackAction> parse(String text) {
    Matcher parts = WRITTEN.matcher(text);
    return parts.matches()
        ? Optional.of(
            new SlackAction(
                parts.group(1),
                parts.group(2),
                Integer.parseInt(parts.group(3)),
                Objects.requireNonNullElse(parts.group(4), "")))
        : Optional.empty();
  }

  private static String markOfEdits(Session session) {
    return session.getEditsCount() == 0
        ? ""
        : Hashing.sha256()
            .hashBytes(
                Session.newBuilder().addAllEdits(session.getEditsList()).build().toByteArray())
            .toString()
            .substring(0, 16);
  }

  /** Tells whether its message told of the edits that a session has now. */
  public boolean hasSeenEditsOf(Session session) {
    return editsMark.equals(markOfEdits(session));
  }

  /**
   * Tells whether pressing it opens a form: for the reply, or for the note that its choice needs.
   */
  public boolean opensForm(Session session) {
    return choice == FORM
        || session.getTerms().getNoteRequiredForList().contains(choiceIn(session));
  }

  String choiceIn(Session session) {
    return session.getTerms().getReplyFormat().getOneOf().getValues(choice);
  }

  public boolean isFor(String clickerId) {
    return userId.equals(ANYONE) || userId.equals(clickerId);
  }

  String write() {
    return (token + " " + userId + " " + choice + " " + editsMark).strip();
  }
}
