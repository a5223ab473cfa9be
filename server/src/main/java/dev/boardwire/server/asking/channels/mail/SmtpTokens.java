package dev.boardwire.server.asking.channels.mail;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.linecorp.armeria.common.QueryParams;
import com.linecorp.armeria.common.QueryParamsBuilder;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.http.HttpUrls;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.SmtpOAuth;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import tools.jackson.databind.JsonNode;

/**
 * Gets the OAuth access tokens with which SMTP channels sign in, and keeps each until shortly
 * before it expires.
 */
public final class SmtpTokens {
  private static final Duration TIMEOUT = Duration.ofSeconds(15);
  private static final Duration MARGIN = Duration.ofMinutes(2);

  private record TokenRequest(SmtpOAuth settings, ChannelCredentials credentials) {}

  private record AccessToken(String secret, Instant renewTime) {}

  private final OutboundHttp http;
  private final Clock clock;
  private final Cache<TokenRequest, AccessToken> tokens =
      Caffeine.newBuilder().maximumSize(1000).executor(Runnable::run).build();

  public SmtpTokens(OutboundHttp http, Clock clock) {
    this.http = http;
    this.clock = clock;
  }

  void check(SmtpOAuth settings) {
    String field = "channel.smtp.oauth.token_url";
    http.check(field, settings.getTokenUrl());
    if (!HttpUrls.isSafe(settings.getTokenUrl())) {
      throw Refusal.invalid(field, "must be an https address, unless it is on loopback");
    }
    Texts.require("channel.smtp.oauth.client_id", settings.getClientId());
  }

  /** Returns a token from earlier, if it has time left. */
  Optional<String> cached(SmtpOAuth settings, ChannelCredentials credentials) {
    return Optional.ofNullable(tokens.getIfPresent(new TokenRequest(settings, credentials)))
        .filter(token -> clock.instant().isBefore(token.renewTime()))
        .map(AccessToken::secret);
  }

  void forget(SmtpOAuth settings, ChannelCredentials credentials) {
    tokens.invalidate(new TokenRequest(settings, credentials));
  }

  String fetch(SmtpOAuth settings, ChannelCredentials credentials) throws OutboundException {
    String refreshToken = credentials.getRefreshToken();
    QueryParamsBuilder form = QueryParams.builder();
    Map.of(
            "grant_type",
            refreshToken.isEmpty() ? "client_credentials" : "refresh_token",
            "refresh_token",
            refreshToken,
            "client_id",
            settings.getClientId(),
            "client_secret",
            credentials.getClientSecret(),
            "scope",
            settings.getScope())
        .forEach(
            (name, value) -> {
              if (!value.isEmpty()) {
                form.add(name, value);
              }
            });
    OutboundHttp.Response response =
        http.post(
            settings.getTokenUrl(),
            Map.of("content-type", "application/x-www-form-urlencoded"),
            form.toQueryString(),
            TIMEOUT);
    JsonNode answer = Json.readLeniently(response.body());
    String secret = answer.path("access_token").asString("");
    if (!response.isSuccess() || !secret.matches("[!-~]+")) {
      String cause =
          (answer.path("error").asString("no access token")
                  + " "
                  + answer.path("error_description").asString(""))
              .strip();
      OutboundException failure =
          response.toFailure(
              SmtpConnector.withoutSecrets(cause, credentials.getClientSecret(), refreshToken));
      throw new OutboundException(
          failure.kind(), "The token endpoint refused. " + failure.detail(), failure.retryAfter());
    }
    tokens.put(
        new TokenRequest(settings, credentials),
        new AccessToken(
            secret, clock.instant().plusSeconds(answer.path("expires_in").asInt(0)).minus(MARGIN)));
    return secret;
  }
}
