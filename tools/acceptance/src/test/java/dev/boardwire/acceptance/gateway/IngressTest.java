package dev.boardwire.acceptance.gateway;

import static dev.boardwire.acceptance.gateway.MessageFixture.awaitRelayed;
import static dev.boardwire.acceptance.gateway.MessageFixture.filter;
import static dev.boardwire.acceptance.gateway.MessageFixture.grant;
import static dev.boardwire.acceptance.gateway.MessageFixture.message;
import static dev.boardwire.acceptance.gateway.MessageFixture.newTopic;
import static dev.boardwire.acceptance.gateway.MessageFixture.numbered;
import static dev.boardwire.acceptance.gateway.MessageFixture.setDeactivated;
import static dev.boardwire.acceptance.gateway.MessageFixture.soon;
import static dev.boardwire.acceptance.gateway.MessageFixture.stored;
import static dev.boardwire.v1.WayIn.WAY_IN_HTTP;
import static dev.boardwire.v1.WayIn.WAY_IN_NATS;
import static dev.boardwire.v1.WayIn.WAY_IN_REDIS;
import static dev.boardwire.v1.WayIn.WAY_IN_WEBSOCKET;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Publisher;
import dev.boardwire.loopback.BrokerProcess;
import dev.boardwire.loopback.Http;
import dev.boardwire.loopback.PlainNats;
import dev.boardwire.loopback.PlainRedis;
import dev.boardwire.loopback.PlainSocket;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.DeadLetter;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.WayIn;
import io.lettuce.core.ScriptOutputType;
import io.nats.client.Subscription;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.WebSocketHandshakeException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The five ways in, with two nodes and both brokers. */
class IngressTest {
  @AutoClose static final BrokerProcess natsServer = BrokerProcess.nats("max_payload: 2MB");
  @AutoClose static final BrokerProcess redisServer = BrokerProcess.redis();
  @AutoClose static final PlainRedis redis = new PlainRedis(redisServer.url());

  @RegisterExtension
  static final TestServer server =
      new TestServer(
          "--nats-url",
          natsServer.url(),
          "--redis-url",
          redisServer.url(),
          "--redis-log-length",
          "50");

  private static TestNode second;

  @AutoClose private final PlainNats nats = new PlainNats(natsServer.url());

  @AutoClose
  private final PlainSocket socket = new PlainSocket(second.httpUrl(), "authorization", bearer());

  @AutoClose private final Publisher publisher = server.client().messages().publisher();
  private final String topic = newTopic();

  IngressTest() throws IOException, InterruptedException {}

  @BeforeAll
  static void addNode() {
    second = server.addNode();
  }

  private static String bearer() {
    return "Bearer " + server.adminToken();
  }

  private static Http.Reply post(String body, String... headers) {
    return Http.post(
        second.httpUrl() + "/MESSAGES",
        body,
        Stream.concat(Stream.of("authorization", bearer()), Stream.of(headers))
            .toArray(String[]::new));
  }

  private static String run(String input, String... command)
      throws IOException, InterruptedException {
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    try (var standardInput = process.getOutputStream()) {
      standardInput.write(input.getBytes(UTF_8));
    }
    String printed = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(printed).isZero();
    return printed;
  }

  private void sendByEachPlainClient(String message) throws Exception {
    String wrapped = JsonMapper.shared().writeValueAsString(Map.of("message", message));
    String answer =
        run(
            wrapped,
            "curl",
            "-sS",
            "--noproxy",
            "*",
            "-H",
            "authorization: " + bearer(),
            "--data-binary",
            "@-",
            second.httpUrl() + "/MESSAGES");
    socket.send(message);
    assertThat(
            List.of(
                Http.parse(answer),
                Http.parse(socket.next()),
                nats.request("MESSAGES", message.getBytes(UTF_8))))
        .allSatisfy(
            reply ->
                assertThat(
                        reply.path("success").booleanValue()
                            && !reply.path("id").stringValue().isEmpty())
                    .isTrue());
    run(
        message,
        "redis-cli",
        "-p",
        Integer.toString(redisServer.port()),
        "-x",
        "RPUSH",
        "MESSAGES");
  }

  /** The list is taken in order, so all before this message has been stored when it arrives. */
  private List<String> allUntilTheEnd(Subscription subscription) throws InterruptedException {
    String end = message(subscription.getSubject(), "\"end\"");
    redis.commands().rpush("MESSAGES", end);
    List<String> received = new ArrayList<>();
    for (String next = PlainNats.nextText(subscription);
        !next.equals(end);
        next = PlainNats.nextText(subscription)) {
      received.add(next);
    }
    return received;
  }

