package dev.boardwire.acceptance.channels;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.hash.Hashing;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Endpoint.Request;
import dev.boardwire.loopback.Endpoint.Response;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestServer;
import java.net.URLDecoder;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Slack's Web API, with the limits and errors that Slack documents, and its signed callbacks. */
final class FakeSlack {
  static final String TOKEN = "xoxb-for-tests";
  static final String APP_TOKEN = "xapp-for-tests";
  static final String SIGNING_SECRET = "signing-secret-for-tests";

  final Map<String, String> userIdsByEmail = new ConcurrentHashMap<>();
  final BlockingQueue<JsonNode> posted = new LinkedBlockingQueue<>();
  final BlockingQueue<JsonNode> updated = new LinkedBlockingQueue<>();
  final BlockingQueue<JsonNode> opened = new LinkedBlockingQueue<>();
  final BlockingQueue<JsonNode> whispered = new LinkedBlockingQueue<>();

  /** Each of these answers one call, in place of the usual. */
  final BlockingQueue<Response> faults = new LinkedBlockingQueue<>();

  private final Set<String> messages = ConcurrentHashMap.newKeySet();
  private final Set<String> triggerIds = ConcurrentHashMap.newKeySet();
  private final AtomicInteger count = new AtomicInteger();
  private final TestServer server;
  private final Endpoint endpoint;
  private volatile FakeSlackSockets sockets;

  FakeSlack(TestServer server, Endpoint endpoint) {
    this.server = server;
    this.endpoint = endpoint;
    endpoint.answerWith(this::answer);
  }

  /** Turns Socket Mode on, in which no interaction is posted. */
  void connectThrough(FakeSlackSockets sockets) {
    this.sockets = sockets;
  }

  static Response error(String code) {
    return Response.of(200, Http.json("{'ok': false, 'error': '%s'}", code));
  }

  private static Response accept(BlockingQueue<JsonNode> queue, JsonNode call, String more) {
    queue.add(call);
    return Response.of(200, Http.json("{'ok': true" + more + "}"));
  }

  private Response answer(Request request) {
    String path = request.uri().getPath();
    if (path.equals("/response")) {
      return accept(whispered, request.json(), "");
    }
    if (path.equals("/api/apps.connections.open")) {
      return request.header("authorization").equals("Bearer " + APP_TOKEN)
          ? Response.of(200, Http.json("{'ok': true, 'url': '%s'}", sockets.newUrl()))
          : error("invalid_auth");
    }
    if (!request.header("authorization").equals("Bearer " + TOKEN)) {
      return error("invalid_auth");
    }
    if (!faults.isEmpty()) {
      return faults.remove();
    }
    return switch (path) {
      case "/api/users.lookupByEmail" -> lookUp(request);
      case "/api/chat.postMessage" -> post(request.json());
      case "/api/chat.update" -> update(request.json());
      case "/api/views.open" -> open(request.json());
      default -> error("unknown_method");
    };
  }

  /** This method takes a form, and no JSON. */
  private Response lookUp(Request request) {
    String userId =
        userIdsByEmail.get(URLDecoder.decode(request.body(), UTF_8).replaceFirst("^email=", ""));
    return userId == null
        ? error("users_not_found")
        : Response.of(200, Http.json("{'ok': true, 'user': {'id': '%s'}}", userId));
  }

  private Response post(JsonNode call) {
    String channel = call.path("channel").asString("");
    if (!channel.equals("#deploys") && !userIdsByEmail.containsValue(channel)) {
      return error("channel_not_found");
    }
    if (!areValid(call.path("blocks"), 50)) {
      return error("invalid_blocks");
    }
    if (call.path("blocks").findValues("text").stream()
            .mapToInt(text -> text.path("text").asString("").length())
            .sum()
        > 13_000) {
      return error("msg_blocks_too_long");
    }
    String conversation = channel.startsWith("#") ? "C01" : "D" + channel;
    String timestamp = "1700000000.%06d".formatted(count.incrementAndGet());
    messages.add(conversation + timestamp);
    return accept(posted, call, ", 'channel': '%s', 'ts': '%s'".formatted(conversation, timestamp));
  }

  private Response update(JsonNode call) {
    if (!messages.contains(call.path("channel").asString("") + call.path("ts").asString(""))) {
      return error("message_not_found");
    }
    if (!fits(call.path("text"), 4000)) {
      return error("msg_too_long");
    }
    return areValid(call.path("blocks"), 50) ? accept(updated, call, "") : error("invalid_blocks");
  }

