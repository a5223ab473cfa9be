package dev.boardwire.server.access.tokens;

import static dev.boardwire.server.platform.schema.Tables.TOKENS;
import static dev.boardwire.server.platform.schema.Tables.TOKEN_USES;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Authenticator;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.server.platform.secrets.KeyRing;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jooq.DSLContext;

/** Recognises API tokens and JWTs, and notes when they are used. */
public final class TokenAuthenticator implements Authenticator {
  /** Also how exact a token's time of last use is. Revocation does not wait for this. */
  private static final Duration REMEMBERED = Duration.ofMinutes(5);

  /** A retirement of keys ends what was recognised before it, and also while it happened. */
  private record PresentedToken(String token, int oldestKeyNumber) {}

  private final DSLContext sql;
  private final KeyRing keys;
  private final Clock clock;
  private final JwtIssuer accessTokens;
  private final Cache<PresentedToken, TokenSubject> identities =
      Caffeine.newBuilder()
          .maximumSize(50_000)
          .expireAfterWrite(REMEMBERED)
          .executor(Runnable::run)
          .build();

  public TokenAuthenticator(Database database, KeyRing keys, Clock clock) {
    this.sql = database.sql();
    this.keys = keys;
    this.clock = clock;
    accessTokens = new JwtIssuer(keys);
  }

  @Override
  public boolean remembers(String token) {
    return identities.getIfPresent(new PresentedToken(token, keys.oldestNumber())) != null;
  }

  @Override
  public Caller authenticate(String token, RpcInfo rpc) {
    PresentedToken presented = new PresentedToken(token, keys.oldestNumber());
    TokenSubject identity = identities.getIfPresent(presented);
    if (identity == null) {
      identity = identify(token).orElseThrow(Refusal::invalidToken);
      sql.update(TOKEN_USES)
          .set(TOKEN_USES.LAST_USE_TIME, clock.instant())
          .where(TokenManager.useOf(identity.workspaceId(), identity.tokenId()))
          .execute();
      identities.put(presented, identity);
    }
    return new Caller(
        identity.workspaceId(),
        identity.memberId(),
        identity.tokenId(),
        identity.expireTime(),
        rpc);
  }

  private Optional<TokenSubject> identify(String token) {
    Optional<OpaqueSecret> apiToken = OpaqueSecret.parse(OpaqueSecret.API_TOKEN, token);
    if (apiToken.isEmpty()) {
      return accessTokens.verify(token);
    }
    return apiToken
        .filter(secret -> secret.isStored(sql))
        .flatMap(
            secret ->
                sql.select(TOKENS.MEMBER_ID)
                    .from(TOKENS)
                    .where(
                        TOKENS.WORKSPACE_ID.eq(secret.workspaceId()),
                        TOKENS.ID.eq(secret.ownerId()))
                    .fetchOptional(
                        row ->
                            new TokenSubject(
                                secret.workspaceId(),
                                row.value1(),
                                secret.ownerId(),
                                Instant.MAX)));
  }
}
