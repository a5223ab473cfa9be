package dev.boardwire.server.engine.rpc;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.read.SnapshotRunner;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.Prefetch;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.PacedStream;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.rpc.Responses;
import dev.boardwire.server.platform.rpc.RpcInfo;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCallHandler;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import io.grpc.protobuf.ProtoMethodDescriptorSupplier;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * Binds each RPC of the contract to its handler. This is the only way in which one is served, so a
 * search for an RPC's name finds its handler.
 *
 * <p>The contract gives the rest: the permission, which is checked for the handler unless it is
 * held on a board, a table or a branch, and whether the RPC writes. The server does not start if an
 * RPC is bound twice, against its {@code idempotency_level}, or not at all while others of its
 * service are.
 *
 * <p>A handler fails by throwing a {@link Refusal}. One that is given a context need not set its
 * response's {@code revision}.
 */
public final class RpcRegistry {
  /** Sends any number of responses from one snapshot, at the client's pace. */
  public interface StreamedRead<Q, R> {
    void read(ReadContext context, Q request, PacedStream<R> responses);
  }

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Map<String, List<ServerMethodDefinition<?, ?>>> methodsByService =
      new LinkedHashMap<>();

  private final Map<Descriptor, WriteHandler> writesByRequest = new HashMap<>();

  public RpcRegistry(WriteExecutor writer, ReadExecutor reader) {
    this.writer = writer;
    this.reader = reader;
  }

  /** Binds a write. The handler is a {@link Command}, and has its duties. */
  public <Q extends Message, R extends Message> void write(
      MethodDescriptor<Q, R> method, BiFunction<WriteContext, Q, R> handler) {
    write(method, (prefetch, request) -> {}, handler);
  }

  /**
   * Binds a write that names the rows it will read, so that a whole batch's are fetched at once.
   */
  public <Q extends Message, R extends Message> void write(
      MethodDescriptor<Q, R> method,
      BiConsumer<Prefetch, Q> prefetching,
      BiFunction<WriteContext, Q, R> handler) {
    preparedWrite(
        method,
        (caller, request) ->
            CompletableFuture.completedFuture(
                Command.withPrefetch(
                    prefetch -> prefetching.accept(prefetch, request),
                    context -> handler.apply(context, request))));
  }

  /** Binds a write whose response is only its revision. */
  public <Q extends Message, R extends Message> void writeVoid(
      MethodDescriptor<Q, R> method, BiConsumer<WriteContext, Q> handler) {
    R empty = RpcInfo.emptyResponse(method);
    checkArgument(
        ProtoFields.of(empty).size() == 1,
        "%s returns more than a revision",
        method.getFullMethodName());
    write(
        method,
        (context, request) -> {
          handler.accept(context, request);
          return empty;
        });
  }

  /**
   * Binds a write with slow work, such as parsing, that comes first and outside the workspace's
   * lock.
   */
  public <Q extends Message, R extends Message> void preparedWrite(
      MethodDescriptor<Q, R> method,
      BiFunction<Caller, Q, CompletableFuture<Command<R>>> preparation) {
    BiFunction<R, ReadContext, R> stamp = revisionStamp(method, true);
    step(method, preparation);
    async(
        method,
        (caller, request) ->
            preparation
                .apply(caller, request)
                .thenCompose(
                    command ->
                        writer.submit(
                            caller,
                            request,
                            Command.withPrefetch(
                                command::prefetch,
                                context -> stamp.apply(command.apply(context), context)))));
  }

  /**
   * Gives an {@link #async} write the form in which a commit runs it. Other writes have that by
   * themselves.
   */
  @SuppressWarnings("unchecked") // A handler is found by its request's type.
  public <Q extends Message, R extends Message> void step(
      MethodDescriptor<Q, R> method,
      BiFunction<Caller, Q, CompletableFuture<Command<R>>> preparation) {
    var schema = (ProtoMethodDescriptorSupplier) requireNonNull(method.getSchemaDescriptor());
    writesByRequest.put(
        schema.getMethodDescriptor().getInputType(),
        new WriteHandler(
            RpcInfo.of(method), (caller, request) -> preparation.apply(caller, (Q) request)));
  }

  /** Returns the write that takes a type of request. It must have been registered already. */
  public WriteHandler writeOf(Descriptor requestType) {
    return requireNonNull(
        writesByRequest.get(requestType), "No write is registered for " + requestType.getName());
  }

  /** Binds a read, which runs in one snapshot. */
  public <Q, R extends Message> void read(
      MethodDescriptor<Q, R> method, BiFunction<ReadContext, Q, R> handler) {
    read(method, reader, handler);
  }

  /** Binds a read whose response is a page: its items in the first field, and the next token. */
  public <Q, R extends Message> void list(
      MethodDescriptor<Q, R> method, BiFunction<ReadContext, Q, Paginator.Page<?>> handler) {
    R empty = RpcInfo.emptyResponse(method);
    FieldDescriptor items = ProtoFields.of(empty).get(0);
    FieldDescriptor token = ProtoFields.named(empty, "next_page_token");
    read(
        method,
        handler.andThen(
            page ->
                ProtoFields.edit(
                    empty,
                    response ->
                        response.setField(items, page.items()).setField(token, page.nextToken()))));
  }

