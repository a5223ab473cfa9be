package dev.boardwire.server.boards.claims;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.UnrecordedResult;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.ClaimCardResponse;
import dev.boardwire.v1.ClaimCardsRequest;
import dev.boardwire.v1.ClaimCardsResponse;
import dev.boardwire.v1.ClaimServiceGrpc;
import dev.boardwire.v1.ExplainReadinessRequest;
import dev.boardwire.v1.ExplainReadinessResponse;
import dev.boardwire.v1.FailClaimRequest;
import dev.boardwire.v1.FailClaimResponse;
import dev.boardwire.v1.Obstacle;
import dev.boardwire.v1.RenewClaimRequest;
import dev.boardwire.v1.RenewClaimResponse;
import dev.boardwire.v1.RetryCardRequest;
import dev.boardwire.v1.RetryCardResponse;
import io.grpc.Context;
import io.grpc.MethodDescriptor;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;

/** Serves claims. */
public record ClaimGrpcService(WriteExecutor writer, ClaimManager claims, ClaimWaiters waiters)
    implements RpcService {
  private static final Duration MAX_WAIT = Duration.ofSeconds(20);

  /** One call of ClaimCard or ClaimCards: what it asks for, and how it answers. */
  private record ClaimCall<R extends Message>(
      Message request, String cardId, ClaimCardsRequest wanted, Function<List<Card>, R> respond) {}

  @Override
  public void register(RpcRegistry rpcs) {
    bind(rpcs, ClaimServiceGrpc.getClaimCardMethod(), ClaimGrpcService::claimCard);
    bind(rpcs, ClaimServiceGrpc.getClaimCardsMethod(), ClaimGrpcService::claimCards);
    rpcs.write(
        ClaimServiceGrpc.getRenewClaimMethod(),
        (prefetch, request) -> prefetch.row(BoardStores.CARD, request.getCardId()),
        this::renewClaim);
    rpcs.writeVoid(ClaimServiceGrpc.getReleaseClaimMethod(), claims::release);
    rpcs.write(ClaimServiceGrpc.getFailClaimMethod(), this::failClaim);
    rpcs.write(ClaimServiceGrpc.getRetryCardMethod(), this::retryCard);
    rpcs.read(ClaimServiceGrpc.getExplainReadinessMethod(), this::explainReadiness);
  }

  private static ClaimCall<ClaimCardResponse> claimCard(ClaimCardRequest request) {
    ClaimCardsRequest.Builder wanted =
        ClaimCardsRequest.newBuilder()
            .setLaneId(request.getLaneId())
            .setLabelId(request.getLabelId())
            .setWorkingLaneId(request.getWorkingLaneId())
            .setWait(request.getWait())
            .setMaxCards(1);
    if (request.hasLease()) {
      wanted.setLease(request.getLease());
    }
    return new ClaimCall<>(
        request,
        request.getCardId(),
        wanted.build(),
        cards ->
            cards.isEmpty()
                ? ClaimCardResponse.getDefaultInstance()
                : ClaimCardResponse.newBuilder().setCard(cards.get(0)).build());
  }

  private static ClaimCall<ClaimCardsResponse> claimCards(ClaimCardsRequest request) {
    return new ClaimCall<>(
        request, "", request, cards -> ClaimCardsResponse.newBuilder().addAllCards(cards).build());
  }

  private <Q extends Message, R extends Message> void bind(
      RpcRegistry rpcs, MethodDescriptor<Q, R> method, Function<Q, ClaimCall<R>> read) {
    rpcs.async(method, (caller, request) -> claim(caller, read.apply(request)));
    rpcs.step(
        method,
        (caller, request) -> {
          ClaimCall<R> call = read.apply(request);
          if (!Times.toDuration(call.wanted().getWait()).isZero()) {
            throw Refusal.invalid("wait", "must not be set, since a commit cannot wait");
          }
          return CompletableFuture.completedFuture(
              context -> call.respond().apply(take(context, call).cards()));
        });
  }

  private ClaimManager.Taken take(WriteContext context, ClaimCall<?> call) {
    return call.cardId().isEmpty()
        ? claims.take(context, call.wanted())
        : claims.takeNamed(context, call.cardId(), call.wanted());
  }

  private <R extends Message> CompletableFuture<R> claim(Caller caller, ClaimCall<R> call) {
    Duration wait = Times.toDuration(call.wanted().getWait());
    if (wait.isNegative() || wait.compareTo(MAX_WAIT) > 0) {
      throw Refusal.invalid("wait", "must be from 0 to " + MAX_WAIT.toSeconds() + " seconds");
    }
    Context grpcCall = Context.current();
    R none = call.respond().apply(List.of());
    AtomicReference<R> latest = new AtomicReference<>(none);
    Supplier<CompletableFuture<Boolean>> attempt =
        () ->
            writer
                .<R>submit(caller, call.request(), context -> attempt(context, call))
                .thenApply(
                    response -> {
                      latest.set(response);
                      return !response.equals(none);
                    });
    return attempt
        .get()
        .thenCompose(
            hasTaken ->
                hasTaken || wait.isZero()
                    ? CompletableFuture.completedFuture(null)
                    : waiters.await(grpcCall, caller.workspaceId(), call.wanted(), attempt))
        .thenApply(ended -> latest.get());
  }

  /**
   * Finding nothing takes no revision and is not remembered, so that the same request can try
   * again.
   */
  private <R extends Message> R attempt(WriteContext context, ClaimCall<R> call) {
    ClaimManager.Taken taken = take(context, call);
    R response = call.respond().apply(taken.cards());
    if (taken.cards().isEmpty()) {
      Refusal none = new UnrecordedResult(response);
      throw taken.hasChangedOthers() ? context.keepingChanges(none) : none;
    }
    return ProtoFields.edit(
        response, builder -> ProtoFields.set(builder, "revision", context.revision()));
  }

  private RenewClaimResponse renewClaim(WriteContext context, RenewClaimRequest request) {
    return RenewClaimResponse.newBuilder().setCard(claims.renew(context, request)).build();
  }

  private FailClaimResponse failClaim(WriteContext context, FailClaimRequest request) {
    return FailClaimResponse.newBuilder().setCard(claims.fail(context, request)).build();
  }

  private RetryCardResponse retryCard(WriteContext context, RetryCardRequest request) {
    return RetryCardResponse.newBuilder()
        .setCard(claims.retry(context, request.getCardId()))
        .build();
  }

  private ExplainReadinessResponse explainReadiness(
      ReadContext context, ExplainReadinessRequest request) {
    List<Obstacle> obstacles = claims.obstaclesTo(context, request.getCardId());
    return ExplainReadinessResponse.newBuilder()
        .setReady(obstacles.isEmpty())
        .addAllObstacles(obstacles)
        .build();
  }
}
