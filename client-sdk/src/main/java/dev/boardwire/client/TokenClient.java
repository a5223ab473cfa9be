package dev.boardwire.client;

import dev.boardwire.v1.CreateTokenRequest;
import dev.boardwire.v1.CreateTokenResponse;
import dev.boardwire.v1.ImpersonateRequest;
import dev.boardwire.v1.ImpersonateResponse;
import dev.boardwire.v1.Token;

/** Creates and revokes API tokens. */
public final class TokenClient extends TokenCalls {
  TokenClient(Transport transport) {
    super(transport);
  }

  /** Makes a token that holds all that its member does, and never expires. */
  public CreateTokenResponse create(String memberId, String name) {
    return create(
        CreateTokenRequest.newBuilder()
            .setToken(Token.newBuilder().setMemberId(memberId).setName(name))
            .build());
  }

  /** Makes a token with which an admin acts as a member for an hour. */
  public ImpersonateResponse impersonate(String memberId, String reason) {
    return impersonate(
        ImpersonateRequest.newBuilder().setMemberId(memberId).setReason(reason).build());
  }
}
