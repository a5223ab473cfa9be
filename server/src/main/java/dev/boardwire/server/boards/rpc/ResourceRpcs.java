package dev.boardwire.server.boards.rpc;

import com.google.common.collect.MoreCollectors;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.FieldMask;
import com.google.protobuf.Message;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.trash.Trash;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.write.Prefetch;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.v1.Placement;
import io.grpc.MethodDescriptor;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * Binds the standard RPCs of one kind of board resource: create, get, list, update, move and
 * delete. Each takes the getters of its request. The response's field is the one of the resource's
 * type, and the start fails unless there is exactly one.
 */
public final class ResourceRpcs<M extends Message> {
  private final RpcRegistry rpcs;
  private final BoardResource<M> resource;

  public ResourceRpcs(RpcRegistry rpcs, BoardResource<M> resource) {
    this.rpcs = rpcs;
    this.resource = resource;
  }

  public <Q extends Message, R extends Message> void create(
      MethodDescriptor<Q, R> method, Function<Q, M> given, Function<Q, String> chosenId) {
    write(
        method,
        (prefetch, request) -> resource.prefetchParent(given.apply(request), prefetch::row),
        (context, request) ->
            resource.create(
                context, given.apply(request), placementIn(request), chosenId.apply(request)));
  }

  public <Q, R extends Message> void get(MethodDescriptor<Q, R> method, Function<Q, String> id) {
    Function<Object, R> respond = responder(method);
    rpcs.read(
        method, (context, request) -> respond.apply(resource.get(context, id.apply(request))));
  }

  /** Binds the list of one parent's, which the request names as the resource does. */
  public <Q extends Message, R extends Message> void list(
      MethodDescriptor<Q, R> method, Paginator pages) {
    list(method, pages, request -> DSL.noCondition());
  }

  public <Q extends Message, R extends Message> void list(
      MethodDescriptor<Q, R> method, Paginator pages, Function<Q, Condition> filter) {
    rpcs.list(
        method,
        (context, request) ->
            resource.list(context, pages, request, filter.apply(request), Optional::of));
  }

  public <Q extends Message, R extends Message> void update(
      MethodDescriptor<Q, R> method, Function<Q, M> given, Function<Q, FieldMask> mask) {
    write(
        method,
        (prefetch, request) ->
            prefetch.row(resource.store, resource.store.idOf(given.apply(request))),
        (context, request) ->
            resource.update(
                context,
                resource.getForUpdate(context, request, given.apply(request)),
                given.apply(request),
                mask.apply(request)));
  }

  /** Binds a move among the resource's siblings. */
  public <Q extends Message, R extends Message> void move(
      MethodDescriptor<Q, R> method, Function<Q, String> id) {
    write(
        method,
        (context, request) -> {
          Located<M> found = resource.getForEditing(context, request, id.apply(request));
          return resource.moveTo(context, found, found.value(), placementIn(request));
        });
  }

  /** Binds a delete, which puts the resource in the trash. */
  public <Q extends Message, R extends Message> void delete(
      MethodDescriptor<Q, R> method, Function<Q, String> id) {
    rpcs.writeVoid(
        method, (context, request) -> Trash.put(context, resource, request, id.apply(request)));
  }

  /** Binds any write whose response is the resource. */
  public <Q extends Message, R extends Message> void write(
      MethodDescriptor<Q, R> method, BiFunction<WriteContext, Q, M> handler) {
    write(method, (prefetch, request) -> {}, handler);
  }

  private <Q extends Message, R extends Message> void write(
      MethodDescriptor<Q, R> method,
      BiConsumer<Prefetch, Q> prefetching,
      BiFunction<WriteContext, Q, M> handler) {
    Function<Object, R> respond = responder(method);
    rpcs.write(
        method, prefetching, (context, request) -> respond.apply(handler.apply(context, request)));
  }

  private static Placement placementIn(Message request) {
    return CommonField.PLACEMENT
        .get(request, Placement.class)
        .orElse(Placement.getDefaultInstance());
  }

  private <R extends Message> Function<Object, R> responder(MethodDescriptor<?, R> method) {
    R empty = RpcInfo.emptyResponse(method);
    FieldDescriptor result =
        ProtoFields.of(empty).stream()
            .filter(
                field ->
                    field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
                        && field
                            .getMessageType()
                            .equals(resource.store.prototype().getDescriptorForType()))
            .collect(MoreCollectors.onlyElement());
    return value -> ProtoFields.edit(empty, response -> response.setField(result, value));
  }
}
