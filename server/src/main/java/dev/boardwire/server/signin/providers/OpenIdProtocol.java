package dev.boardwire.server.signin.providers;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.collect.Sets;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSelector;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.proc.BadJOSEException;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.nimbusds.jwt.proc.DefaultJWTClaimsVerifier;
import com.nimbusds.jwt.proc.DefaultJWTProcessor;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.http.HttpUrls;
import dev.boardwire.v1.IdentityProvider;
import java.text.ParseException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Date;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** OpenID Connect: finds a provider's endpoints and keys, and judges its ID tokens. */
@SuppressWarnings("JavaUtilDate") // Nimbus takes and gives dates.
final class OpenIdProtocol implements SignInProtocol {
  private static final Duration KEPT = Duration.ofHours(1);

  /** A token with an unknown key has the keys fetched again, but a flood of them does not. */
  private static final Duration MIN_REST = Duration.ofSeconds(10);

  private static final Set<JWSAlgorithm> ALGORITHMS =
      Sets.union(JWSAlgorithm.Family.RSA, JWSAlgorithm.Family.EC);

  private static final String GOOGLE = "https://accounts.google.com";

  private record Discovery(Endpoints endpoints, String userInfo, JWKSet keys, Instant time) {}

  private final ProviderHttpClient calls;
  private final Clock clock;
  private final Cache<String, Discovery> byIssuer =
      Caffeine.newBuilder().maximumSize(200).executor(Runnable::run).build();

  OpenIdProtocol(ProviderHttpClient calls, Clock clock) {
    this.calls = calls;
    this.clock = clock;
  }

  @Override
  public Endpoints endpointsOf(OAuthClient client) {
    return discovered(client.issuer(), KEPT).endpoints();
  }

  private Discovery discovered(String issuer, Duration oldest) {
    Discovery known = byIssuer.getIfPresent(issuer);
    if (known != null && clock.instant().isBefore(known.time().plus(oldest))) {
      return known;
    }
    if (known != null) {
      // While one caller waits for a slow provider, and for a while after it has failed, the rest
      // use the old keys.
      byIssuer.put(
          issuer,
          new Discovery(
              known.endpoints(),
              known.userInfo(),
              known.keys(),
              Collections.max(
                  List.of(known.time(), clock.instant().minus(oldest).plus(MIN_REST)))));
    }
    Discovery fresh = discover(issuer);
    byIssuer.put(issuer, fresh);
    return fresh;
  }

  private Discovery discover(String issuer) {
    JsonNode document = calls.get(HttpUrls.join(issuer, ".well-known/openid-configuration"), "");
    String named = ProviderHttpClient.text(document, "issuer");
    if (!named.equals(issuer)) {
      throw ProviderHttpClient.failed(
          "It says that its issuer is "
              + Texts.line(named, 200)
              + ". An admin must add it under exactly that");
    }
    boolean takesSecretInForm =
        document
            .path("token_endpoint_auth_methods_supported")
            .valueStream()
            .anyMatch(Json.text("client_secret_post")::equals);
    // Entra has several hosts, and only its documents name one for Microsoft Graph.
    boolean isEntra = document.has("msgraph_host");
    try {
      return new Discovery(
          new Endpoints(
              ProviderHttpClient.text(document, "authorization_endpoint"),
              ProviderHttpClient.text(document, "token_endpoint"),
              ProviderHttpClient.text(document, "device_authorization_endpoint"),
              "openid email profile",
              takesSecretInForm,
              !isEntra),
          ProviderHttpClient.text(document, "userinfo_endpoint"),
          JWKSet.parse(Json.write(calls.get(ProviderHttpClient.text(document, "jwks_uri"), ""))),
          clock.instant());
    } catch (ParseException damaged) {
      throw ProviderHttpClient.failed("Its keys cannot be read");
    }
  }

