package dev.boardwire.server.messaging.log;

import com.google.common.collect.Lists;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.Backlog;
import dev.boardwire.server.platform.concurrent.Batcher;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.LogNotifier;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ErrorMapper;
import dev.boardwire.server.platform.telemetry.Telemetry;
import io.micrometer.core.instrument.DistributionSummary;
import java.sql.Connection;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Appends messages to a workspace's log, and is the only writer of that log. Like changes, a
 * workspace's messages are numbered under a lock and committed in groups; but the lock and the log
 * are their own.
 */
public final class MessageAppender implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(MessageAppender.class);
  private static final int GROUP_MESSAGES = 1024;

  private record Pending(
      Caller caller,
      IncomingMessage message,
      BooleanSupplier isUnwanted,
      CompletableFuture<AppendResult> result)
      implements Batcher.Item {
    @Override
    public int bytes() {
      return message.bytes();
    }

    @Override
    public boolean isAbandoned() {
      return isUnwanted.getAsBoolean();
    }

    @Override
    public void refuse(Refusal refusal) {
      result.completeExceptionally(refusal);
    }
  }

  private record Stored(MessageBatch group, List<Runnable> replies) {}

  private final Database database;
  private final ReadExecutor reader;
  private final LogNotifier notifier;
  private final RecentMessages recent;
  private final Clock clock;
  private final Consumer<Caller> requireRoom;
  private final DistributionSummary groupSizes;
  private final LogStatePredictor predictor = new LogStatePredictor();
  private final Batcher<Pending> batcher =
      new Batcher<>("messages", Database.MESSAGE_THREADS, this::commit);

  /** The consumer refuses a caller whose workspace may store nothing more. */
  public MessageAppender(
      Database database,
      ReadExecutor reader,
      LogNotifier notifier,
      RecentMessages recent,
      Consumer<Caller> requireRoom,
      Telemetry telemetry,
      Clock clock) {
    this.requireRoom = requireRoom;
    groupSizes = telemetry.groupSizes("messages");
    this.database = database;
    this.reader = reader;
    this.notifier = notifier;
    this.recent = recent;
    this.clock = clock;
  }

  /**
   * Stores a message, or its dead letter. The result fails only for what is not the message's
   * fault, such as a revoked token or an outage; after an outage it may have been stored.
   */
  public CompletableFuture<AppendResult> append(Caller caller, IncomingMessage message) {
    return append(caller, message, () -> false);
  }

  CompletableFuture<AppendResult> append(
      Caller caller, IncomingMessage message, BooleanSupplier isUnwanted) {
    try {
      requireRoom.accept(caller);
    } catch (Refusal full) {
      return CompletableFuture.failedFuture(full);
    }
    Pending pending = new Pending(caller, message, isUnwanted, new CompletableFuture<>());
    batcher.add(caller.workspaceId(), pending);
    return pending.result();
  }

  private void commit(String workspaceId, Backlog<Pending> backlog) {
    List<Pending> waiting = backlog.take(GROUP_MESSAGES);
    if (waiting.isEmpty()) {
      return;
    }
    Stored stored;
    try {
      stored =
          predictor
              .of(workspaceId)
              .flatMap(state -> writeByGuess(workspaceId, waiting, state))
              .orElseGet(() -> writeByReading(workspaceId, waiting));
    } catch (RuntimeException | Error failure) {
      predictor.forget(workspaceId);
      Refusal refusal = ErrorMapper.toRefusal(failure, "Storing messages");
      waiting.forEach(pending -> pending.refuse(refusal));
      return;
    }
    groupSizes.record(waiting.size());
    predictor.learn(workspaceId, stored.group());
    recent.add(workspaceId, stored.group().messages());
    stored.replies().forEach(Runnable::run);
    notifier.send(LogNotifier.Log.MESSAGES, workspaceId, stored.group().end().head());
  }

  private Optional<Stored> writeByGuess(String workspaceId, List<Pending> waiting, LogState state) {
    return database.writeAtOnce(
        connection -> {
          MessageBatch group = MessageBatch.guess(connection, workspaceId, clock.instant(), state);
          Stored stored = fill(connection, workspaceId, group, waiting);
          return group.commitIfGuessHolds() ? Optional.of(stored) : Optional.empty();
        });
  }

  private Stored writeByReading(String workspaceId, List<Pending> waiting) {
    List<IncomingMessage> messages = Lists.transform(waiting, Pending::message);
    return database.write(
        connection -> {
          MessageBatch group =
              MessageBatch.lock(connection, workspaceId, clock.instant(), messages);
          Stored stored = fill(connection, workspaceId, group, waiting);
          group.commit();
          return stored;
        });
  }

  private Stored fill(
      Connection connection, String workspaceId, MessageBatch group, List<Pending> waiting) {
    Function<Caller, Rights> admissions =
        reader.admissions(connection, workspaceId, group.start().accessRevision());
    List<Runnable> replies = new ArrayList<>();
    for (Pending pending : waiting) {
      try {
        AppendResult receipt =
            group.add(
                pending.message(), pending.caller().memberId(), admissions.apply(pending.caller()));
        replies.add(() -> tell(pending, receipt));
      } catch (Refusal notAdmitted) {
        replies.add(() -> pending.refuse(notAdmitted));
      }
    }
    return new Stored(group, replies);
  }

  private static void tell(Pending pending, AppendResult receipt) {
    if (receipt.fault() != null) {
      log.warn(
          "A message by {} is a dead letter of workspace {}: {}",
          Enums.nameOf(pending.message().ingress()),
          pending.caller().workspaceId(),
          receipt.fault().getMessage());
    }
    pending.result().complete(receipt);
  }

  /** Refuses new messages, and stores those that are queued. */
  @Override
  public void close() {
    batcher.close();
  }
}
