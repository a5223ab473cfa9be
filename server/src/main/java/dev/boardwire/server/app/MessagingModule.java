package dev.boardwire.server.app;

import com.google.common.base.Ticker;
import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.messaging.exports.ExportGrpcService;
import dev.boardwire.server.messaging.exports.ExportManager;
import dev.boardwire.server.messaging.exports.ExportSender;
import dev.boardwire.server.messaging.exports.ExportSinks;
import dev.boardwire.server.messaging.gateway.BrokerAccount;
import dev.boardwire.server.messaging.gateway.BrokerRelay;
import dev.boardwire.server.messaging.gateway.BrokerStatuses;
import dev.boardwire.server.messaging.gateway.GatewayRoutes;
import dev.boardwire.server.messaging.gateway.InboxNotifier;
import dev.boardwire.server.messaging.gateway.NatsConsumer;
import dev.boardwire.server.messaging.gateway.OutcomePublisher;
import dev.boardwire.server.messaging.gateway.RedisConsumer;
import dev.boardwire.server.messaging.log.CommitOutbox;
import dev.boardwire.server.messaging.log.MessageAppender;
import dev.boardwire.server.messaging.log.MessageGrpcService;
import dev.boardwire.server.messaging.log.MessageRetention;
import dev.boardwire.server.messaging.log.ProducerRegistry;
import dev.boardwire.server.messaging.log.RecentMessages;
import dev.boardwire.server.messaging.log.SubscriberRegistry;
import dev.boardwire.server.platform.brokers.Broker;
import dev.boardwire.server.platform.brokers.NatsBroker;
import dev.boardwire.server.platform.brokers.RedisBroker;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Leases;
import dev.boardwire.server.platform.database.LogNotifier;
import dev.boardwire.server.platform.http.StandardWebhooks;
import dev.boardwire.server.platform.tasks.LogConsumerScheduler;
import dev.boardwire.v1.Export;
import java.time.Clock;
import java.time.Duration;
import java.util.List;

/** Wires the message log, its gateways and brokers, and exports. */
final class MessagingModule {
  private final Registrations node;
  private final EngineModule engine;
  private final WorkspaceManager workspaces;
  private final Leases leases;
  private final RecentMessages recent = new RecentMessages(Ticker.systemTicker());
  private final MessageAppender appender;
  private final BrokerAccount account;
  private final ExportSender.SenderContext exporting;

  MessagingModule(Registrations node, EngineModule engine, AccessModule access) {
    this.node = node;
    this.engine = engine;
    workspaces = access.workspaces;
    Settings settings = engine.platform.settings();
    Database database = engine.platform.database();
    Brokers brokers = engine.platform.brokers();
    Clock clock = engine.platform.clock();
    ReadExecutor reader = engine.reader;
    leases = node.own(new Leases(database));
    appender =
        node.own(
            new MessageAppender(
                database,
                reader,
                engine.notifier,
                recent,
                engine.quotas::requireRoom,
                engine.platform.telemetry(),
                clock));
    CommitOutbox outbox = new CommitOutbox(database, reader, appender, engine.quotas::requireRoom);
    ProducerRegistry producers = new ProducerRegistry(appender);
    SubscriberRegistry subscribers =
        node.own(new SubscriberRegistry(database, reader, engine.feed.budget(), engine.notifier));
    account = new BrokerAccount(settings.brokerAccount(), workspaces, reader, engine.writer);
    database.failovers().onFailover(recent::clear);
    database.failovers().onFailover(account::forget);
    ExportSinks sinks =
        new ExportSinks(
            brokers.nats(),
            brokers.redis(),
            settings.redisLogList(),
            new StandardWebhooks(engine.http, clock),
            workspaces,
            engine.keys);
    exporting =
        new ExportSender.SenderContext(
            database, reader, engine.writer, engine.notifier, sinks, clock);

    GatewayRoutes gateway = new GatewayRoutes(access.httpCallers, reader, appender, producers);
    node.routes.add(gateway.post());
    node.sockets.add(gateway.socket());
    node.serve(
        node.own(
            new MessageGrpcService(
                database,
                reader,
                engine.pages,
                appender,
                outbox,
                producers,
                subscribers,
                new BrokerStatuses(brokers.all(), workspaces))),
        new ExportGrpcService(
            database,
            reader,
            engine.pages,
            engine.watches,
            new ExportManager(sinks, BoardResources::hasBoard)));
    node.run(
        outbox,
        new OutcomePublisher(reader, appender),
        new MessageRetention(
            database, clock, settings.messageRetention(), brokers.nats().map(Broker::name)));
    node.onStart.addAll(List.of(this::prepare, leases::start, subscribers::start));
    node.onEndStreams.addAll(List.of(producers::endAll, subscribers::close));

    addExports(Export.SinkCase.WEBHOOK, leases.add("webhooks", engine.installation::mayDeliver));
    brokers.nats().ifPresent(this::addNats);
    brokers.redis().ifPresent(redis -> addRedis(redis, settings));
  }

  private void prepare() {
    Platform platform = engine.platform;
    if (!platform.brokers().all().isEmpty()) {
      account.setUp();
    }
    platform.database().sql().execute(MessageRetention.TASK.ensureAt(platform.clock().instant()));
    platform.brokers().all().forEach(Broker::awaitFirstTry);
  }

  private void addNats(NatsBroker nats) {
    Leases.Lease lease =
        addRelay(nats, Export.SinkCase.NATS, (prefix, messages) -> nats.publish(messages));
    node.own(new NatsConsumer(nats, lease, account, appender));
    node.run(new InboxNotifier(engine.reader, workspaces, nats));
    // A producer that starts when the node is ready must find the subscription there.
    node.onStart.add(nats::flush);
  }

  private void addRedis(RedisBroker redis, Settings settings) {
    Leases.Lease lease =
        addRelay(
            redis,
            Export.SinkCase.REDIS,
            BrokerRelay.toList(redis, settings.redisLogList(), settings.redisLogLength()));
    node.onStart.add(node.own(new RedisConsumer(redis, lease, account, appender))::start);
  }

  /** Returns the lease under which one node does all that must be in order on that broker. */
  private Leases.Lease addRelay(Broker<?> broker, Export.SinkCase sink, BrokerRelay.Sender sender) {
    Leases.Lease lease =
        leases.add(broker.name(), () -> broker.isConnected() && engine.installation.mayDeliver());
    BrokerRelay relay =
        new BrokerRelay(
            engine.platform.database(), workspaces, appender, recent, broker.name(), sender);
    LogConsumerScheduler<String> scheduler =
        node.own(
            new LogConsumerScheduler<>(
                "relays to " + broker.name(), 4, Duration.ofMillis(20), lease::isHeld, relay));
    engine.notifier.listen(
        LogNotifier.Log.MESSAGES, (workspaceId, head) -> scheduler.wake(workspaceId));
    node.onStart.add(scheduler::start);
    addExports(sink, lease);
    return lease;
  }

  private void addExports(Export.SinkCase sink, Leases.Lease lease) {
    node.onStart.add(node.own(new ExportSender(exporting, sink, lease))::start);
  }
}
