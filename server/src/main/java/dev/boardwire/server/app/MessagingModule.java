package dev.boardwire.server.app;

import com.google.common.base.Ticker;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.engine.feed.ScopeLookup;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.Reaction;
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
import dev.boardwire.server.platform.rpc.SendBudget;
import dev.boardwire.server.platform.tasks.LogConsumerScheduler;
import dev.boardwire.v1.Export;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/** Wires the log of messages, the ways in and out of it, and exports. */
final class MessagingModule {
  private final EngineModule core;
  private final Brokers brokers;
  private final Lifecycle closer;
  private final Leases leases;
  private final BooleanSupplier mayDeliver;
  private final RecentMessages recent = new RecentMessages(Ticker.systemTicker());
  private final MessageAppender appender;
  private final ProducerRegistry producers;
  private final SubscriberRegistry subscribers;
  private final BrokerAccount account;
  private final ExportSender.Shared exporting;
  private final List<Runnable> starts = new ArrayList<>();

  MessagingModule(
      Settings settings,
      EngineModule core,
      Brokers brokers,
      Leases leases,
      OperationsModule operating,
      ScopeLookup scopes,
      SendBudget budget,
      Endpoints served,
      Lifecycle closer) {
    this.core = core;
    this.brokers = brokers;
    this.leases = leases;
    mayDeliver = operating.state::mayDeliver;
    this.closer = closer;
    Database database = core.database();
    ReadExecutor reader = core.reader();
    appender =
        closer.add(
            new MessageAppender(
                database,
                reader,
                core.signals(),
                recent,
                operating.quotas::requireRoom,
                core.telemetry(),
                core.clock()));
    producers = new ProducerRegistry(appender);
    subscribers = closer.add(new SubscriberRegistry(database, reader, budget, core.signals()));
    account = new BrokerAccount(settings.brokerAccount(), core.workspaces(), reader, core.writer());
    database.failovers().onFailover(recent::clear);
    database.failovers().onFailover(account::forget);
    GatewayRoutes gateway = new GatewayRoutes(core.callers(), reader, appender, producers);
    served.routes.add(gateway.post());
    served.sockets.add(gateway.socket());
    ExportSinks sinks =
        new ExportSinks(
            brokers.nats(),
            brokers.redis(),
            settings.redisLogList(),
            new StandardWebhooks(core.http(), core.clock()),
            core.workspaces(),
            core.keys());
    exporting =
        new ExportSender.Shared(
            database, reader, core.writer(), core.signals(), sinks, core.clock());

    served.services.add(
        closer.add(
            new MessageGrpcService(
                database,
                reader,
                core.pages(),
                appender,
                producers,
                subscribers,
                new BrokerStatuses(brokers.all(), core.workspaces()))));
    served.services.add(
        new ExportGrpcService(
            database,
            core.writer(),
            reader,
            core.pages(),
            core.watches(),
            new ExportManager(sinks, scopes)));
    served.taskHandlers.add(new OutcomePublisher(reader, appender));
    served.taskHandlers.add(
        new MessageRetention(
            database, core.clock(), settings.messageRetention(), brokers.nats().map(Broker::name)));

    addExports(Export.SinkCase.WEBHOOK, leases.add("webhooks", mayDeliver));
    brokers.nats().ifPresent(nats -> addNats(nats, served));
    brokers.redis().ifPresent(redis -> addRedis(redis, settings));
  }

  static Reaction reaction(Brokers brokers) {
    Reaction outcomes = OutcomePublisher::react;
    return brokers.nats().isPresent() ? outcomes.andThen(InboxNotifier::react) : outcomes;
  }

  private void addNats(NatsBroker nats, Endpoints served) {
    Leases.Lease lease =
        addRelay(nats, Export.SinkCase.NATS, (prefix, messages) -> nats.publish(messages));
    closer.add(new NatsConsumer(nats, lease, account, appender));
    served.taskHandlers.add(new InboxNotifier(core.reader(), core.workspaces(), nats));
    // A producer that starts when the node is ready must find the subscription there.
    starts.add(nats::flush);
  }

  private void addRedis(RedisBroker redis, Settings settings) {
    Leases.Lease lease =
        addRelay(
            redis,
            Export.SinkCase.REDIS,
            BrokerRelay.toList(redis, settings.redisLogList(), settings.redisLogLength()));
    starts.add(closer.add(new RedisConsumer(redis, lease, account, appender))::start);
  }

  /** Returns the lease under which one node does all that must be in order on that broker. */
  private Leases.Lease addRelay(Broker<?> broker, Export.SinkCase sink, BrokerRelay.Sender sender) {
    Leases.Lease lease =
        leases.add(broker.name(), () -> broker.isConnected() && mayDeliver.getAsBoolean());
    BrokerRelay relay =
        new BrokerRelay(
            core.database(), core.workspaces(), appender, recent, broker.name(), sender);
    LogConsumerScheduler<String> pump =
        closer.add(
            new LogConsumerScheduler<>(
                "relays to " + broker.name(), 4, Duration.ofMillis(20), lease::isHeld, relay));
    core.signals().listen(LogNotifier.Log.MESSAGES, (workspaceId, head) -> pump.wake(workspaceId));
    starts.add(pump::start);
    addExports(sink, lease);
    return lease;
  }

  private void addExports(Export.SinkCase sink, Leases.Lease lease) {
    starts.add(closer.add(new ExportSender(exporting, sink, lease))::start);
  }

  void start() {
    if (!brokers.all().isEmpty()) {
      account.setUp();
    }
    core.database().sql().execute(MessageRetention.TASK.ensureAt(core.clock().instant()));
    brokers.all().forEach(Broker::awaitFirstTry);
    leases.start();
    subscribers.start();
    starts.forEach(Runnable::run);
  }

  void endStreams() {
    producers.endAll();
    subscribers.close();
  }
}
