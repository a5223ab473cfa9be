package dev.boardwire.server.messaging.log;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.StoredMessage;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** The stored messages that a filter means, and that its caller may read. */
final class MessageSelection {
  /**
   * The most pages of the log that one call looks through, so that a rare topic cannot make it
   * slow.
   */
  private static final int MAX_PAGES = 40;

  private final MessageLog log;
  private final Predicate<StoredMessage> isMeant;
  private final long after;
  private final long through;

  MessageSelection(ReadContext context, MessageFilter filter, Predicate<StoredMessage> isWanted) {
    Rights rights = context.rights();
    List<String> patterns =
        TopicRights.requireReadable(rights, "filter.topics", filter.getTopicsList());
    log = new MessageLog(context.sql(), context.workspaceId());
    isMeant =
        isWanted.and(
            message ->
                Topics.anyMeets(patterns, message.getTopic())
                    && rights.mayRead(message.getTopic()));
    after =
        Math.max(
            filter.getAfterPosition(),
            filter.hasStartTime() ? log.lastBefore(Times.toInstant(filter.getStartTime())) : 0);
    through =
        Math.min(
            filter.hasThroughPosition() ? filter.getThroughPosition() : Long.MAX_VALUE,
            filter.hasEndTime()
                ? log.lastBefore(Times.toInstant(filter.getEndTime()))
                : log.span().head());
  }

  /** The last position that it covers. */
  long through() {
    return through;
  }

  /** Returns the next few after a position. There are more unless that page reaches the end. */
  MessageLog.MessagePage read(long position, int max) {
    List<StoredMessage> found = new ArrayList<>();
    long reached = Math.max(position, after);
    int bytes = 0;
    for (int pages = 0; pages < MAX_PAGES && reached < through; pages++) {
      MessageLog.MessagePage page = log.read(reached, through);
      for (StoredMessage message : page.messages()) {
        if (isMeant.test(message)) {
          if (found.size() == max || bytes >= Limits.PAGE_BYTES) {
            return new MessageLog.MessagePage(found, message.getPosition() - 1);
          }
          found.add(message);
          bytes += message.getSerializedSize();
        }
      }
      reached = page.through();
    }
    return new MessageLog.MessagePage(found, reached);
  }
}
