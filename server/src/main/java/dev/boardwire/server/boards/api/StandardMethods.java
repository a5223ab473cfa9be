package dev.boardwire.server.boards.api;

import com.google.common.base.CaseFormat;
import com.google.protobuf.FieldMask;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.trash.Trash;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.Methods;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.v1.Placement;
import io.grpc.BindableService;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.lang.reflect.Modifier;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Serves Create, Get, List, Update, Move and Delete for any part of a board, by the names that the
 * contract gives their fields. A method that a service declares itself is left to it.
 */
public record StandardMethods(WriteExecutor writer, ReadExecutor reader, Paginator pages) {
  /** Makes a response, given the empty one. */
  private interface Handler {
    void handle(Message request, Message empty, StreamObserver<Message> responses);
  }

  public BindableService complete(BindableService own, BoardResource<?>... parts) {
    Map<String, Handler> handlers = new HashMap<>();
    Stream.of(parts).forEach(part -> handlers.putAll(handlersOf(part)));
    Stream.of(own.getClass().getDeclaredMethods())
        .filter(method -> Modifier.isPublic(method.getModifiers()))
        .forEach(
            method ->
                handlers.remove(
                    CaseFormat.LOWER_CAMEL.to(CaseFormat.UPPER_CAMEL, method.getName())));
    ServerServiceDefinition given = own.bindService();
    ServerServiceDefinition.Builder whole =
        ServerServiceDefinition.builder(given.getServiceDescriptor());
    for (ServerMethodDefinition<?, ?> method : given.getMethods()) {
      Handler handler = handlers.get(method.getMethodDescriptor().getBareMethodName());
      ServerMethodDefinition<?, ?> served = handler == null ? method : bind(method, handler);
      whole.addMethod(served);
    }
    return whole::build;
  }

  @SuppressWarnings("unchecked") // Every method of the contract takes and returns messages.
  private static ServerMethodDefinition<?, ?> bind(
      ServerMethodDefinition<?, ?> given, Handler handler) {
    var method = (ServerMethodDefinition<Message, Message>) given;
    Message empty = RpcInfo.of(method.getMethodDescriptor()).responsePrototype();
    return method.withServerCallHandler(
        ServerCalls.asyncUnaryCall(
            (request, responses) -> handler.handle(request, empty, responses)));
  }

  private <M extends Message> Map<String, Handler> handlersOf(BoardResource<M> part) {
    String type = part.store.prototype().getDescriptorForType().getName();
    String field = part.store.noun().replace(' ', '_');
    Function<Message, M> givenIn = request -> part.cast(ProtoFields.get(request, field));
    Function<Message, String> idIn = request -> ProtoFields.text(request, field + "_id");
    return Map.of(
        "Create" + type,
            writing(
                (change, request) ->
                    Map.of(
                        field, part.create(change, givenIn.apply(request), placementIn(request)))),
        "Get" + type,
            reading((reading, request) -> Map.of(field, part.get(reading, idIn.apply(request)))),
        "List" + type + "s",
            reading(
                (reading, request) -> {
                  Paginator.Page<M> page =
                      part.list(reading, pages, request, part.listedFor(request), any -> true);
                  return Map.of(field + "s", page.items(), "next_page_token", page.nextToken());
                }),
        "Update" + type,
            writing(
                (change, request) -> {
                  M given = givenIn.apply(request);
                  return Map.of(
                      field,
                      part.update(
                          change,
                          part.openToUpdate(change, request, given),
                          given,
                          (FieldMask) ProtoFields.get(request, "update_mask")));
                }),
        "Move" + type,
            writing(
                (change, request) -> {
                  Located<M> found = part.openToChange(change, request, idIn.apply(request));
                  return Map.of(
                      field,
                      part.moveTo(
                          change,
                          found,
                          part.withParentIn(change, found, request),
                          placementIn(request)));
                }),
        "Delete" + type,
            writing(
                (change, request) -> {
                  Trash.put(change, part, request, idIn.apply(request));
                  return Map.of();
                }));
  }

  private static Placement placementIn(Message request) {
    return ProtoFields.has(request, "placement")
        ? (Placement) ProtoFields.get(request, "placement")
        : Placement.getDefaultInstance();
  }

  private Handler writing(BiFunction<WriteContext, Message, Map<String, Object>> work) {
    return (request, empty, responses) ->
        writer.reply(
            request, responses, change -> Methods.fill(empty, change, work.apply(change, request)));
  }

  private Handler reading(BiFunction<ReadContext, Message, Map<String, Object>> work) {
    return (request, empty, responses) ->
        reader.reply(
            responses, reading -> Methods.fill(empty, reading, work.apply(reading, request)));
  }
}