  @Override
  public Person identify(OAuthClient client, JsonNode tokens, String nonce) {
    Person person = verify(client, ProviderHttpClient.text(tokens, "id_token"), nonce);
    String userInfo = discovered(client.issuer(), KEPT).userInfo();
    if (!person.emails().isEmpty() || userInfo.isEmpty()) {
      return person;
    }
    // A provider may leave the address out of a token that comes with an access token.
    Person asked =
        personIn(
            client.provider(),
            calls.get(userInfo, ProviderHttpClient.text(tokens, "access_token")));
    return asked.subject().equals(person.subject()) ? asked : person;
  }

  Person verify(OAuthClient client, String idToken, String nonce) {
    return personIn(
        client.provider(), Json.read("claims", verified(client, idToken, nonce).toString()));
  }

  static Person personIn(IdentityProvider provider, JsonNode claims) {
    String email = MemberManager.normalizeEmail(ProviderHttpClient.text(claims, "email"));
    // Some providers send it as text or as 1, and Microsoft has a claim of its own.
    boolean isVerified =
        Stream.of("email_verified", "xms_edov")
            .anyMatch(name -> claims.path(name).asString("").matches("true|1"));
    // Anyone who once had a mailbox can keep a private Google account under its address.
    boolean mayBeStale =
        provider.getIssuer().equals(GOOGLE)
            && !claims.has("hd")
            && !email.matches(".*@(gmail|googlemail)\\.com");
    return new Person(
        ProviderHttpClient.text(claims, "sub"),
        !email.isEmpty() && (isVerified || provider.getTrustsAddresses()) && !mayBeStale
            ? List.of(email)
            : List.of(),
        ProviderHttpClient.text(claims, "name"));
  }

  private JWTClaimsSet verified(OAuthClient client, String idToken, String nonce) {
    DefaultJWTProcessor<SecurityContext> processor = new DefaultJWTProcessor<>();
    processor.setJWSKeySelector(
        new JWSVerificationKeySelector<>(
            ALGORITHMS, (selector, context) -> keysOf(client.issuer(), selector)));
    processor.setJWTClaimsSetVerifier(verifierFor(client, nonce));
    JWTClaimsSet claims;
    try {
      claims = processor.process(SignedJWT.parse(idToken), null);
    } catch (ParseException notSigned) {
      throw refused("It is not a signed JWT");
    } catch (BadJOSEException | JOSEException wrong) {
      throw refused(Texts.line(String.valueOf(wrong.getMessage()), 150));
    }
    if (!isIssuer(client.issuer(), claims.getIssuer())) {
      throw refused("Its iss claim names another issuer");
    }
    Object party = claims.getClaim("azp");
    if (claims.getAudience().size() > 1 && !client.id().equals(party)) {
      throw refused("It has several audiences, and was not issued to this client");
    }
    return claims;
  }

  /** Tells whether a token names the issuer. Google's may leave the scheme out. */
  static boolean isIssuer(String issuer, String named) {
    return named.equals(issuer) || (issuer.equals(GOOGLE) && named.equals("accounts.google.com"));
  }

  private List<JWK> keysOf(String issuer, JWKSelector selector) {
    List<JWK> known = selector.select(discovered(issuer, KEPT).keys());
    return known.isEmpty() ? selector.select(discovered(issuer, MIN_REST).keys()) : known;
  }

  private DefaultJWTClaimsVerifier<SecurityContext> verifierFor(OAuthClient client, String nonce) {

    return new DefaultJWTClaimsVerifier<>(
        client.id(),
        nonce.isEmpty() ? null : new JWTClaimsSet.Builder().claim("nonce", nonce).build(),
        Sets.newHashSet("iss", "sub", "iat", "exp")) {
      @Override
      protected Date currentTime() {
        return Date.from(clock.instant());
      }
    };
  }

  private static Refusal refused(String cause) {
    return Refusal.wrongCredentials("The ID token is not accepted. " + cause);
  }
}
