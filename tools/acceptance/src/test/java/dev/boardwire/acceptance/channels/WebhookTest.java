package dev.boardwire.acceptance.channels;

import static dev.boardwire.loopback.Http.json;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.common.hash.Hashing;
import com.google.protobuf.FieldMask;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.acceptance.Timeline;
import dev.boardwire.client.Answer;
import dev.boardwire.client.ChannelClient;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Endpoint.Request;
import dev.boardwire.loopback.Endpoint.Response;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.Capabilities;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.ChannelKind;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.OpenSessionRequest;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.UpdateMemberRequest;
import dev.boardwire.v1.WebhookSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WebhookTest extends DeliveryFixture {
  private static final byte[] KEY = "a key of twenty-four bytes or more".getBytes(UTF_8);
  private static final String SECRET = "whsec_" + Base64.getEncoder().encodeToString(KEY);

  @BeforeEach
  void addChannel() {
    channels.create(
        channel()
            .setWebhook(WebhookSettings.newBuilder().setEndpointUrl(service.url() + "/ask"))
            .build(),
        ChannelCredentials.newBuilder().setSigningSecret(SECRET).build());
  }

  private static void assertSigned(Request request) {
    String signed =
        request.header("webhook-id")
            + "."
            + server.clock().instant().getEpochSecond()
            + "."
            + request.body();
    assertThat(request.header("webhook-timestamp"))
        .isEqualTo("" + server.clock().instant().getEpochSecond());
    assertThat(request.header("webhook-signature"))
        .isEqualTo(
            "v1,"
                + Base64.getEncoder()
                    .encodeToString(Hashing.hmacSha256(KEY).hashString(signed, UTF_8).asBytes()));
  }

  @Test
  void deliveryIsSignedAndItsLinksSurviveAScanner() {
    Session session =
        sessions.ask("ops", HOSTILE).on(channelId).choices("approve", "reject").open();

    Request delivery = service.next();
    assertSigned(delivery);
    assertThat(delivery.text("session_id")).isEqualTo(session.getId());
    assertThat(delivery.text("message")).isEqualTo(HOSTILE);
    assertThat(scanLinks(delivery.body())).hasSize(2);
    assertThat(isOpen(session)).isTrue();
    assertThat(
            delivery
                .reply(json("{'text': 'Approve', 'by': 'Ana'}"))
                .data()
                .path("state")
                .stringValue())
        .isEqualTo("answered");

    Answer answer = sessions.await(session);
    assertThat(answer.text()).contains("approve");
    assertThat(answer.session().getReplyJson()).isEqualTo(json("{'text':'Approve','by':'Ana'}"));
    assertNeverShown(
        SECRET.substring(6), delivery.text("response_url").replaceFirst(".*token=", ""));
  }

  @Test
  void replyThatComesBeforeTheAcknowledgementAndBeforeTheWaitCounts() {
    service.answerWith(delivery -> Response.of(delivery.reply("\"early\"").status()));

    Session session = ask("ops").open();
    timelineOf(session).awaitFirst("DELIVERED");

    assertThat(sessions.await(session).text()).contains("early");
    assertThat(timelineOf(session).kinds())
        .containsExactly("ASKED", "REPLIED", "SETTLED", "DELIVERED");
  }

  @Test
  void invalidReplyIsSentBackWithItsReasonAndALateOneIsToldTheOutcome() {
    approval("ops").open();
    Request first = service.next();

    assertThat(first.reply("\"maybe\"").error(422))
        .contains("response_data", "one of: approve, reject");
    Request again = service.next();
    assertThat(again.text("message"))
        .contains("not accepted", "approve, reject")
        .endsWith("Deploy?");
    assertThat(again.header("webhook-id")).isNotEqualTo(first.header("webhook-id"));

    assertThat(again.reply("\"reject\"").status()).isEqualTo(200);
    assertThat(first.reply("\"reject\"").status()).as("the same reply again").isEqualTo(200);
    assertThat(first.reply("\"approve\"").error(409)).contains("\"reject\"");
  }

  @Test
  void oldQuestionsLinkNeverAnswersANewOne() {
    ask("ops").open();
    Request old = service.next();
    old.reply("\"first\"");
    Session fresh = ask("ops").open();

    assertThat(old.reply("\"second\"").status()).isEqualTo(409);
    assertThat(Http.submit(old.text("reply_page_url"), "reply", "second").status()).isEqualTo(409);
    assertThat(
            Http.post(
                    old.text("response_url"),
                    json("{'session_id': '%s', 'response_data': 'x'}", fresh.getId()))
                .error(401))
        .contains("another session");
    assertThat(isOpen(fresh)).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"false", "0", "\"\"", "[]", "null", "0.10000000000000000000001"})
  void responseDataArrivesIntact(String value) {
    Session session = ask("ops").schema("{}").open();

    service.next().reply(value).data();

    assertThat(timelineOf(session).awaitFirst("REPLIED").getReplyJson()).isEqualTo(value);
    assertThat(sessions.await(session).session().hasAnswer()).isTrue();
  }

  @Test
  void retriesKeepTheirIdBackOffAndHonourRetryAfter() {
    service.answerWith(delivery -> Response.of(503));
    Timeline timeline = timelineOf(ask("ops").open());
    for (int attempt = 1; attempt <= 3; attempt++) {
      assertThat(timeline.awaitNumber(attempt, "DELIVERY_DELAYED").getDetail())
          .contains("attempt " + attempt, "503");
      assertThat(pauseBeforeRetry())
          .isBetween(Duration.ofMillis(500L << attempt), Duration.ofSeconds(1L << attempt));
      if (attempt == 3) {
        service.answerWith(delivery -> new Response(429, "", Map.of("retry-after", "600")));
      }
      server.clock().advance(Duration.ofSeconds(1L << attempt));
    }
    timeline.awaitNumber(4, "DELIVERY_DELAYED");
    assertThat(pauseBeforeRetry()).isEqualTo(Duration.ofMinutes(10));

    service.answerWith(delivery -> Response.of(204));
    server.clock().advance(Duration.ofMinutes(10));
    timeline.awaitFirst("DELIVERED");

    List<Request> attempts = service.unread();
    assertThat(attempts)
        .hasSize(5)
        .allMatch(each -> each.header("webhook-id").equals(attempts.get(0).header("webhook-id")));
    assertSigned(attempts.get(4));
  }

  @Test
  void permanentFailureEscalatesAtOnce() {
    service.answerWith(delivery -> Response.of(403));
    TestMember ben = person("Ben");

    Session session = ask("ops").escalateAfter(Duration.ofDays(1), ben.id()).open();

    assertThat(ben.answer("mine").getId()).isEqualTo(session.getId());
    assertThat(timelineOf(session).kinds()).startsWith("ASKED", "DELIVERY_FAILED", "ESCALATED");
  }

  @Test
  void stepThatNamesSomeoneWhoCouldNotBeReachedTriesAgain() {
    service.answerWith(
        delivery ->
            Response.of(service.unread().size() == 1 ? 403 : delivery.reply("\"yes\"").status()));

    assertThat(ask("ops").escalateAfter(Duration.ofDays(1), "ops", channelId).await().text())
        .contains("yes");
  }

  @Test
  void credentialsThatCannotBeDecryptedShowInTheTimeline() {
    new StoredData(server)
        .ask("update channel_credentials set sealed = reverse(sealed) where id = ?", channelId);

    assertThat(timelineOf(ask("ops").open()).awaitFirst("DELIVERY_DELAYED").getDetail())
        .contains("its log says why");
    assertThat(service.unread()).isEmpty();
  }

  @Test
  void serverThatPassesOurRefusalOfItsReplyBackIsAskedAgain() {
    service.answerWith(
        delivery ->
            Response.of(service.unread().size() == 1 ? delivery.reply("\"maybe\"").status() : 200));
    Session session = approval("ops").open();
    timelineOf(session).awaitFirst("DELIVERY_FAILED");

    service.next().reply("\"approve\"").data();
  }

  @Test
  void slowDeliveryKeepsItsLeaseAndIsNotSentTwice() {
    CountDownLatch release = new CountDownLatch(1);
    service.answerWith(
        delivery -> {
          Streams.pass(release);
          return Response.of(200);
        });
    Session session = ask("ops").open();
    service.next();

    server.clock().advance(Duration.ofMinutes(1));
    await().until(() -> pauseBeforeRetry().equals(Duration.ofSeconds(10)));
    release.countDown();

    timelineOf(session).awaitFirst("DELIVERED");
    assertThat(service.unread()).isEmpty();
  }

  @Test
  void noteAndQuestionTogetherFitTheSizeThatTheChannelDeclares() {
    channels.update(
        channels.get(channelId).toBuilder()
            .setCapabilities(Capabilities.newBuilder().setMaxMessageBytes(160))
            .build(),
        "capabilities");
    sessions.ask("ops", "x".repeat(160)).on(channelId).open();

    service.next().reply("null");

    assertThat(service.next().text("message").getBytes(UTF_8))
        .hasSize(160)
        .asString(UTF_8)
        .contains("not accepted", "xxx", "reply page");
  }

  @Test
  void goneDisablesTheChannelAndARedirectIsNotFollowed() {
    try (Endpoint elsewhere = new Endpoint()) {
      service.answerWith(delivery -> new Response(307, "", Map.of("location", elsewhere.url())));
      assertThat(failureOf(ask("ops"))).contains("redirects are not followed");
      assertThat(elsewhere.unread()).isEmpty();
    }

    service.answerWith(delivery -> Response.of(410));
    assertThat(failureOf(ask("ops"))).contains("410");

    assertThat(assertRefused(ERROR_REASON_INVALID_ARGUMENT, ask("ops")::open))
        .hasMessageContaining("is disabled");
  }

  @Test
  void channelThatHangsDelaysNoOther() {
    CountDownLatch release = new CountDownLatch(1);
    service.answerWith(
        delivery -> {
          Streams.pass(release);
          return Response.of(200);
        });
    List<Session> stuck = Stream.generate(() -> ask("ops").open()).limit(50).toList();
    service.next();

    try (Endpoint quick = new Endpoint()) {
      channels.createWebhook("quick", quick.url());
      timelineOf(ask("ops").on("quick").open()).awaitFirst("DELIVERED");
      assertThat(stuck)
          .allSatisfy(session -> assertThat(timelineOf(session).kinds()).containsExactly("ASKED"));
    } finally {
      release.countDown();
    }
    stuck.forEach(session -> timelineOf(session).awaitFirst("DELIVERED"));
  }

  @Test
  void personIsAskedOnTheirPreferredChannelUnlessAnotherIsNamed() {
    TestMember ana = person("Ana");
    Function<String, Member> prefer =
        id ->
            ana.client()
                .members()
                .update(
                    UpdateMemberRequest.newBuilder()
                        .setMember(ana.member().toBuilder().setPreferredChannelId(id))
                        .setUpdateMask(FieldMask.newBuilder().addPaths("preferred_channel_id"))
                        .build())
                .getMember();
    assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> prefer.apply("pigeon"));
    assertThat(prefer.apply(channelId).getPreferredChannelId()).isEqualTo(channelId);

    assertThat(ask(ana.id()).on("mesh").open().getChannelIdsList()).containsExactly("mesh");
    Session session = ask(ana.member().getEmail()).on("").open();

    service.next().reply("\"yes\"");
    assertThat(sessions.await(session).answeredBy()).containsExactly(ana.id());
  }

  @Test
  void acceptedReplyIsForwardedAndAnInvalidOneIsNot() {
    try (Endpoint forward = new Endpoint()) {
      Channel.Builder edited = channels.get(channelId).toBuilder();
      edited.getWebhookBuilder().setForwardUrl(forward.url());
      channels.update(edited.build(), "webhook.forward_url");
      Session session = approval("ops").open();
      Request delivery = service.next();

      delivery.reply("\"maybe\"");
      channels.update(channels.get(channelId).toBuilder().setDisabled(true).build(), "disabled");
      delivery.reply(json("{'text': 'approve', 'n': 1}"));

      Request forwarded = forward.next();
      assertSigned(forwarded);
      assertThat(forwarded.body())
          .isEqualTo(
              json(
                  "{'session_id':'%s','response_data':{'text':'approve','n':1}}", session.getId()));
    }
  }

  @Test
  void questionThatNeedsWhatItsChannelLacksIsRefusedAtOpening() {
    channels.update(
        channels.get(channelId).toBuilder()
            .setCapabilities(Capabilities.newBuilder().setMaxMessageBytes(6))
            .build(),
        "capabilities");
    OpenSessionRequest.Builder buttons =
        sessions.ask("ops", "{{x}}").on(channelId).with("x", "Hi").toRequest().toBuilder();
    buttons.getTemplateBuilder().setNeedsButtons(true);

    assertThatThrownBy(ask("ops")::open).hasMessageContaining("at most 6 bytes");
    assertThatThrownBy(() -> sessions.open(buttons.build()))
        .hasMessageContaining("cannot show buttons");
  }

  @Test
  void probeReportsWhatTheServiceSaidAndCanBeRepliedTo() {
    service.answerWith(probe -> Response.of(probe.reply("\"pong\"").status()));
    assertThat(channels.test(channelId, "").getDelivered()).isTrue();

    service.answerWith(probe -> Response.of(500));
    assertThat(channels.test(channelId, "").getDetail()).isEqualTo("It answered HTTP 500");
  }

  @Test
  void onlyAnAdminManagesChannels() {
    ChannelClient member = person("Ana").client().channels();

    assertThat(member.get(channelId).getKind()).isEqualTo(ChannelKind.CHANNEL_KIND_WEBHOOK);
    assertRefused(
        ERROR_REASON_PERMISSION_DENIED, () -> member.createWebhook("mine", service.url()));
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> member.delete(channelId));
    assertRefused(
        ERROR_REASON_NOT_FOUND, () -> server.newWorkspace().client().channels().get(channelId));
  }

  @Test
  void notFoundIsRetriedForSomeMinutesAsDuringADeploy() {
    service.answerWith(delivery -> Response.of(404));
    Session session = ask("ops").open();
    Duration waited = Duration.ZERO;

    for (int attempt = 1; attempt <= 8; attempt++) {
      timelineOf(session).awaitNumber(attempt, "DELIVERY_DELAYED");
      Duration pause = pauseBeforeRetry();
      waited = waited.plus(pause);
      server.clock().advance(pause.plusMillis(1));
    }

    assertThat(sessions.await(session).session().getReason()).contains("404");
    assertThat(waited).isBetween(Duration.ofMinutes(4), Duration.ofMinutes(9));
  }

  @Test
  void questionNamesItsFilesAndAReplyCarriesANote(@TempDir Path folder) throws IOException {
    channels.createWebhook("with-notes", service.url());
    Session session =
        approval("ops")
            .on("with-notes")
            .markdown()
            .requireNoteFor("reject")
            .attach(Files.writeString(folder.resolve("plan.txt"), "The plan"))
            .open();
    Endpoint.Request delivery = service.next();

    assertThat(delivery.json().path("markdown").booleanValue()).isTrue();
    assertThat(delivery.json().at("/note_required_for/0").stringValue()).isEqualTo("reject");
    assertThat(Http.get(delivery.json().at("/files/0/url").stringValue()).body())
        .isEqualTo("The plan");
    assertThat(delivery.reply("\"reject\"").error(422)).contains("note: is required");
    Http.post(
        delivery.text("response_url"),
        Http.json(
            "{'session_id': '%s', 'response_data': 'reject', 'note': 'Too risky'}",
            session.getId()));
    assertThat(sessions.await(session).note()).contains("Too risky");
  }
}
