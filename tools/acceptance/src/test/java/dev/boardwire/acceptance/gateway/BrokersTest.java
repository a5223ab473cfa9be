package dev.boardwire.acceptance.gateway;

import static dev.boardwire.acceptance.gateway.MessageFixture.awaitHealth;
import static dev.boardwire.acceptance.gateway.MessageFixture.awaitRelayed;
import static dev.boardwire.acceptance.gateway.MessageFixture.filter;
import static dev.boardwire.acceptance.gateway.MessageFixture.message;
import static dev.boardwire.acceptance.gateway.MessageFixture.newTopic;
import static dev.boardwire.acceptance.gateway.MessageFixture.numbered;
import static dev.boardwire.acceptance.gateway.MessageFixture.publishAll;
import static dev.boardwire.acceptance.gateway.MessageFixture.soon;
import static dev.boardwire.acceptance.gateway.MessageFixture.stored;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_REPLY;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.MessageClient;
import dev.boardwire.client.SessionClient;
import dev.boardwire.loopback.BrokerProcess;
import dev.boardwire.loopback.Http;
import dev.boardwire.loopback.PlainNats;
import dev.boardwire.loopback.PlainRedis;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BrokerStatus;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SkipMessagesRequest;
import io.nats.client.Subscription;
import io.nats.client.api.StreamConfiguration;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The ways out, and brokers that fail. */
class BrokersTest {
  @AutoClose
  static final BrokerProcess natsServer =
      BrokerProcess.nats(
          "authorization { users: [{user: boardwire, password: own, permissions: {publish: {deny: \"denied.>\"}}}, {user: blind, password: blind, permissions: {publish: {deny: \"$JS.>\"}}}, {user: plain, password: plain}] }",
          "no_auth_user: plain");

  @AutoClose static final BrokerProcess redisServer = BrokerProcess.redis();
  @AutoClose static final PlainRedis redis = new PlainRedis(redisServer.url());

  @RegisterExtension
  static final TestServer server =
      new TestServer(
          "--nats-url",
          natsServer.url().replace("//", "//boardwire:own@"),
          "--redis-url",
          redisServer.url());

  @AutoClose private final PlainNats nats = new PlainNats(natsServer.url());
  private final MessageClient messages = server.client().messages();
  private final String topic = newTopic();

  BrokersTest() throws IOException, InterruptedException {}

  @AfterEach
  void leaveNothingPending() {
    natsServer.start();
    redisServer.start();
    awaitHealth(server.node(), "ok\nnats: up\nredis: up\n");
    awaitRelayed(server.client());
  }

  private void awaitStream(long count) {
    soon().ignoreExceptions().until(() -> nats.countIn(topic), held -> held >= count);
  }

  @Test
  void serverStartsWithItsBrokersDownSaysSoAndCatchesUpWithOutcomesThatWerePending()
      throws Exception {
    nats.addStream(topic, topic);
    server.node().stop();
    natsServer.kill();
    redisServer.kill();
    server.node().start();

    awaitHealth(server.node(), "degraded\nnats: down\nredis: down\n");
    SessionClient sessions = server.client().sessions();
    IntStream.range(0, 5)
        .forEach(
            number ->
                sessions.answer(
                    sessions.ask("me", "Which?").topic(topic).open().getId(), "Number " + number));
    List<String> outcomes =
        soon().until(() -> stored(server.client(), topic), found -> found.size() == 5);
    assertThat(messages.status().getBrokersList())
        .hasSize(2)
        .allSatisfy(
            broker -> {
              assertThat(broker.getConnected()).isFalse();
              assertThat(broker.getLag()).isEqualTo(5);
              assertThat(broker.getFailure()).contains("refused");
            });

    // Retention passes over what NATS does not have.
    server.clock().advance(Duration.ofDays(8));
    server.awaitBackgroundWork();
    redisServer.start();
    natsServer.start();

    awaitStream(5);
    assertThat(nats.readStream(topic, topic)).isEqualTo(outcomes);
    soon().until(() -> redis.list("MESSAGES_LOG"), outcomes::equals);
  }

