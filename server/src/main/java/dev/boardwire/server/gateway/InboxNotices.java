package dev.boardwire.server.gateway;

import dev.boardwire.server.access.Workspaces;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.channels.FormatJson;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.brokers.Fitting;
import dev.boardwire.server.platform.brokers.NatsBroker;
import dev.boardwire.server.platform.brokers.Outgoing;
import dev.boardwire.server.platform.http.OutboundFailure;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.timers.Task;
import dev.boardwire.server.platform.timers.TaskHandler;
import dev.boardwire.server.sessions.Inboxes;
import dev.boardwire.server.sessions.Sessions;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.Session;
import java.time.Duration;
import java.util.Optional;
import tools.jackson.databind.node.ObjectNode;

/**
 * Tells a member on their NATS subject of each question that comes to their inbox. These go around
 * the log of messages, which others can read, and carry no reply link.
 */
public final class InboxNotices implements TaskHandler {
  private static final String KIND = "inbox notice";

  private final Reader reader;
  private final Workspaces workspaces;
  private final NatsBroker nats;

  public InboxNotices(Reader reader, Workspaces workspaces, NatsBroker nats) {
    this.reader = reader;
    this.workspaces = workspaces;
    this.nats = nats;
  }

  public static void react(Change change, Event event) {
    InboxItem item = event.getResource().getInboxItem();
    if (item.getSessionId().isEmpty()) {
      return;
    }
    Task task = new Task(change.workspaceId(), KIND, item.getId());
    if (event.getType() == EventType.EVENT_TYPE_DELETED) {
      change.cancel(task);
    } else {
      change.schedule(task, Duration.ZERO);
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public boolean delivers() {
    return true;
  }

  @Override
  public boolean isReady() {
    return nats.isConnected();
  }

  @Override
  public Duration lease() {
    return Duration.ofSeconds(20);
  }

  @Override
  public int concurrency() {
    return 8;
  }

  @Override
  public Optional<Duration> run(Task task) {
    String prefix = workspaces.prefixOf(task.workspaceId());
    Optional<Outgoing> notice =
        reader.run(
            Caller.system(task.workspaceId()),
            reading ->
                Inboxes.find(reading, task.key())
                    .map(
                        item ->
                            noticeOf(prefix, item, Sessions.get(reading, item.getSessionId()))));
    try {
      nats.publishAll(notice.stream().toList());
      return Optional.empty();
    } catch (OutboundFailure failure) {
      // The question is in their inbox all the same.
      return failure.kind() == OutboundFailure.Kind.PASSING
          ? Optional.of(Duration.ofSeconds(nats.isConnected() ? 30 : 0))
          : Optional.empty();
    }
  }

  private static Outgoing noticeOf(String prefix, InboxItem item, Session session) {
    ObjectNode question =
        Json.object()
            .put("session_id", session.getId())
            .put("message", session.getMessage())
            .put("note", item.getNote())
            .put("execution_id", session.getExecutionId())
            .put("topic", session.getTopic())
            .put("expire_time", Times.toInstant(session.getExpireTime()).toString());
    FormatJson.addTo(question, session.getTerms().getReplyFormat());
    return new Outgoing(
        prefix + Topics.OWN + "inbox." + item.getMemberId(),
        Ids.of(item.getId(), item.getRevision() + " " + item.getVersion()),
        Fitting.write(question, question, "message"),
        false);
  }
}
