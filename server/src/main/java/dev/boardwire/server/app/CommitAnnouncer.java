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
  private final LogNotifier notifier;
  private final TaskRunner tasks;
  private final DistributionSummary groupSizes;
  private final Counter appliedSpeculations;
  private final Counter deferredSpeculations;

  CommitAnnouncer(Feed feed, LogNotifier notifier, TaskRunner tasks, Telemetry telemetry) {
    this.feed = feed;
    this.notifier = notifier;
    this.tasks = tasks;
    groupSizes = telemetry.groupSizes("changes");
    appliedSpeculations = speculations(telemetry, "applied");
    deferredSpeculations = speculations(telemetry, "deferred");
  }

  private static Counter speculations(Telemetry telemetry, String outcome) {
    return Counter.builder("boardwire.speculations")
        .description("Writes that were tried in memory while the group before them committed")
        .tag("outcome", outcome)
        .register(telemetry.registry());
  }

  @Override
  public void committed(String workspaceId, List<LogEntry> entries, boolean hasDueTask) {
    feed.committed(workspaceId, entries);
    groupSizes.record(entries.size());
    notifier.send(LogNotifier.Log.CHANGES, workspaceId, entries.get(entries.size() - 1).revision());
    if (hasDueTask) {
      tasks.wake();
    }
  }

  @Override
  public void speculated(boolean isApplied) {
    (isApplied ? appliedSpeculations : deferredSpeculations).increment();
  }
}
