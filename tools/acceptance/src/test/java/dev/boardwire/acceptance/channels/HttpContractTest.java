package dev.boardwire.acceptance.channels;

import static dev.boardwire.loopback.Http.json;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.acceptance.Timeline;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Endpoint.Request;
import dev.boardwire.loopback.Http;
import dev.boardwire.v1.Session;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The routes that existing channel servers speak. */
class HttpContractTest extends DeliveryFixture {
  private final String base = server.node().httpUrl();

  @CanIgnoreReturnValue
  private Http.Reply call(String method, String path, String body) {
    return Http.send(method, base + path, body, "authorization", "Bearer " + server.adminToken());
  }

  private String channelJson(String id, String tags, String moreMetadata) {
    return json(
        "{'channel_id':'%s','channel_name':'Pager','channel_description':'On call','channel_tags':[%s],'channel_metadata':{'endpoint_url':'%s'%s}}",
        id, json(tags), service.url(), json(moreMetadata));
  }

  private void addChannel() {
    call("POST", "/channel", channelJson(channelId, "", "")).data();
  }

  private String message(String sessionId, String responseUrl) {
    return json(
        "{'channel_id': '%s', 'session_id': '%s', 'message': 'Which region?', 'response_url': '%s'}",
        channelId, sessionId, responseUrl);
  }

  private static String response(String sessionId) {
    return json("{'session_id': '%s', 'response_data': {'text': 'eu'}}", sessionId);
  }

  @Test
  void channelIsCreatedReadChangedKeyByKeyAndDeleted() {
    String path = "/channel/" + channelId;
    String given =
        channelJson(channelId, "'pager'", ",'big':12345678901234567890123,'deep':{'a':[null]}");

    assertThat(call("POST", "/channel", given).data().toString()).isEqualTo(given);
    assertThat(call("POST", "/channel", given).error(409)).contains("channel_id");
    call("PUT", path, json("{'channel_name': 'Night'}")).data();
    assertThat(call("GET", path, "").data().toString()).isEqualTo(given.replace("Pager", "Night"));
    assertThat(channels.get(channelId).getWebhook().getEndpointUrl()).isEqualTo(service.url());
    call("DELETE", path, "").data();

    for (String method : List.of("GET", "PUT", "DELETE")) {
      assertThat(call(method, path, "").error(404)).contains(channelId);
    }
  }

  @Test
  void serviceUrlStandsForEndpointUrl() {
    String given = channelJson(channelId, "", "").replace("endpoint_url", "service_url");

    assertThat(call("POST", "/channel", given).data().toString()).isEqualTo(given);
    assertThat(channels.test(channelId, "").getDelivered()).isTrue();
  }

  @Test
  void badBodyIsRefusedByItsKeyAndStoresNothing() {
    String good = channelJson(channelId, "", "");
    Map<String, String> causes =
        Map.of(
            good.replace("endpoint_url", "url"),
            "channel_metadata.endpoint_url: is required",
            good.replace("http:", "file:"),
            "channel_metadata.endpoint_url: must be an http",
            good.replace("[]", "7"),
            "channel_tags: must be an array",
            good.replace(channelId, "a b"),
            "channel_id",
            good.replace("On call", "\\u0000"),
            "NUL",
            good.substring(0, 30),
            "line 1",
            "[]",
            "must be a JSON object");

    causes.forEach(
        (body, cause) -> assertThat(call("POST", "/channel", body).error(400)).contains(cause));

    assertThat(call("POST", "/channels", "").data()).isEmpty();
    assertThat(call("GET", "/nowhere", "").error(404)).isEqualTo("Not Found");
  }

