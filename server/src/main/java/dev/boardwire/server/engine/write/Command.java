package dev.boardwire.server.engine.write;

import java.util.function.Consumer;

/**
 * A change to a workspace. It holds up the workspace's other commands, so it does nothing slow; and
 * it may be run again after a rollback, so it has no effect but through its {@link WriteContext}.
 */
public interface Command<R> {
  /** Applies the change, or throws a {@code Refusal}. */
  R apply(WriteContext context);

  /** May name what it will read, so that a whole group's rows are fetched in one statement. */
  default void prefetch(Prefetch prefetch) {}

  /** Returns a command that names what it will read. */
  static <R> Command<R> withPrefetch(Consumer<Prefetch> expectations, Command<R> command) {
    return new Command<>() {
      @Override
      public R apply(WriteContext context) {
        return command.apply(context);
      }

      @Override
      public void prefetch(Prefetch prefetch) {
        expectations.accept(prefetch);
      }
    };
  }
}
