package dev.boardwire.server.app;

import dev.boardwire.server.backup.Backups;
import dev.boardwire.server.operations.Checks;
import dev.boardwire.server.operations.Installations;
import dev.boardwire.server.operations.MetricsPage;
import dev.boardwire.server.operations.Quotas;
import dev.boardwire.server.operations.SharedState;
import dev.boardwire.server.operations.Storage;
import dev.boardwire.server.operations.WaitingWork;
import dev.boardwire.server.platform.brokers.Broker;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.RollCall;
import dev.boardwire.server.platform.secrets.Keys;

/** Wires what the operator uses: first the state that the other features follow, then the rest. */
final class Operating {
  final SharedState state;
  final Quotas quotas;

  private final Closer closer;

  Operating(Database database, Keys keys, RollCall nodes, Closer closer) {
    this.closer = closer;
    state = closer.add(new SharedState(database, keys, nodes));
    quotas = new Quotas(database, state);
  }

  void serve(Settings settings, Core core, Brokers brokers, Served served) {
    Database database = core.database();
    WaitingWork waiting =
        new WaitingWork(database, core.clock(), brokers.all().stream().map(Broker::name).toList());
    Storage storage = closer.add(new Storage(database, core.writer(), core.reader(), state));
    served.services.add(storage.service());
    served.taskHandlers.add(storage);
    served.services.add(
        closer
            .add(new Installations(database, core.writer(), core.reader(), core.keys(), state))
            .service(
                new Checks(
                    waiting,
                    state,
                    new Checks.Setup(settings.dataFolder(), settings.tls(), brokers.all())),
                closer.add(new Backups(database, core.reader(), core.clock()))));
    served.routes.add(
        new MetricsPage(core.telemetry(), waiting, state)
            .route(settings.metricsToken(), !settings.isProduction()));
  }
}
