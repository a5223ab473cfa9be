package dev.boardwire.server.app;

import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Streams;
import dev.boardwire.server.access.members.OperatorBootstrap;
import dev.boardwire.server.engine.replay.HistoryRetention;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.messaging.log.MessageRetention;
import dev.boardwire.server.platform.http.HttpPort;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.server.platform.secrets.BackupKey;
import dev.boardwire.v1.DataFolders;
import io.grpc.ServerServiceDefinition;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jooq.DSLContext;

/**
 * Builds one module for each area. A module's constructor takes the modules that it uses, creates
 * its objects, and registers what the node is to serve and run. Its fields are what others may use.
 */
final class Application {
  final Registrations registrations;
  final EngineModule engine;
  final AccessModule access;
  final List<ServerServiceDefinition> services;

  private volatile String name = "starting";

  Application(Platform platform, Lifecycle lifecycle) {
    Registrations node = new Registrations(lifecycle);
    registrations = node;
    engine = new EngineModule(node, platform);
    var content = new ContentModule(node, engine);
    var tables = new TablesModule(node, engine, content);
    var boards = new BoardsModule(node, engine, content);
    access = new AccessModule(node, engine, boards);
    var asking = new AskingModule(node, engine, content, access, boards);
    var workflows = new WorkflowsModule(node, engine, boards, asking);
    new SignInModule(node, engine, access, asking);
    new MessagingModule(node, engine, access);
    new GridsModule(node, engine, content);
    new TransferModule(node, engine, content, tables, boards, workflows.automations);
    new OperationsModule(node, engine, tables, boards, asking, () -> name);
    // After the services whose writes it runs.
    node.serve(workflows.commits);
    engine.setReactions(Reactions.inOrder(engine, boards, workflows), workflows.rules);
    // Last, so that tasks stop before anything that they use.
    node.own(engine.tasks);

    RpcRegistry rpcs = new RpcRegistry(engine.writer, engine.reader);
    node.services.forEach(service -> service.register(rpcs));
    services = rpcs.services();
  }

  Set<String> rpcNames() {
    return services.stream()
        .flatMap(service -> service.getMethods().stream())
        .map(method -> RpcInfo.of(method.getMethodDescriptor()).name())
        .collect(toSet());
  }

  List<String> routeNames() {
    return Streams.concat(
            registrations.routes.stream().map(HttpRoute::name),
            registrations.sockets.stream().map(socket -> "GET " + socket.path()),
            Stream.of(HttpPort.UPLOAD_ROUTE))
        .toList();
  }

  /** Names this node by its address and its process, since nodes in containers share an address. */
  void setGrpcUrl(String url) {
    name = url + " (" + ManagementFactory.getRuntimeMXBean().getName() + ")";
  }

  void start() {
    Platform platform = engine.platform;
    DataFolder folder = platform.folder();
    DSLContext sql = platform.database().sql();
    if (platform.settings().wantsNewHistory()) {
      HistoryRetention.startNewHistory(sql, platform.clock());
      MessageRetention.startNewHistory(sql, platform.clock());
    }
    access.operator.setUp(
        platform.settings().wantsNewAdminToken()
            ? OperatorBootstrap.NewToken.INSTEAD
            : folder.isJustRestored()
                ? OperatorBootstrap.NewToken.BESIDE
                : OperatorBootstrap.NewToken.NONE,
        token -> folder.publish(DataFolders.ADMIN_TOKEN, token));
    folder.addLine(BackupKey.FILE, BackupKey.of(sql).toText());
    folder.clearRestored();
    registrations.onStart.forEach(Runnable::run);
    engine.tasks.start(registrations.taskHandlers);
  }

  void endStreams() {
    registrations.onEndStreams.forEach(Runnable::run);
  }
}
