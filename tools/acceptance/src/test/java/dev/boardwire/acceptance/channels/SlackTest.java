package dev.boardwire.acceptance.channels;

import static dev.boardwire.acceptance.Streams.take;
import static dev.boardwire.loopback.Http.json;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Timeline;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Masks;
import dev.boardwire.client.TableClient;
import dev.boardwire.loopback.Endpoint.Response;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SlackSettings;
import dev.boardwire.v1.UpdateChannelRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class SlackTest extends DeliveryFixture {
  private final FakeSlack slack = new FakeSlack(server, service);

  @BeforeEach
  void addChannel() {
    channels.create(
        channel().setSlack(SlackSettings.newBuilder().setBaseUrl(service.url() + "/api")).build(),
        ChannelCredentials.newBuilder()
            .setBotToken(FakeSlack.TOKEN)
            .setSigningSecret(FakeSlack.SIGNING_SECRET)
            .build());
    slack.userIdsByEmail.put("ops@example.com", "UOPS");
    // An earlier test may have had the same port, and its look-ups must be forgotten.
    server.clock().advance(Duration.ofMinutes(10));
  }

  private TestMember inSlack(String name, String userId) {
    TestMember member = person(name);
    slack.userIdsByEmail.put(member.member().getEmail(), userId);
    return member;
  }

  @Test
  void clickAnswersAndTheMessageThenShowsTheOutcomeInPlaceOfItsButtons() {
    TestMember ana = inSlack("Ana", "UANA");
    Session session = approval(ana.id()).open();
    JsonNode message = take(slack.posted);
    scanLinks(message.toString());
    assertThat(isOpen(session)).isTrue();

    slack.click(message, "approve", "UANA");

    assertThat(sessions.await(session).answeredBy()).containsExactly(ana.id());
    JsonNode update = take(slack.updated);
    assertThat(update.path("channel").stringValue()).isEqualTo("DUANA");
    assertThat(update.toString()).contains("Deploy?", "approve", "by Ana").doesNotContain("button");
    assertNeverShown(FakeSlack.TOKEN, FakeSlack.SIGNING_SECRET);
  }

  @Test
  void clickThatIsForgedStaleOrAnotherUsersCountsForNothing() {
    Session session = approval("ops@example.com").open();
    JsonNode message = take(slack.posted);
    String payload = slack.clickOn(message, "approve", "UOPS");
    Instant now = server.clock().instant();

    assertThat(slack.send(payload, "another secret", now).status()).isEqualTo(401);
    assertThat(slack.send(payload, FakeSlack.SIGNING_SECRET, now.minusSeconds(301)).status())
        .isEqualTo(401);
    slack.click(message, "approve", "UEVE");

    assertThat(take(slack.whispered).path("text").stringValue()).contains("put to someone else");
    assertThat(isOpen(session)).isTrue();
  }

  @Test
  void oldQuestionsButtonIsToldItsOutcomeAndLeavesTheNewOneOpen() {
    approval("ops@example.com").open();
    JsonNode old = take(slack.posted);
    slack.click(old, "reject", "UOPS");
    Session fresh = approval("ops@example.com").open();

    slack.click(old, "approve", "UOPS");

    assertThat(take(slack.whispered).path("text").stringValue())
        .contains("already settled", "reject");
    assertThat(isOpen(fresh)).isTrue();
  }

  @Test
  void schemaOpensAFormThatShowsItsErrorsUnderItsFields() {
    Session session =
        ask("ops@example.com")
            .schema(
                json(
                    "{'required': ['replicas'], 'properties': {'replicas': {'type': 'integer', 'maximum': 9}, 'region': {'enum': ['eu', 'us']}}}"))
            .open();
    slack.click(take(slack.posted), "Reply", "UOPS");
    JsonNode view = take(slack.opened);
    String second = "{'selected_option': {'value': '1'}}";

    assertThat(slack.submit(view, "UOPS", "{'value': '12'}", second))
        .isEqualTo(json("{'response_action':'errors','errors':{'field-0':'Must be at most 9.'}}"));
    assertThat(slack.submit(view, "UOPS", "{'value': '3'}", second)).isEmpty();

    assertThat(sessions.await(session).json()).contains(json("{'replicas':3,'region':'us'}"));
  }

  @Test
  void formStartsWithItsDefaultsAndTakesATimeInUtc() {
    Session session =
        ask("ops@example.com")
            .schema(
                json(
                    """
      {'properties': {'copies': {'type': 'integer', 'default': 2},
        'region': {'enum': ['eu', 'us'], 'default': 'us'},
        'start': {'type': 'string', 'format': 'date-time'}}}"""))
            .open();
    slack.click(take(slack.posted), "Reply", "UOPS");
    JsonNode view = take(slack.opened);

    assertThat(view.findValuesAsString("initial_value")).containsExactly("2");
    assertThat(view.findPath("initial_option").at("/text/text").asString()).isEqualTo("us");
    assertThat(
            slack.submit(
                view,
                "UOPS",
                "{'value': '2'}",
                "{'selected_option': {'value': '1'}}",
                "{'value': '2027-01-31 14:30'}"))
        .isEmpty();
    assertThat(sessions.await(session).json())
        .contains(json("{'copies':2,'region':'us','start':'2027-01-31T14:30:00Z'}"));
  }

  @Test
  void anyoneInAChannelMayAnswerButNoQuorumCountsOnThat() {
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                approval("#deploys").also("ops@example.com").needs(2)::open))
        .hasMessageContaining("is a group there");
    Session session = approval("#deploys").open();

    slack.click(take(slack.posted), "approve", "UEVE");

    assertThat(timelineOf(session).awaitFirst("REPLIED").getDetail()).contains("UEVE");
  }

  @Test
  void textStaysTextAndTheLargestQuestionsFitSlacksLimits() {
    sessions.ask("UOPS", HOSTILE).on(channelId).choices("<@UEVE>", "no").open();
    assertThat(take(slack.posted).toString())
        .contains("&lt;!channel&gt;", "R&amp;D")
        .doesNotContain("<", "\"type\":\"mrkdwn\"");

    String[] many =
        IntStream.range(0, 100).mapToObj(index -> "Choice " + index).toArray(String[]::new);
    for (String filler : List.of("&", "\"", "\n.", "😀")) {
      String message = filler.repeat(8000 / filler.getBytes(UTF_8).length);
      Session session = sessions.ask("UOPS", message).on(channelId).choices(many).open();
      await().until(() -> timelineOf(session).kinds().size() > 1);
      assertThat(timelineOf(session).kinds()).as(filler).containsExactly("ASKED", "DELIVERED");
      slack.click(take(slack.posted), "Reply", "UOPS");
      assertThat(slack.submit(take(slack.opened), "UOPS", "{'selected_option': {'value': '99'}}"))
          .isEmpty();
      assertThat(take(slack.updated).toString()).contains("Choice 99");
    }
    assertThatThrownBy(sessions.ask("UOPS", "x".repeat(8001)).on(channelId)::open)
        .hasMessageContaining("at most 8000 bytes");
  }

  @Test
  void throttlingAndPassingErrorsAreRetriedAndOthersAreNot() {
    slack.faults.addAll(
        List.of(
            new Response(429, "", Map.of("retry-after", "30")), FakeSlack.error("internal_error")));
    Timeline timeline = timelineOf(ask("UOPS").open());

    timeline.awaitFirst("DELIVERY_DELAYED");
    assertThat(pauseBeforeRetry()).isEqualTo(Duration.ofSeconds(30));
    server.clock().advance(Duration.ofSeconds(30));
    assertThat(timeline.awaitNumber(2, "DELIVERY_DELAYED").getDetail()).contains("internal_error");
    server.clock().advance(Duration.ofSeconds(30));
    timeline.awaitFirst("DELIVERED");

    assertThat(failureOf(ask("nobody@example.com"))).contains("users_not_found");
    assertThat(failureOf(ask("#nowhere"))).contains("channel_not_found");
  }

  @Test
  void tokenIsNeverSentToAnotherServerWithoutBeingGivenAgain() {
    Channel moved =
        channels.get(channelId).toBuilder()
            .setSlack(SlackSettings.newBuilder().setBaseUrl(service.url() + "/mine"))
            .build();

    assertThatThrownBy(() -> channels.update(moved, "slack.base_url"))
        .hasMessageContaining("must be given again");
  }

  @ParameterizedTest
  @ValueSource(strings = {"team_added_to_org", "org_login_required"})
  void moveIntoAnOrganisationOnlyDelaysAQuestion(String error) {
    slack.faults.add(FakeSlack.error(error));
    Timeline timeline = timelineOf(ask("UOPS").open());

    assertThat(timeline.awaitFirst("DELIVERY_DELAYED").getDetail()).contains(error);
    server.clock().advance(Duration.ofSeconds(30));

    timeline.awaitFirst("DELIVERED");
  }

  @Test
  void addressIsLookedUpOnceInTenMinutes() {
    timelineOf(ask("ops@example.com").open()).awaitFirst("DELIVERED");
    timelineOf(ask("ops@example.com").open()).awaitFirst("DELIVERED");
    assertThat(service.unread())
        .filteredOn(request -> request.uri().getPath().endsWith("lookupByEmail"))
        .hasSize(1);

    slack.userIdsByEmail.put("ops@example.com", "UNEW");
    server.clock().advance(Duration.ofMinutes(10));
    slack.posted.clear();
    ask("ops@example.com").open();

    assertThat(take(slack.posted).path("channel").stringValue()).isEqualTo("UNEW");
  }

  @Test
  void personIsToldWhenTheirFormCannotOpen() {
    ask("UOPS").open();
    JsonNode message = take(slack.posted);
    slack.faults.add(FakeSlack.error("expired_trigger_id"));

    slack.click(message, "Reply", "UOPS");

    assertThat(take(slack.whispered).path("text").stringValue()).contains("could not be opened");
  }

  @Test
  void choiceThatNeedsANoteOpensAFormAndAnyOtherCanHaveOne() {
    Session first = approval("UOPS").requireNoteFor("reject").open();
    slack.click(take(slack.posted), "reject", "UOPS");
    JsonNode view = take(slack.opened);

    assertThat(slack.submit(view, "UOPS", "{'value': ' '}")).contains("A note is required");
    assertThat(slack.submit(view, "UOPS", "{'value': 'Not on a <Friday>'}")).isEmpty();
    assertThat(sessions.await(first).is("reject")).isTrue();
    assertThat(take(slack.updated).toString()).contains("UOPS: Not on a &lt;Friday&gt;");

    Session second = approval("UOPS").open();
    slack.click(take(slack.posted), "Reply with a note", "UOPS");
    assertThat(
            slack.submit(
                take(slack.opened),
                "UOPS",
                "{'selected_option': {'value': '0'}}",
                "{'value': 'Go'}"))
        .isEmpty();
    assertThat(sessions.await(second).note()).contains("Go");
  }

  @Test
  void onlyAMessageThatTellsOfAnEditCanApproveIt() {
    TestMember ana = person("Ana");
    TestMember ben = inSlack("Ben", "UBEN");
    ben.client()
        .members()
        .update(
            ben.member().toBuilder().setPreferredChannelId(channelId).build(),
            "preferred_channel_id");
    TestBoard board = server.newBoard("Todo", "Review", "Approved");
    server
        .client()
        .boards()
        .createField(board.id(), TableClient.field("Amount", FieldType.FIELD_TYPE_INTEGER));
    Gate.Builder gate =
        GateClient.approval(
                board.laneId("Review"),
                board.laneId("Approved"),
                board.laneId("Todo"),
                ana.id(),
                ben.id())
            .addEditableFieldKeys("amount");
    gate.getTermsBuilder().getQuorumBuilder().setCount(2);
    server.client().gates().set(gate.build());
    Card card = board.addCard("Review", "Refund");
    JsonNode before = take(slack.posted);
    ana.client()
        .sessions()
        .answer(
            server.client().cards().get(card.getId()).getReview().getSessionId(),
            "approve",
            "",
            Map.of("amount", 80));
    JsonNode after = take(slack.posted);

    slack.click(before, "approve", "UBEN");
    assertThat(take(slack.whispered).toString()).contains("Ana has changed Amount");
    assertThat(board.titlesIn("Approved")).isEmpty();
    assertThat(after.toString()).contains("Ana has changed Amount from nothing to");
    slack.click(after, "approve", "UBEN");
    assertThat(board.titlesIn("Approved")).containsExactly("Refund");
  }

  @Test
  void throttlingHoldsBackTheWholeChannel() {
    slack.faults.add(new Response(429, "", Map.of("retry-after", "30")));
    timelineOf(ask("UOPS").open()).awaitFirst("DELIVERY_DELAYED");

    Timeline later = timelineOf(ask("#deploys").open());
    await()
        .until(
            () ->
                new StoredData(server)
                        .count(
                            "tasks where queue like '%% %s' and lease_id is null and due_time > '%s'"
                                .formatted(channelId, server.clock().instant().plusSeconds(29)))
                    == 2);
    assertThat(service.unread()).hasSize(1);

    server.clock().advance(Duration.ofSeconds(30));
    later.awaitFirst("DELIVERED");
    assertThat(later.kinds()).containsExactly("ASKED", "DELIVERED");
  }

  @Test
  void socketModeTakesClicksAndFormsAndConnectsAgainWhenSlackAsks() {
    try (FakeSlackSockets sockets = new FakeSlackSockets()) {
      slack.connectThrough(sockets);
      UpdateChannelRequest.Builder change =
          UpdateChannelRequest.newBuilder()
              .setChannel(channel().setSlack(SlackSettings.newBuilder().setSocketMode(true)))
              .setUpdateMask(Masks.of("slack.socket_mode"));
      assertThatThrownBy(() -> channels.update(change.build()))
          .hasMessageContaining("must be given again");
      channels.update(
          change
              .setCredentials(
                  ChannelCredentials.newBuilder()
                      .setBotToken(FakeSlack.TOKEN)
                      .setAppToken("xapp-wrong"))
              .build());
      assertThat(channels.test(channelId, "UOPS").getDetail())
          .contains("apps.connections.open", "invalid_auth");
      channels.update(
          change
              .setCredentials(change.getCredentials().toBuilder().setAppToken(FakeSlack.APP_TOKEN))
              .build());
      Session first = approval("UOPS").open();
      JsonNode message = take(slack.posted);
      assertThat(
              slack
                  .send(slack.clickOn(message, "reject", "UOPS"), "x", server.clock().instant())
                  .status())
          .isEqualTo(401);

      slack.click(message, "approve", "UOPS");
      assertThat(sessions.await(first).is("approve")).isTrue();
      sockets.pingAndAwaitPong();

      sockets.requestRefresh();
      Session second = approval("UOPS").requireNoteFor("reject").open();
      slack.click(take(slack.posted), "reject", "UOPS");
      JsonNode view = take(slack.opened);
      assertThat(slack.submit(view, "UOPS", "{'value': ''}"))
          .contains("response_action", "A note is required");
      assertThat(slack.submit(view, "UOPS", "{'value': 'Not today'}")).isEmpty();
      assertThat(sessions.await(second).note()).contains("Not today");
      assertNeverShown(FakeSlack.APP_TOKEN);

      channels.delete(channelId);
      await().atMost(Duration.ofMinutes(1)).until(sockets::isIdle);
    }
  }
}
