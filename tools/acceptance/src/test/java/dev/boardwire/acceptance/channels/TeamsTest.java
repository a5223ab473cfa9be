package dev.boardwire.acceptance.channels;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.boardwire.acceptance.Streams;
import dev.boardwire.loopback.Endpoint.Request;
import dev.boardwire.loopback.Endpoint.Response;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.TeamsSettings;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

class TeamsTest extends DeliveryFixture {
  private static final String SIGNATURE = "sig=a-secret-of-the-workflow";

  private final BlockingQueue<JsonNode> shown = new LinkedBlockingQueue<>();

  @BeforeEach
  void addChannel() {
    service.answerWith(this::asAWorkflow);
    channels.create(
        channel().setTeams(TeamsSettings.getDefaultInstance()).build(),
        ChannelCredentials.newBuilder()
            .setWebhookUrl(service.url() + "/invoke?sp=%2Ftriggers%2Frun&" + SIGNATURE)
            .build());
  }

  /** A workflow says 202 to a card that it will fail to show, too. */
  private Response asAWorkflow(Request request) {
    if (!request.uri().getRawQuery().equals("sp=%2Ftriggers%2Frun&" + SIGNATURE)) {
      return Response.of(401);
    }
    JsonNode attachment = request.json().path("attachments").path(0);
    JsonNode card = attachment.path("content");
    if (request.body().getBytes(UTF_8).length <= 20_000
        && attachment
            .path("contentType")
            .stringValue()
            .equals("application/vnd.microsoft.card.adaptive")
        && card.path("version").stringValue().equals("1.4")
        && card.path("actions")
            .valueStream()
            .allMatch(action -> action.path("type").stringValue().equals("Action.OpenUrl"))) {
      shown.add(card);
    }
    return Response.of(202);
  }

  private static Http.Reply signIn(String link, TestMember member, String password) {
    return Http.submit(link, "email", member.member().getEmail(), "password", password);
  }

  @Test
  void questionToTheWholeGroupIsAnsweredByWhoeverOpensItsPage() {
    assertThatThrownBy(approval("cfo@example.com")::open)
        .hasMessageContaining("anyone in the group could click");
    Session session = approval("team").open();

    List<String> links = scanLinks(Streams.take(shown).toString());
    assertThat(isOpen(session)).isTrue();
    Http.submit(links.get(1), "reply", "1");

    assertThat(sessions.await(session).is("reject")).isTrue();
    assertNeverShown(SIGNATURE);
  }

  @Test
  void membersShareOneCardAndSignInBeforeTheyCanAnswer() {
    TestMember ana = person("Ana");
    TestMember ben = person("Ben");
    Session session = approval(ana.id()).also(ben.id()).needs(2).open();
    JsonNode card = Streams.take(shown);
    assertThat(card.toString()).contains("Ana, Ben");
    String link = scanLinks(card.toString()).get(0);
    String token = link.replaceAll(".*/|\\?.*", "");

    assertThat(Http.get(link).body()).contains("Sign in to reply");
    assertThat(Http.submit(link, "reply", "0").status()).isEqualTo(403);
    assertThat(signIn(link, ana, "a wrong password").status()).isEqualTo(403);
    assertThat(signIn(link, person("Eve"), TestServer.PASSWORD).body()).contains("not put to you");
    assertThat(
            Http.post(
                    server.node().httpUrl() + "/webhook-response?token=" + token,
                    Http.json("{'session_id': '%s', 'response_data': 'approve'}", session.getId()))
                .status())
        .isEqualTo(401);
    assertThat(timelineOf(session).entries("REPLIED")).isEmpty();

    for (TestMember member : List.of(ben, ana)) {
      String own =
          signIn(link, member, TestServer.PASSWORD).headers().firstValue("location").orElseThrow();
      Http.submit(URI.create(link).resolve(own).toString(), "reply", "0");
    }
    assertThat(sessions.await(session).answeredBy()).containsExactly(ana.id(), ben.id());
    assertThat(service.unread()).hasSize(1);
  }

  @Test
  void laterCardThatFailsLeavesTheFirstOneGood() {
    TestMember ana = person("Ana");
    Session session =
        ask(ana.id()).escalateAfter(Duration.ofHours(1), person("Ben").id(), channelId).open();
    timelineOf(session).awaitFirst("DELIVERED");

    service.answerWith(request -> Response.of(400));
    server.clock().advance(Duration.ofHours(1));

    timelineOf(session).awaitFirst("DELIVERY_FAILED");
    assertThat(ana.answer("yes").getAnsweredByList()).containsExactly(ana.id());
  }

  @Test
  void textStaysTextAndTheLargestCardIsStillShown() {
    sessions.ask("team", HOSTILE).on(channelId).open();
    JsonNode card = Streams.take(shown);
    List<String> runs = card.path("body").findValuesAsString("text");

    assertThat(card.path("body").findValuesAsString("type"))
        .containsOnly("RichTextBlock", "TextRun");
    assertThat(String.join("", runs)).contains(HOSTILE);
    assertThat(runs).noneMatch(run -> run.contains("{{DATE"));

    sessions.ask("team", "{{DATE".repeat(1333)).on(channelId).open();
    assertThat(Streams.take(shown).toString()).contains("It is on the reply page");
  }

  @Test
  void failureNeverRepeatsTheSecretAddress() {
    service.answerWith(request -> Response.of(401, request.uri().toString()));

    assertThat(failureOf(ask("team"))).contains("401");
    assertNeverShown(SIGNATURE);
  }
}
