package dev.boardwire.loopback;

import static dev.boardwire.loopback.Http.json;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.collect.Maps;
import com.google.common.hash.Hashing;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jose.util.Base64URL;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.boardwire.loopback.Endpoint.Request;
import dev.boardwire.loopback.Endpoint.Response;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.time.Clock;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/**
 * An identity provider on loopback, which speaks OpenID Connect and also answers as a GitHub
 * Enterprise Server. It holds clients to their secret, codes to one use, and polls to their
 * interval. Like some real ones, it takes the secret in one way only, and leaves it to its userinfo
 * endpoint to say that an address is verified.
 */
@SuppressWarnings("JavaUtilDate") // Nimbus takes dates.
public final class FakeProvider implements AutoCloseable {
  public static final String CLIENT_ID = "boardwire-client";
  public static final String SECRET = "s3cret:with/odd+characters";

  // Finding primes takes longer than most tests do.
  private static final RSAKey FIRST_KEY = newKey(0);

  /** A real provider's own rule for the device flow. */
  public enum DeviceRule {
    NONE,
    /** Entra takes a device for a public client, and refuses its secret. */
    NO_SECRET,
    /** Keycloak can demand PKCE. */
    PKCE
  }

  private final Endpoint endpoint = new Endpoint();
  private final Clock clock;
  private final Map<String, Instant> nextPolls = new ConcurrentHashMap<>();
  private final Map<String, JWTClaimsSet> unusedCodes = new ConcurrentHashMap<>();
  private final Map<String, JWTClaimsSet> accessTokens = new ConcurrentHashMap<>();
  private final AtomicInteger serial = new AtomicInteger();
  private final Map<String, String> challenges = new ConcurrentHashMap<>();
  private final Map<String, String> redirects = new ConcurrentHashMap<>();
  private volatile JWTClaimsSet inBrowser = new JWTClaimsSet.Builder().build();
  private volatile RSAKey key = FIRST_KEY;
  private volatile DeviceRule deviceRule = DeviceRule.NONE;

  public FakeProvider(Clock clock) {
    this.clock = clock;
    endpoint.answerWith(this::answer);
  }

  public String url() {
    return endpoint.url();
  }

  public RSAKey key() {
    return key;
  }

  public void enforce(DeviceRule rule) {
    deviceRule = rule;
  }

  public void rotateKey() {
    key = newKey(serial.incrementAndGet());
  }

  private static RSAKey newKey(int number) {
    try {
      return new RSAKeyGenerator(2048).keyID("key-" + number).generate();
    } catch (JOSEException exception) {
      throw new AssertionError(exception);
    }
  }

  public long keyFetches() {
    return endpoint.unread().stream()
        .filter(request -> request.uri().getPath().equals("/keys"))
        .count();
  }

  /** Returns the claims of a good ID token. */
  public JWTClaimsSet.Builder claims(String subject, String email) {
    return new JWTClaimsSet.Builder()
        .issuer(url())
        .audience(CLIENT_ID)
        .subject(subject)
        .issueTime(Date.from(clock.instant()))
        .expirationTime(Date.from(clock.instant().plusSeconds(300)))
        .claim("email", email)
        .claim("email_verified", true);
  }

  public String sign(JWTClaimsSet.Builder claims) {
    SignedJWT token =
        new SignedJWT(
            new JWSHeader.Builder(JWSAlgorithm.RS256).keyID(key.getKeyID()).build(),
            claims.build());
    try {
      token.sign(new RSASSASigner(key));
    } catch (JOSEException exception) {
      throw new AssertionError(exception);
    }
    return token.serialize();
  }

  /** Does what a person does with a device's code in their browser. */
  public void confirm(String userCode, JWTClaimsSet.Builder person) {
    unusedCodes.put("device-" + userCode, person.build());
  }

  /** Returns what it would send a browser back with. */
  public String codeFor(JWTClaimsSet.Builder person) {
    String code = "code-" + serial.incrementAndGet();
    unusedCodes.put(code, person.build());
    return code;
  }

  private Response answer(Request request) {
    String path = request.uri().getPath();
    return switch (request.method() + " " + path) {
      case "GET /.well-known/openid-configuration" ->
          Response.of(
              200,
              json(
                  "{'issuer': '%1$s', 'authorization_endpoint': '%1$s/authorize', 'jwks_uri': '%1$s/keys', 'token_endpoint': '%1$s/token', 'device_authorization_endpoint': '%1$s/device', 'userinfo_endpoint': '%1$s/userinfo', 'token_endpoint_auth_methods_supported': ['client_secret_basic', 'client_secret_post']%2$s}",
                  url(),
                  deviceRule == DeviceRule.NO_SECRET
                      ? json(", 'msgraph_host': 'graph.example.com'")
                      : ""));
      case "GET /authorize", "GET /login/oauth/authorize" ->
          authorize(formOf(request.uri().getRawQuery()));
      case "GET /keys" -> Response.of(200, new JWKSet(key.toPublicJWK()).toString());
      case "GET /userinfo" ->
          Optional.ofNullable(accessTokens.get(request.header("authorization")))
              .map(person -> Response.of(200, person.toString()))
              .orElse(Response.of(401));
      case "POST /device", "POST /token" -> oauth(request, false);
      case "POST /login/device/code", "POST /login/oauth/access_token" ->
          request.header("accept").equals("application/json")
              ? oauth(request, true)
              : Response.of(200, "error=form_encoded");
      case "GET /api/v3/user", "GET /api/v3/user/emails" -> api(request, path.endsWith("emails"));
      default -> Response.of(404);
    };
  }

