package dev.boardwire.server.app;

import com.google.common.base.Ticker;
import dev.boardwire.server.changes.Reaction;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.exports.ExportGrpcService;
import dev.boardwire.server.exports.ExportSender;
import dev.boardwire.server.exports.Exports;
import dev.boardwire.server.exports.Sinks;
import dev.boardwire.server.feed.Scopes;
import dev.boardwire.server.gateway.BrokerAccount;
import dev.boardwire.server.gateway.BrokerStatuses;
import dev.boardwire.server.gateway.GatewayRoutes;
import dev.boardwire.server.gateway.InboxNotices;
import dev.boardwire.server.gateway.NatsIntake;
import dev.boardwire.server.gateway.OutcomeMessages;
import dev.boardwire.server.gateway.RedisIntake;
import dev.boardwire.server.gateway.Relay;
import dev.boardwire.server.messages.Appender;
import dev.boardwire.server.messages.MessageGrpcService;
import dev.boardwire.server.messages.MessageRetention;
import dev.boardwire.server.messages.Producers;
import dev.boardwire.server.messages.RecentMessages;
import dev.boardwire.server.messages.Subscribers;
import dev.boardwire.server.platform.brokers.Broker;
import dev.boardwire.server.platform.brokers.NatsBroker;
import dev.boardwire.server.platform.brokers.RedisBroker;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Leases;
import dev.boardwire.server.platform.database.Signals;
import dev.boardwire.server.platform.http.StandardWebhooks;
import dev.boardwire.server.platform.rpc.SendBudget;
import dev.boardwire.server.platform.timers.Pump;
import dev.boardwire.v1.Export;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/** Wires the log of messages, the ways in and out of it, and exports. */
final class Messaging {
  private final Core core;
  private final Brokers brokers;
  private final Closer closer;
  private final Leases leases;
  private final BooleanSupplier mayDeliver;
  private final RecentMessages recent = new RecentMessages(Ticker.systemTicker());
  private final Appender appender;
  private final Producers producers;
  private final Subscribers subscribers;
  private final BrokerAccount account;
  private final ExportSender.Shared exporting;
  private final List<Runnable> starts = new ArrayList<>();

  Messaging(
      Settings settings,
      Core core,
      Brokers brokers,
      Leases leases,
      Operating operating,
      Scopes scopes,
      SendBudget budget,
      Served served,
      Closer closer) {
    this.core = core;
    this.brokers = brokers;
    this.leases = leases;
    mayDeliver = operating.state::mayDeliver;
    this.closer = closer;
    Database database = core.database();
    Reader reader = core.reader();
    appender =
        closer.add(
            new Appender(
                database,
                reader,
                core.signals(),
                recent,
                operating.quotas::requireRoom,
                core.telemetry(),
                core.clock()));
    producers = new Producers(appender);
    subscribers = closer.add(new Subscribers(database, reader, budget, core.signals()));
    account = new BrokerAccount(settings.brokerAccount(), core.workspaces(), reader, core.writer());
    database.failovers().onFailover(recent::clear);
    database.failovers().onFailover(account::forget);
    GatewayRoutes gateway = new GatewayRoutes(core.callers(), reader, appender, producers);
    served.routes.add(gateway.post());
    served.sockets.add(gateway.socket());
    Sinks sinks =
        new Sinks(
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
            new Exports(sinks, scopes)));
    served.taskHandlers.add(new OutcomeMessages(reader, appender));
    served.taskHandlers.add(
        new MessageRetention(
            database, core.clock(), settings.messageRetention(), brokers.nats().map(Broker::name)));

    addExports(Export.SinkCase.WEBHOOK, leases.add("webhooks", mayDeliver));
    brokers.nats().ifPresent(nats -> addNats(nats, served));
    brokers.redis().ifPresent(redis -> addRedis(redis, settings));
  }

  static Reaction reaction(Brokers brokers) {
    Reaction outcomes = OutcomeMessages::react;
    return brokers.nats().isPresent() ? outcomes.andThen(InboxNotices::react) : outcomes;
  }

  private void addNats(NatsBroker nats, Served served) {
    Leases.Lease lease =
        addRelay(nats, Export.SinkCase.NATS, (prefix, messages) -> nats.publish(messages));
    closer.add(new NatsIntake(nats, lease, account, appender));
    served.taskHandlers.add(new InboxNotices(core.reader(), core.workspaces(), nats));
    // A producer that starts when the node is ready must find the subscription there.
    starts.add(nats::flush);
  }

  private void addRedis(RedisBroker redis, Settings settings) {
    Leases.Lease lease =
        addRelay(
            redis,
            Export.SinkCase.REDIS,
            Relay.toList(redis, settings.redisLogList(), settings.redisLogLength()));
    starts.add(closer.add(new RedisIntake(redis, lease, account, appender))::start);
  }

  /** Returns the lease under which one node does all that must be in order on that broker. */
  private Leases.Lease addRelay(Broker<?> broker, Export.SinkCase sink, Relay.Sender sender) {
    Leases.Lease lease =
        leases.add(broker.name(), () -> broker.isConnected() && mayDeliver.getAsBoolean());
    Relay relay =
        new Relay(core.database(), core.workspaces(), appender, recent, broker.name(), sender);
    Pump<String> pump =
        closer.add(
            new Pump<>(
                "relays to " + broker.name(), 4, Duration.ofMillis(20), lease::isHeld, relay));
    core.signals().listen(Signals.Log.MESSAGES, (workspaceId, head) -> pump.wake(workspaceId));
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
