package dev.boardwire.acceptance.gateway;

import static dev.boardwire.acceptance.gateway.MessageFixture.bodies;
import static dev.boardwire.acceptance.gateway.MessageFixture.filter;
import static dev.boardwire.acceptance.gateway.MessageFixture.grant;
import static dev.boardwire.acceptance.gateway.MessageFixture.message;
import static dev.boardwire.acceptance.gateway.MessageFixture.newTopic;
import static dev.boardwire.acceptance.gateway.MessageFixture.numbered;
import static dev.boardwire.acceptance.gateway.MessageFixture.publishAll;
import static dev.boardwire.acceptance.gateway.MessageFixture.reasonOfEnd;
import static dev.boardwire.acceptance.gateway.MessageFixture.setDeactivated;
import static dev.boardwire.acceptance.gateway.MessageFixture.soon;
import static dev.boardwire.acceptance.gateway.MessageFixture.stored;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_HISTORY_EXPIRED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_TOKEN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_REQUEST_ID_REUSED;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Masks;
import dev.boardwire.client.MessageClient;
import dev.boardwire.client.Publisher;
import dev.boardwire.client.Replies;
import dev.boardwire.client.SessionClient;
import dev.boardwire.client.Subscription;
import dev.boardwire.loopback.Http;
import dev.boardwire.server.messaging.log.MessageCursors;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Cursor;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.ListCursorsRequest;
import dev.boardwire.v1.ListMessagesRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MessageFilter;
import dev.boardwire.v1.MessageProto;
import dev.boardwire.v1.PublishResponse;
import dev.boardwire.v1.PublishStreamRequest;
import dev.boardwire.v1.ReplayMessagesRequest;
import dev.boardwire.v1.SaveCursorRequest;
import dev.boardwire.v1.StoredMessage;
import dev.boardwire.v1.SubscribeRequest;
import dev.boardwire.v1.UpdateMemberRequest;
import dev.boardwire.v1.WayIn;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The log of messages, through gRPC and with no broker. */
class MessagesTest {
  @RegisterExtension static final TestServer server = new TestServer("--message-retention", "1d");

  private final MessageClient messages = server.client().messages();
  private final String topic = newTopic();
  private final MessageFixture.Inbox<StoredMessage> inbox = new MessageFixture.Inbox<>();

  @Test
  void subscriberGetsWhatItsWildcardsStandFor() {
    Subscription subscription = messages.subscribe(inbox, topic + ".*.paid", topic + ".eu.>");
    try (subscription) {
      Stream.of(".us.paid", ".us.sent", ".eu", ".us.west.paid", ".eu.paid", ".eu.west.sent")
          .forEach(rest -> messages.publish(topic + rest, "1"));

      assertThat(inbox.next(3))
          .extracting(StoredMessage::getTopic)
          .containsExactly(topic + ".us.paid", topic + ".eu.paid", topic + ".eu.west.sent");
    }
  }

  @Test
  void messageWithAnIdIsStoredOnceOnItsTopicHoweverManySendIt() {
    String message = Http.json("{'id': 7, 'topic': '%s'}", topic);

    List<PublishResponse> results = Concurrently.run(20, index -> messages.publish(message));
    PublishResponse elsewhere = messages.publish(message.replace(topic, newTopic()));

    assertThat(results).filteredOn(result -> !result.getDuplicate()).hasSize(1);
    assertThat(
            results.stream().map(result -> result.getId() + " " + result.getPosition()).distinct())
        .containsExactly("7 " + results.get(0).getPosition());
    assertThat(elsewhere.getDuplicate()).isFalse();
    assertRefused(
        ERROR_REASON_REQUEST_ID_REUSED,
        () -> messages.publish(message.replace("}", ", \"data\": 2}")));
    assertThat(stored(server.client(), topic)).containsExactly(message);
  }

  @Test
  void publisherAndSubscriberGoOnThroughARestartAndAnOutageWithNothingLostOrRepeated() {
    List<String> sent = numbered(topic, 3000);
    Subscription subscription = messages.subscribe(inbox, topic);
    try (subscription;
        Publisher publisher = messages.publisher()) {
      sent.subList(0, 1000).forEach(publisher::publish);
      server.node().stop();
      server.node().start();
      sent.subList(1000, 2000).forEach(publisher::publish);
      server.database().setReachable(false);
      server.database().setReachable(true);
      sent.subList(2000, 3000).forEach(publisher::publish);

      assertThat(bodies(inbox.next(3000))).isEqualTo(sent);
    }
    assertThat(stored(server.client(), topic)).isEqualTo(sent);
  }