  @Test
  void sameMessageByEachWayReachesAPlainSubscriberByteForByteAndOnce() throws Exception {
    String subject = topic + ".größe";
    String message =
        " {\"data\" :{\"n\":12345678901234567890.10, \"s\":\"é\\u00e9\\u0000\\/😀\"},\r\n\t\"topic\":\""
            + subject
            + "\"}\n";
    String named = message.replace("{\"data\"", "{\"id\":\"one\",\"data\"");
    Subscription subscription = nats.subscribe(subject);

    sendByEachPlainClient(message);
    assertThat(allUntilTheEnd(subscription)).isEqualTo(Collections.nCopies(4, message));
    assertThat(
            server.client().messages().list(filter(subject).build()).stream()
                .limit(4)
                .map(StoredMessage::getWayIn))
        .containsExactly(
            WayIn.WAY_IN_HTTP, WayIn.WAY_IN_WEBSOCKET, WayIn.WAY_IN_NATS, WayIn.WAY_IN_REDIS);

    sendByEachPlainClient(named);
    assertThat(allUntilTheEnd(subscription)).containsExactly(named);
  }

  /** Sends it, and returns the reason with which its sender was refused, if they were told one. */
  @CanIgnoreReturnValue
  private String send(WayIn way, String message) throws InterruptedException {
    switch (way) {
      case WAY_IN_HTTP -> {
        Http.Reply reply = post(message);
        return reply.status() == 200
            ? ""
            : reply.error(reply.body().matches(".*(at most|nested over).*") ? 413 : 400);
      }
      case WAY_IN_WEBSOCKET -> {
        socket.send(message);
        return Http.parse(socket.next()).path("error").asString("");
      }
      case WAY_IN_NATS -> {
        return nats.request("MESSAGES", message.getBytes(UTF_8)).path("error").asString("");
      }
      case WAY_IN_REDIS -> {
        redis.commands().rpush("MESSAGES", message);
        return "";
      }
      default -> {
        return publisher
            .publish(message)
            .handle((stored, failure) -> failure == null ? "" : failure.getMessage())
            .join();
      }
    }
  }

  private String ofSize(int bytes) {
    return message(topic, '"' + "x".repeat(bytes - message(topic, "\"\"").length()) + '"');
  }

  private static Map<String, String> badMessages() {
    Map<String, String> bad = new LinkedHashMap<>();
    bad.put("{\"data\": 1}", "topic: is required");
    bad.put("{\"topic\": 7}", "topic: must be a string");
    bad.put("{\"topic\": \"a\",", "message: is not JSON at line 1, column 15");
    bad.put("{\"topic\": \"a\", \"data\": \"\0\"}", "message: is not JSON at line 1");
    bad.put("{\"topic\": \"a\"} {}", "message: must be exactly one JSON value");
    bad.put("", "message: must be exactly one JSON value");
    bad.put("[1]", "message: must be a JSON object");
    bad.put("{\"topic\": \"a\", \"topic\": \"b\"}", "message: repeats the key \"topic\"");
    bad.put(
        "{\"topic\": \"a\", \"id\": \"" + "i".repeat(201) + "\"}",
        "id: must be at most 200 characters");
    bad.put(message("a", "[".repeat(100) + "]".repeat(100)), "message: is nested over 100 deep");
    Stream.of("a b", "a\r\nPUB b", "a\u00a0b", "a\0")
        .forEach(illegal -> bad.put(message(illegal, 1), "topic: must not have spaces"));
    Stream.of("a.*", "a.>")
        .forEach(illegal -> bad.put(message(illegal, 1), "topic: must not have the wildcards"));
    bad.put(message("a..b", 1), "topic: must be words");
    bad.put(message("", 1), "topic: must not be empty");
    bad.put(message("é".repeat(128), 1), "topic: must be at most 255 bytes");
    Stream.of("MESSAGES", "$JS.API.STREAM.DELETE.x", "_INBOX.x", "boardwire.inbox.x")
        .forEach(
            reserved -> bad.put(message(reserved, 1), "topic: \"" + reserved + "\" is reserved"));
    return bad;
  }