  @Test
  void listTakesAMongoFilterAndNamesAnOperatorThatItLacks() {
    call("POST", "/channel", channelJson("a", "'slack','ops'", ",'team':{'size':3}"));
    call("POST", "/channel", channelJson("b", "'mail','ops'", ",'team':{'size':4}"));
    call("POST", "/channel", channelJson("c", "", ""));
    Map<String, String> matches =
        Map.of(
            "{}",
            "abc",
            "{'channel_id': {'$regex': '^[ab]', '$gt': 'a'}}",
            "b",
            "{'channel_id': 'b'}",
            "b",
            "{'channel_tags': 'ops', 'channel_id': {'$ne': 'a'}}",
            "b",
            "{'channel_tags': {'$in': ['slack']}}",
            "a",
            "{'channel_tags': {'$nin': ['slack']}}",
            "bc",
            "{'channel_tags': {'$all': ['ops', 'mail']}}",
            "b",
            "{'channel_metadata.team': {'$exists': false}}",
            "c",
            "{'channel_metadata.team.size': {'$eq': 3.0}}",
            "a",
            "{'$or': [{'channel_id': 'c'}, {'$and': [{'channel_tags': 'slack'}]}]}",
            "ac");

    matches.forEach(
        (filter, ids) ->
            assertThat(
                    String.join(
                        "",
                        call("POST", "/channels", json(filter))
                            .data()
                            .findValuesAsString("channel_id")))
                .as(filter)
                .isEqualTo(ids));

    assertThat(call("POST", "/channels", json("{'channel_name': {'$size': 1}}")).error(400))
        .contains("$size");
    assertThat(call("POST", "/channels", json("{'$where': 'true'}")).error(400)).contains("$where");
  }

  @Test
  void messageOpensASessionOfItsIdAndOurOwnResponseUrlGetsAToken() {
    addChannel();

    call("POST", "/channel/message", message("own-1", base + "/webhook-response")).data();

    Request delivery = service.next();
    assertThat(delivery.text("response_url")).startsWith(base + "/webhook-response?token=");
    assertThat(Http.post(base + "/webhook-response", response("own-1")).status()).isEqualTo(401);
    assertThat(Http.post(delivery.text("response_url") + "x", response("own-1")).status())
        .isEqualTo(401);
    assertThat(Http.post(delivery.text("response_url"), json("{'session_id': 'own-1'}")).error(400))
        .contains("response_data");
    Http.post(delivery.text("response_url"), response("own-1")).data();
    assertThat(sessions.await("own-1").text()).contains("eu");
    assertThat(call("POST", "/channel/message", message("own-1", "")).status()).isEqualTo(409);
  }

  @Test
  void anotherResponseUrlIsPassedOnUnchangedAndABearerTokenCanThenReply() {
    addChannel();
    String foreign = "https://caller.example/webhook-response?a=%20b";

    call("POST", "/channel/message", message("foreign-1", foreign)).data();
    call("POST", "/channel/message", message("foreign-1", foreign).replace("Which", "Again: which"))
        .data();

    assertThat(List.of(service.next(), service.next()))
        .allMatch(delivery -> delivery.text("response_url").equals(foreign))
        .extracting(delivery -> delivery.text("message"))
        .containsExactlyInAnyOrder("Which region?", "Again: which region?");
    call("POST", "/webhook-response", response("foreign-1")).data();
    assertThat(sessions.await("foreign-1").text()).contains("eu");
  }

  @Test
  void messageThatIsStillOnItsWayKeepsItsWordsWhenAnotherFollows() {
    addChannel();
    service.answerWith(request -> Endpoint.Response.of(503));
    call("POST", "/channel/message", message("slow-1", "")).data();
    service.next();
    Timeline timeline = new Timeline(server.client(), "slow-1");
    timeline.awaitFirst("DELIVERY_DELAYED");
    service.answerWith(request -> Endpoint.Response.of(200));
    call("POST", "/channel/message", message("slow-1", "").replace("Which", "Again: which")).data();
    assertThat(service.next().text("message")).isEqualTo("Again: which region?");
    timeline.awaitFirst("DELIVERED");

    server.clock().advance(Duration.ofMinutes(1));

    assertThat(service.next().text("message")).isEqualTo("Which region?");
  }

