package dev.boardwire.server.access.tokens;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.crypto.MACVerifier;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import dev.boardwire.server.platform.secrets.KeyRing;
import java.text.ParseException;
import java.util.Date;
import java.util.Optional;

/** The short-lived JWTs of people who have signed in. */
@SuppressWarnings("JavaUtilDate") // Nimbus takes and gives dates.
final class JwtIssuer {
  private static final String ISSUER = "boardwire";

  private static final String PURPOSE = "access tokens";

  private final KeyRing keys;

  JwtIssuer(KeyRing keys) {
    this.keys = keys;
  }

  String issue(TokenSubject identity) {
    JWTClaimsSet claims =
        new JWTClaimsSet.Builder()
            .issuer(ISSUER)
            .audience(identity.workspaceId())
            .subject(identity.memberId())
            .claim("sid", identity.tokenId())
            .expirationTime(Date.from(identity.expireTime()))
            .build();
    SignedJWT token = new SignedJWT(new JWSHeader(JWSAlgorithm.HS256), claims);
    try {
      token.sign(new MACSigner(keys.currentKeyFor(PURPOSE)));
    } catch (JOSEException exception) {
      throw new IllegalStateException(exception);
    }
    return token.serialize();
  }

  /** Checks that this installation issued it. Its expiry is judged where it is used. */
  Optional<TokenSubject> verify(String text) {
    try {
      SignedJWT token = SignedJWT.parse(text);
      if (!JWSAlgorithm.HS256.equals(token.getHeader().getAlgorithm()) || !isSigned(token)) {
        return Optional.empty();
      }
      JWTClaimsSet claims = token.getJWTClaimsSet();
      return Optional.of(
          new TokenSubject(
              claims.getAudience().get(0),
              claims.getSubject(),
              claims.getStringClaim("sid"),
              claims.getExpirationTime().toInstant()));
    } catch (ParseException | JOSEException | RuntimeException notOurs) {
      return Optional.empty();
    }
  }

  private boolean isSigned(SignedJWT token) throws JOSEException {
    for (byte[] key : keys.acceptedKeysFor(PURPOSE)) {
      if (token.verify(new MACVerifier(key))) {
        return true;
      }
    }
    return false;
  }
}
