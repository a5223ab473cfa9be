package dev.boardwire.server.signin.providers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.http.HttpUrls;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.v1.ErrorReason;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import tools.jackson.databind.JsonNode;

/** Talks to providers in JSON. A refusal never repeats more of an answer than its error code. */
final class ProviderHttpClient {
  private static final Duration TIMEOUT = Duration.ofSeconds(10);

  private final OutboundHttp http;
  private final WriteExecutor writer;

  ProviderHttpClient(OutboundHttp http, WriteExecutor writer) {
    this.writer = writer;
    this.http = http;
  }

  static Refusal failed(String cause) {
    // Not UNAVAILABLE, on which a client would try another node, with a code that is spent.
    return new Refusal(
        ErrorReason.ERROR_REASON_PROVIDER_FAILED,
        "The identity provider could not be used. " + cause);
  }

  /** The token may be empty. */
  JsonNode get(String url, String bearerToken) {
    requireSafe(url);
    if (!bearerToken.matches("[!-~]*")) {
      throw failed("Its access token has characters that none has");
    }
    try {
      OutboundHttp.Response response =
          http.get(
              url,
              bearerToken.isEmpty()
                  ? Map.of("accept", "application/json")
                  : Map.of("accept", "application/json", "authorization", "Bearer " + bearerToken),
              TIMEOUT);
      response.requireSuccess();
      return read(response);
    } catch (OutboundException failure) {
      throw failed(failure.detail());
    }
  }

  /**
   * Posts a form as the client. An OAuth error is returned like a success, since GitHub sends it as
   * one.
   */
  JsonNode post(
      OAuthClient client,
      SignInProtocol.Endpoints endpoints,
      String url,
      Map<String, String> fields) {
    JsonNode answer = post(client, endpoints.takesSecretInForm(), url, fields);
    // A provider lists the ways that it knows, but can hold each client to one of them.
    return text(answer, "error").equals("invalid_client") && !client.secret().isEmpty()
        ? post(client, !endpoints.takesSecretInForm(), url, fields)
        : answer;
  }

  private JsonNode post(
      OAuthClient client, boolean secretIsInForm, String url, Map<String, String> fields) {
    requireSafe(url);
    Map<String, String> headers =
        new HashMap<>(
            Map.of(
                "accept", "application/json", "content-type", "application/x-www-form-urlencoded"));
    Map<String, String> form = new TreeMap<>(fields);
    form.put("client_id", client.id());
    if (secretIsInForm) {
      form.put("client_secret", client.secret());
    } else if (!client.secret().isEmpty()) {
      headers.put(
          "authorization",
          "Basic "
              + Base64.getEncoder()
                  .encodeToString(
                      (encode(client.id()) + ":" + encode(client.secret())).getBytes(UTF_8)));
    }
    String body =
        form.entrySet().stream()
            .filter(field -> !field.getValue().isEmpty())
            .map(field -> field.getKey() + "=" + encode(field.getValue()))
            .collect(joining("&"));
    try {
      OutboundHttp.Response response = http.post(url, headers, body, TIMEOUT);
      if (response.status() / 100 != 4 || !response.body().contains("\"error\"")) {
        response.requireSuccess();
      }
      return read(response);
    } catch (OutboundException failure) {
      throw failed(failure.detail());
    }
  }

  /** Refuses an answer that is an error, and keeps its description for the admins. */
  void requireNoError(OAuthClient client, JsonNode answer) {
    if (answer.has("error")) {
      ProviderErrorLog.note(writer, client, answer);
      throw Refusal.wrongCredentials("The provider answered " + Texts.quote(text(answer, "error")));
    }
  }

  private static void requireSafe(String url) {
    if (!HttpUrls.isSafe(url)) {
      throw failed("It names an endpoint that is not an https address");
    }
  }

  private static String encode(String text) {
    return URLEncoder.encode(text, UTF_8);
  }

  private static JsonNode read(OutboundHttp.Response response) {
    try {
      return Json.read("answer", response.body());
    } catch (Refusal notJson) {
      throw failed("Its answer is not JSON");
    }
  }

  /** Returns a member that is text or a number, or else the empty string. */
  static String text(JsonNode object, String name) {
    JsonNode value = object.path(name);
    return value.isString() || value.isNumber() ? value.asString() : "";
  }
}
