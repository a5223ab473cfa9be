package dev.boardwire.server.signin.providers;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.linecorp.armeria.common.AggregatedHttpResponse;
import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.QueryParams;
import dev.boardwire.server.asking.pages.HtmlPage;
import dev.boardwire.server.asking.pages.LinkReplies;
import dev.boardwire.server.asking.pages.ReplyPage;
import dev.boardwire.server.asking.sessions.ReplyLink;
import dev.boardwire.server.asking.sessions.ReplyLinks;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.http.HttpExchange;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.http.HttpUrls;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.server.platform.secrets.Signer;
import dev.boardwire.v1.AuthorizationCode;
import dev.boardwire.v1.ProviderKind;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import tools.jackson.databind.JsonNode;

/**
 * Lets a member who has only a group's link to a question sign in through an identity provider, and
 * leads them to their own link. It makes no token.
 *
 * <p>What must last until the browser is back is in a signed cookie. So any node can take the
 * callback, only the browser that set out can finish, and the provider never sees the link.
 */
public final class ReplyPageSignIn {
  private static final String CALLBACK_PATH = "/sign-in/callback";
  private static final String COOKIE_PREFIX = "boardwire-sign-in-";
  private static final Duration MAX_TIME = Duration.ofMinutes(15);

  private final ProviderSignIns identities;
  private final ReplyPage page;
  private final ReplyLinks links;
  private final Signer signer;
  private final Clock clock;

  public ReplyPageSignIn(
      ProviderSignIns identities, ReplyPage page, ReplyLinks links, KeyRing keys, Clock clock) {
    this.identities = identities;
    this.page = page;
    this.links = links;
    this.clock = clock;
    signer = keys.signerFor("reply page sign-ins");
  }

  public List<HttpRoute> routes() {
    return List.of(
        HttpRoute.of(
            HttpMethod.GET,
            ReplyLinks.PAGE_PATH + "{token}" + ReplyLinks.SIGN_IN_PATH + "{provider}",
            this::start,
            ReplyPage::ofRefusal),
        HttpRoute.of(HttpMethod.GET, CALLBACK_PATH, this::finish, ReplyPage::ofRefusal));
  }

  private String callbackUrl() {
    return links.publicUrl() + CALLBACK_PATH;
  }

  private AggregatedHttpResponse start(HttpExchange exchange) {
    ReplyLink link = page.linkOf(exchange);
    if (link.kind() != ReplyLink.LinkKind.GROUP
        || !Texts.isStorable(exchange.pathParameter("provider"))) {
      throw Refusal.notFound("sign-in", "for this link");
    }
    OAuthClient client =
        identities.clientOf(Caller.system(link.workspaceId()), exchange.pathParameter("provider"));
    SignInProtocol.Endpoints endpoints = identities.endpointsOf(client);
    if (!HttpUrls.isSafe(endpoints.authorization())) {
      throw ProviderHttpClient.failed("It names no https address at which a browser can sign in");
    }
    String state = Pkce.newVerifier();
    String verifier = Pkce.newVerifier();
    String query =
        QueryParams.builder()
            .add("response_type", "code")
            .add("client_id", client.id())
            .add("redirect_uri", callbackUrl())
            .add("scope", endpoints.scope())
            .add("state", state)
            .add("nonce", state)
            .add("code_challenge", Pkce.challengeOf(verifier))
            .add("code_challenge_method", "S256")
            .toQueryString();
    JsonNode pending =
        Json.object()
            .put("token", links.tokenOf(link))
            .put("provider", client.provider().getId())
            .put("verifier", verifier)
            .put("query", ReplyPage.queryFor(exchange.queryParameter("choice")))
            .put("until", clock.instant().plus(MAX_TIME).getEpochSecond());
    return HtmlPage.redirect(
        endpoints.authorization() + (endpoints.authorization().contains("?") ? "&" : "?") + query,
        cookie(state, signer.sign(Json.write(pending), state.getBytes(UTF_8)), MAX_TIME));
  }

  private String cookie(String state, String value, Duration life) {
    HttpUrls.Address callback = HttpUrls.require("public-url", callbackUrl());
    return "%s%s=%s; Path=%s; Max-Age=%d; HttpOnly; SameSite=Lax%s"
        .formatted(
            COOKIE_PREFIX,
            state,
            value,
            callback.path(),
            life.toSeconds(),
            callback.isSecure() ? "; Secure" : "");
  }

  private AggregatedHttpResponse finish(HttpExchange exchange) {
    exchange.admitAnonymous("LogInWithProvider");
    String state = exchange.queryParameter("state");
    Refusal lapsed =
        Refusal.denied(
            "This sign-in has taken too long, or was begun in another browser. Open the question's link again");
    JsonNode pending =
        signer
            .verify(exchange.cookie(COOKIE_PREFIX + state), state.getBytes(UTF_8))
            .map(Json::readLeniently)
            .filter(found -> clock.instant().getEpochSecond() < found.path("until").asLong())
            .orElseThrow(() -> lapsed);
    ReplyLink group = links.read(pending.path("token").asString()).orElseThrow(() -> lapsed);
    OAuthClient client =
        identities.clientOf(
            Caller.system(group.workspaceId()), pending.path("provider").asString());
    // Or one provider could have the code of another sent to it.
    if (!exchange.queryParameter("iss").isEmpty()
        && client.provider().getKind() != ProviderKind.PROVIDER_KIND_GITHUB
        && !OpenIdProtocol.isIssuer(client.issuer(), exchange.queryParameter("iss"))) {
      throw Refusal.wrongCredentials(
          "The answer came from another provider than the one that was asked");
    }
    if (exchange.queryParameter("error").equals("access_denied")) {
      throw Refusal.wrongCredentials("The sign-in was cancelled or not allowed");
    }
    JsonNode answer =
        exchange.queryParameter("error").isEmpty()
            ? identities.redeem(
                client,
                AuthorizationCode.newBuilder()
                    .setCode(exchange.queryParameter("code"))
                    .setRedirectUri(callbackUrl())
                    .setCodeVerifier(pending.path("verifier").asString())
                    .build())
            : Json.object()
                .put("error", exchange.queryParameter("error"))
                .put(
                    "error_description",
                    "(unverified, from a browser) " + exchange.queryParameter("error_description"));
    ReplyLink own =
        identities.admit(
            client,
            identities.identify(client, answer, state),
            (context, member) -> LinkReplies.personalLink(context, group, member.getId()));
    return HtmlPage.redirect(
        links.pageUrl(own) + pending.path("query").asString(), cookie(state, "", Duration.ZERO));
  }
}