  @Test
  void serverThatRoutesADeliveryOnStoresNoLinkAndEitherChannelCanReply() {
    addChannel();
    channels.createWebhook("second", service.url());
    call("POST", "/channel/message", message("routed-1", "")).data();
    String link = service.next().text("response_url");

    assertThat(call("POST", "/channel/message", message("routed-2", link)).error(400))
        .contains("token of another session");
    call(
            "POST",
            "/channel/message",
            message("routed-1", link).replace(channelId, "second").replace("Which", "Now, which"))
        .data();

    Request routed = service.next();
    assertThat(routed.text("response_url")).containsOnlyOnce("token=").isNotEqualTo(link);
    assertThat(Http.get(routed.text("reply_page_url")).body()).contains("Now, which region?");
    assertNeverShown(link.replaceFirst(".*token=", ""));
    call("POST", "/webhook-response", response("routed-1")).data();
  }

  @Test
  void sendingItsAddressAgainMendsAChannelThatWasDisabled() {
    addChannel();
    channels.update(channels.get(channelId).toBuilder().setDisabled(true).build(), "disabled");

    call("PUT", "/channel/" + channelId, json("{'channel_name': 'Night'}"));
    assertThat(channels.get(channelId).getDisabled()).isTrue();
    call("PUT", "/channel/" + channelId, channelJson(channelId, "", ""));
    assertThat(channels.get(channelId).getDisabled()).isFalse();
  }

  @Test
  void routesNeedATokenAndItsPermission() {
    addChannel();
    String path = "/channel/" + channelId;
    String[] asMember = {
      "authorization", "Bearer " + server.newMember(WORKSPACE_ROLE_MEMBER).token()
    };
    Session session = ask("ops").open();

    for (String route :
        List.of(
            "POST /channel",
            "GET " + path,
            "PUT " + path,
            "DELETE " + path,
            "POST /channels",
            "POST /channel/message",
            "POST /webhook-response")) {
      String[] parts = route.split(" ", 2);
      assertThat(Http.send(parts[0], base + parts[1], "{}").status()).as(route).isEqualTo(401);
      assertThat(
              Http.send(parts[0], base + parts[1], "{}", "authorization", "Bearer wrong").status())
          .as(route)
          .isEqualTo(401);
    }
    assertThat(Http.send("DELETE", base + path, "", asMember).status()).isEqualTo(403);
    assertThat(Http.send("PUT", base + path, "{}", asMember).status()).isEqualTo(403);
    assertThat(Http.post(base + "/channel", channelJson("mine", "", ""), asMember).status())
        .isEqualTo(403);
    assertThat(Http.post(base + "/webhook-response", response(session.getId()), asMember).status())
        .isEqualTo(404);
    assertThat(
            Http.post(base + "/channel/message", message(session.getId(), ""), asMember).status())
        .isEqualTo(409);
    assertThat(isOpen(session)).isTrue();
  }

  @Test
  void trustedNetworkNeedsNoTokenButABrowserInItDoes() {
    String handle = server.newMember(WORKSPACE_ROLE_ADMIN).member().getHandle();
    Session inInbox = sessions.ask("me", "Deploy?").open();
    try {
      restart("--trusted-callers", handle + "@10.0.0.0/8");
      assertThat(Http.post(base + "/channels", "").status()).isEqualTo(401);
      restart("--trusted-callers", handle + "@127.0.0.0/8");

      Http.post(base + "/channel", channelJson(channelId, "", "")).data();
      Http.post(base + "/channel/message", message("trusted-1", "")).data();
      for (String header : List.of("origin", "sec-fetch-site", "x-forwarded-for")) {
        assertThat(
                Http.post(base + "/webhook-response", response("trusted-1"), header, "elsewhere")
                    .status())
            .isEqualTo(401);
      }
      Http.post(base + "/webhook-response", response("trusted-1")).data();

      assertThat(sessions.await("trusted-1").text()).contains("eu");
      assertThat(Http.post(base + "/webhook-response", response(inInbox.getId())).status())
          .isEqualTo(401);
    } finally {
      restart();
    }
  }
}
