package dev.boardwire.server.engine.feed;

import com.google.protobuf.ByteString;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.platform.rpc.Responses;
import dev.boardwire.v1.FeedServiceGrpc;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.WatchRequest;
import dev.boardwire.v1.WatchResponse;
import io.grpc.Context;
import io.grpc.stub.StreamObserver;
import java.util.List;

/** Serves the feed as it is. */
public record FeedGrpcService(WatchOpener watches, PresenceTracker presences)
    implements RpcService {

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.stream(FeedServiceGrpc.getWatchMethod(), this::watch);
  }

  private void watch(WatchRequest request, StreamObserver<WatchResponse> responses) {
    Context call = Context.current();
    watches.open(
        responses,
        context -> {
          if (request.hasBoardId()
              && context.rights().allows(Permission.PERMISSION_READ_BOARD, request.getBoardId())) {
            presences.note(call, context.caller(), request.getBoardId());
          }
          return new WatchOpener.WatchPlan<>(
              scopeOf(request),
              request.hasAfterRevision() ? request.getAfterRevision() : context.revision(),
              FeedGrpcService::show);
        });
  }

  private static WatchScope scopeOf(WatchRequest request) {
    return switch (request.getScopeCase()) {
      case BOARD_ID -> WatchScope.ofBoard(request.getBoardId());
      case TABLE_ID -> WatchScope.ofTable(request.getTableId());
      case SUBJECT_ID ->
          WatchScope.of(
              event ->
                  event
                      .getResource()
                      .getSession()
                      .getSubjectIdsList()
                      .contains(request.getSubjectId()));
      case SCOPE_NOT_SET -> WatchScope.WORKSPACE;
    };
  }

  private static List<WatchResponse> show(List<ByteString> changes, long position) {
    return List.of(
        WatchResponse.newBuilder()
            .setRevision(position)
            .setUnknownFields(Responses.serialized(WatchResponse.CHANGES_FIELD_NUMBER, changes))
            .build());
  }
}