  @Test
  void whatIsSentAgainAfterALostCursorIsHeldOnceByAStreamAndAReplayTwice() throws Exception {
    nats.addStream(topic, topic);
    Subscription plain = nats.subscribe(topic);
    // A subscriber that answers whatever it gets must not be taken for the stream.
    nats.connection
        .createDispatcher(
            message ->
                Optional.ofNullable(message.getReplyTo())
                    .ifPresent(
                        to -> nats.connection.publish(to, "{\"error\": \"no\"}".getBytes(UTF_8))))
        .subscribe(topic);
    List<String> sent = numbered(topic, 10);
    publishAll(server.client(), sent);
    awaitRelayed(server.client());

    new StoredData(server)
        .ask(
            "update message_cursors set position = position - 4 where name = 'nats' and position = ?",
            messages.status().getPosition());
    awaitRelayed(server.client());
    assertThat(nats.readStream(topic, topic)).isEqualTo(sent);
    messages.replay(filter(topic).build());

    awaitStream(20);
    for (int count = 0; count < 24; count++) {
      assertThat(PlainNats.next(plain).getHeaders().containsKey("Boardwire-Replay"))
          .isEqualTo(count >= 14);
    }
  }

  @Test
  void messageIsNotMarkedSentUntilItsStreamTakesItAndNoSmallerOneOvertakesIt() throws Exception {
    StreamConfiguration.Builder stream =
        StreamConfiguration.builder()
            .name(topic)
            .subjects(topic)
            .maxBytes(2000)
            .discardPolicy(io.nats.client.api.DiscardPolicy.New);
    nats.connection.jetStreamManagement().addStream(stream.build());
    // So that they go as one page, from a server that knows of this stream.
    natsServer.kill();
    List<String> sent =
        List.of(
            message(topic, 1),
            message(topic, '"' + "x".repeat(1900) + '"'),
            message(topic, 3),
            message(topic, 4));
    publishAll(server.client(), sent);
    natsServer.start();

    BrokerStatus stuck = awaitFailure("maximum bytes");
    soon()
        .ignoreExceptions()
        .until(
            () ->
                nats.connection.jetStreamManagement().updateStream(stream.maxBytes(100_000).build())
                    != null);

    assertThat(stuck.getLag()).isEqualTo(3);
    awaitStream(4);
    assertThat(nats.readStream(topic, topic)).isEqualTo(sent);
  }

  private BrokerStatus awaitFailure(String cause) {
    return soon()
        .until(
            () -> messages.status().getBrokers(0), broker -> broker.getFailure().contains(cause));
  }

  @Test
  void nothingFollowsTheFirstMessageOfABatchUntilItsStreamHasIt() throws Exception {
    nats.connection
        .jetStreamManagement()
        .addStream(
            StreamConfiguration.builder().name(topic).subjects(topic, "denied.first").build());
    // So that they go as one page, from a server that knows of this stream.
    natsServer.kill();
    long position = messages.publish("denied.first", "1").getPosition();
    messages.publish(topic, "2");
    natsServer.start();

    awaitFailure("Message " + position + " waits. NATS does not let");
    long overtaking = soon().ignoreExceptions().until(() -> nats.countIn(topic), count -> true);
    messages.skip(
        SkipMessagesRequest.newBuilder().setBroker("nats").setThroughPosition(position).build());

    assertThat(overtaking).isZero();
    awaitStream(1);
  }

  @Test
  void messageThatNatsForbidsWaitsUntilAnAdminSkipsIt() throws Exception {
    Subscription subscription = nats.subscribe(topic);
    long position = messages.publish("denied.größe", "1").getPosition();
    awaitFailure("Message " + position + " waits. NATS does not let");
    messages.publish(topic, "2");
    assertThat(messages.status().getBrokers(0).getLag()).isEqualTo(2);

    messages.skip(
        SkipMessagesRequest.newBuilder().setBroker("nats").setThroughPosition(position).build());

    assertThat(PlainNats.nextText(subscription)).isEqualTo(message(topic, 2));
  }

  @Test
  void nothingIsSentUnconfirmedByAServerThatMayNotAskAboutStreams() {
    server.node().stop();
    server.node().start("--nats-url", natsServer.url().replace("//", "//blind:blind@"));
    messages.publish(topic, "1");

    assertThat(awaitFailure("must let this server publish to $JS.API.STREAM.LIST").getLag())
        .isEqualTo(1);
    server.node().stop();
    server.node().start();
  }

  @Test
  void listDrainsWhileRedisIsFull() {

    server.node().stop();
    redis.commands().rpush("boardwire.taken", message(topic, 1));
    redis.commands().rpush("MESSAGES", message(topic, 2));
    redis.commands().configSet("maxmemory", "1");
    server.node().start();

    soon()
        .until(
            () -> stored(server.client(), topic),
            List.of(message(topic, 1), message(topic, 2))::equals);
    redis.commands().configSet("maxmemory", "0");
  }

