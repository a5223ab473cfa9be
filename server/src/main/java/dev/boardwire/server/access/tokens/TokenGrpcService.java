package dev.boardwire.server.access.tokens;

import static dev.boardwire.server.platform.schema.Tables.TOKENS;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.DelegationRules;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.CreateTokenRequest;
import dev.boardwire.v1.CreateTokenResponse;
import dev.boardwire.v1.ImpersonateRequest;
import dev.boardwire.v1.ImpersonateResponse;
import dev.boardwire.v1.ListTokensRequest;
import dev.boardwire.v1.ListTokensResponse;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RevokeTokenRequest;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.TokenServiceGrpc;
import java.util.concurrent.CompletableFuture;

/** Serves API tokens. */
public final class TokenGrpcService implements RpcService {
  private final WriteExecutor writer;

  private final Paginator pages;

  public TokenGrpcService(WriteExecutor writer, Paginator pages) {
    this.writer = writer;

    this.pages = pages;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.async(TokenServiceGrpc.getCreateTokenMethod(), this::createToken);
    rpcs.async(TokenServiceGrpc.getImpersonateMethod(), this::impersonate);
    rpcs.read(TokenServiceGrpc.getListTokensMethod(), this::listTokens);
    rpcs.writeVoid(TokenServiceGrpc.getRevokeTokenMethod(), this::revokeToken);
  }

  private CompletableFuture<CreateTokenResponse> createToken(
      Caller caller, CreateTokenRequest request) {
    OpaqueSecret secret = OpaqueSecret.generate(OpaqueSecret.API_TOKEN, caller.workspaceId());
    return secret.submit(
        writer,
        caller,
        request,
        context ->
            CreateTokenResponse.newBuilder()
                .setToken(TokenManager.create(context, request.getToken(), secret))
                .setRevision(context.revision())
                .build(),
        response -> response.toBuilder().setSecret(secret.text()).build());
  }

  private CompletableFuture<ImpersonateResponse> impersonate(
      Caller caller, ImpersonateRequest request) {
    OpaqueSecret secret = OpaqueSecret.generate(OpaqueSecret.API_TOKEN, caller.workspaceId());
    return secret.submit(
        writer,
        caller,
        request,
        context ->
            ImpersonateResponse.newBuilder()
                .setToken(TokenManager.impersonate(context, request, secret))
                .setRevision(context.revision())
                .build(),
        response -> response.toBuilder().setSecret(secret.text()).build());
  }

  private ListTokensResponse listTokens(ReadContext context, ListTokensRequest request) {
    String ownId = context.caller().memberId();
    String memberId = request.getMemberId().isEmpty() ? ownId : request.getMemberId();
    if (!memberId.equals(ownId)) {
      context.require(Permission.PERMISSION_AUDIT);
      context.get(AccessStores.MEMBER, memberId);
    }
    var page = pages.list(context, request, AccessStores.TOKEN, TOKENS.MEMBER_ID.eq(memberId));
    return ListTokensResponse.newBuilder()
        .addAllTokens(TokenManager.withLastUse(context, page.items()))
        .setNextPageToken(page.nextToken())
        .build();
  }

  private void revokeToken(WriteContext context, RevokeTokenRequest request) {
    Token token = context.get(AccessStores.TOKEN, request.getTokenId());
    if (!token.getMemberId().equals(context.caller().memberId())) {
      if (!context.rights().allows(Permission.PERMISSION_AUDIT)
          && !context.rights().allows(Permission.PERMISSION_MANAGE_MEMBERS)) {
        throw Refusal.notFound("token", token.getId());
      }
      context.require(Permission.PERMISSION_MANAGE_MEMBERS);
      DelegationRules.requireMayGrant(
          context, context.get(AccessStores.MEMBER, token.getMemberId()).getRole(), false);
    }
    TokenManager.revoke(context, token);
  }
}