  @ParameterizedTest
  @EnumSource(
      names = {"WAY_IN_HTTP", "WAY_IN_WEBSOCKET", "WAY_IN_REDIS", "WAY_IN_NATS", "WAY_IN_GRPC"})
  void eachBadMessageIsRefusedWithItsReasonAndDoesNotHoldUpTheNext(WayIn way) throws Exception {
    Map<String, String> bad = badMessages();
    bad.put(ofSize((1 << 20) + 1), "message: must be at most 1 MiB");
    awaitRelayed(server.client());
    long head = server.client().messages().status().getPosition();
    int before = server.client().messages().listDeadLetters().toList().size();
    Subscription subscription = nats.subscribe(topic);

    for (Map.Entry<String, String> each : bad.entrySet()) {
      assertThat(send(way, each.getKey()))
          .startsWith(way == WayIn.WAY_IN_REDIS ? "" : each.getValue());
      assertThat(send(way, message(topic, 1))).isEmpty();
      assertThat(PlainNats.nextText(subscription)).isEqualTo(message(topic, 1));
    }
    send(way, ofSize(1 << 20));

    assertThat(PlainNats.nextText(subscription)).isEqualTo(ofSize(1 << 20));
    assertThat(server.client().messages().status().getPosition()).isEqualTo(head + bad.size() + 1);
    assertThat(server.client().messages().listDeadLetters().stream().skip(before).toList())
        .zipSatisfy(
            bad.entrySet(),
            (letter, each) -> {
              assertThat(letter.getReason()).startsWith(each.getValue());
              assertThat(letter.getWayIn()).isEqualTo(way);
              assertThat(letter.getContent())
                  .isEqualTo(
                      each.getKey()
                          .substring(0, Math.min(each.getKey().length(), 65_536))
                          .replace('\0', '\uFFFD'));
            });
  }

  @Test
  void itemOfAnySizeOrEncodingInTheListIsBuriedAndOneWithAByteOrderMarkIsRead() throws Exception {
    Subscription subscription = nats.subscribe(topic);

    redis
        .commands()
        .eval(
            "redis.call('RPUSH', KEYS[1], string.rep('x', 30000000)) return 1",
            ScriptOutputType.INTEGER,
            "MESSAGES");
    redis.push(message(topic, "\"é\"").getBytes(StandardCharsets.ISO_8859_1));
    redis.push(("\uFEFF" + message(topic, 1)).getBytes(UTF_8));

    assertThat(allUntilTheEnd(subscription)).containsExactly(message(topic, 1));
    assertThat(server.client().messages().listDeadLetters())
        .extracting(DeadLetter::getReason)
        .endsWith("message: must be at most 1 MiB", "message: is not UTF-8");
  }

  @Test
  void onlyTheNewestDeadLettersAreKept() {
    Boardwire client = server.newWorkspace().client();
    try (Publisher careless = client.messages().publisher()) {
      IntStream.rangeClosed(1, 1010).forEach(number -> careless.publish(Integer.toString(number)));
    }

    assertThat(client.messages().listDeadLetters())
        .extracting(DeadLetter::getContent)
        .hasSize(1000)
        .startsWith("11")
        .endsWith("1010");
  }

  @Test
  void listIsTakenOldestFirstAndMirroredUpToItsCap() throws Exception {
    Subscription subscription = nats.subscribe(topic);
    List<String> sent = numbered(topic, 600);

    redis.commands().rpush("MESSAGES", sent.toArray(String[]::new));

    assertThat(allUntilTheEnd(subscription)).isEqualTo(sent);
    awaitRelayed(server.client());
    assertThat(redis.list("MESSAGES_LOG"))
        .hasSize(50)
        .startsWith(sent.subList(551, 600).toArray(String[]::new));
    soon().until(() -> redis.commands().keys("*"), List.of("MESSAGES_LOG")::equals);
  }

  @Test
  void socketAnswersManyFramesInOrderAndTakesPingsFragmentsAndBinary() throws Exception {
    for (int number = 0; number < 500; number++) {
      socket.send(number % 7 == 0 ? "bad" : Http.json("{'topic': '%s', 'id': %d}", topic, number));
    }
    for (int number = 0; number < 500; number++) {
      assertThat(Http.parse(socket.next()).path("id").asString("none"))
          .isEqualTo(number % 7 == 0 ? "none" : Integer.toString(number));
    }

    socket.socket.sendPing(ByteBuffer.allocate(1)).join();
    assertThat(socket.next()).isEqualTo("pong");
    socket.socket.sendText("{\"topic\": ", false).join();
    socket.send("\"" + topic + "\"}");
    socket.socket.sendBinary(ByteBuffer.wrap(message(topic, 1).getBytes(UTF_8)), true).join();
    socket.socket.sendClose(1000, "").join();
    assertThat(List.of(socket.next(), socket.next()))
        .allMatch(reply -> reply.contains("\"success\":true"));
    assertThat(socket.next()).startsWith("closed 1000");
  }

