package dev.boardwire.server.engine.read;

/** Works out a caller's rights, within the snapshot or under the lock of their own work. */
public interface Authorizer {
  /** Throws a {@code Refusal} if the caller's token no longer works. */
  Rights rightsOf(ReadContext context);
}
