package dev.boardwire.server.engine.write;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.log.IdempotencyStore;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.Batcher;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.CommonField;
import io.grpc.Context;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A command that waits its turn, and the way to tell its caller how it went. */
final class PendingCommand<R> implements Batcher.Item {
  /** Takes the steps that a command has left for before its answer. */
  interface Stepper {
    void take(String workspaceId, List<Command<Boolean>> steps, Runnable answer);
  }

  private final Stepper stepper;
  private final Caller caller;
  private final String requestId;
  private final String overrideReason;
  private final ByteString digest;
  private final int bytes;
  private final Command<R> command;
  private final Context context = Context.current();
  private final CompletableFuture<R> result = new CompletableFuture<>();
  private Runnable outcome = () -> {};

  PendingCommand(Caller caller, Message request, Command<R> command, Stepper stepper) {
    this.stepper = stepper;
    this.caller = caller;
    this.command = command;
    requestId = CommonField.REQUEST_ID.text(request);
    overrideReason = CommonField.OVERRIDE_REASON.text(request);
    digest = requestId.isEmpty() ? ByteString.EMPTY : IdempotencyStore.digest(request);
    // Even an empty request takes memory while it waits.
    bytes = request.getSerializedSize() + Limits.KIBIBYTE;
  }

  Caller caller() {
    return caller;
  }

  String requestId() {
    return requestId;
  }

  String overrideReason() {
    return overrideReason;
  }

  IdempotencyStore.RequestKey key() {
    return IdempotencyStore.keyOf(caller.memberId(), requestId);
  }

  ByteString digest() {
    return digest;
  }

  @Override
  public int bytes() {
    return bytes;
  }

  Command<R> command() {
    return command;
  }

  CompletableFuture<R> result() {
    return result;
  }

  /** Tells whether the caller has stopped waiting, so that the work can be saved. */
  @Override
  public boolean isAbandoned() {
    return !caller.isVouchedFor() && context.isCancelled();
  }

  /** Notes how it went. A refusal too rests on the commands before it, so both await the commit. */
  void succeeded(R response, List<Command<Boolean>> steps) {
    outcome = () -> stepper.take(caller.workspaceId(), steps, () -> result.complete(response));
  }

  @SuppressWarnings("unchecked") // The same request to the same RPC had a response of this type.
  void repeated(ByteString response) {
    try {
      succeeded(
          (R) caller.rpc().responsePrototype().getParserForType().parseFrom(response), List.of());
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException("A remembered response is damaged", exception);
    }
  }

  @SuppressWarnings("unchecked") // A command throws a result of the type that it returns.
  void failed(Throwable failure) {
    if (failure instanceof UnrecordedResult unrecorded) {
      succeeded((R) unrecorded.response, List.of());
    } else {
      outcome = () -> result.completeExceptionally(failure);
    }
  }

  @Override
  public void refuse(Refusal refusal) {
    result.completeExceptionally(refusal);
  }

  void tellCaller() {
    outcome.run();
  }
}