  @Test
  void publisherThatGivesUpLetsNothingOvertake() {
    TestMember sender = server.newMember(WORKSPACE_ROLE_ADMIN);
    Publisher publisher = sender.client().messages().publisher();
    publisher.publish(topic, "1").join();

    setDeactivated(server, sender.id(), true);
    assertThatThrownBy(publisher.publish(topic, "2")::join)
        .hasCauseInstanceOf(BoardwireException.Unauthenticated.class);
    setDeactivated(server, sender.id(), false);

    assertThat(publisher.publish(topic, "3")).isCompletedExceptionally();
    assertRefused(ERROR_REASON_INVALID_TOKEN, publisher::close);
    assertThat(stored(server.client(), topic)).containsExactly(message(topic, 1));
  }

  @Test
  void badRequestIdRefusesOnlyItsMessage() {
    List<com.google.protobuf.Message> responses = new ArrayList<>();

    server
        .client()
        .generic()
        .call(
            MessageProto.getDescriptor().getServices().get(0).findMethodByName("PublishStream"),
            PublishStreamRequest.newBuilder()
                .setRequestId("x".repeat(201))
                .setJson(message(topic, 1))
                .build(),
            responses::add);

    assertThat(responses)
        .singleElement()
        .asString()
        .contains("refused", "request_id: must be at most 200");
  }

  @Test
  void cursorKeepsItsPlaceBeforeAMessageOnWhichTheListenerFailed() {
    messages.publish(topic, "0");
    messages.subscribe(topic, inbox, topic).close();
    publishAll(server.client(), numbered(topic, 5).subList(1, 5));

    try (Subscription failing =
        messages.subscribe(
            topic,
            (StoredMessage message) ->
                assertThat(message.getJson()).isNotEqualTo(message(topic, 3)),
            topic)) {
      assertThat(catchThrowable(failing::awaitEnd)).hasRootCauseInstanceOf(AssertionError.class);
    }

    Subscription again = messages.subscribe(topic, inbox, topic);
    try (again) {
      assertThat(bodies(inbox.next(2))).containsExactly(message(topic, 3), message(topic, 4));
    }
    assertThat(messages.listCursors(ListCursorsRequest.getDefaultInstance()).getCursorsList())
        .contains(
            Cursor.newBuilder()
                .setName(topic)
                .setPosition(messages.status().getPosition())
                .build());
  }

  @Test
  void membersCursorCanBeSetBackButABrokersCannot() throws SQLException {
    long newest = messages.publish(topic, "0").getPosition();
    Cursor cursor = Cursor.newBuilder().setName(topic).setPosition(newest).build();
    Cursor rewound = cursor.toBuilder().setPosition(newest - 1).build();
    messages.saveCursor(SaveCursorRequest.newBuilder().setCursor(cursor).build());
    messages.saveCursor(SaveCursorRequest.newBuilder().setCursor(rewound).build());
    assertThat(messages.listCursors(ListCursorsRequest.getDefaultInstance()).getCursorsList())
        .contains(rewound);

    try (Connection connection = server.database().connect()) {
      MessageCursors brokers =
          MessageCursors.ofBrokers(
              Sql.on(connection), server.client().auth().whoAmI().getWorkspace().getId());
      brokers.advance(topic, new MessageCursors.MessageCursor(newest, ""));
      brokers.advance(
          topic,
          new MessageCursors.MessageCursor(newest - 1, "From a node that has lost its lease"));
      assertThat(brokers.progressOf(topic).state())
          .isEqualTo(new MessageCursors.MessageCursor(newest, ""));
    }
  }

  @Test
  void subscriberThatStopsReadingHoldsNobodyUpAndCatchesUp() {
    CountDownLatch gate = new CountDownLatch(1);
    MessageFixture.Inbox<StoredMessage> late = new MessageFixture.Inbox<>();
    List<String> sent =
        IntStream.range(0, 200)
            .mapToObj(number -> message(topic, '"' + "x".repeat(50_000) + number + '"'))
            .toList();
    Subscription stalled =
        server
            .connect(server.adminToken())
            .messages()
            .subscribe(
                message -> {
                  Streams.pass(gate);
                  late.onNext(message);
                },
                topic);
    Subscription live = messages.subscribe(inbox, topic);
    try (stalled;
        live) {
      publishAll(server.client(), sent);
      assertThat(bodies(inbox.next(200))).isEqualTo(sent);
      gate.countDown();
      assertThat(bodies(late.next(200))).isEqualTo(sent);
    }
  }

