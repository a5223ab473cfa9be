package dev.boardwire.server.access.tokens;

import static dev.boardwire.server.platform.schema.Tables.TOKENS;
import static dev.boardwire.server.platform.schema.Tables.TOKEN_USES;

import com.google.common.base.Splitter;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.server.platform.secrets.Signer;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.SignIn;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.TokenKind;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;

/**
 * People's sign-ins. Each is a token that lasts 30 days, used through short-lived JWTs.
 *
 * <p>A refresh token is the signed number of times that the sign-in has been refreshed, so none is
 * stored, and an old one is known for what it is.
 */
public final class SignInManager implements TaskHandler {
  private static final Duration LIFETIME = Duration.ofDays(30);
  private static final Duration ACCESS_LIFETIME = Duration.ofMinutes(15);
  private static final Duration RETRY_GRACE = Duration.ofSeconds(30);
  private static final String KIND = "end of sign-in";
  private static final String REFRESH_PREFIX = "bwr_";
  private static final byte[] NO_CONTEXT = {};

  private final DSLContext sql;
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Clock clock;
  private final JwtIssuer accessTokens;
  private final Signer refreshTokens;

  public SignInManager(
      Database database, WriteExecutor writer, ReadExecutor reader, KeyRing keys, Clock clock) {
    this.sql = database.sql();
    this.writer = writer;
    this.reader = reader;
    this.clock = clock;
    accessTokens = new JwtIssuer(keys);
    refreshTokens = keys.signerFor("refresh tokens");
  }

  /** Starts a sign-in, and returns its token's id. */
  public static String start(WriteContext context, String memberId) {
    Token token =
        TokenManager.add(
            context,
            Token.newBuilder()
                .setMemberId(memberId)
                .setKind(TokenKind.TOKEN_KIND_SIGN_IN)
                .setName("Sign-in")
                .setExpireTime(Times.toTimestamp(context.now().plus(LIFETIME)))
                .build());
    scheduleEnd(context, token);
    return token.getId();
  }

  /** Has a token that nobody can renew removed when it expires. */
  static void scheduleEnd(WriteContext context, Token token) {
    context.scheduleBy(
        new Task(context.workspaceId(), KIND, token.getId()),
        Times.toInstant(token.getExpireTime()));
  }

  /**
   * Signs in a member for whom a provider has vouched, in a command whose result is not remembered.
   */
  public SignIn begin(WriteContext context, String memberId) {
    return issue(context.workspaceId(), memberId, start(context, memberId), 0);
  }

  public SignIn issue(String workspaceId, String memberId, String tokenId, long generation) {
    Instant expireTime = clock.instant().plus(ACCESS_LIFETIME).truncatedTo(ChronoUnit.SECONDS);
    String content = String.join(" ", workspaceId, memberId, tokenId, Long.toString(generation));
    return SignIn.newBuilder()
        .setAccessToken(
            accessTokens.issue(new TokenSubject(workspaceId, memberId, tokenId, expireTime)))
        .setAccessExpireTime(Times.toTimestamp(expireTime))
        .setRefreshToken(REFRESH_PREFIX + refreshTokens.sign(content, NO_CONTEXT))
        .setTokenId(tokenId)
        .build();
  }

  /** Trades a refresh token for the next. It blocks. */
  public SignIn refresh(String refreshToken) {
    List<String> parts =
        Optional.of(refreshToken)
            .filter(text -> text.startsWith(REFRESH_PREFIX))
            .flatMap(
                text -> refreshTokens.verify(text.substring(REFRESH_PREFIX.length()), NO_CONTEXT))
            .map(Splitter.on(' ')::splitToList)
            .orElseThrow(Refusal::invalidToken);
    String workspaceId = parts.get(0);
    String memberId = parts.get(1);
    String tokenId = parts.get(2);
    long generation = Long.parseLong(parts.get(3));
    reader.run(
        new Caller(workspaceId, memberId, tokenId, Instant.MAX, RpcInfo.NONE),
        ReadContext::revision);

    Instant now = clock.instant();
    Condition use = TokenManager.useOf(workspaceId, tokenId);
    sql.update(TOKEN_USES)
        .set(TOKEN_USES.GENERATION, generation + 1)
        .set(TOKEN_USES.REFRESH_TIME, now)
        .where(use, TOKEN_USES.GENERATION.eq(generation))
        .execute();
    if (!sql.fetchExists(
        TOKEN_USES,
        use,
        TOKEN_USES.GENERATION.eq(generation + 1),
        TOKEN_USES.REFRESH_TIME.gt(now.minus(RETRY_GRACE)))) {
      end(workspaceId, tokenId);
      throw new Refusal(
          ErrorReason.ERROR_REASON_INVALID_TOKEN,
          "The refresh token had been used before, so the sign-in has been ended. Log in again");
    }
    return issue(workspaceId, memberId, tokenId, generation + 1);
  }

  /** Ends a member's sign-ins, but for the caller's own. */
  public static void endAllOf(WriteContext context, String memberId) {
    Caller caller = context.caller();
    TokenManager.revokeAll(
        context,
        DSL.and(
            TOKENS.MEMBER_ID.eq(memberId),
            TOKENS.KIND.eq((short) TokenKind.TOKEN_KIND_SIGN_IN_VALUE),
            caller.isVouchedFor() ? DSL.noCondition() : TOKENS.ID.ne(caller.tokenId())));
  }

  private void end(String workspaceId, String tokenId) {
    if (sql.fetchExists(TOKEN_USES, TokenManager.useOf(workspaceId, tokenId))) {
      writer.execute(
          Caller.system(workspaceId),
          context ->
              context
                  .find(AccessStores.TOKEN, tokenId)
                  .ifPresent(token -> TokenManager.revoke(context, token)));
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Optional<Duration> run(Task task) {
    end(task.workspaceId(), task.key());
    return Optional.empty();
  }
}
