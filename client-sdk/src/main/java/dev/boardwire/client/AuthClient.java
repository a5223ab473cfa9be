package dev.boardwire.client;

import dev.boardwire.v1.LogInRequest;
import dev.boardwire.v1.SignIn;
import dev.boardwire.v1.WhoAmIRequest;
import dev.boardwire.v1.WhoAmIResponse;

/** Registers members, and signs them in. */
public final class AuthClient extends AuthCalls {
  AuthClient(Transport transport) {
    super(transport);
  }

  /**
   * Logs in to the first workspace. Give the result to {@link Boardwire.Builder#signIn(SignIn)}.
   */
  public SignIn logIn(String email, String password) {
    return logIn(LogInRequest.newBuilder().setEmail(email).setPassword(password).build())
        .getSignIn();
  }

  /** Tells whom this client acts as. */
  public WhoAmIResponse whoAmI() {
    return whoAmI(WhoAmIRequest.getDefaultInstance());
  }
}
