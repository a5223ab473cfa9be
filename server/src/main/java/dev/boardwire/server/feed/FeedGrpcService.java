package dev.boardwire.server.feed;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Rights;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.FeedServiceGrpc;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.WatchRequest;
import dev.boardwire.v1.WatchResponse;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;

/** Opens watches. */
public final class FeedGrpcService extends FeedServiceGrpc.FeedServiceImplBase {
  private final Reader reader;
  private final Feed feed;
  private final Scopes scopes;

  public FeedGrpcService(Reader reader, Feed feed, Scopes scopes) {
    this.reader = reader;
    this.feed = feed;
    this.scopes = scopes;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The caller is told of either outcome.
  public void watch(WatchRequest request, StreamObserver<WatchResponse> responses) {
    Outlet outlet = new Outlet((ServerCallStreamObserver<WatchResponse>) responses);
    reader
        .submit(Caller.current(), reading -> open(reading, request, outlet))
        .thenAccept(feed::add)
        .exceptionally(
            failure -> {
              outlet.end(failure);
              return null;
            });
  }

  private Watcher open(Reading reading, WatchRequest request, Outlet outlet) {
    String boardId = request.getBoardId();
    admit(reading, boardId);
    long position = request.hasAfterRevision() ? request.getAfterRevision() : reading.revision();
    reading.requireKept(position);
    Caller caller = reading.caller();
    return new Watcher(
        reading,
        boardId,
        position,
        outlet,
        feed.budget().newShare(),
        () -> reader.run(caller, later -> admit(later, boardId)));
  }

  @CanIgnoreReturnValue
  private Rights admit(Reading reading, String boardId) {
    if (!boardId.isEmpty()) {
      reading.require(Permission.PERMISSION_READ_BOARD, boardId, "board", boardId);
      if (!scopes.exists(reading, boardId)) {
        throw Refusal.notFound("board", boardId);
      }
    }
    return reading.rights();
  }
}