  @Test
  void socketEndsWhenItsTokenDoesOrAFrameHasNoEnd() throws Exception {
    TestMember member = server.newMember(WORKSPACE_ROLE_ADMIN);
    try (PlainSocket theirs =
        new PlainSocket(server.node().httpUrl(), "authorization", "Bearer " + member.token())) {
      server.client().tokens().revoke(member.tokenId());
      theirs.send(message(topic, 1));
      assertThat(theirs.next())
          .isEqualTo("closed 1008 The token is not known, or has been revoked");
    }

    for (int mebibytes = 0; mebibytes < 5; mebibytes++) {
      socket.socket.sendText("x".repeat(1 << 20), false).exceptionally(closed -> null).join();
    }
    assertThat(socket.next()).startsWith("closed 1009");
    assertThat(stored(server.client(), topic)).isEmpty();
  }

  @Test
  void socketEndsWhenTheLastFragmentTakesAMessagePastTheLimit() throws Exception {
    socket.socket.sendText(" ".repeat((4 << 20) - 1), false).join();
    socket.socket.sendText("{}", true).exceptionally(closed -> null).join();

    assertThat(socket.next()).startsWith("closed 1009");
  }

  @Test
  void unfinishedFramesAreBoundedTogetherAndTheirRoomComesBack() throws Exception {
    List<PlainSocket> greedy = new ArrayList<>();

    // On a slow machine the first ones count as stalled and give way, so their number is not fixed.
    soon()
        .pollInSameThread()
        .until(
            () -> {
              PlainSocket next = new PlainSocket(second.httpUrl(), "authorization", bearer());
              greedy.add(next);
              next.socket.sendText("x".repeat(3 << 20), false).exceptionally(closed -> null).join();
              return greedy.stream().anyMatch(each -> each.hasHeard("closed 1013"));
            });
    socket.send(message(topic, 1));
    assertThat(socket.next()).contains("\"success\":true");

    greedy.forEach(PlainSocket::close);
    soon().ignoreExceptions().until(() -> post("x".repeat(4 << 20)).status() == 400);
  }

  @Test
  void httpPortNeedsATokenOrATrustedNetworkAndNeverTrustsABrowser() throws Exception {
    String url = second.httpUrl();
    assertThat(Http.post(url + "/MESSAGES", message(topic, 1)).error(401)).contains("no token");
    assertThat(statusOfRefusedSocket(url, "authorization", "Bearer bwt_wrong")).isEqualTo(401);
    TestMember legacy = server.newMember(WORKSPACE_ROLE_MEMBER);
    grant(server, legacy.id(), List.of(topic), List.of());
    second.stop();
    second.start("--trusted-callers", legacy.member().getHandle() + "@127.0.0.1");

    assertThat(Http.post(url + "/MESSAGES", message(topic, 2)).status()).isEqualTo(200);
    assertThat(Http.post(url + "/MESSAGES", message("other", 2)).error(403))
        .contains("\"other\" is not among");
    try (PlainSocket trusted = new PlainSocket(url)) {
      trusted.send(message(topic, 3));
      assertThat(trusted.next()).contains("\"success\":true");
    }
    assertThat(statusOfRefusedSocket(url, "origin", "https://example.com")).isEqualTo(401);
    assertThat(stored(server.client(), topic))
        .containsExactly(message(topic, 2), message(topic, 3));
    assertThat(socket.next()).isEqualTo("closed 1013 The server is stopping");
  }

  private static int statusOfRefusedSocket(String url, String... headers) {
    return ((WebSocketHandshakeException)
            catchThrowable(() -> new PlainSocket(url, headers).close()).getCause())
        .getResponse()
        .statusCode();
  }

