package dev.boardwire.server.engine.write;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * A change to a workspace, as a function of its state.
 *
 * <p>It runs on a writer's thread and holds up the workspace's other commands, so it must do
 * nothing slow. It may be run more than once, so it must have no effect but through its {@link
 * WriteContext}; schedule a task for anything else. If it throws, nothing that it did is kept, and
 * the other commands of its batch are not affected.
 */
public interface Command<R> {
  /** Applies the change, or throws a {@code Refusal}. */
  R apply(WriteContext context);

  /**
   * Names the rows that the command will read, so that a whole batch's are fetched in one
   * statement.
   */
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

  /**
   * Makes a command in a read, on this thread. A refusal becomes one that refuses, since the
   * request may be the repeat of a success, which only the writer can tell.
   */
  static <R> Command<R> planned(
      ReadExecutor reader, Caller caller, Function<ReadContext, Command<R>> planning) {
    try {
      return reader.run(caller, planning);
    } catch (Refusal refusal) {
      return context -> {
        throw refusal;
      };
    }
  }
}
