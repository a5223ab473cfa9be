package dev.boardwire.server.messaging.log;

import com.google.common.base.Ticker;
import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.v1.StoredMessage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The groups that this node has just committed, so that a relay need not read them back. */
public final class RecentMessages {
  // Larger than a page from the database, since these messages are in memory already.
  static final int PAGE_MESSAGES = 2000;
  static final int PAGE_BYTES = Limits.MEBIBYTE;

  private static final int MAX_BYTES = 4 * Limits.MEBIBYTE;
  private static final int OVERHEAD_BYTES = 256;

  // A relay that keeps up has read a group long before this.
  private static final Duration KEPT = Duration.ofMillis(500);

  private record Start(String workspaceId, long after) {}

  private final Cache<Start, List<StoredMessage>> groups;

  public RecentMessages(Ticker ticker) {
    // Caffeine would keep the groups that have been read in place of those that are about to be.
    groups =
        CacheBuilder.newBuilder()
            .concurrencyLevel(1)
            .ticker(ticker)
            .expireAfterWrite(KEPT)
            .maximumWeight(MAX_BYTES)
            .<Start, List<StoredMessage>>weigher(
                (start, group) -> bytesOf(group) + group.size() * OVERHEAD_BYTES)
            .build();
  }

  public void clear() {
    groups.invalidateAll();
  }

  void add(String workspaceId, List<StoredMessage> group) {
    if (!group.isEmpty()) {
      groups.put(new Start(workspaceId, group.get(0).getPosition() - 1), group);
    }
  }

  /** Reads from memory as many whole groups of messages as are here and fit a page, if any. */
  public Optional<MessageLog.MessagePage> read(String workspaceId, long after, long through) {
    long max = Math.min(through - after, PAGE_MESSAGES);
    List<StoredMessage> messages = new ArrayList<>();
    int bytes = 0;
    while (true) {
      long reached = after + messages.size();
      List<StoredMessage> group = groups.getIfPresent(new Start(workspaceId, reached));
      if (group == null
          || messages.size() + group.size() > max
          || bytes + bytesOf(group) > PAGE_BYTES) {
        return messages.isEmpty()
            ? Optional.empty()
            : Optional.of(new MessageLog.MessagePage(messages, reached));
      }
      messages.addAll(group);
      bytes += bytesOf(group);
    }
  }

  private static int bytesOf(List<StoredMessage> messages) {
    return messages.stream().mapToInt(message -> message.getJsonBytes().size()).sum();
  }
}