  @Test
  void idempotencyKeyStandsInForAnId() throws Exception {
    String message = message(topic, 1);

    assertThat(post(message, "Idempotency-Key", "k").body())
        .isEqualTo("{\"success\":true,\"id\":\"k\"}");
    assertThat(post(message, "Idempotency-Key", "k").body())
        .isEqualTo("{\"success\":true,\"id\":\"k\",\"duplicate\":true}");
    byte[] reply =
        nats.connection
            .request(
                "MESSAGES",
                new io.nats.client.impl.Headers().put("Nats-Msg-Id", "k"),
                message.getBytes(UTF_8),
                Duration.ofMinutes(1))
            .getData();

    assertThat(new String(reply, UTF_8)).contains("\"duplicate\":true");
    assertThat(stored(server.client(), topic)).containsExactly(message);
  }

  @Test
  void messagesWaitInTheListWhileTheBrokersAccountIsDeactivated() throws Exception {
    Subscription subscription = nats.subscribe(topic);
    Member account =
        server.client().members().list().stream()
            .filter(member -> member.getHandle().equals("gateway"))
            .findAny()
            .orElseThrow();
    setDeactivated(server, account.getId(), true);

    redis.commands().rpush("MESSAGES", message(topic, 1));
    JsonNode refusal = nats.request("MESSAGES", message(topic, 2).getBytes(UTF_8));
    soon().until(() -> redis.list("boardwire.taken"), List.of(message(topic, 1))::equals);
    setDeactivated(server, account.getId(), false);

    assertThat(refusal.path("error").stringValue()).contains("deactivated");
    assertThat(allUntilTheEnd(subscription)).containsExactly(message(topic, 1));
  }

  @Test
  void batchThatWasStoredButNotRemovedIsNotStoredAgain() throws Exception {
    Subscription subscription = nats.subscribe(topic);
    redis.commands().rpush("MESSAGES", message(topic, 1));
    PlainNats.next(subscription);
    String id = server.client().messages().list(filter(topic).build()).toList().get(0).getId();
    soon().until(() -> redis.commands().exists("boardwire.taken") == 0);

    // Redis as a node leaves it that dies between its commit and its next call.
    server.node().stop();
    second.stop();
    redis.commands().rpush("boardwire.taken", message(topic, 1), message(topic, 2));
    redis.commands().set("boardwire.batch", id.replaceFirst("-0$", ""));
    server.node().start();
    second.start();

    assertThat(allUntilTheEnd(subscription)).containsExactly(message(topic, 2));
  }

  @Test
  void headersThatTheNatsLibraryCannotParseCostNoOtherMessage() throws Exception {
    Subscription subscription = nats.subscribe(topic);
    nats.request("MESSAGES", message(topic, "0").getBytes(UTF_8));
    List<String> blocks =
        List.of(
            "NATS/1.0\r\nAuthor: Zoë\r\nNats-Msg-Id: é\r\n\r\n",
            "NATS/1.0\r\nno colon here\r\n\r\n",
            "garbage",
            "NATS/1.0 503\r\n\r\n",
            "NATS/1.0\r\n: x\r\n");
    StringBuilder sent = new StringBuilder("CONNECT {\"headers\":true,\"verbose\":false}\r\n");
    for (String block : blocks) {
      String body = message(topic, "\"odd\"");
      int size = block.getBytes(UTF_8).length;
      sent.append(
          "HPUB MESSAGES %d %d\r\n%s%s\r\n".formatted(size, size + body.length(), block, body));
      String plain = message(topic, "\"plain\"");
      sent.append(
          "PUB MESSAGES %s %d\r\n%s\r\n".formatted("r".repeat(4078), plain.length(), plain));
    }

    try (Socket producer = new Socket(InetAddress.getLoopbackAddress(), natsServer.port())) {
      producer.getOutputStream().write(sent.toString().getBytes(UTF_8));

      List<String> received = new ArrayList<>();
      while (Collections.frequency(received, message(topic, "\"plain\"")) < blocks.size()) {
        received.add(PlainNats.nextText(subscription));
      }
      assertThat(received.subList(0, 2))
          .containsExactly(message(topic, "0"), message(topic, "\"odd\""));
    }
  }

  @Test
  void redisThatHasBecomeAReplicaIsReportedAndLeftUntilItTakesWrites() {
    Callable<String> health = () -> Http.get(second.httpUrl() + "/health").body();
    redis.commands().replicaof("127.0.0.1", BrokerProcess.freePort());
    try {
      await()
          .until(health, text -> text.startsWith("degraded") && text.contains("redis: read-only"));
    } finally {
      redis.commands().replicaofNoOne();
    }
    await().until(health, text -> text.startsWith("ok"));
    await().until(() -> Http.get(server.node().httpUrl() + "/health").body().startsWith("ok"));
  }
}
