package dev.boardwire.server.app;

import static java.util.Objects.requireNonNull;

import dev.boardwire.server.access.rights.RightsCache;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.feed.Feed;
import dev.boardwire.server.engine.feed.FeedGrpcService;
import dev.boardwire.server.engine.feed.PresenceTracker;
import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.log.ChangeLog;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.QueryRunner;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.Automation;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.operations.quotas.QuotaEnforcer;
import dev.boardwire.server.operations.state.InstallationState;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.LogNotifier;
import dev.boardwire.server.platform.database.NodeBroadcast;
import dev.boardwire.server.platform.database.StatisticsKeeper;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.server.platform.tasks.TaskRunner;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.Event;
import java.time.Clock;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;

/** Wires the read and write paths, the feed and the task runner, which every other area uses. */
final class EngineModule {
  final Platform platform;
  final KeyRing keys;
  final RightsCache rights = new RightsCache();
  final ReadExecutor reader;
  final QueryRunner queries;
  final WriteExecutor writer;
  final Paginator pages;
  final Feed feed;
  final WatchOpener watches;
  final LogNotifier notifier;
  final NodeBroadcast nodes;
  final InstallationState installation;
  final QuotaEnforcer quotas;
  final TaskRunner tasks;
  final OutboundHttp http;

  /** Set once the other modules have been built, since they need the writer first. */
  private final AtomicReference<List<Reaction>> reactions = new AtomicReference<>();

  private final AtomicReference<Automation> automation = new AtomicReference<>();

  EngineModule(Registrations node, Platform platform) {
    this.platform = platform;
    Settings settings = platform.settings();
    Database database = platform.database();
    Clock clock = platform.clock();
    keys = KeyRing.load(database, settings.secret(), settings.previousSecret());
    pages = new Paginator(keys);
    database.failovers().onFailover(rights::clear);
    reader = node.own(new ReadExecutor(database, rights, clock));
    feed = node.own(new Feed(new ChangeLog(database), platform.telemetry(), clock));
    watches = new WatchOpener(reader, feed, BoardResources::hasBoard, TableManager::exists);
    notifier = node.own(new LogNotifier(database));
    notifier.listen(LogNotifier.Log.CHANGES, feed::reached);
    nodes = new NodeBroadcast(database, notifier);
    installation = node.own(new InstallationState(database, keys, nodes));
    quotas = new QuotaEnforcer(database, installation);
    tasks = new TaskRunner(database, clock, installation::mayDeliver);
    http = node.own(new OutboundHttp(settings.outboundPolicy(), settings.outboundProxy(), clock));
    writer =
        node.own(
            new WriteExecutor(
                database,
                rights,
                this::react,
                this::automate,
                BulkEdits::applyTo,
                clock,
                new CommitAnnouncer(feed, notifier, tasks, platform.telemetry())));
    queries = node.own(new QueryRunner(reader, settings.queryTimeLimit()));
    PresenceTracker presence = node.own(new PresenceTracker(database, clock));

    node.serve(new FeedGrpcService(watches, presence));
    StatisticsKeeper statistics = node.own(new StatisticsKeeper(database));
    node.onStart.addAll(List.of(statistics::start, notifier::start, feed::start, presence::start));
    node.onEndStreams.add(feed::close);
  }

  void setReactions(List<Reaction> inOrder, Automation afterThem) {
    reactions.set(inOrder);
    automation.set(afterThem);
  }

  private void automate(WriteContext context, List<Event> events) {
    requireNonNull(automation.get()).run(context, events);
  }

  private void react(WriteContext context, Event event) {
    for (Reaction reaction : requireNonNull(reactions.get())) {
      reaction.react(context, event);
    }
  }
}
