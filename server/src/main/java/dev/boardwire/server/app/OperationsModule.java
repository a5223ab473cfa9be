package dev.boardwire.server.app;

import dev.boardwire.server.access.members.WorkspacePurge;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.asking.sessions.SessionErasure;
import dev.boardwire.server.boards.trash.PurgeTask;
import dev.boardwire.server.operations.InstallationGrpcService;
import dev.boardwire.server.operations.backup.BackupStreamer;
import dev.boardwire.server.operations.checks.BacklogGauges;
import dev.boardwire.server.operations.checks.CacheInspector;
import dev.boardwire.server.operations.checks.MetricsRoute;
import dev.boardwire.server.operations.checks.NodeChecks;
import dev.boardwire.server.operations.erasure.Contributions;
import dev.boardwire.server.operations.erasure.PersonErasure;
import dev.boardwire.server.operations.quotas.StorageMeter;
import dev.boardwire.server.operations.state.InstallationState;
import dev.boardwire.server.platform.brokers.Broker;
import dev.boardwire.server.platform.database.Database;
import java.util.List;
import java.util.function.Supplier;

/** Wires what the operator uses, and the purges and erasures that reach into every area. */
final class OperationsModule {
  OperationsModule(
      Registrations node,
      EngineModule engine,
      TablesModule tables,
      BoardsModule boards,
      AskingModule asking,
      Supplier<String> nodeName) {
    Platform platform = engine.platform;
    Settings settings = platform.settings();
    Database database = platform.database();
    InstallationState state = engine.installation;
    List<Broker<?>> brokers = platform.brokers().all();
    BacklogGauges backlog =
        new BacklogGauges(database, platform.clock(), brokers.stream().map(Broker::name).toList());
    NodeChecks checks =
        new NodeChecks(
            backlog, state, new NodeChecks.Setup(settings.dataFolder(), settings.tls(), brokers));
    StorageMeter storage = node.own(new StorageMeter(database, engine.reader, state));
    BackupStreamer backups =
        node.own(new BackupStreamer(database, engine.reader, platform.clock()));
    SessionErasure sessions = new SessionErasure(asking.sessions);

    node.serve(
        storage,
        node.own(new CacheInspector(engine.rights, engine.reader, engine.nodes, nodeName)),
        node.own(
            new InstallationGrpcService(
                database, engine.writer, engine.reader, engine.keys, state, checks, backups)));
    node.routes.add(
        new MetricsRoute(platform.telemetry(), backlog, state)
            .route(settings.metricsToken(), !settings.isProduction()));
    node.run(
        storage,
        new PurgeTask(engine.writer, boards.resources, sessions),
        new PersonErasure(engine.writer, sessions, new Contributions(boards.resources)),
        new WorkspacePurge(database, tables.cleanup::dropAllOf));
  }
}