  @Test
  void memberReachesOnlyTheTopicsThatTheyAreGranted() {
    TestMember member = server.newMember(WORKSPACE_ROLE_MEMBER);
    MessageClient theirs = member.client().messages();
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> theirs.publish(topic + ".mine", "0"));
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> theirs.subscribe(inbox));
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> grant(member, ">"));

    MessageFixture.grant(
        server, member.id(), List.of(topic + ".mine"), List.of(topic + ".mine", topic + ".shared"));
    Subscription all = theirs.subscribe(inbox);
    messages.publish(topic + ".secret", "1");
    messages.publish(topic + ".shared", "2");
    theirs.publish(topic + ".mine", "3");

    List<String> visible = List.of(message(topic + ".shared", 2), message(topic + ".mine", 3));
    assertThat(bodies(inbox.next(2))).isEqualTo(visible);
    assertThat(stored(member.client())).isEqualTo(visible);
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> theirs.publish(topic + ".shared", "4"));
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> theirs.subscribe(inbox, topic + ".secret"));
    assertThat(theirs.replay(filter().build())).isEqualTo(1);
    assertThat(inbox.next().getTopic()).isEqualTo(topic + ".mine");

    MessageFixture.grant(server, member.id(), List.of(), List.of());
    messages.publish(topic + ".shared", "5");
    assertThat(reasonOfEnd(all)).isEqualTo(ERROR_REASON_PERMISSION_DENIED);
    assertThat(inbox.unread()).isEmpty();
  }

  private static void grant(TestMember self, String topics) {
    self.client()
        .members()
        .update(
            UpdateMemberRequest.newBuilder()
                .setMember(Member.newBuilder().setId(self.id()).addReadTopics(topics))
                .setUpdateMask(Masks.of("read_topics"))
                .build());
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2})
  void listsAgreeWithAPlainFilterAtAnyPageSize(long seed) {
    Random random = new Random(seed);
    Boardwire client = server.newWorkspace().client();
    List<String> topics = List.of("a.x", "a.y", "b.x");
    List<StoredMessage> all = new ArrayList<>();
    Instant start = server.clock().instant();
    for (int second = 0; second < 6; second++) {
      publishAll(
          client,
          random
              .ints(random.nextInt(300), 0, 3)
              .mapToObj(choice -> message(topics.get(choice), choice))
              .toList());
      server.clock().advance(Duration.ofSeconds(1));
    }
    client.messages().list(filter().build()).forEach(all::add);
    assertThat(all.stream().map(StoredMessage::getPosition))
        .containsExactlyElementsOf(LongStream.rangeClosed(1, all.size()).boxed().toList());

    for (int round = 0; round < 12; round++) {
      String pattern = List.of("a.*", "*.x", "b.x", ">").get(random.nextInt(4));
      long from = start.getEpochSecond() - 1 + random.nextInt(5);
      long to = from + random.nextInt(6);
      long after = random.nextInt(300);
      MessageFilter.Builder filter = filter(pattern).setAfterPosition(after);
      filter.getStartTimeBuilder().setSeconds(from);
      filter.getEndTimeBuilder().setSeconds(to);

      assertThat(
              client
                  .messages()
                  .list(
                      ListMessagesRequest.newBuilder()
                          .setFilter(filter)
                          .setPageSize(20 + random.nextInt(600))
                          .build())
                  .toList())
          .isEqualTo(
              all.stream()
                  .filter(
                      message ->
                          message.getTopic().matches(pattern.replace("*", ".").replace(">", ".+")))
                  .filter(
                      message ->
                          message.getPosition() > after
                              && message.getCreateTime().getSeconds() >= from
                              && message.getCreateTime().getSeconds() < to)
                  .toList());
    }
  }

  @Test
  void replayPublishesTheMessagesOfATopicAndATimeAgainAndARetryAddsNone() {
    messages.publish(topic, "\"early\"");
    server.clock().advance(Duration.ofMinutes(1));
    MessageFilter.Builder filter = filter(topic);
    filter.getStartTimeBuilder().setSeconds(server.clock().instant().getEpochSecond());
    List<String> sent = numbered(topic, 700);
    publishAll(server.client(), sent);
    messages.publish(newTopic(), "0");

    Subscription subscription = messages.subscribe(inbox);
    try (subscription) {
      assertThat(messages.replay(filter.build())).isEqualTo(700);
      List<StoredMessage> replayed = inbox.next(700);
      assertThat(bodies(replayed)).isEqualTo(sent);
      assertThat(replayed).allMatch(message -> message.getReplayOf() > 0);
    }

    long head = messages.status().getPosition();
    ReplayMessagesRequest once =
        ReplayMessagesRequest.newBuilder().setRequestId("once").setFilter(filter).build();
    assertThat(List.of(messages.replay(once).getCount(), messages.replay(once).getCount()))
        .containsExactly(500, 500);
    assertThat(messages.status().getPosition()).isEqualTo(head + 500);
  }

  @Test
  void oldMessagesAreForgottenAndAPositionAmongThemIsRefused() {
    long first = messages.publish(topic, "1").getPosition();
    messages.publish(topic, "2");
    server.clock().advance(Duration.ofHours(20));
    messages.publish(topic, "3");
    server.clock().advance(Duration.ofHours(5));

    soon().until(() -> stored(server.client(), topic), List.of(message(topic, 3))::equals);
    assertRefused(
        ERROR_REASON_HISTORY_EXPIRED,
        () ->
            messages.subscribe(
                SubscribeRequest.newBuilder().setAfterPosition(first).build(), inbox));
    Subscription oldest =
        messages.subscribe(SubscribeRequest.newBuilder().setFromOldest(true).build(), inbox);
    try (oldest) {
      assertThat(inbox.next().getJson()).isEqualTo(message(topic, 3));
    }
  }

  @Test
  void positionFromBeforeARestoreIsNeverResumed() {
    messages.publish(topic, "1");
    Subscription subscription = messages.subscribe(inbox, topic);

    server.node().stop();
    server.node().start("--new-history");
    messages.publish(topic, "2");

    assertThat(reasonOfEnd(subscription)).isEqualTo(ERROR_REASON_HISTORY_EXPIRED);
    assertThat(stored(server.client(), topic))
        .containsExactly(message(topic, 1), message(topic, 2));
  }

  @Test
  void outcomeOfASessionIsPublishedOnItsTopicAndAgainAsAReplay() {
    SessionClient sessions = server.client().sessions();
    Subscription subscription = messages.subscribe(inbox, topic);
    try (subscription) {
      String id =
          sessions
              .ask("me", "How many?")
              .schema("{}")
              .topic(topic)
              .execution("run-1")
              .open()
              .getId();
      sessions.answer(id, Replies.json("{\"count\": 12345678901234567890}"));
      StoredMessage outcome = inbox.next();
      sessions.reprocess(id);
      JsonNode data = Http.parse(outcome.getJson()).path("data");

      assertThat(outcome.getWayIn()).isEqualTo(WayIn.WAY_IN_SESSION);
      assertThat(
              Stream.of("session_id", "execution_id", "state", "replay")
                  .map(key -> data.path(key).asString()))
          .containsExactly(id, "run-1", "answered", "false");
      assertThat(data.at("/answer/count").asString()).isEqualTo("12345678901234567890");
      assertThat(Http.parse(inbox.next().getJson()).path("data"))
          .isEqualTo(((ObjectNode) data).put("replay", true));

      String deepest = "[".repeat(100) + "]".repeat(100);
      sessions.answer(
          sessions.ask("me", "Nest").schema("{}").topic(topic).open().getId(),
          Replies.json(deepest));
      assertThat(inbox.next().getJson()).contains(deepest);

      sessions.answer(
          sessions.ask("me", "Tell all").topic(topic).open().getId(), "x".repeat(1 << 20));
      assertThat(Http.parse(inbox.next().getJson()).at("/data/truncated").booleanValue()).isTrue();
    }
  }

  @Test
  void sessionOrGateIsNoWayAroundTheRightToPublish() {
    Boardwire member = server.newMember(WORKSPACE_ROLE_MEMBER).client();
    TestBoard board = TestBoard.create(member, "Theirs", "Review", "Done", "Back");
    Gate gate =
        GateClient.approval(
                board.laneId("Review"), board.laneId("Done"), board.laneId("Back"), "me")
            .setTopic(topic)
            .build();

    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () -> member.sessions().ask("me", "Deploy?").topic(topic).open());
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> member.gates().set(gate));
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () -> server.client().sessions().ask("me", "Deploy?").topic("MESSAGES").open());

    server.client().gates().set(gate);
    String cardId = board.addCard("Review", "Ship it").getId();
    server
        .client()
        .sessions()
        .answer(member.cards().get(cardId).getReview().getSessionId(), "approve");
    soon()
        .untilAsserted(
            () ->
                assertThat(stored(server.client(), topic))
                    .singleElement()
                    .asString()
                    .contains(cardId, "\"decision\":\"approve\""));
  }
}
