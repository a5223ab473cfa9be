package dev.boardwire.server.grids.live;

import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.read.QueryRunner;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.WatchGridRequest;
import dev.boardwire.v1.WatchGridResponse;
import io.grpc.stub.StreamObserver;
import java.time.Clock;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The live queries of this node. */
public final class LiveQueryRegistry implements AutoCloseable {
  private static final int MAX_REQUEST_BYTES = 64 * Limits.KIBIBYTE;

  private final WatchOpener watches;
  private final QueryRunner runner;
  private final Clock clock;
  private final Set<LiveQuery> open = ConcurrentHashMap.newKeySet();
  private final PeriodicRunner ticker =
      new PeriodicRunner("check of live grids", Duration.ofSeconds(1), this::tick);

  public LiveQueryRegistry(WatchOpener watches, QueryRunner runner, Clock clock) {
    this.watches = watches;
    this.runner = runner;
    this.clock = clock;
    ticker.start();
  }

  public void open(WatchGridRequest request, StreamObserver<WatchGridResponse> responses) {
    if (request.getSerializedSize() > MAX_REQUEST_BYTES) {
      throw Refusal.tooLarge("query", "can be at most 64 KiB for a live page. Save it as a view");
    }
    String memberId = Caller.current().memberId();
    if (open.size() >= Limits.LIVE_GRIDS
        || open.stream().filter(query -> query.memberId().equals(memberId)).count()
            >= Limits.LIVE_GRIDS / 4) {
      throw Refusal.overloaded("live grids");
    }
    LiveQuery query = new LiveQuery(request, responses, runner);
    open.add(query);
    query.start(watches);
  }

  private void tick() {
    open.removeIf(LiveQuery::isOver);
    open.forEach(query -> query.tick(clock.instant()));
  }

  @Override
  public void close() {
    ticker.close();
  }
}