  @Test
  void messageThatIsTooLargeForItsStreamIsADeadLetterAndTheRestGoOn() throws Exception {
    nats.connection
        .jetStreamManagement()
        .addStream(
            StreamConfiguration.builder()
                .name(topic)
                .subjects("small.>")
                .maximumMessageSize(10)
                .build());
    server.node().stop();
    server.node().start();
    Subscription subscription = nats.subscribe(topic);
    String largest =
        message(topic, '"' + "x".repeat((1 << 20) - message(topic, "\"\"").length()) + '"');

    publishAll(server.client(), List.of(message(topic, 1), message("small.one", 2), largest));

    assertThat(List.of(PlainNats.nextText(subscription), PlainNats.nextText(subscription)))
        .containsExactly(message(topic, 1), largest);
    awaitRelayed(server.client());
    assertThat(messages.listDeadLetters())
        .filteredOn(letter -> letter.getPublisherId().isEmpty())
        .singleElement()
        .satisfies(
            letter ->
                assertThat(letter.getReason())
                    .contains("is stored, but was not relayed", "size exceeds"));
  }

  @Test
  void anotherWorkspaceHasItsOwnSubjectsListAndIds() throws Exception {
    MessageClient other = server.newWorkspace().client().messages();
    String prefix = other.status().getSubjectPrefix();
    Subscription first = nats.subscribe(topic);
    Subscription theirs = nats.subscribe(prefix + ">");
    String message = Http.json("{'topic': '%s', 'id': 1}", topic);

    nats.connection.publish("MESSAGES", prefix + "forged", "{}".getBytes(UTF_8));
    nats.request("MESSAGES", "{}".getBytes(UTF_8));
    other.publish(message);
    assertThat(PlainNats.next(theirs).getSubject()).isEqualTo(prefix + topic);
    messages.publish(message.replace("}", ", \"data\": 1}"));

    assertThat(PlainNats.nextText(first)).contains("data");
    assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> messages.publish(prefix + topic, "1"));
    soon().until(() -> redis.list(prefix + "MESSAGES_LOG"), List.of(message)::equals);
  }

  @Test
  void agentHearsOfItsQuestionsOnItsOwnSubjectAndIsGivenNoLink() throws Exception {
    TestMember agent = server.newMember(WORKSPACE_ROLE_MEMBER);
    Subscription subscription = nats.subscribe("boardwire.inbox." + agent.id());

    Session session =
        server.client().sessions().ask(agent.id(), "Deploy?").choices("yes", "no").open();
    String first = PlainNats.nextText(subscription);
    assertRefused(
        ERROR_REASON_INVALID_REPLY,
        () -> agent.client().sessions().answer(session.getId(), "perhaps"));

    assertThat(first)
        .contains(session.getId(), "\"message\":\"Deploy?\"", "\"choices\":[\"yes\",\"no\"]")
        .doesNotContain("http");
    assertThat(Http.parse(PlainNats.nextText(subscription)).path("note").stringValue())
        .contains("yes");
  }

  @Test
  void anotherNodeTakesOverFromOneThatStops() throws Exception {
    TestNode second = server.addNode();
    Subscription subscription = nats.subscribe(topic);
    server.node().stop();

    redis.commands().rpush("MESSAGES", message(topic, 1));
    assertThat(PlainNats.nextText(subscription)).isEqualTo(message(topic, 1));
    server.node().start();
    nats.request("MESSAGES", message(topic, 2).getBytes(UTF_8));
    messages.publish(topic, "3");

    assertThat(List.of(PlainNats.nextText(subscription), PlainNats.nextText(subscription)))
        .containsExactly(message(topic, 2), message(topic, 3));
    second.stop();
  }

  private static long heapAfterCollection() {
    ManagementFactory.getMemoryMXBean().gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }

  @Test
  void heapStaysFlatWhileTheBrokersAreDownForAHundredThousandMessages() throws Exception {
    nats.addStream(topic, topic);
    natsServer.kill();
    redisServer.kill();
    List<String> tenth = Collections.nCopies(10_000, message(topic, '"' + "x".repeat(500) + '"'));
    publishAll(server.client(), tenth);
    long before = heapAfterCollection();

    IntStream.range(1, 10).forEach(round -> publishAll(server.client(), tenth));

    // Their bodies alone are 48 MB.
    long after = heapAfterCollection();
    System.out.printf(
        "The heap held %,d bytes after 10,000 messages, and %,d after 100,000%n", before, after);
    assertThat(after - before).isLessThan(10_000_000);
    natsServer.start();
    awaitStream(100_000);
    assertThat(nats.countIn(topic)).isEqualTo(100_000);
  }
}
