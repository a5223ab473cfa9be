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
import dev.boardwire.server.platform.http.Route;
import dev.boardwire.server.platform.secrets.Keys;
import dev.boardwire.server.platform.timers.TaskHandler;
import io.grpc.BindableService;
import java.util.ArrayList;
import java.util.List;

/** Wires what the operator uses: first the state that the other features follow, then the rest. */
final class Operating {
  final SharedState state;
  final Quotas quotas;
  final List<BindableService> services = new ArrayList<>();
  final List<Route> routes = new ArrayList<>();
  final List<TaskHandler> taskHandlers = new ArrayList<>();

  private final Closer closer;

  Operating(Database database, Keys keys, RollCall nodes, Closer closer) {
    this.closer = closer;
    state = closer.add(new SharedState(database, keys, nodes));
    quotas = new Quotas(database, state);
  }

  void serve(Settings settings, Core core, Brokers brokers) {
    Database database = core.database();
    WaitingWork waiting =
        new WaitingWork(database, core.clock(), brokers.all().stream().map(Broker::name).toList());
    Storage storage = closer.add(new Storage(database, core.writer(), core.reader(), state));
    services.add(storage.service());
    taskHandlers.add(storage);
    services.add(
        closer
            .add(new Installations(database, core.writer(), core.reader(), core.keys(), state))
            .service(
                new Checks(
                    waiting,
                    state,
                    new Checks.Setup(settings.dataFolder(), settings.tls(), brokers.all())),
                closer.add(new Backups(database, core.reader(), core.clock()))));
    routes.add(
        new MetricsPage(core.telemetry(), waiting, state)
            .route(settings.metricsToken(), !settings.isProduction()));
  }
}
