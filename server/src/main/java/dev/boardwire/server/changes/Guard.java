package dev.boardwire.server.changes;

/** Works out a caller's rights, within the snapshot or under the lock of their own work. */
public interface Guard {
  /** Throws a {@code Refusal} if the caller's token no longer works. */
  Rights rightsOf(Reading reading);
}