  /** Binds a read that can be slow, and so runs on other threads than the rest. */
  public <Q, R extends Message> void read(
      MethodDescriptor<Q, R> method, SnapshotRunner runner, BiFunction<ReadContext, Q, R> handler) {
    BiFunction<R, ReadContext, R> stamp = revisionStamp(method, false);
    async(
        method,
        (caller, request) ->
            runner.submit(
                caller, context -> stamp.apply(handler.apply(context, request), context)));
  }

  /** Binds a read that answers with a stream. Its handler sets the revision itself. */
  public <Q, R> void readStream(MethodDescriptor<Q, R> method, StreamedRead<Q, R> handler) {
    requireEffect(method, false);
    stream(
        method,
        (request, responses) ->
            reader.stream(responses, (context, paced) -> handler.read(context, request, paced)));
  }

  /**
   * Binds an RPC that is not one read or one write. Its handler must not block, and must have the
   * caller admitted by reading or writing as them.
   */
  public <Q, R> void async(
      MethodDescriptor<Q, R> method, BiFunction<Caller, Q, CompletableFuture<R>> handler) {
    add(
        method,
        ServerCalls.asyncUnaryCall(
            (request, responses) ->
                Responses.reply(responses, handler.apply(Caller.current(), request))));
  }

  /** Binds an {@link #async} RPC whose handler blocks, and so runs in a pool. */
  public <Q, R> void blocking(
      MethodDescriptor<Q, R> method, WorkerPool pool, BiFunction<Caller, Q, R> handler) {
    async(method, (caller, request) -> pool.submit(() -> handler.apply(caller, request)));
  }

  /** Binds an RPC that streams responses. Its handler has the duties of an {@link #async} one. */
  public <Q, R> void stream(
      MethodDescriptor<Q, R> method, ServerCalls.ServerStreamingMethod<Q, R> handler) {
    add(method, ServerCalls.asyncServerStreamingCall(handler));
  }

  /**
   * Binds an RPC that streams requests. Its handler takes the responses, and returns the requests'
   * receiver.
   */
  public <Q, R> void receive(
      MethodDescriptor<Q, R> method, Function<StreamObserver<R>, StreamObserver<Q>> handler) {
    add(
        method,
        method.getType() == MethodDescriptor.MethodType.BIDI_STREAMING
            ? ServerCalls.asyncBidiStreamingCall(handler::apply)
            : ServerCalls.asyncClientStreamingCall(handler::apply));
  }

  private <Q, R> void add(MethodDescriptor<Q, R> method, ServerCallHandler<Q, R> handler) {
    methodsByService
        .computeIfAbsent(requireNonNull(method.getServiceName()), name -> new ArrayList<>())
        .add(ServerMethodDefinition.create(method, handler));
  }

  private static void requireEffect(MethodDescriptor<?, ?> method, boolean isWrite) {
    checkArgument(
        RpcInfo.of(method).isWrite() == isWrite,
        "%s is bound as a %s, against its idempotency_level",
        method.getFullMethodName(),
        isWrite ? "write" : "read");
  }

  private static <R extends Message> BiFunction<R, ReadContext, R> revisionStamp(
      MethodDescriptor<?, R> method, boolean isWrite) {
    requireEffect(method, isWrite);
    FieldDescriptor revision = ProtoFields.find(RpcInfo.emptyResponse(method), "revision");
    return (response, context) ->
        revision == null
            ? response
            : ProtoFields.edit(response, builder -> builder.setField(revision, context.revision()));
  }

  /** Returns the services, once every handler has been registered. */
  public List<ServerServiceDefinition> services() {
    return methodsByService.values().stream().map(RpcRegistry::toService).toList();
  }

  private static ServerServiceDefinition toService(List<ServerMethodDefinition<?, ?>> methods) {
    var schema =
        (ProtoMethodDescriptorSupplier)
            requireNonNull(methods.get(0).getMethodDescriptor().getSchemaDescriptor());
    ServiceDescriptor.Builder descriptor =
        ServiceDescriptor.newBuilder(schema.getServiceDescriptor().getFullName())
            .setSchemaDescriptor(schema);
    Set<String> unbound =
        new TreeSet<>(
            Lists.transform(
                schema.getServiceDescriptor().getMethods(), method -> method.getName()));
    for (ServerMethodDefinition<?, ?> method : methods) {
      descriptor.addMethod(method.getMethodDescriptor());
      unbound.remove(method.getMethodDescriptor().getBareMethodName());
    }
    checkArgument(unbound.isEmpty(), "No handler is registered for %s", unbound);
    ServerServiceDefinition.Builder service = ServerServiceDefinition.builder(descriptor.build());
    methods.forEach(service::addMethod);
    return service.build();
  }
}
