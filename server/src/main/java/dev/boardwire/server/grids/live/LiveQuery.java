package dev.boardwire.server.grids.live;

import com.google.protobuf.ByteString;
import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.feed.WatchScope;
import dev.boardwire.server.engine.feed.WatchSink;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.QueryRunner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.query.Aggregations;
import dev.boardwire.server.grids.query.CompiledQuery;
import dev.boardwire.server.grids.query.KeysetPager;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.GridOutline;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.WatchGridRequest;
import dev.boardwire.v1.WatchGridResponse;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A page of a query that is kept up to date. The feed tells it when its rows may have changed, and
 * it then runs its query again and sends the difference. So it is right for any filter and any
 * rights, and a burst costs one query.
 */
final class LiveQuery implements WatchSink {
  private static final Duration MIN_REST = Duration.ofMillis(20);

  /** What can outdate a result. */
  private record Basis(Set<String> scopeIds, Predicate<Event> isAffectedBy, Instant goodUntil) {}

  /** The result of one run of the query. */
  private record QueryResult(long revision, List<GridRow> rows, GridOutline outline, Basis basis) {}

  private final WatchGridRequest request;
  private final Caller caller = Caller.current();
  private final ServerCallStreamObserver<WatchGridResponse> responses;
  private final QueryRunner runner;
  private final PageDiffer rowChanges = new PageDiffer();
  private volatile Runnable onEnd = () -> {};
  private volatile @Nullable Basis sent;
  private volatile boolean isOver;
  private boolean isBusy = true;
  private boolean isOutdated;
  private boolean owesHeartbeat;
  private long outlinePrint;
  private long revision;
  private long changedAt;
  private long heardThrough;

  LiveQuery(
      WatchGridRequest request, StreamObserver<WatchGridResponse> responses, QueryRunner runner) {
    this.request = request;
    this.responses = (ServerCallStreamObserver<WatchGridResponse>) responses;
    this.runner = runner;
    this.responses.setOnReadyHandler(this::advance);
    this.responses.setOnCancelHandler(this::markOver);
  }

  String memberId() {
    return caller.memberId();
  }

  void start(WatchOpener watches) {
    run(
        context -> {
          QueryResult first = read(context);
          watches.follow(context, WatchScope.withNotices(this::isAffectedBy), this);
          return first;
        });
  }

  private boolean isAffectedBy(Event event) {
    Basis last = sent;
    Resource resource = event.getResource();
    return last == null
        || resource.hasMember()
        || resource.hasMembership()
        || resource.hasGrid()
        || resource.hasView()
        || resource.hasDefaultView()
        || last.scopeIds().contains(Events.scopeOf(event))
        || last.isAffectedBy().test(event);
  }

  private QueryResult read(ReadContext context) {
    CompiledQuery query = CompiledQuery.of(context, request.getGridId(), request.getQuery());
    KeysetPager.RowPage page =
        KeysetPager.read(
            context, query, request.getPageSize(), Optional.empty(), request.getOffset());
    // A filter on "today" changes its meaning at midnight.
    Instant goodUntil =
        query.source.isPolled
            ? Instant.MIN
            : LocalDate.ofInstant(context.now(), query.zone)
                .plusDays(1)
                .atStartOfDay(query.zone)
                .toInstant();
    return new QueryResult(
        context.revision(),
        page.rows(),
        Aggregations.outline(context, query, page, request.getSummary()),
        new Basis(query.source.scopeIds, query.source.isAffectedBy, goodUntil));
  }

  /**
   * Runs the query, and then rests for as long as that took, so that a slow query gets at most half
   * a thread.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is acted on.
  private void run(Function<ReadContext, QueryResult> read) {
    long start = System.nanoTime();
    runner
        .submit(caller, read)
        .thenAccept(
            result -> {
              show(result);
              CompletableFuture.delayedExecutor(
                      Math.max(System.nanoTime() - start, MIN_REST.toNanos()),
                      TimeUnit.NANOSECONDS,
                      Runnable::run)
                  .execute(this::endRest);
            })
        .exceptionally(
            failure -> {
              end(failure);
              return null;
            });
  }

  private synchronized void show(QueryResult result) {
    Basis last = sent;
    WatchGridResponse.Builder response =
        WatchGridResponse.newBuilder()
            .setRevision(result.revision())
            .addAllChanges(rowChanges.advanceTo(result.rows()));
    long print = PageDiffer.fingerprintOf(result.outline());
    if (last == null || print != outlinePrint) {
      outlinePrint = print;
      response.setOutline(result.outline());
    }
    // Events of a table that it has only now come to depend on may have been passed over.
    isOutdated |= last != null && !last.scopeIds().containsAll(result.basis().scopeIds());
    sent = result.basis();
    if (!isOver
        && (response.hasOutline()
            || response.getChangesCount() > 0
            || result.revision() > revision)) {
      responses.onNext(response.build());
    }
    revision = result.revision();
  }

  private synchronized void endRest() {
    isBusy = false;
    advance();
  }

  private synchronized void advance() {
    if (isBusy || isOver || !responses.isReady()) {
      return;
    }
    if (isOutdated || changedAt > revision) {
      isBusy = true;
      isOutdated = false;
      run(this::read);
    } else if (heardThrough > revision || owesHeartbeat) {
      revision = Math.max(revision, heardThrough);
      owesHeartbeat = false;
      responses.onNext(WatchGridResponse.newBuilder().setRevision(revision).build());
    }
  }

  synchronized void tick(Instant now) {
    Basis last = sent;
    isOutdated |= last != null && !now.isBefore(last.goodUntil());
    advance();
  }

  @Override
  public synchronized int send(List<ByteString> changes, long position) {
    changedAt = changes.isEmpty() ? changedAt : position;
    // The feed repeats a position only after a long silence.
    owesHeartbeat = changes.isEmpty() && position == heardThrough;
    heardThrough = position;
    advance();
    return 0;
  }

  @Override
  public void onChange(Runnable action) {
    onEnd = action;
  }

  @Override
  public boolean isReady() {
    return !isOver;
  }

  @Override
  public boolean needsCheckpoints() {
    return true;
  }

  @Override
  public boolean isOver() {
    return isOver;
  }

  @Override
  public synchronized void end(Throwable failure) {
    if (!isOver) {
      responses.onError(failure);
      markOver();
    }
  }

  private void markOver() {
    isOver = true;
    onEnd.run();
  }
}
