package dev.boardwire.server.workflows.commits;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.protobuf.Descriptors.FieldDescriptor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.rpc.WriteHandler;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.UnrecordedResult;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.limits.RateAllowance;
import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.CommitRequest;
import dev.boardwire.v1.CommitResponse;
import dev.boardwire.v1.CommitServiceGrpc;
import dev.boardwire.v1.Mutation;
import dev.boardwire.v1.MutationResult;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/**
 * Serves commits. It runs the handlers of other services, so it must be registered after them all.
 */
public final class CommitGrpcService implements RpcService, AutoCloseable {
  private final Preconditions preconditions;
  private final RateLimiter limits;
  private final Map<FieldDescriptor, WriteHandler> handlers = new HashMap<>();

  /** Counting a call can wait for Redis. */
  private final WorkerPool counters = new WorkerPool("commits with rate limits", 8, 1024);

  public CommitGrpcService(Preconditions preconditions, RateLimiter limits) {
    this.preconditions = preconditions;
    this.limits = limits;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    Mutation.getDescriptor()
        .getOneofs()
        .get(0)
        .getFields()
        .forEach(field -> handlers.put(field, rpcs.writeOf(field.getMessageType())));
    rpcs.preparedWrite(CommitServiceGrpc.getCommitMethod(), this::prepare);
  }

  private WriteHandler handlerOf(Mutation mutation) {
    return requireNonNull(handlers.get(CommitStep.fieldOf(mutation)));
  }

  /** Does the slow work of each step outside the lock, one after another. */
  private CompletableFuture<Command<CommitResponse>> prepare(Caller caller, CommitRequest request) {
    List<CommitStep> steps = new ArrayList<>();
    CompletableFuture<?> prepared = countSteps(caller, request);
    for (Mutation mutation : request.getMutationsList()) {
      prepared =
          prepared.thenCompose(
              earlier ->
                  prepare(caller, mutation, "mutations[" + steps.size() + "]")
                      .thenAccept(steps::add));
    }
    return prepared.thenApply(
        all ->
            Command.withPrefetch(
                prefetch -> steps.forEach(step -> step.command().prefetch(prefetch)),
                context -> apply(context, request, steps)));
  }

  /**
   * Counts the steps whose RPCs have rates of their own, so that a commit is no way around those.
   */
  private CompletableFuture<?> countSteps(Caller caller, CommitRequest request) {
    List<String> limited =
        request.getMutationsList().stream()
            .map(mutation -> handlerOf(mutation).rpc().name())
            .filter(limits::hasRateOf)
            .toList();
    return CompletableFuture.runAsync(
        () ->
            limited.forEach(
                name ->
                    limits
                        .takeFor(caller.memberId(), name, true)
                        .filter(RateAllowance::isRefused)
                        .ifPresent(
                            spent -> {
                              throw spent.toRefusal().within(name);
                            })),
        limited.isEmpty() ? Runnable::run : counters);
  }

  private CompletableFuture<CommitStep> prepare(Caller caller, Mutation mutation, String place) {
    String path = place + "." + CommitStep.fieldOf(mutation).getName();
    if (mutation.getUnlessExists() && CommitStep.chosenIdOf(mutation).isEmpty()) {
      throw Refusal.invalid(
          place + ".unless_exists",
          "is only for a step that creates one thing under an id of your choice");
    }
    WriteHandler handler = handlerOf(mutation);
    return CompletableFuture.completedFuture(CommitStep.requestOf(mutation))
        .thenCompose(request -> handler.preparation().apply(caller, request))
        .handle(
            (command, failure) -> {
              if (failure != null) {
                throw failure.getCause() instanceof Refusal refusal
                    ? refusal.within(path)
                    : new CompletionException(failure);
              }
              return new CommitStep(path, mutation, handler.rpc(), command);
            });
  }

  private CommitResponse apply(
      WriteContext context, CommitRequest request, List<CommitStep> steps) {
    for (int index = 0; index < request.getPreconditionsCount(); index++) {
      try {
        preconditions.check(context, request.getPreconditions(index));
      } catch (Refusal refusal) {
        throw refusal.within("preconditions[" + index + "]");
      }
    }
    IdRegistry.prefetch(
        context, Lists.transform(request.getMutationsList(), CommitStep::chosenIdOf));
    CommitResponse.Builder response = CommitResponse.newBuilder();
    int bytes = 0;
    for (CommitStep step : steps) {
      MutationResult result =
          step.apply(context, request.getValidateOnly() ? 0 : context.revision());
      bytes += result.getSerializedSize();
      if (bytes > Limits.LOG_ENTRY_BYTES) {
        throw new Refusal.ChangeTooLarge().within(step.path());
      }
      response.addResults(result);
    }
    context.finishSteps();
    if (request.getValidateOnly()) {
      throw new UnrecordedResult(response.build());
    }
    return response.build();
  }

  @Override
  public void close() {
    counters.close();
  }
}
