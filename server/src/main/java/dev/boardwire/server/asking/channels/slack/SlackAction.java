package dev.boardwire.server.asking.channels.slack;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a button or a form carries to Slack and back. Slack's signature vouches for it.
 *
 * @param token names the session and the recipient
 * @param userId the one Slack user who may use it, or {@link #ANYONE}
 * @param choice the index of a choice, or {@link #FORM}
 */
public record SlackAction(String token, String userId, int choice) {
  public static final String ANYONE = "*";
  public static final int FORM = -1;

  private static final Pattern WRITTEN = Pattern.compile("(\\S+) (\\S+) (-1|[0-9]{1,3})");

  public static Optional<SlackAction> parse(String text) {
    Matcher parts = WRITTEN.matcher(text);
    return parts.matches()
        ? Optional.of(
            new SlackAction(parts.group(1), parts.group(2), Integer.parseInt(parts.group(3))))
        : Optional.empty();
  }

  public boolean isFor(String clickerId) {
    return userId.equals(ANYONE) || userId.equals(clickerId);
  }

  String write() {
    return token + " " + userId + " " + choice;
  }
}
