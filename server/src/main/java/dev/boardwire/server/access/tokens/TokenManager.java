package dev.boardwire.server.access.tokens;

import static dev.boardwire.server.platform.schema.Tables.TOKEN_USES;

import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.AccessChecks;
import dev.boardwire.server.access.rights.DelegationRules;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.v1.ImpersonateRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.TokenKind;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jooq.Condition;

/** Makes and ends tokens. */
public final class TokenManager {
  private static final EditableFields<Token> EDITABLE =
      new EditableFields<>(
          Token.getDefaultInstance(),
          "member_id",
          "name",
          "permissions",
          "board_ids",
          "expire_time");

  private static final Duration DEFAULT_IMPERSONATION = Duration.ofHours(1);

  private TokenManager() {}

  /** Makes the API token that a caller asked for. */
  static Token create(WriteContext context, Token given, OpaqueSecret secret) {
    Texts.require("token.name", given.getName());
    AccessChecks.requireUnlimited(context, "make tokens");
    String ownId = context.caller().memberId();
    String memberId = given.getMemberId().isEmpty() ? ownId : given.getMemberId();
    if (!memberId.equals(ownId)) {
      context.require(Permission.PERMISSION_MANAGE_MEMBERS);
      Member member = context.get(AccessStores.MEMBER, memberId);
      if (member.getKind() != MemberKind.MEMBER_KIND_SERVICE_ACCOUNT) {
        throw Refusal.denied("Only a person can make tokens that act as them");
      }
      DelegationRules.requireMayActAs(context, member);
    }
    if (given.hasExpireTime() && !Times.toInstant(given.getExpireTime()).isAfter(context.now())) {
      throw Refusal.invalid("token.expire_time", "must be in the future");
    }
    Token.Builder draft = EDITABLE.pick(given).toBuilder().setMemberId(memberId).clearBoardIds();
    given.getBoardIdsList().forEach(id -> draft.addBoardIds(id.toLowerCase(Locale.ROOT)));
    return issue(context, draft.setKind(TokenKind.TOKEN_KIND_API), secret);
  }

  static Token impersonate(WriteContext context, ImpersonateRequest request, OpaqueSecret secret) {
    Member member = context.get(AccessStores.MEMBER, request.getMemberId());
    AccessChecks.requireUnlimited(context, "impersonate");
    Texts.require("reason", request.getReason());
    if (member.getDeactivated() || member.getId().equals(context.caller().memberId())) {
      throw Refusal.invalid("member_id", "must be another member, and not a deactivated one");
    }
    Duration time =
        request.getMinutes() == 0
            ? DEFAULT_IMPERSONATION
            : Duration.ofMinutes(request.getMinutes());
    Token token =
        issue(
            context,
            Token.newBuilder()
                .setMemberId(member.getId())
                .setKind(TokenKind.TOKEN_KIND_IMPERSONATION)
                .setName(request.getReason())
                .setImpersonatorId(context.caller().memberId())
                .setExpireTime(Times.toTimestamp(context.now().plus(time))),
            secret);
    SignInManager.scheduleEnd(context, token);
    return token;
  }

  @CanIgnoreReturnValue
  public static Token issue(WriteContext context, Token.Builder draft, OpaqueSecret secret) {
    Token token = add(context, draft.setId(secret.ownerId()).build());
    secret.storeHash(context);
    return token;
  }

  static Token add(WriteContext context, Token draft) {
    Token token = context.create(AccessStores.TOKEN, "", draft);
    context
        .sql()
        .insertInto(TOKEN_USES)
        .set(TOKEN_USES.WORKSPACE_ID, context.workspaceId())
        .set(TOKEN_USES.TOKEN_ID, token.getId())
        .execute();
    return token;
  }

  public static void revoke(WriteContext context, Token token) {
    context.delete(AccessStores.TOKEN, "", token);
    SecretHashes.remove(context, token.getId());
  }

  public static void revokeAll(WriteContext context, Condition condition) {
    context.list(AccessStores.TOKEN, condition).forEach(token -> revoke(context, token));
  }

  static Condition useOf(String workspaceId, String tokenId) {
    return TOKEN_USES.WORKSPACE_ID.eq(workspaceId).and(TOKEN_USES.TOKEN_ID.eq(tokenId));
  }

  static List<Token> withLastUse(ReadContext context, List<Token> tokens) {
    Map<String, Instant> lastUses =
        context
            .sql()
            .select(TOKEN_USES.TOKEN_ID, TOKEN_USES.LAST_USE_TIME)
            .from(TOKEN_USES)
            .where(TOKEN_USES.WORKSPACE_ID.eq(context.workspaceId()))
            .and(Sql.isAnyOf(TOKEN_USES.TOKEN_ID, Lists.transform(tokens, Token::getId)))
            .fetchMap(TOKEN_USES.TOKEN_ID, TOKEN_USES.LAST_USE_TIME);
    List<Token> filled = new ArrayList<>();
    for (Token token : tokens) {
      Instant lastUse = lastUses.get(token.getId());
      filled.add(
          lastUse == null
              ? token
              : token.toBuilder().setLastUseTime(Times.toTimestamp(lastUse)).build());
    }
    return filled;
  }
}
