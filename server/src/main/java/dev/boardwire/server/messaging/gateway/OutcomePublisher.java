package dev.boardwire.server.messaging.gateway;

import com.google.common.base.Splitter;
import com.google.protobuf.ByteString;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.messaging.log.IncomingMessage;
import dev.boardwire.server.messaging.log.MessageAppender;
import dev.boardwire.server.messaging.log.TopicRights;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.brokers.PayloadTrimmer;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateRoute;
import dev.boardwire.v1.Reply;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Review;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.WayIn;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;
import tools.jackson.databind.util.RawValue;

/**
 * Publishes the outcome of each session that has a topic, and of each gate's route that has one.
 */
public final class OutcomePublisher implements TaskHandler {
  private static final String KIND = "outcome";
  private static final String REPLAY = "replay ";
  private static final String ROUTE = "route ";

  private final ReadExecutor reader;
  private final MessageAppender appender;

  public OutcomePublisher(ReadExecutor reader, MessageAppender appender) {
    this.reader = reader;
    this.appender = appender;
  }

  /** Whoever chooses a topic publishes to it, and so needs the right to. */
  public static void react(WriteContext context, Event event) {
    if (event.getResource().hasGate()) {
      onGate(context, event);
    } else if (event.getType() == EventType.EVENT_TYPE_MOVED) {
      onMove(context, event);
    } else if (!event.getResource().getSession().getTopic().isEmpty()) {
      onSession(context, event);
    }
  }

  private static void onSession(WriteContext context, Event event) {
    Session session = event.getResource().getSession();
    if (event.getType() == EventType.EVENT_TYPE_SETTLED) {
      schedule(context, session.getId());
    } else if (event.getType() == EventType.EVENT_TYPE_REPLAYED) {
      TopicRights.requirePublishable(context.rights(), "topic", session.getTopic());
      schedule(context, REPLAY + session.getId());
    } else if (event.getType() == EventType.EVENT_TYPE_CREATED && session.getGateId().isEmpty()) {
      TopicRights.requirePublishable(context.rights(), "topic", session.getTopic());
    }
  }

  private static void onGate(WriteContext context, Event event) {
    Gate gate = event.getResource().getGate();
    boolean isNew = event.getType() == EventType.EVENT_TYPE_CREATED;
    if (!gate.getTopic().isEmpty() && (isNew || event.getChangedFieldsList().contains("topic"))) {
      TopicRights.requirePublishable(context.rights(), "gate.topic", gate.getTopic());
    }
    if (isNew || event.getChangedFieldsList().contains("routes")) {
      gate.getRoutesList().stream()
          .map(GateRoute::getTopic)
          .filter(topic -> !topic.isEmpty())
          .forEach(topic -> TopicRights.requirePublishable(context.rights(), "gate.routes", topic));
    }
  }

  /** A route's message goes when the card takes the route, which a full lane can put off. */
  private static void onMove(WriteContext context, Event event) {
    Card card = event.getResource().getCard();
    Review review = card.getReview();
    if (!review.getTopic().isEmpty()
        && review.getTargetLaneId().equals(card.getLaneId())
        && event.getChangedFieldsList().contains("lane_id")) {
      schedule(context, ROUTE + review.getTopic() + " " + review.getSessionId());
    }
  }

  /** The task's key is the message's id, so that running it twice stores one message. */
  private static void schedule(WriteContext context, String payload) {
    context.schedule(
        new Task(context.workspaceId(), KIND, Ids.next(), ByteString.copyFromUtf8(payload)),
        Duration.ZERO);
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Duration lease() {
    return Duration.ofSeconds(10);
  }

  @Override
  public int concurrency() {
    return 8;
  }

  @Override
  public Optional<Duration> run(Task task) {
    Caller system = Caller.system(task.workspaceId());
    IncomingMessage message = reader.run(system, context -> messageOf(context, task));
    WorkerPool.await(appender.append(system, message)).orThrow();
    return Optional.empty();
  }

  private static IncomingMessage messageOf(ReadContext context, Task task) {
    String payload = task.payload().toStringUtf8();
    // Neither a session's id nor a topic has a space in it.
    List<String> words = Splitter.on(' ').splitToList(payload);
    Session session = SessionManager.get(context, words.get(words.size() - 1));
    ObjectNode data = describe(session).put("replay", payload.startsWith(REPLAY));
    String topic = session.getTopic();
    if (payload.startsWith(ROUTE)) {
      topic = words.get(1);
      data.put(
          "card_title",
          context.find(BoardStores.CARD, session.getCardId()).map(Card::getTitle).orElse(""));
    }
    ObjectNode message = Json.object().put("topic", topic).put("id", task.key()).set("data", data);
    return IncomingMessage.own(
        WayIn.WAY_IN_SESSION,
        task.key(),
        topic,
        PayloadTrimmer.write(message, data, "answer", "replies", "edits"));
  }

  private static void putAnswer(ObjectNode holder, ReplyValue answer) {
    switch (answer.getKindCase()) {
      case TEXT -> holder.put("answer", answer.getText());
      case CHOICES -> holder.set("answer", Json.array(answer.getChoices().getValuesList()));
      case JSON -> holder.putRawValue("answer", new RawValue(answer.getJson()));
      case KIND_NOT_SET -> {}
    }
  }

  private static ObjectNode describe(Session session) {
    ObjectNode data =
        Json.object()
            .put("session_id", session.getId())
            .put("execution_id", session.getExecutionId())
            .put("state", Enums.wordFor(session.getState()));
    putAnswer(data, session.getAnswer());
    ArrayNode replies = data.putArray("replies");
    for (Reply reply : session.getRepliesList()) {
      putAnswer(
          replies
              .addObject()
              .put("subject_id", reply.getSubjectId())
              .put("decision", reply.getDecision())
              .put("note", reply.getNote()),
          reply.getAnswer());
    }
    ObjectNode edits = data.putObject("edits");
    session
        .getEditsList()
        .forEach(edit -> edits.put(edit.getKey(), FieldValues.toText(edit.getValue())));
    return data.put("answer_is_default", session.getAnswerIsDefault())
        .put("decision", Texts.cut(session.getDecision(), 1000))
        .set("answered_by", Json.array(session.getAnsweredByList()))
        .put("reason", session.getReason())
        .put("asker_id", session.getCreatorId())
        .put("card_id", session.getCardId())
        .put("table_id", session.getTableId())
        .put("record_id", session.getRecordId())
        .put("settle_time", Times.toInstant(session.getSettleTime()).toString());
  }
}
