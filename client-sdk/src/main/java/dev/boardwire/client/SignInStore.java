package dev.boardwire.client;

import static java.util.Objects.requireNonNull;

import dev.boardwire.v1.SignIn;
import java.util.concurrent.atomic.AtomicReference;

/**
 * Keeps a person's tokens. A refresh token works once, so clients that share a sign-in must share a
 * store: each looks here for newer tokens before it refreshes.
 */
public interface SignInStore {
  SignIn load();

  void save(SignIn tokens);

  /** Throws if a save would fail now, so that a refresh token is not spent for nothing. */
  default void checkWritable() {}

  static SignInStore inMemory(SignIn first) {
    AtomicReference<SignIn> current = new AtomicReference<>(first);
    return new SignInStore() {
      @Override
      public SignIn load() {
        return requireNonNull(current.get());
      }

      @Override
      public void save(SignIn tokens) {
        current.set(tokens);
      }
    };
  }
}
