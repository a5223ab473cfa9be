package dev.boardwire.acceptance.channels;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.linecorp.armeria.common.websocket.WebSocket;
import com.linecorp.armeria.common.websocket.WebSocketFrame;
import com.linecorp.armeria.common.websocket.WebSocketFrameType;
import com.linecorp.armeria.common.websocket.WebSocketWriter;
import com.linecorp.armeria.server.Server;
import com.linecorp.armeria.server.websocket.WebSocketService;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.loopback.Http;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Deque;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.LinkedBlockingQueue;
import tools.jackson.databind.JsonNode;

/**
 * Slack's end of Socket Mode: each address works once, and each envelope must be acknowledged by
 * its id.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Each only notes that a connection has ended.
final class FakeSlackSockets implements AutoCloseable {
  private final Set<String> tickets = ConcurrentHashMap.newKeySet();
  private final Deque<WebSocketWriter> connections = new ConcurrentLinkedDeque<>();
  private final BlockingQueue<JsonNode> acknowledgements = new LinkedBlockingQueue<>();
  private final BlockingQueue<String> pongs = new LinkedBlockingQueue<>();
  private final Server server =
      Server.builder()
          .http(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
          .service(
              "/link",
              WebSocketService.builder(
                      (context, inbound) -> accept(context.queryParam("ticket"), inbound))
                  .allowedOrigins("*")
                  .build())
          .build();

  FakeSlackSockets() {
    server.start().join();
  }

  String newUrl() {
    String ticket = UUID.randomUUID().toString();
    tickets.add(ticket);
    return "ws://127.0.0.1:" + server.activeLocalPort() + "/link?ticket=" + ticket;
  }

  private WebSocket accept(String ticket, WebSocket inbound) {
    WebSocketWriter outbound = WebSocket.streaming();
    if (!tickets.remove(ticket)) {
      outbound.close();
      return outbound;
    }
    outbound.write(Http.json("{'type': 'hello', 'num_connections': 1}"));
    connections.add(outbound);
    inbound
        .peek(
            frame -> {
              if (frame.type() == WebSocketFrameType.TEXT) {
                acknowledgements.add(Http.parse(frame.text()));
              } else if (frame.type() == WebSocketFrameType.PONG) {
                pongs.add(new String(frame.array(), UTF_8));
              }
            })
        .subscribe()
        .whenComplete((closed, failure) -> connections.remove(outbound));
    return outbound;
  }

  private WebSocketWriter newest() {
    return await().atMost(Duration.ofMinutes(1)).until(connections::peekLast, Objects::nonNull);
  }

  /** Sends an interaction, and returns the payload of its acknowledgement, or the empty string. */
  String send(String payload) {
    String id = UUID.randomUUID().toString();
    newest()
        .write(
            Http.json(
                "{'type': 'interactive', 'envelope_id': '%s', 'accepts_response_payload': true, 'payload': %s}",
                id, payload));
    JsonNode acknowledgement = Streams.take(acknowledgements);
    assertThat(acknowledgement.path("envelope_id").stringValue()).isEqualTo(id);
    return acknowledgement.path("payload").toString();
  }

  void pingAndAwaitPong() {
    newest().write(WebSocketFrame.ofPing("Ping from the fake".getBytes(UTF_8)));
    assertThat(Streams.take(pongs)).isEqualTo("Ping from the fake");
  }

  /** Asks for a new connection, and sends nothing more on the old one. */
  void requestRefresh() {
    WebSocketWriter old = newest();
    connections.remove(old);
    old.write(Http.json("{'type': 'disconnect', 'reason': 'refresh_requested'}"));
  }

  boolean isIdle() {
    return connections.isEmpty();
  }

  @Override
  public void close() {
    server.stop();
  }
}
