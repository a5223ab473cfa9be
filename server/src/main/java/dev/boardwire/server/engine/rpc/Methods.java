package dev.boardwire.server.engine.rpc;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.rpc.Responses;
import dev.boardwire.server.platform.rpc.RpcInfo;
import io.grpc.BindableService;
import io.grpc.MethodDescriptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import io.grpc.stub.ServerCalls;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;

/**
 * Binds a service's RPCs to plain functions. What one returns becomes the first field of the
 * response, beside the revision. A service with an RPC that is left unbound stops the start.
 */
public final class Methods implements BindableService {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final ServerServiceDefinition.Builder service;

  public Methods(ServiceDescriptor descriptor, WriteExecutor writer, ReadExecutor reader) {
    this.writer = writer;
    this.reader = reader;
    service = ServerServiceDefinition.builder(descriptor);
  }

  @CanIgnoreReturnValue
  public <Q extends Message, R extends Message> Methods write(
      MethodDescriptor<Q, R> method, BiFunction<WriteContext, Q, ? extends Message> work) {
    R empty = emptyOf(method);
    return bind(
        method,
        (request, responses) ->
            writer.reply(
                request,
                responses,
                change ->
                    fill(empty, change, Map.of(firstField(empty), work.apply(change, request)))));
  }

  /** For a write whose response is only its revision. */
  @CanIgnoreReturnValue
  public <Q extends Message, R extends Message> Methods apply(
      MethodDescriptor<Q, R> method, BiConsumer<WriteContext, Q> work) {
    R empty = emptyOf(method);
    return bind(
        method,
        (request, responses) ->
            writer.reply(
                request,
                responses,
                change -> {
                  work.accept(change, request);
                  return fill(empty, change, Map.of());
                }));
  }

  @CanIgnoreReturnValue
  public <Q, R extends Message> Methods get(
      MethodDescriptor<Q, R> method, BiFunction<ReadContext, Q, ? extends Message> work) {
    R empty = emptyOf(method);
    return read(
        method,
        (reading, request) ->
            fill(empty, reading, Map.of(firstField(empty), work.apply(reading, request))));
  }

  @CanIgnoreReturnValue
  public <Q, R extends Message> Methods list(
      MethodDescriptor<Q, R> method,
      BiFunction<ReadContext, Q, Paginator.Page<? extends Message>> work) {
    R empty = emptyOf(method);
    return read(
        method,
        (reading, request) -> {
          Paginator.Page<? extends Message> page = work.apply(reading, request);
          return fill(
              empty,
              reading,
              Map.of(firstField(empty), page.items(), "next_page_token", page.nextToken()));
        });
  }

  /** For a list that is bounded, and so has no pages. */
  @CanIgnoreReturnValue
  public <Q, R extends Message> Methods listAll(
      MethodDescriptor<Q, R> method, BiFunction<ReadContext, Q, List<? extends Message>> work) {
    R empty = emptyOf(method);
    return read(
        method,
        (reading, request) ->
            fill(empty, reading, Map.of(firstField(empty), work.apply(reading, request))));
  }

  /** For a read that makes its whole response. */
  @CanIgnoreReturnValue
  public <Q, R> Methods read(MethodDescriptor<Q, R> method, BiFunction<ReadContext, Q, R> work) {
    return bind(
        method,
        (request, responses) -> reader.reply(responses, reading -> work.apply(reading, request)));
  }

  /** For work that blocks, and checks whatever it needs to by itself. */
  @CanIgnoreReturnValue
  public <Q, R> Methods run(
      MethodDescriptor<Q, R> method, WorkerPool workers, BiFunction<Caller, Q, R> work) {
    return bind(
        method,
        (request, responses) -> {
          Caller caller = Caller.current();
          Responses.reply(responses, workers.submit(() -> work.apply(caller, request)));
        });
  }

  /** For a stream of responses, whose handler checks whatever it needs to by itself. */
  @CanIgnoreReturnValue
  public <Q, R> Methods stream(
      MethodDescriptor<Q, R> method, ServerCalls.ServerStreamingMethod<Q, R> handler) {
    service.addMethod(method, ServerCalls.asyncServerStreamingCall(handler));
    return this;
  }

  @CanIgnoreReturnValue
  private <Q, R> Methods bind(
      MethodDescriptor<Q, R> method, ServerCalls.UnaryMethod<Q, R> handler) {
    service.addMethod(method, ServerCalls.asyncUnaryCall(handler));
    return this;
  }

  @SuppressWarnings("unchecked") // It is the prototype of this method's responses.
  private static <R> R emptyOf(MethodDescriptor<?, R> method) {
    return (R) RpcInfo.of(method).responsePrototype();
  }

  private static String firstField(Message message) {
    return ProtoFields.of(message).get(0).getName();
  }

  /** Returns a response with these values, by the names of its fields, and the revision. */
  public static <R extends Message> R fill(R empty, ReadContext reading, Map<String, ?> values) {
    return ProtoFields.edit(
        empty,
        response -> {
          values.forEach(
              (name, value) -> response.setField(ProtoFields.named(response, name), value));
          ProtoFields.set(response, "revision", reading.revision());
        });
  }

  @Override
  public ServerServiceDefinition bindService() {
    return service.build();
  }
}
