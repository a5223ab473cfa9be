package dev.boardwire.acceptance.gateway;

import static dev.boardwire.acceptance.gateway.MessageFixture.grant;
import static dev.boardwire.acceptance.gateway.MessageFixture.newTopic;
import static dev.boardwire.acceptance.gateway.MessageFixture.reasonOfEnd;
import static dev.boardwire.acceptance.gateway.MessageFixture.setDeactivated;
import static dev.boardwire.acceptance.gateway.MessageFixture.soon;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_AUDITOR;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import com.standardwebhooks.Webhook;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.ExportClient;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Subscription;
import dev.boardwire.loopback.BrokerProcess;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Http;
import dev.boardwire.loopback.PlainNats;
import dev.boardwire.loopback.PlainRedis;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.AcknowledgeExportRequest;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ConsumerSink;
import dev.boardwire.v1.CreateExportRequest;
import dev.boardwire.v1.CreateTokenRequest;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.ExportProgress;
import dev.boardwire.v1.ExportedEvent;
import dev.boardwire.v1.NatsSink;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RedisSink;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.WebhookSink;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ExportsTest {
  private static final String SECRET = "whsec_" + Base64.getEncoder().encodeToString(new byte[32]);

  @AutoClose static final BrokerProcess natsServer = BrokerProcess.nats();
  @AutoClose static final BrokerProcess redisServer = BrokerProcess.redis();
  @AutoClose static final PlainRedis redis = new PlainRedis(redisServer.url());

  @RegisterExtension
  static final TestServer server =
      new TestServer(
          "--nats-url",
          natsServer.url(),
          "--redis-url",
          redisServer.url(),
          "--history-retention",
          "30d");

  @AutoClose private final Endpoint endpoint = new Endpoint();
  private final ExportClient exports = server.client().exports();
  private final TestBoard board = server.newBoard("To do", "Done");
  private final String name = newTopic();
  private final MessageFixture.Inbox<ExportedEvent> inbox = new MessageFixture.Inbox<>();

  @AfterEach
  void deleteExports() {
    exports.list().toList().forEach(export -> exports.delete(export.getId()));
  }

  private Export.Builder ofCards() {
    return Export.newBuilder().setId(name).addEntityTypes("card");
  }

  private Export.Builder toWebhook() {
    return ofCards().setWebhook(WebhookSink.newBuilder().setUrl(endpoint.url()));
  }

  private Export.Builder toRedis() {
    return ofCards().setRedis(RedisSink.newBuilder().setStream(name));
  }

  private Export.Builder toConsumer() {
    return ofCards().setConsumer(ConsumerSink.getDefaultInstance());
  }

  private static String titleIn(String event) {
    return Http.parse(event).at("/data/new/title").asString("");
  }

  private List<String> titlesInRedis() {
    return redis.events(name).stream().map(ExportsTest::titleIn).toList();
  }

  private List<String> nextTitles(int count) {
    return inbox.next(count).stream().map(event -> titleIn(event.getJson())).toList();
  }

  private ExportProgress awaitProgress(Predicate<ExportProgress> condition) {
    return soon().until(() -> exports.get(name).getProgress(), condition);
  }

  private void awaitAllCaughtUp() {
    soon()
        .until(
            () -> exports.list().stream().allMatch(export -> export.getProgress().getLag() == 0));
  }

  @Test
  void settledSessionAndMovedCardReachNatsRedisAndASignedWebhookAndARewindSendsThemAgain()
      throws Exception {
    try (PlainNats nats = new PlainNats(natsServer.url())) {
      nats.addStream(name, name);
      server
          .client()
          .gates()
          .set(
              GateClient.approval(
                      board.laneId("To do"),
                      board.laneId("Done"),
                      server.client().lanes().create(board.id(), "Back").getId(),
                      "me")
                  .build());
      for (Export.Builder export :
          List.of(
              ofCards().setNats(NatsSink.newBuilder().setSubject(name)), toRedis(), toWebhook())) {
        export
            .setId(name + export.getSinkCase())
            .addEntityTypes("session")
            .addEvents("moved")
            .addEvents("settled");
        exports.create(
            CreateExportRequest.newBuilder()
                .setExport(export)
                .setSigningSecret(export.hasWebhook() ? SECRET : "")
                .build());
      }
      String cardId = board.addCard("To do", "Ship it").getId();
      String sessionId = server.client().cards().get(cardId).getReview().getSessionId();
      long before = board.revision();
      server.client().sessions().answer(sessionId, "approve");
      awaitAllCaughtUp();
      exports.list().forEach(export -> exports.rewind(export.getId(), before));
      awaitAllCaughtUp();

      List<Endpoint.Request> posts = endpoint.unread();
      List<String> events = posts.stream().map(Endpoint.Request::body).toList();
      assertThat(events)
          .hasSize(4)
          .isEqualTo(redis.events(name))
          .isEqualTo(nats.readStream(name, name));
      assertThat(events.subList(2, 4)).isEqualTo(events.subList(0, 2));
      assertThat(posts.stream().map(post -> post.header("webhook-id"))).doesNotHaveDuplicates();
      for (Endpoint.Request post : posts) {
        assertThat(post.header("content-type")).startsWith("application/cloudevents+json");
        assertThat(post.header("webhook-signature"))
            .isEqualTo(
                new Webhook(SECRET)
                    .sign(
                        post.header("webhook-id"),
                        Long.parseLong(post.header("webhook-timestamp")),
                        post.body()));
      }
      String actorId = server.client().auth().whoAmI().getMember().getId();
      assertThat(
              valuesIn(
                  events.get(0),
                  "/specversion /type /subject /time /data/event /data/actor_id /data/old/state /data/new/decision"))
          .containsExactly(
              "1.0",
              "dev.boardwire.session.updated",
              sessionId,
              server.clock().instant().toString(),
              "settled",
              actorId,
              "SESSION_STATE_OPEN",
              "approve");
      assertThat(
              valuesIn(
                  events.get(1),
                  "/data/entity_type /data/entity_id /data/action /data/revision /data/old/lane_id /data/new/lane_id /data/old/title"))
          .containsExactly(
              "card",
              cardId,
              "updated",
              Long.toString(before + 1),
              board.laneId("To do"),
              board.laneId("Done"),
              "Ship it");
      assertThat(new StoredData(server).tablesWith(SECRET)).isEmpty();
    }
  }

  private static Stream<String> valuesIn(String event, String pointers) {
    return Stream.of(pointers.split(" ")).map(pointer -> Http.parse(event).at(pointer).asString());
  }

  @Test
  void createdHasNoOldStateDeletedNoNewAndOneTooLargeNeither() {
    exports.create(toRedis().build());
    Card card = board.addCard("To do", "One");
    server.client().cards().delete(card.getId());
    server
        .client()
        .cards()
        .update(
            board.addCard("To do", "Two").toBuilder().setDescription("x".repeat(1 << 20)).build(),
            "description");
    awaitAllCaughtUp();

    assertThat(
            redis.events(name).stream()
                .map(event -> Http.parse(event).path("data"))
                .map(
                    data ->
                        List.of(
                                data.path("action").asString(),
                                data.hasNonNull("old"),
                                data.hasNonNull("new"),
                                data.has("truncated"))
                            .toString()))
        .containsExactly(
            "[created, false, true, false]",
            "[deleted, true, false, false]",
            "[created, false, true, false]",
            "[updated, false, false, true]");
  }

  @Test
  void failingWebhookIsRetriedWhereItStoppedShowsItsLagAndDelaysNoOther() {
    endpoint.answerWith(
        request ->
            titleIn(request.body()).equals("Two")
                ? new Endpoint.Response(429, "", Map.of("retry-after", "600"))
                : Endpoint.Response.of(204));
    exports.create(toWebhook().build());
    exports.create(toRedis().setId("other").build());
    BatchCreateCardsRequest.Builder batch = BatchCreateCardsRequest.newBuilder();
    Stream.of("One", "Two", "Three")
        .forEach(
            title ->
                batch
                    .addRequestsBuilder()
                    .getCardBuilder()
                    .setLaneId(board.laneId("To do"))
                    .setTitle(title));
    server.client().cards().batchCreate(batch.build());

    ExportProgress progress = awaitProgress(found -> !found.getFailure().isEmpty());
    assertThat(progress.getFailure()).contains("429");
    assertThat(progress.getLag()).isEqualTo(1);
    assertThat(progress.getRetryTime().getSeconds() - progress.getOldestTime().getSeconds())
        .isEqualTo(600);
    soon().until(this::titlesInRedis, List.of("One", "Two", "Three")::equals);

    endpoint.answerWith(request -> Endpoint.Response.of(204));
    server.clock().advance(Duration.ofMinutes(10));
    assertThat(awaitProgress(found -> found.getLag() == 0).getFailure()).isEmpty();
    assertThat(endpoint.unread().stream().map(request -> titleIn(request.body())))
        .containsExactly("One", "Two", "Two", "Three");
    assertThat(endpoint.unread().get(2).header("webhook-id"))
        .isEqualTo(endpoint.unread().get(1).header("webhook-id"));
  }

  @Test
  void workspaceWhoseWebhooksAllHangDelaysNoOther() {
    CountDownLatch gate = new CountDownLatch(1);
    try (Endpoint hanging = new Endpoint()) {
      hanging.answerWith(
          request -> {
            Streams.pass(gate);
            return Endpoint.Response.of(200);
          });
      ExportClient others = server.newWorkspace().client().exports();
      IntStream.range(0, 40)
          .forEach(
              number ->
                  others.create(
                      CreateExportRequest.newBuilder()
                          .setExport(
                              Export.newBuilder()
                                  .setId("slow" + number)
                                  .setWebhook(WebhookSink.newBuilder().setUrl(hanging.url())))
                          .setAfterRevision(0)
                          .build()));
      Stream.generate(hanging::next).limit(8).forEach(unused -> {});

      exports.create(toWebhook().build());
      board.addCard("To do", "One");

      assertThat(titleIn(endpoint.next().body())).isEqualTo("One");
      assertThat(hanging.unread()).isEmpty();
      others.list().toList().forEach(export -> others.delete(export.getId()));
      gate.countDown();
    }
  }

  @Test
  void webhookThatIsGonePausesItsExportWhichKeepsItsPlace() {
    endpoint.answerWith(request -> Endpoint.Response.of(410));
    exports.create(toWebhook().build());
    board.addCard("To do", "One");
    soon().until(() -> exports.get(name).getPaused());
    board.addCard("To do", "Two");
    endpoint.answerWith(request -> Endpoint.Response.of(200));

    exports.setPaused(name, false);

    awaitAllCaughtUp();
    assertThat(endpoint.unread().stream().map(request -> titleIn(request.body())))
        .containsExactly("One", "One", "Two");
  }

  @Test
  void redisThatRestartsEmptyGetsWhatWasPendingAndNothingIsSentWhilePaused() {
    exports.create(toRedis().build());
    exports.create(
        toRedis()
            .setId("paused")
            .setRedis(RedisSink.newBuilder().setStream("paused"))
            .setPaused(true)
            .build());
    redisServer.kill();
    board.addCard("To do", "One");
    assertThat(exports.get(name).getProgress().getLag()).isPositive();

    redisServer.start();

    soon().ignoreExceptions().until(this::titlesInRedis, List.of("One")::equals);
    assertThat(redis.events("paused")).isEmpty();
  }

  @Test
  void exportSendsOnlyWhatItsOwnerMaySeeToWhereTheyMayPublish() {
    TestMember owner = server.newMember(board, SCOPE_ROLE_VIEWER);
    ExportClient theirs = owner.client().exports();
    TestBoard hidden = server.newBoard("Secret");
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> theirs.create(toRedis().build()));
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> theirs.create(toWebhook().build()));
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () ->
            theirs.create(
                toConsumer()
                    .setOwnerId(server.client().auth().whoAmI().getMember().getId())
                    .build()));
    assertRefused(
        ERROR_REASON_NOT_FOUND, () -> theirs.create(toConsumer().setBoardId(hidden.id()).build()));
    grant(server, owner.id(), List.of(name), List.of());
    theirs.create(
        CreateExportRequest.newBuilder()
            .setExport(toRedis().clearEntityTypes())
            .setAfterRevision(0)
            .build());

    assertRefused(
        ERROR_REASON_ALREADY_EXISTS, () -> exports.create(toRedis().setId("rival").build()));

    board.addCard("To do", "Seen");
    hidden.addCard("Secret", "Hidden");
    awaitAllCaughtUp();
    server.client().boards().removeMember(board.id(), owner.id());
    board.addCard("To do", "Later");
    awaitAllCaughtUp();
    assertThat(String.join("", redis.events(name)))
        .contains("Seen")
        .doesNotContain("Hidden", "Later", hidden.id());

    grant(server, owner.id(), List.of(), List.of());
    awaitProgress(progress -> progress.getFailure().contains("is not among the topics"));
    setDeactivated(server, owner.id(), true);
    awaitProgress(progress -> progress.getFailure().equals("Its owner has been deactivated"));
    assertThat(server.newMember(WORKSPACE_ROLE_MEMBER).client().exports().list()).isEmpty();
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED,
        () -> server.newMember(WORKSPACE_ROLE_AUDITOR).client().exports().setPaused(name, true));
  }

  @Test
  void limitedTokenCannotMakeAnExportThatSeesMoreThanItDoes() {
    Token.Builder token =
        Token.newBuilder().setName("Narrow").addPermissions(Permission.PERMISSION_EXPORT);
    Boardwire narrow =
        server.connect(
            server
                .client()
                .tokens()
                .create(CreateTokenRequest.newBuilder().setToken(token).build())
                .getSecret());

    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> narrow.exports().create(toRedis().build()));
  }

  @Test
  void wrongExportIsRefusedByItsField() {
    Map<String, Export.Builder> wrong =
        Map.of(
            "export: needs a sink", ofCards(),
            "export.entity_types: \"cards\" is not one of card, lane",
                toRedis().addEntityTypes("cards"),
            "export.events: \"derived\" is not one of", toRedis().addEvents("derived"),
            "export.nats.subject: \"MESSAGES\" is reserved",
                ofCards().setNats(NatsSink.newBuilder().setSubject("MESSAGES")),
            "export.nats.subject: must not be empty",
                ofCards().setNats(NatsSink.getDefaultInstance()),
            "export.redis.stream: is the list",
                ofCards().setRedis(RedisSink.newBuilder().setStream("MESSAGES_LOG")),
            "export.webhook.url: must be an http",
                ofCards().setWebhook(WebhookSink.newBuilder().setUrl("file:///etc")));

    wrong.forEach(
        (cause, export) ->
            assertThat(
                    assertRefused(
                        ERROR_REASON_INVALID_ARGUMENT, () -> exports.create(export.build())))
                .hasMessageStartingWith(cause));
    assertThat(exports.list()).isEmpty();
  }

  @Test
  void consumerGoesOnFromItsCursorThroughARestartAPauseAndARewind() {
    long start = exports.create(toConsumer().build()).getStartRevision();
    board.addCard("To do", "One");
    Subscription first = exports.consume(name, inbox);
    try (first) {
      assertThat(nextTitles(1)).containsExactly("One");
    }
    board.addCard("To do", "Two");

    Subscription second = exports.consume(name, inbox);
    try (second) {
      assertThat(nextTitles(1)).containsExactly("Two");
      server.node().stop();
      server.node().start();
      board.addCard("To do", "Three");
      assertThat(nextTitles(1)).containsExactly("Three");

      exports.setPaused(name, true);
      board.addCard("To do", "Never");
      exports.rewind(name, board.revision());
      board.addCard("To do", "Four");
      exports.setPaused(name, false);
      assertThat(nextTitles(1)).containsExactly("Four");

      exports.rewind(name, start);
      assertThat(nextTitles(5)).containsExactly("One", "Two", "Three", "Never", "Four");
      awaitAllCaughtUp();
      exports.delete(name);
      assertThat(reasonOfEnd(second)).isEqualTo(ERROR_REASON_NOT_FOUND);
    }
  }

  @Test
  void acknowledgementFromBeforeARewindDoesNotUndoIt() {
    Export export = exports.create(toConsumer().build());
    board.addCard("To do", "One");
    exports.rewind(name, export.getStartRevision());

    exports.acknowledge(
        AcknowledgeExportRequest.newBuilder()
            .setExportId(name)
            .setEpoch(export.getEpoch())
            .setRevision(board.revision())
            .build());

    assertThat(exports.get(name).getProgress().getRevision()).isEqualTo(export.getStartRevision());
  }

  @Test
  void exportWhosePlaceHasExpiredSaysSoAndSkipsNothingByItself() {
    exports.create(toRedis().setPaused(true).build());
    board.addCard("To do", "Lost");
    long lost = board.revision();
    server.clock().advance(Duration.ofDays(31));
    soon().until(() -> new StoredData(server).count("changes where revision <= " + lost) == 0);
    board.addCard("To do", "Kept");
    exports.setPaused(name, false);

    awaitProgress(progress -> progress.getFailure().contains("Rewind it"));
    assertThat(titlesInRedis()).isEmpty();
    exports.rewind(name, 0);

    soon().until(this::titlesInRedis, List.of("Kept")::equals);
  }
}
