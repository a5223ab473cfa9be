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
  public record WatchPlan<R extends Message>(
      WatchScope scope, long position, FeedProjection<R> view) {}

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

  /** Opens a watch for the current caller. The plan is made in the snapshot that admits them. */
  @SuppressWarnings("FutureReturnValueIgnored") // The caller is told of either outcome.
  public <R extends Message> void open(
      StreamObserver<R> responses, Function<ReadContext, WatchPlan<R>> planning) {
    StreamWatchSink<R> sink = new StreamWatchSink<>((ServerCallStreamObserver<R>) responses);
    reader
        .submit(
            Caller.current(),
            context -> {
              WatchPlan<R> plan = planning.apply(context);
              sink.use(plan.view());
              return open(context, plan.scope(), plan.position(), sink);
            })
        .thenAccept(feed::add)
        .exceptionally(
            failure -> {
              sink.end(failure);
              return null;
            });
  }

  /** Has an outlet of the server's own follow the log, from the revision that is being read. */
  public void follow(ReadContext context, WatchScope scope, WatchSink sink) {
    feed.add(open(context, scope, context.revision(), sink));
  }

  private Watcher open(ReadContext context, WatchScope scope, long position, WatchSink sink) {
    admit(context, scope);
    context.requireKept(position);
    Caller caller = context.caller();
    return new Watcher(
        context,
        scope,
        position,
        sink,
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
  private Rights admit(ReadContext context, WatchScope scope) {
    scope.check(context.rights());
    if (!scope.id().isEmpty() && !(scope.isTable() ? tables : boards).exists(context, scope.id())) {
      throw scope.notFound();
    }
    return context.rights();
  }
}
