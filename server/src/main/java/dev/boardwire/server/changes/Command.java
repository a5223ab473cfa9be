package dev.boardwire.server.changes;

import java.util.function.Consumer;

/**
 * A change to a workspace. It holds up the workspace's other commands, so it does nothing slow; and
 * it may be run again after a rollback, so it has no effect but through its {@link Change}.
 */
public interface Command<R> {
  /** Applies the change, or throws a {@code Refusal}. */
  R apply(Change change);

  /** May name what it will read, so that a whole group's rows are fetched in one statement. */
  default void expect(Lookahead lookahead) {}

  /** Returns a command that names what it will read. */
  static <R> Command<R> expecting(Consumer<Lookahead> expectations, Command<R> command) {
    return new Command<>() {
      @Override
      public R apply(Change change) {
        return command.apply(change);
      }

      @Override
      public void expect(Lookahead lookahead) {
        expectations.accept(lookahead);
      }
    };
  }
}
