package dev.boardwire.server.messaging.gateway;

import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.messaging.log.IncomingMessage;
import dev.boardwire.server.messaging.log.MessageAppender;
import dev.boardwire.server.messaging.log.MessageCursors;
import dev.boardwire.server.messaging.log.MessageLog;
import dev.boardwire.server.messaging.log.RecentMessages;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.brokers.OutgoingMessage;
import dev.boardwire.server.platform.brokers.RedisBroker;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.LogConsumerScheduler;
import dev.boardwire.v1.StoredMessage;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.jooq.DSLContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Hands every workspace's messages to one broker, in order, on the node that has its lease. The
 * cursor moves only past what the broker has confirmed.
 */
public final class BrokerRelay implements LogConsumerScheduler.Work<String> {
  private static final Logger log = LoggerFactory.getLogger(BrokerRelay.class);

  /** Saving the cursor is a commit, for which a log as busy as this would have to wait. */
  private static final int BUSY_MESSAGES = 200;

  /** Gives a broker some of a workspace's messages. */
  public interface Sender {
    /** Returns, for each of the first few, why it was not taken if it was not. */
    List<Optional<OutboundException>> send(String prefix, List<OutgoingMessage> messages)
        throws OutboundException;
  }

  private final DSLContext sql;
  private final WorkspaceManager workspaces;
  private final MessageAppender appender;
  private final RecentMessages recent;
  private final String broker;
  private final Sender sender;

  public BrokerRelay(
      Database database,
      WorkspaceManager workspaces,
      MessageAppender appender,
      RecentMessages recent,
      String broker,
      Sender sender) {
    this.sql = database.sql();
    this.workspaces = workspaces;
    this.appender = appender;
    this.recent = recent;
    this.broker = broker;
    this.sender = sender;
  }

  /** Returns the sender that keeps the newest messages in a list. */
  public static Sender toList(RedisBroker redis, String list, int length) {
    return (prefix, messages) -> {
      redis.append(prefix + list, length, messages);
      return Collections.nCopies(messages.size(), Optional.empty());
    };
  }

  @Override
  public Collection<String> findBehind() {
    return MessageCursors.findBehind(sql, broker);
  }

  @Override
  public LogConsumerScheduler.StepOutcome step(String workspaceId) {
    MessageCursors cursors = MessageCursors.ofBrokers(sql, workspaceId);
    MessageCursors.Progress progress = cursors.progressOf(broker);
    MessageCursors.MessageCursor before = progress.state();
    long head = progress.head();
    if (before.position() >= head) {
      return LogConsumerScheduler.StepOutcome.CAUGHT_UP;
    }
    MessageLog.MessagePage page =
        recent
            .read(workspaceId, before.position(), head)
            .orElseGet(() -> new MessageLog(sql, workspaceId).read(before.position(), head));
    MessageCursors.MessageCursor after =
        page.messages().isEmpty()
            ? new MessageCursors.MessageCursor(page.through(), "")
            : send(workspaceId, before, page.messages());
    if (!after.equals(before)) {
      cursors.advance(broker, after);
    }
    if (after.failure().isEmpty()) {
      if (after.position() < head) {
        return LogConsumerScheduler.StepOutcome.MORE;
      }
      return page.messages().size() >= BUSY_MESSAGES
          ? LogConsumerScheduler.StepOutcome.BUSY
          : LogConsumerScheduler.StepOutcome.CAUGHT_UP;
    }
    if (before.failure().isEmpty()) {
      log.warn(
          "The messages of workspace {} wait for {}: {}", workspaceId, broker, after.failure());
    }
    return LogConsumerScheduler.StepOutcome.FAILED;
  }

  private MessageCursors.MessageCursor send(
      String workspaceId, MessageCursors.MessageCursor from, List<StoredMessage> page) {
    // After a failure one message goes alone, so that its followers are not repeated at each try.
    List<StoredMessage> messages = from.failure().isEmpty() ? page : page.subList(0, 1);
    String prefix = workspaces.prefixOf(workspaceId);
    int done = 0;
    String trouble = "";
    try {
      for (Optional<OutboundException> failure :
          sender.send(
              prefix,
              messages.stream()
                  .map(message -> toOutgoing(workspaceId, prefix, message))
                  .toList())) {
        if (failure.isPresent()) {
          passOver(workspaceId, messages.get(done), failure.get());
        }
        done++;
      }
    } catch (OutboundException failure) {
      trouble = "Message " + messages.get(done).getPosition() + " waits. " + failure.detail();
    }
    return new MessageCursors.MessageCursor(
        done == 0 ? from.position() : messages.get(done - 1).getPosition(), trouble);
  }

  private static OutgoingMessage toOutgoing(
      String workspaceId, String prefix, StoredMessage message) {
    // An id is unique only on its topic, and a stream can cover many topics and workspaces.
    return new OutgoingMessage(
        prefix + message.getTopic(),
        Ids.of(workspaceId, message.getTopic(), message.getId()),
        message.getJsonBytes(),
        message.getReplayOf() > 0);
  }

  /**
   * Skips a message that is too large for the broker, so that it does not hold up the rest. It
   * stays in the log.
   */
  private void passOver(String workspaceId, StoredMessage message, OutboundException failure)
      throws OutboundException {
    if (failure.kind() == OutboundException.FailureKind.TEMPORARY) {
      throw failure;
    }
    Refusal fault =
        Refusal.unavailable(
            "Message %d is stored, but was not relayed. %s"
                .formatted(message.getPosition(), failure.detail()));
    WorkerPool.await(
        appender.append(
            Caller.system(workspaceId),
            IncomingMessage.bad(message.getWayIn(), message.getJsonBytes(), fault)));
  }
}
