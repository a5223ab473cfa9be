package dev.boardwire.server.feed;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Rights;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Permission;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.function.Function;

/** Opens streams that follow the log. None holds a thread. */
public final class Watches {
  /** What a stream follows, after which revision, and how it shows that. */
  public record Plan<R extends Message>(Scope scope, long position, View<R> view) {}

  private final Reader reader;
  private final Feed feed;
  private final Scopes scopes;

  public Watches(Reader reader, Feed feed, Scopes scopes) {
    this.reader = reader;
    this.feed = feed;
    this.scopes = scopes;
  }

  /** Opens one for the current caller. The plan is made in the snapshot that admits them. */
  @SuppressWarnings("FutureReturnValueIgnored") // The caller is told of either outcome.
  public <R extends Message> void open(
      StreamObserver<R> responses, Function<Reading, Plan<R>> planning) {
    Outlet<R> outlet = new Outlet<>((ServerCallStreamObserver<R>) responses);
    reader
        .submit(Caller.current(), reading -> open(reading, planning.apply(reading), outlet))
        .thenAccept(feed::add)
        .exceptionally(
            failure -> {
              outlet.end(failure);
              return null;
            });
  }

  private <R extends Message> Watcher open(Reading reading, Plan<R> plan, Outlet<R> outlet) {
    String boardId = plan.scope().boardId();
    admit(reading, boardId);
    reading.requireKept(plan.position());
    outlet.use(plan.view());
    Caller caller = reading.caller();
    return new Watcher(
        reading,
        plan.scope(),
        plan.position(),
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
