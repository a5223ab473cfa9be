package dev.boardwire.server.access.tokens;

import static dev.boardwire.server.platform.schema.Tables.TOKENS;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.DelegationRules;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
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
import dev.boardwire.v1.RevokeTokenResponse;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.TokenServiceGrpc;
import io.grpc.stub.StreamObserver;

/** Serves API tokens. */
public final class TokenGrpcService extends TokenServiceGrpc.TokenServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;

  public TokenGrpcService(WriteExecutor writer, ReadExecutor reader, Paginator pages) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
  }

  @Override
  public void createToken(
      CreateTokenRequest request, StreamObserver<CreateTokenResponse> responses) {
    OpaqueSecret secret =
        OpaqueSecret.generate(OpaqueSecret.API_TOKEN, Caller.current().workspaceId());
    secret.reply(
        writer,
        request,
        responses,
        "secret",
        change ->
            CreateTokenResponse.newBuilder()
                .setToken(TokenManager.create(change, request.getToken(), secret))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void impersonate(
      ImpersonateRequest request, StreamObserver<ImpersonateResponse> responses) {
    OpaqueSecret secret =
        OpaqueSecret.generate(OpaqueSecret.API_TOKEN, Caller.current().workspaceId());
    secret.reply(
        writer,
        request,
        responses,
        "secret",
        change ->
            ImpersonateResponse.newBuilder()
                .setToken(TokenManager.impersonate(change, request, secret))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void listTokens(ListTokensRequest request, StreamObserver<ListTokensResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          String ownId = reading.caller().memberId();
          String memberId = request.getMemberId().isEmpty() ? ownId : request.getMemberId();
          if (!memberId.equals(ownId)) {
            reading.require(Permission.PERMISSION_AUDIT);
            reading.get(AccessStores.MEMBER, memberId);
          }
          var page =
              pages.list(reading, request, AccessStores.TOKEN, TOKENS.MEMBER_ID.eq(memberId));
          return ListTokensResponse.newBuilder()
              .addAllTokens(TokenManager.withLastUse(reading, page.items()))
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void revokeToken(
      RevokeTokenRequest request, StreamObserver<RevokeTokenResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          Token token = change.get(AccessStores.TOKEN, request.getTokenId());
          if (!token.getMemberId().equals(change.caller().memberId())) {
            if (!change.rights().allows(Permission.PERMISSION_AUDIT)
                && !change.rights().allows(Permission.PERMISSION_MANAGE_MEMBERS)) {
              throw Refusal.notFound("token", token.getId());
            }
            change.require(Permission.PERMISSION_MANAGE_MEMBERS);
            DelegationRules.requireMayGrant(
                change, change.get(AccessStores.MEMBER, token.getMemberId()).getRole(), false);
          }
          TokenManager.revoke(change, token);
          return RevokeTokenResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}
