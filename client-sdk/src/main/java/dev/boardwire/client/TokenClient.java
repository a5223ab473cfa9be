package dev.boardwire.client;

import dev.boardwire.v1.CreateTokenRequest;
import dev.boardwire.v1.CreateTokenResponse;
import dev.boardwire.v1.Token;

/** API tokens. */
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
}
