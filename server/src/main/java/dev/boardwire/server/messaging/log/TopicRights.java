package dev.boardwire.server.messaging.log;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.v1.ErrorReason;
import java.util.List;
import java.util.Map;

/** Checks a caller's topics before anything is sent or read. */
public final class TopicRights {
  private TopicRights() {}

  /** Refuses a topic that is not one, or to which the caller may not publish. */
  public static void requirePublishable(Rights rights, String field, String topic) {
    Topics.check(field, topic);
    if (!rights.mayPublish(topic)) {
      throw denial(field, topic);
    }
  }

  static Refusal denial(String field, String topic) {
    return Refusal.ofFields(
            ErrorReason.ERROR_REASON_PERMISSION_DENIED,
            Map.of(
                field,
                Texts.quote(topic) + " is not among the topics that this member may publish to"))
        .withRemedy("topic_grant");
  }

  /**
   * Returns the patterns that are meant, and refuses one that could never bring the caller
   * anything.
   */
  @CanIgnoreReturnValue
  static List<String> requireReadable(Rights rights, String field, List<String> given) {
    Topics.checkPatterns(field, given);
    List<String> patterns = given.isEmpty() ? List.of(Topics.ALL) : given;
    for (String pattern : patterns) {
      if (!rights.mayRead(pattern)) {
        throw Refusal.denied(
                given.isEmpty()
                    ? "This member may read no topics"
                    : Texts.quote(pattern) + " is not among the topics that this member may read")
            .withRemedy("topic_grant");
      }
    }
    return patterns;
  }
}
