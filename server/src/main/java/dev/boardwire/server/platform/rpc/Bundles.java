package dev.boardwire.server.platform.rpc;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.BundleServiceGrpc;
import dev.boardwire.v1.Mutation;
import dev.boardwire.v1.MutationResult;
import dev.boardwire.v1.SendBundleRequest;
import dev.boardwire.v1.SendBundleResponse;
import dev.boardwire.v1.WriteOutcome;
import io.grpc.Attributes;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.protobuf.StatusProto;
import io.grpc.stub.ServerCalls;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * Serves bundles of writes, each of which goes through all the interceptors as a call of its own.
 */
final class Bundles implements ServerCallHandler<SendBundleRequest, SendBundleResponse> {
  static final String RPC = "SendBundle";

  private static final int MAX_RESULT_BYTES = 2 * Limits.MEBIBYTE;

  private final Map<Descriptor, ServerMethodDefinition<?, ?>> methodsByRequest;
  private final Function<Metadata, Executor> executors;

  /** The function gives what may admit a call with some headers. */
  Bundles(List<ServerServiceDefinition> services, Function<Metadata, Executor> executors) {
    this.executors = executors;
    methodsByRequest =
        services.stream()
            .flatMap(service -> service.getMethods().stream())
            .collect(
                Collectors.toMap(
                    method ->
                        UnreadableRequests.prototypeOf(
                                method.getMethodDescriptor().getRequestMarshaller())
                            .getDescriptorForType(),
                    method -> method));
  }

  ServerServiceDefinition service() {
    return ServerServiceDefinition.builder(BundleServiceGrpc.getServiceDescriptor())
        .addMethod(BundleServiceGrpc.getSendBundleMethod(), this)
        .build();
  }

  @Override
  public ServerCall.Listener<SendBundleRequest> startCall(
      ServerCall<SendBundleRequest, SendBundleResponse> call, Metadata headers) {
    Attributes peer = call.getAttributes();
    return ServerCalls.<SendBundleRequest, SendBundleResponse>asyncUnaryCall(
            (request, responses) -> {
              if (request.getWritesCount() == 0
                  || request.getWritesList().stream()
                      .anyMatch(
                          write ->
                              write.getRequestCase() == Mutation.RequestCase.REQUEST_NOT_SET)) {
                throw Refusal.invalid("writes", "must be one or more, each with a request");
              }
              Responses.reply(
                  responses,
                  CompletableFuture.completedFuture(request)
                      .thenComposeAsync(
                          bundle -> sendAll(bundle, headers, peer),
                          Context.currentContextExecutor(executors.apply(headers))));
            })
        .startCall(call, headers);
  }

  private CompletableFuture<SendBundleResponse> sendAll(
      SendBundleRequest bundle, Metadata headers, Attributes peer) {
    List<CompletableFuture<WriteOutcome>> outcomes =
        bundle.getWritesList().stream().map(write -> send(write, headers, peer)).toList();
    return CompletableFuture.allOf(outcomes.toArray(CompletableFuture<?>[]::new))
        .thenApply(
            done -> {
              SendBundleResponse.Builder response = SendBundleResponse.newBuilder();
              long bytes = 0;
              for (CompletableFuture<WriteOutcome> each : outcomes) {
                WriteOutcome outcome = each.join();
                bytes += outcome.getResult().getSerializedSize();
                response.addOutcomes(
                    outcome.hasResult() && bytes > MAX_RESULT_BYTES
                        ? WriteOutcome.getDefaultInstance()
                        : outcome);
              }
              return response.build();
            });
  }

  @SuppressWarnings("unchecked") // Every RPC takes and returns messages.
  private CompletableFuture<WriteOutcome> send(Mutation write, Metadata headers, Attributes peer) {
    FieldDescriptor field =
        Mutation.getDescriptor().findFieldByNumber(write.getRequestCase().getNumber());
    var method =
        (ServerMethodDefinition<Message, Message>)
            requireNonNull(methodsByRequest.get(field.getMessageType()));
    BundledCall call =
        new BundledCall(
            method.getMethodDescriptor(),
            peer,
            MutationResult.getDescriptor().findFieldByName(field.getName()));
    ServerCall.Listener<Message> listener = method.getServerCallHandler().startCall(call, headers);
    listener.onMessage((Message) write.getField(field));
    if (!call.outcome.isDone()) {
      listener.onHalfClose();
    }
    return call.outcome;
  }

  private static final class BundledCall extends ServerCall<Message, Message> {
    final CompletableFuture<WriteOutcome> outcome = new CompletableFuture<>();
    private final MethodDescriptor<Message, Message> method;
    private final Attributes peer;
    private final FieldDescriptor resultField;
    private final WriteOutcome.Builder built = WriteOutcome.newBuilder();

    BundledCall(
        MethodDescriptor<Message, Message> method, Attributes peer, FieldDescriptor resultField) {
      this.method = method;
      this.peer = peer;
      this.resultField = resultField;
    }

    @Override
    public void request(int messages) {}

    @Override
    public void sendHeaders(Metadata headers) {}

    @Override
    public void sendMessage(Message response) {
      built.setResult(MutationResult.newBuilder().setField(resultField, response));
    }

    @Override
    public void close(Status status, Metadata trailers) {
      outcome.complete(
          (status.isOk()
                  ? built
                  : WriteOutcome.newBuilder()
                      .setStatus(
                          StatusProto.fromStatusAndTrailers(status, trailers).toByteString()))
              .build());
    }

    @Override
    public boolean isCancelled() {
      return false;
    }

    @Override
    public Attributes getAttributes() {
      return peer;
    }

    @Override
    public MethodDescriptor<Message, Message> getMethodDescriptor() {
      return method;
    }
  }
}
