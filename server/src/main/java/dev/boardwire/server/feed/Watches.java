package dev.boardwire.server.feed;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Rights;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.function.Function;

/** Opens streams that follow the log. None holds a thread. */
public final class Watches {
  /** What a stream follows, after which revision, and how it shows that. */
  public record Plan<R extends Message>(Scope scope, long position, View<R> view) {}

  private final Reader reader;
  private final Feed feed;
  private final Scopes boards;
  private final Scopes tables;

  public Watches(Reader reader, Feed feed, Scopes boards, Scopes tables) {
    this.reader = reader;
    this.feed = feed;
    this.boards = boards;
    this.tables = tables;
  }

  /** Opens one for the current caller. The plan is made in the snapshot that admits them. */
  @SuppressWarnings("FutureReturnValueIgnored") // The caller is told of either outcome.
  public <R extends Message> void open(
      StreamObserver<R> responses, Function<Reading, Plan<R>> planning) {
    StreamOutlet<R> outlet = new StreamOutlet<>((ServerCallStreamObserver<R>) responses);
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
  public void follow(Reading reading, Scope scope, Outlet outlet) {
    feed.add(open(reading, scope, reading.revision(), outlet));
  }

  private Watcher open(Reading reading, Scope scope, long position, Outlet outlet) {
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
  private Rights admit(Reading reading, Scope scope) {
    scope.check(reading.rights());
    if (!scope.id().isEmpty() && !(scope.isTable() ? tables : boards).exists(reading, scope.id())) {
      throw scope.notFound();
    }
    return reading.rights();
  }
}
