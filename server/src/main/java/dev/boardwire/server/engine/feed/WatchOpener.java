package dev.boardwire.server.engine.feed;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.function.Function;

/** Opens streams that follow the log. None holds a thread. */
public final class WatchOpener {
  /** What a stream follows, after which revision, and how it shows that. */
  public record Plan<R extends Message>(WatchScope scope, long position, FeedProjection<R> view) {}

  private final ReadExecutor reader;
  private final Feed feed;
  private final ScopeLookup boards;
  private final ScopeLookup tables;

  public WatchOpener(ReadExecutor reader, Feed feed, ScopeLookup boards, ScopeLookup tables) {
    this.reader = reader;
    this.feed = feed;
    this.boards = boards;
    this.tables = tables;
  }

  /** Opens one for the current caller. The plan is made in the snapshot that admits them. */
  @SuppressWarnings("FutureReturnValueIgnored") // The caller is told of either outcome.
  public <R extends Message> void open(
      StreamObserver<R> responses, Function<ReadContext, Plan<R>> planning) {
    StreamWatchSink<R> outlet = new StreamWatchSink<>((ServerCallStreamObserver<R>) responses);
    reader
        .submit(
            Caller.current(),
            reading -> {
              Plan<R> plan = planning.apply(reading);
              outlet.use(plan.view());
              return open(reading, plan.scope(), plan.position(), outlet);
            })
        .thenAccept(feed::add)
        .exceptionally(
            failure -> {
              outlet.end(failure);
              return null;
            });
  }

  /** Has an outlet of the server's own follow the log, from the revision that is being read. */
  public void follow(ReadContext reading, WatchScope scope, WatchSink outlet) {
    feed.add(open(reading, scope, reading.revision(), outlet));
  }

  private Watcher open(ReadContext reading, WatchScope scope, long position, WatchSink outlet) {
    admit(reading, scope);
    reading.requireKept(position);
    Caller caller = reading.caller();
    return new Watcher(
        reading,
        scope,
        position,
        outlet,
        feed.budget().newShare(),
        seen ->
            reader.run(
                caller,
                later -> {
                  if (later.gaps().contains(seen)) {
                    throw Refusal.unavailable(
                        "The database has failed over, and has lost changes that this stream was sent");
                  }
                  return admit(later, scope);
                }));
  }

  @CanIgnoreReturnValue
  private Rights admit(ReadContext reading, WatchScope scope) {
    scope.check(reading.rights());
    if (!scope.id().isEmpty() && !(scope.isTable() ? tables : boards).exists(reading, scope.id())) {
      throw scope.notFound();
    }
    return reading.rights();
  }
}