  private Response open(JsonNode call) {
    JsonNode view = call.path("view");
    if (!triggerIds.remove(call.path("trigger_id").asString(""))) {
      return error("exchanged_trigger_id");
    }
    return isText(view.path("title"), 24)
            && isText(view.path("submit"), 24)
            && fits(view.path("private_metadata"), 3000)
            && areValid(view.path("blocks"), 100)
        ? accept(opened, view, "")
        : error("invalid_arguments");
  }

  private static boolean areValid(JsonNode blocks, int most) {
    return !blocks.isEmpty()
        && blocks.size() <= most
        && blocks.valueStream().allMatch(FakeSlack::isValid);
  }

  private static boolean isValid(JsonNode part) {
    JsonNode elements = part.path("elements");
    return switch (part.path("type").asString("")) {
      case "section" -> isText(part.path("text"), 3000);
      case "context" ->
          elements.size() <= 10 && elements.valueStream().allMatch(text -> isText(text, 3000));
      case "actions" ->
          areValid(elements, 25)
              && Set.copyOf(elements.findValuesAsString("action_id")).size() == elements.size();
      case "button" ->
          isText(part.path("text"), 75)
              && fits(part.path("value"), 2000)
              && fits(part.path("url"), 3000);
      case "input" -> isText(part.path("label"), 2000) && isValid(part.path("element"));
      case "plain_text_input" -> fits(part.path("initial_value"), 3000);
      case "radio_buttons", "checkboxes" ->
          areOptions(part.path("options"), 10) && offersItsInitialOptions(part);
      case "static_select", "multi_static_select" ->
          areOptions(part.path("options"), 100) && offersItsInitialOptions(part);
      default -> false;
    };
  }

  private static boolean offersItsInitialOptions(JsonNode element) {
    return Stream.concat(
            element.optional("initial_option").stream(),
            element.path("initial_options").valueStream())
        .allMatch(element.path("options").valueStream().toList()::contains);
  }

  private static boolean areOptions(JsonNode options, int most) {
    return !options.isEmpty()
        && options.size() <= most
        && options
            .valueStream()
            .allMatch(option -> isText(option.path("text"), 75) && fits(option.path("value"), 75));
  }

  private static boolean isText(JsonNode text, int most) {
    return !text.path("text").asString("").isEmpty() && fits(text.path("text"), most);
  }

  private static boolean fits(JsonNode text, int most) {
    return text.asString("").length() <= most;
  }

  /** Returns the payload of a click on the button with a label. */
  String clickOn(JsonNode message, String label, String userId) {
    JsonNode button =
        message.findParents("action_id").stream()
            .filter(each -> each.path("text").path("text").stringValue().equals(label))
            .findAny()
            .orElseThrow();
    String triggerId = "trigger-" + count.incrementAndGet();
    triggerIds.add(triggerId);
    return Http.json(
        "{'type': 'block_actions', 'user': {'id': '%s'}, 'trigger_id': '%s', 'response_url': '%s', 'actions': [%s]}",
        userId, triggerId, endpoint.url() + "/response", button);
  }

  void click(JsonNode message, String label, String userId) {
    assertThat(send(clickOn(message, label, userId))).isEmpty();
  }

  /**
   * Submits a form, with the state of each of its inputs in order, and returns the answer's body.
   */
  String submit(JsonNode view, String userId, String... states) {
    List<JsonNode> inputs = view.findParents("element");
    String values =
        IntStream.range(0, states.length)
            .mapToObj(
                index ->
                    Http.json(
                        "%s: {%s: %s}",
                        inputs.get(index).path("block_id"),
                        inputs.get(index).path("element").path("action_id"),
                        Http.json(states[index])))
            .collect(joining(", "));
    return send(
        Http.json(
            "{'type': 'view_submission', 'user': {'id': '%s'}, 'view': {'private_metadata': %s, 'state': {'values': {%s}}}}",
            userId, view.path("private_metadata"), values));
  }

  private String send(String payload) {
    if (sockets != null) {
      return sockets.send(payload);
    }
    Http.Reply reply = send(payload, SIGNING_SECRET, server.clock().instant());
    assertThat(reply.status()).isEqualTo(200);
    return reply.body();
  }

  Http.Reply send(String payload, String secret, Instant time) {
    String body = Http.form("payload", payload);
    return Http.post(
        server.node().httpUrl() + "/slack/interactions",
        body,
        "content-type",
        "application/x-www-form-urlencoded",
        "x-slack-request-timestamp",
        "" + time.getEpochSecond(),
        "x-slack-signature",
        "v0="
            + Hashing.hmacSha256(secret.getBytes(UTF_8))
                .hashString("v0:" + time.getEpochSecond() + ":" + body, UTF_8));
  }
}
