package dev.boardwire.server.engine.write;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Empty;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.read.Authorizer;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.Batcher;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.CommandQueue;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs commands: checks, applies, logs and commits each under its workspace's next revision. A
 * workspace's commands run one after another under its lock, and those that wait together share a
 * commit.
 */
public final class WriteExecutor implements CommandQueue, AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(WriteExecutor.class);

  private final GroupCommitter committer;
  private final Batcher<PendingCommand<?>> batcher;

  public WriteExecutor(
      Database database,
      Authorizer authorizer,
      Reaction reaction,
      Automation automation,
      DeferredEdits deferredEdits,
      Clock clock,
      CommitListener listener) {
    committer =
        new GroupCommitter(
            database,
            new WriteEnvironment(authorizer, reaction, automation, deferredEdits, clock, listener));
    batcher = new Batcher<>("writes", Database.WRITE_THREADS, committer::commit);
  }

  /** Applies a command, unless the request's id has been applied before. */
  public <R extends Message> CompletableFuture<R> submit(
      Caller caller, Message request, Command<R> command) {
    return enqueue(new PendingCommand<>(caller, request, command, this::takeSteps));
  }

  /**
   * Returns the first response to a request that has been applied before, for work of many steps.
   */
  public <R extends Message> Optional<R> findResponse(Caller caller, Message request) {
    Refusal unknown = Refusal.notFound("earlier", "request");
    try {
      return Optional.of(
          WorkerPool.await(
              this.<R>submit(
                  caller,
                  request,
                  context -> {
                    throw unknown;
                  })));
    } catch (Refusal refusal) {
      if (!refusal.equals(unknown)) {
        throw refusal;
      }
      return Optional.empty();
    }
  }

  /** Applies a command that has no request id, and waits for it. Never call it from a command. */
  @CanIgnoreReturnValue
  public <R> R run(Caller caller, Command<R> command) {
    return WorkerPool.await(submit(caller, command));
  }

  /**
   * Applies a command that has no request id and no result, and waits for it. Never call it from a
   * command.
   */
  public void execute(Caller caller, Consumer<WriteContext> command) {
    run(
        caller,
        context -> {
          command.accept(context);
          return true;
        });
  }

  /** Applies a command that has no request id. */
  public <R> CompletableFuture<R> submit(Caller caller, Command<R> command) {
    return enqueue(
        new PendingCommand<>(caller, Empty.getDefaultInstance(), command, this::takeSteps));
  }

  @Override
  public Optional<Refusal> refusalFor(String workspaceId) {
    return batcher.refusalFor(workspaceId);
  }

  private <R> CompletableFuture<R> enqueue(PendingCommand<R> submission) {
    batcher.add(submission.caller().workspaceId(), submission);
    return submission.result();
  }

  private void takeSteps(String workspaceId, List<Command<Boolean>> steps, Runnable answer) {
    if (steps.isEmpty()) {
      answer.run();
      return;
    }
    var unused =
        submit(Caller.system(workspaceId), steps.get(0))
            .whenComplete(
                (hasMore, failure) -> {
                  if (failure == null) {
                    takeSteps(
                        workspaceId, hasMore ? steps : steps.subList(1, steps.size()), answer);
                  } else {
                    // The command has committed, so it has succeeded all the same.
                    log.warn(
                        "The steps of a change are left to its task: {}", Texts.causeOf(failure));
                    answer.run();
                  }
                });
  }

  /** Refuses new commands, and finishes those that are queued. */
  @Override
  public void close() {
    batcher.close();
    committer.close();
  }
}
