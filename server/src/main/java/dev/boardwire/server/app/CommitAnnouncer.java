package dev.boardwire.server.app;

import dev.boardwire.server.engine.feed.Feed;
import dev.boardwire.server.engine.log.LogEntry;
import dev.boardwire.server.engine.write.CommitListener;
import dev.boardwire.server.platform.database.LogNotifier;
import dev.boardwire.server.platform.tasks.TaskRunner;
import dev.boardwire.server.platform.telemetry.Telemetry;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.DistributionSummary;
import java.util.List;

/** Passes each commit of this node on to the feed, the other nodes, the tasks and the meters. */
final class CommitAnnouncer implements CommitListener {
  private final Feed feed;
  private final LogNotifier signals;
  private final TaskRunner tasks;
  private final DistributionSummary groupSizes;
  private final Counter appliedForecasts;
  private final Counter deferredForecasts;

  CommitAnnouncer(Feed feed, LogNotifier signals, TaskRunner tasks, Telemetry telemetry) {
    this.feed = feed;
    this.signals = signals;
    this.tasks = tasks;
    groupSizes = telemetry.groupSizes("changes");
    appliedForecasts = forecasts(telemetry, "applied");
    deferredForecasts = forecasts(telemetry, "deferred");
  }

  private static Counter forecasts(Telemetry telemetry, String outcome) {
    return Counter.builder("boardwire.forecasts")
        .description("Writes that were tried in memory while the group before them committed")
        .tag("outcome", outcome)
        .register(telemetry.registry());
  }

  @Override
  public void committed(String workspaceId, List<LogEntry> entries, boolean hasDueTask) {
    feed.committed(workspaceId, entries);
    groupSizes.record(entries.size());
    signals.send(LogNotifier.Log.CHANGES, workspaceId, entries.get(entries.size() - 1).revision());
    if (hasDueTask) {
      tasks.wake();
    }
  }

  @Override
  public void forecast(boolean isApplied) {
    (isApplied ? appliedForecasts : deferredForecasts).increment();
  }
}