  /** Sets whom it finds signed in when a browser comes. */
  public void signInBrowsersAs(JWTClaimsSet.Builder person) {
    inBrowser = person.build();
  }

  private Response authorize(Map<String, String> query) {
    if (!CLIENT_ID.equals(query.get("client_id"))
        || !"code".equals(query.get("response_type"))
        || !"S256".equals(query.get("code_challenge_method"))) {
      return Response.of(400);
    }
    String code = codeFor(new JWTClaimsSet.Builder(inBrowser).claim("nonce", query.get("nonce")));
    challenges.put(code, query.get("code_challenge"));
    redirects.put(code, query.get("redirect_uri"));
    return new Response(
        302,
        "",
        Map.of(
            "location",
            query.get("redirect_uri")
                + "?"
                + Http.form("code", code, "state", query.get("state"))));
  }

  private static Map<String, String> formOf(String encoded) {
    return Maps.transformValues(
        Splitter.on('&').withKeyValueSeparator('=').split(encoded),
        value -> URLDecoder.decode(value, UTF_8));
  }

  private Response oauth(Request request, boolean isGitHub) {
    Map<String, String> form = formOf(request.body());
    // GitHub reports an error as a success.
    Function<String, Response> error =
        code ->
            Response.of(
                isGitHub ? 200 : code.equals("invalid_client") ? 401 : 400,
                json(
                    "{'error': '%1$s', 'error_description': 'FAKE-100: %1$s, with the secret %2$s'}",
                    code, form.getOrDefault("client_secret", "in a header")));
    String basic =
        "Basic "
            + Base64.getEncoder()
                .encodeToString(
                    (CLIENT_ID + ":" + URLEncoder.encode(SECRET, UTF_8)).getBytes(UTF_8));
    if (deviceRule == DeviceRule.NO_SECRET && !form.containsKey("code")) {
      if (form.containsKey("client_secret") || !request.header("authorization").isEmpty()) {
        return error.apply("invalid_client");
      }
    } else if (isGitHub
        ? !CLIENT_ID.equals(form.get("client_id"))
            || (form.containsKey("code") && !SECRET.equals(form.get("client_secret")))
        : !request.header("authorization").equals(basic)) {
      return error.apply(isGitHub ? "incorrect_client_credentials" : "invalid_client");
    }
    if (request.uri().getPath().contains("device")) {
      String userCode = "CODE-" + serial.incrementAndGet();
      if ("S256".equals(form.get("code_challenge_method"))) {
        challenges.put("device-" + userCode, form.get("code_challenge"));
      } else if (deviceRule == DeviceRule.PKCE) {
        return Response.of(
            400,
            json(
                "{'error': 'invalid_request', 'error_description': 'Missing parameter: code_challenge_method'}"));
      }
      nextPolls.put("device-" + userCode, Instant.MIN);
      return form.getOrDefault("scope", "").contains("email")
          ? Response.of(
              200,
              json(
                  "{'device_code': 'device-%1$s', 'user_code': '%1$s', 'verification_uri': '%2$s/activate', 'interval': 1, 'expires_in': 900}",
                  userCode, url()))
          : error.apply("invalid_scope");
    }
    String code =
        form.getOrDefault(
            form.get("grant_type").equals("authorization_code") ? "code" : "device_code", "");
    if (challenges.containsKey(code)
        && !challenges
            .get(code)
            .equals(
                Base64URL.encode(
                        Hashing.sha256()
                            .hashString(form.getOrDefault("code_verifier", ""), UTF_8)
                            .asBytes())
                    .toString())) {
      return error.apply("invalid_grant");
    }
    if (redirects.containsKey(code) && !redirects.get(code).equals(form.get("redirect_uri"))) {
      return error.apply("invalid_grant");
    }
    JWTClaimsSet person = unusedCodes.remove(code);
    if (person == null) {
      Instant next = nextPolls.replace(code, clock.instant().plusSeconds(1));
      return error.apply(
          next == null
              ? "invalid_grant"
              : clock.instant().isBefore(next) ? "slow_down" : "authorization_pending");
    }
    nextPolls.remove(code);
    accessTokens.put("Bearer token-" + code, person);
    return Response.of(
        200,
        json(
            "{'access_token': 'token-%s', 'token_type': 'bearer'%s}",
            code,
            isGitHub
                ? ""
                : json(
                    ", 'id_token': '%s'",
                    sign(new JWTClaimsSet.Builder(person).claim("email_verified", null)))));
  }

  private Response api(Request request, boolean wantsAddresses) {
    JWTClaimsSet person = accessTokens.get(request.header("authorization"));
    if (person == null || request.header("user-agent").isEmpty()) {
      return Response.of(person == null ? 401 : 403);
    }
    return Response.of(
        200,
        wantsAddresses
            ? json(
                "[{'email': 'unproven@example.com', 'verified': false, 'primary': false}, {'email': '%s', 'verified': %s, 'primary': true}]",
                person.getClaim("email"), person.getClaim("email_verified"))
            : json(
                "{'id': %d, 'login': 'octocat', 'name': null, 'email': 'unproven@example.com'}",
                person.getSubject().hashCode() & 0xFFFFFF));
  }

  @Override
  public void close() {
    endpoint.close();
  }
}
