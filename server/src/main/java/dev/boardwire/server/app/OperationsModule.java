package dev.boardwire.server.app;

import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.operations.InstallationGrpcService;
import dev.boardwire.server.operations.backup.BackupStreamer;
import dev.boardwire.server.operations.checks.BacklogGauges;
import dev.boardwire.server.operations.checks.MetricsRoute;
import dev.boardwire.server.operations.checks.NodeChecks;
import dev.boardwire.server.operations.quotas.QuotaEnforcer;
import dev.boardwire.server.operations.quotas.StorageMeter;
import dev.boardwire.server.operations.state.InstallationState;
import dev.boardwire.server.platform.brokers.Broker;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.NodeBroadcast;
import dev.boardwire.server.platform.secrets.KeyRing;

/** Wires what the operator uses: first the state that the other features follow, then the rest. */
final class OperationsModule {
  final InstallationState state;
  final QuotaEnforcer quotas;

  private final Lifecycle closer;

  OperationsModule(Database database, KeyRing keys, NodeBroadcast nodes, Lifecycle closer) {
    this.closer = closer;
    state = closer.add(new InstallationState(database, keys, nodes));
    quotas = new QuotaEnforcer(database, state);
  }

  void serve(Settings settings, EngineModule core, Brokers brokers, Endpoints served) {
    Database database = core.database();
    BacklogGauges waiting =
        new BacklogGauges(
            database, core.clock(), brokers.all().stream().map(Broker::name).toList());
    StorageMeter storage =
        closer.add(new StorageMeter(database, core.writer(), core.reader(), state));
    served.services.add(storage.service());
    served.taskHandlers.add(storage);
    served.services.add(
        closer
            .add(
                new InstallationGrpcService(
                    database, core.writer(), core.reader(), core.keys(), state))
            .service(
                new NodeChecks(
                    waiting,
                    state,
                    new NodeChecks.Setup(settings.dataFolder(), settings.tls(), brokers.all())),
                closer.add(new BackupStreamer(database, core.reader(), core.clock()))));
    served.routes.add(
        new MetricsRoute(core.telemetry(), waiting, state)
            .route(settings.metricsToken(), !settings.isProduction()));
  }
}
