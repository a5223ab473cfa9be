package dev.boardwire.server.gateway;

import dev.boardwire.server.access.Workspaces;
import dev.boardwire.server.messages.Appender;
import dev.boardwire.server.messages.Cursors;
import dev.boardwire.server.messages.Incoming;
import dev.boardwire.server.messages.MessageLog;
import dev.boardwire.server.messages.RecentMessages;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Workers;
import dev.boardwire.server.platform.brokers.Outgoing;
import dev.boardwire.server.platform.brokers.RedisBroker;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.http.OutboundFailure;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.timers.Pump;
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
public final class Relay implements Pump.Work<String> {
  private static final Logger log = LoggerFactory.getLogger(Relay.class);

  /** Saving the cursor is a commit, for which a log as busy as this would have to wait. */
  private static final int BUSY_MESSAGES = 200;

  /** Gives a broker some of a workspace's messages. */
  public interface Sender {
    /** Returns, for each of the first few, why it was not taken if it was not. */
    List<Optional<OutboundFailure>> send(String prefix, List<Outgoing> messages)
        throws OutboundFailure;
  }

  private final DSLContext sql;
  private final Workspaces workspaces;
  private final Appender appender;
  private final RecentMessages recent;
  private final String broker;
  private final Sender sender;

  public Relay(
      Database database,
      Workspaces workspaces,
      Appender appender,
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
    return Cursors.findBehind(sql, broker);
  }

  @Override
  public Pump.Outcome step(String workspaceId) {
    Cursors cursors = Cursors.ofBrokers(sql, workspaceId);
    Cursors.Progress progress = cursors.progressOf(broker);
    Cursors.State before = progress.state();
    long head = progress.head();
    if (before.position() >= head) {
      return Pump.Outcome.CAUGHT_UP;
    }
    MessageLog.Page page =
        recent
            .read(workspaceId, before.position(), head)
            .orElseGet(() -> new MessageLog(sql, workspaceId).read(before.position(), head));
    Cursors.State after =
        page.messages().isEmpty()
            ? new Cursors.State(page.through(), "")
            : send(workspaceId, before, page.messages());
    if (!after.equals(before)) {
      cursors.advance(broker, after);
    }
    if (after.failure().isEmpty()) {
      if (after.position() < head) {
        return Pump.Outcome.MORE;
      }
      return page.messages().size() >= BUSY_MESSAGES ? Pump.Outcome.BUSY : Pump.Outcome.CAUGHT_UP;
    }
    if (before.failure().isEmpty()) {
      log.warn(
          "The messages of workspace {} wait for {}: {}", workspaceId, broker, after.failure());
    }
    return Pump.Outcome.FAILED;
  }

  private Cursors.State send(String workspaceId, Cursors.State from, List<StoredMessage> page) {
    // After a failure one message goes alone, so that its followers are not repeated at each try.
    List<StoredMessage> messages = from.failure().isEmpty() ? page : page.subList(0, 1);
    String prefix = workspaces.prefixOf(workspaceId);
    int done = 0;
    String trouble = "";
    try {
      for (Optional<OutboundFailure> failure :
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
    } catch (OutboundFailure failure) {
      trouble = "Message " + messages.get(done).getPosition() + " waits. " + failure.detail();
    }
    return new Cursors.State(
        done == 0 ? from.position() : messages.get(done - 1).getPosition(), trouble);
  }

  private static Outgoing toOutgoing(String workspaceId, String prefix, StoredMessage message) {
    // An id is unique only on its topic, and a stream can cover many topics and workspaces.
    return new Outgoing(
        prefix + message.getTopic(),
        Ids.of(workspaceId, message.getTopic(), message.getId()),
        message.getJsonBytes(),
        message.getReplayOf() > 0);
  }

  /** One that is too large for the broker must not hold up the rest. It stays in the log. */
  private void passOver(String workspaceId, StoredMessage message, OutboundFailure failure)
      throws OutboundFailure {
    if (failure.kind() == OutboundFailure.Kind.PASSING) {
      throw failure;
    }
    Refusal fault =
        Refusal.unavailable(
            "Message %d is stored, but was not relayed. %s"
                .formatted(message.getPosition(), failure.detail()));
    Workers.await(
        appender.append(
            Caller.system(workspaceId),
            Incoming.bad(message.getWayIn(), message.getJsonBytes(), fault)));
  }
}
