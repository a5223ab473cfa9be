package dev.boardwire.server.asking.channelroutes;

import com.linecorp.armeria.client.websocket.WebSocketSession;
import com.linecorp.armeria.common.websocket.WebSocketFrame;
import com.linecorp.armeria.common.websocket.WebSocketFrameType;
import com.linecorp.armeria.common.websocket.WebSocketWriter;
import dev.boardwire.server.access.rights.AccessChecks;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.asking.channels.connector.ChannelSender;
import dev.boardwire.server.asking.channels.slack.SlackConnector;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.Event;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Holds the connection of each Slack channel that is in Socket Mode. It is a task, so one node
 * holds it, and another takes over when that one's lease ends.
 */
public final class SlackSocketTask implements TaskHandler, AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(SlackSocketTask.class);
  private static final String KIND = "slack socket";
  private static final int MAX_SOCKETS = 200;
  private static final Duration CHECK_PERIOD = Duration.ofSeconds(1);
  private static final int CHECKS_PER_PING = 10;

  /** A connection that has not even answered a ping in this many checks is taken for dead. */
  private static final int MAX_SILENT_CHECKS = 30;

  private static final Duration AFTER_FAILURE = Duration.ofSeconds(5);
  private static final Duration AFTER_REFUSAL = Duration.ofMinutes(5);

  private final ReadExecutor reader;
  private final ChannelManager channels;
  private final SlackConnector slack;
  private final SlackInteractions interactions;
  private final WorkerPool workers = new WorkerPool("interactions from Slack", 8, 256);
  private volatile boolean isStopping;

  public SlackSocketTask(
      ReadExecutor reader,
      ChannelManager channels,
      SlackConnector slack,
      SlackInteractions interactions) {
    this.reader = reader;
    this.channels = channels;
    this.slack = slack;
    this.interactions = interactions;
  }

  /** Connects a channel afresh whenever it changes. */
  public static void react(WriteContext context, Event event) {
    Channel channel = event.getResource().getChannel();
    if (channel.getSlack().getSocketMode()) {
      context.schedule(new Task(context.workspaceId(), KIND, channel.getId()), Duration.ZERO);
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public boolean isReady() {
    return !isStopping;
  }

  /** A restored copy must not take the clicks that are meant for the original. */
  @Override
  public boolean delivers() {
    return true;
  }

  @Override
  public Duration lease() {
    return Duration.ofSeconds(10);
  }

  @Override
  public Duration maxRunTime() {
    return Duration.ofDays(366);
  }

  @Override
  public int concurrency() {
    return MAX_SOCKETS;
  }

  @Override
  public Optional<Duration> run(Task task) {
    ChannelSender sender = find(task).orElse(null);
    if (sender == null) {
      return Optional.empty();
    }
    try {
      return Optional.of(listen(task, sender, slack.openSocket(sender)));
    } catch (OutboundException failure) {
      log.warn(
          "The Slack channel {} could not connect in Socket Mode: {}",
          task.key(),
          failure.detail());
      return Optional.of(
          failure.kind() == OutboundException.FailureKind.PERMANENT
              ? AFTER_REFUSAL
              : Collections.max(List.of(AFTER_FAILURE, failure.retryAfter())));
    }
  }

  /** A disabled channel stays connected, since what it has sent can still be answered. */
  private Optional<ChannelSender> find(Task task) {
    return reader.run(
        Caller.system(task.workspaceId()),
        context ->
            channels
                .connect(context, task.key())
                .filter(
                    sender ->
                        sender.channel().getSlack().getSocketMode()
                            && !AccessChecks.isDeleted(context)));
  }

  /**
   * Takes what arrives until the connection ends or its channel changes, and returns the pause
   * before the next.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // Each only ends the wait below.
  private Duration listen(Task task, ChannelSender sender, WebSocketSession socket) {
    WebSocketWriter outbound = socket.outbound();
    CompletableFuture<Duration> ended = new CompletableFuture<>();
    AtomicInteger silentChecks = new AtomicInteger();
    socket
        .inbound()
        .peek(
            frame -> {
              silentChecks.set(0);
              if (frame.type() == WebSocketFrameType.PING) {
                send(outbound, WebSocketFrame.ofPong(frame.array()));
              } else if (frame.type() == WebSocketFrameType.TEXT) {
                onEnvelope(Json.readLeniently(frame.text()), sender, outbound, ended);
              }
            })
        .subscribe()
        .whenComplete((closed, failure) -> ended.complete(CHECK_PERIOD));
    try {
      for (int checks = 1; !ended.isDone(); checks++) {
        ended
            .copy()
            .completeOnTimeout(Duration.ZERO, CHECK_PERIOD.toMillis(), TimeUnit.MILLISECONDS)
            .join();
        if (isStopping
            || silentChecks.incrementAndGet() > MAX_SILENT_CHECKS
            || !find(task).map(ChannelSender::channel).equals(Optional.of(sender.channel()))) {
          ended.complete(Duration.ZERO);
        } else if (checks % CHECKS_PER_PING == 0) {
          send(outbound, WebSocketFrame.ofPing());
        }
      }
      return ended.join();
    } finally {
      outbound.close();
      socket.inbound().abort();
    }
  }

  private static void send(WebSocketWriter outbound, WebSocketFrame frame) {
    if (!outbound.tryWrite(frame)) {
      log.debug("A connection to Slack ended before a {} frame could be sent", frame.type());
    }
  }

  private void onEnvelope(
      JsonNode envelope,
      ChannelSender sender,
      WebSocketWriter outbound,
      CompletableFuture<Duration> ended) {
    if (envelope.path("type").asString("").equals("disconnect")) {
      // Slack renews each connection after some hours. The one other reason is that the mode has
      // been turned off.
      ended.complete(
          envelope.path("reason").asString("").equals("link_disabled")
              ? AFTER_REFUSAL
              : Duration.ZERO);
    } else if (envelope.has("envelope_id")) {
      workers.execute(
          () -> {
            try {
              send(outbound, WebSocketFrame.ofText(Json.write(acknowledge(envelope, sender))));
            } catch (Refusal refusal) {
              // With no acknowledgement, Slack tells the person that their click failed.
              log.warn(
                  "A click on the Slack channel {} was not taken: {}",
                  sender.channel().getId(),
                  refusal.getMessage());
            }
          });
    }
  }

  /**
   * Several channels can share an app, and Slack sends to any of its connections. So the app's
   * token decides.
   */
  private JsonNode acknowledge(JsonNode envelope, ChannelSender sender) {
    ObjectNode acknowledgement =
        Json.object().put("envelope_id", envelope.path("envelope_id").asString(""));
    if (envelope.path("type").asString("").equals("interactive")) {
      interactions
          .take(
              envelope.path("payload"),
              asked ->
                  asked.channel().getSlack().getSocketMode()
                      && MessageDigest.isEqual(
                          asked.credentials().getAppTokenBytes().toByteArray(),
                          sender.credentials().getAppTokenBytes().toByteArray()))
          .ifPresent(answer -> acknowledgement.set("payload", answer));
    }
    return acknowledgement;
  }

  /** Ends the connections, so that other nodes take them over at once. */
  public void stop() {
    isStopping = true;
  }

  @Override
  public void close() {
    stop();
    workers.close();
  }
}
