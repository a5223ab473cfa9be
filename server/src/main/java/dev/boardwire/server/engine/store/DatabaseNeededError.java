package dev.boardwire.server.engine.store;

/**
 * Ends the forecast of a command that needs the database. The command is then applied again under
 * the lock. It is an {@link Error} so that no handler of refusals or failures mistakes it for one.
 */
final class DatabaseNeededError extends Error {
  private static final long serialVersionUID = 1;

  DatabaseNeededError() {
    super("A forecast has no database", null, false, false);
  }
}
