package dev.boardwire.server.boards.claims;

import com.google.common.base.Throwables;
import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.ClaimCardResponse;
import dev.boardwire.v1.ClaimServiceGrpc;
import dev.boardwire.v1.RenewClaimRequest;
import dev.boardwire.v1.RenewClaimResponse;
import io.grpc.Context;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Serves claims. */
public record ClaimGrpcService(
    WriteExecutor writer, ReadExecutor reader, WatchOpener watches, ClaimManager claims)
    implements RpcService {
  private static final Duration MAX_WAIT = Duration.ofSeconds(20);

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.async(ClaimServiceGrpc.getClaimCardMethod(), this::claimCard);
    rpcs.write(ClaimServiceGrpc.getRenewClaimMethod(), this::renewClaim);
    rpcs.writeVoid(ClaimServiceGrpc.getReleaseClaimMethod(), claims::release);
  }

  private CompletableFuture<ClaimCardResponse> claimCard(Caller caller, ClaimCardRequest request) {
    Duration wait = Times.toDuration(request.getWait());
    if (wait.isNegative() || wait.compareTo(MAX_WAIT) > 0) {
      throw Refusal.invalid("wait", "must be from 0 to " + MAX_WAIT.toSeconds() + " seconds");
    }
    Context call = Context.current();
    return attempt(caller, request)
        .thenCompose(
            first ->
                first.hasCard() || wait.isZero()
                    ? CompletableFuture.completedFuture(first)
                    : await(call, caller, request, wait));
  }

  private CompletableFuture<ClaimCardResponse> attempt(Caller caller, ClaimCardRequest request) {
    // Thrown, so that finding nothing takes no revision and is not remembered.
    Refusal noneFree = Refusal.notFound("free", "card");
    return writer
        .<ClaimCardResponse>submit(
            caller,
            request,
            context ->
                ClaimCardResponse.newBuilder()
                    .setCard(claims.take(context, request).orElseThrow(() -> noneFree))
                    .setRevision(context.revision())
                    .build())
        .exceptionallyCompose(
            failure ->
                noneFree.equals(Throwables.getRootCause(failure))
                    ? CompletableFuture.completedFuture(ClaimCardResponse.getDefaultInstance())
                    : CompletableFuture.failedFuture(failure));
  }

  private CompletableFuture<ClaimCardResponse> await(
      Context call, Caller caller, ClaimCardRequest request, Duration wait) {
    PendingClaim waiting = new PendingClaim(() -> attempt(caller, request));
    call.addListener(ended -> waiting.giveUp(), Runnable::run);
    CompletableFuture.delayedExecutor(wait.toNanos(), TimeUnit.NANOSECONDS, Runnable::run)
        .execute(waiting::giveUp);
    return reader
        .submit(
            caller,
            context -> {
              watches.follow(
                  context, PendingClaim.scopeOf(claims.openLane(context, request)), waiting);
              // A card may have come since the first try.
              waiting.tryAgain();
              return waiting;
            })
        .thenCompose(PendingClaim::result);
  }

  private RenewClaimResponse renewClaim(WriteContext context, RenewClaimRequest request) {
    return RenewClaimResponse.newBuilder().setCard(claims.renew(context, request)).build();
  }
}
