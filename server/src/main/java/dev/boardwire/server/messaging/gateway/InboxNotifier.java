package dev.boardwire.server.messaging.gateway;

import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.asking.channels.connector.ReplyFormatJson;
import dev.boardwire.server.asking.sessions.InboxUpdater;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.brokers.NatsBroker;
import dev.boardwire.server.platform.brokers.OutgoingMessage;
import dev.boardwire.server.platform.brokers.PayloadTrimmer;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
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
public final class InboxNotifier implements TaskHandler {
  private static final String KIND = "inbox notice";

  private final ReadExecutor reader;
  private final WorkspaceManager workspaces;
  private final NatsBroker nats;

  public InboxNotifier(ReadExecutor reader, WorkspaceManager workspaces, NatsBroker nats) {
    this.reader = reader;
    this.workspaces = workspaces;
    this.nats = nats;
  }

  public static void react(WriteContext context, Event event) {
    InboxItem item = event.getResource().getInboxItem();
    if (item.getSessionId().isEmpty()) {
      return;
    }
    Task task = new Task(context.workspaceId(), KIND, item.getId());
    if (event.getType() == EventType.EVENT_TYPE_DELETED || item.getReplied()) {
      context.cancel(task);
    } else {
      context.schedule(task, Duration.ZERO);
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
    Optional<OutgoingMessage> notice =
        reader.run(
            Caller.system(task.workspaceId()),
            context ->
                InboxUpdater.find(context, task.key())
                    .map(
                        item ->
                            noticeOf(
                                prefix, item, SessionManager.get(context, item.getSessionId()))));
    try {
      nats.publishAll(notice.stream().toList());
      return Optional.empty();
    } catch (OutboundException failure) {
      // The question is in their inbox all the same.
      return failure.kind() == OutboundException.FailureKind.TEMPORARY
          ? Optional.of(Duration.ofSeconds(nats.isConnected() ? 30 : 0))
          : Optional.empty();
    }
  }

  private static OutgoingMessage noticeOf(String prefix, InboxItem item, Session session) {
    ObjectNode question =
        Json.object()
            .put("session_id", session.getId())
            .put("message", session.getMessage())
            .put("note", item.getNote())
            .put("execution_id", session.getExecutionId())
            .put("topic", session.getTopic())
            .put("expire_time", Times.toInstant(session.getExpireTime()).toString());
    ReplyFormatJson.addTo(question, session.getTerms().getReplyFormat());
    return new OutgoingMessage(
        prefix + Topics.OWN + "inbox." + item.getMemberId(),
        Ids.of(item.getId(), item.getRevision() + " " + item.getVersion()),
        PayloadTrimmer.write(question, question, "message"),
        false);
  }
}
