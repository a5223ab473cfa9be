package dev.boardwire.server.asking.formats;

import static java.util.stream.Collectors.joining;

import dev.boardwire.v1.ReplyValue;
import java.util.Map;

/**
 * What a reply format makes of one reply.
 *
 * @param replyJson the reply, whole
 * @param violations what is wrong, by the path of a field of the request. If none, it is valid
 * @param decision the choice, or the value of the decision property, or the empty string
 * @param digest equal for equal answers
 * @param holdsMore whether the reply has more in it than the answer
 */
public record ReplyVerdict(
    String replyJson,
    Map<String, String> violations,
    ReplyValue answer,
    String decision,
    String digest,
    boolean holdsMore) {
  static ReplyVerdict invalid(String replyJson, Map<String, String> violations) {
    return new ReplyVerdict(replyJson, violations, ReplyValue.getDefaultInstance(), "", "", false);
  }

  /** Returns the verdict on a reply that fits its format, and has something else wrong. */
  public ReplyVerdict refusedFor(Map<String, String> causes) {
    return invalid(replyJson, causes);
  }

  private static String subjectOf(String path) {
    return path.matches("(?s)reply(\\[.*)?") ? "it" : path.replaceFirst("^(reply|edits)\\.", "");
  }

  public boolean isValid() {
    return violations.isEmpty();
  }

  /** Returns what is wrong as a few sentences, for the person who replied. */
  public String reason() {
    return violations.entrySet().stream()
        .limit(5)
        .map(violation -> subjectOf(violation.getKey()) + " " + violation.getValue())
        .collect(joining("; "));
  }
}
