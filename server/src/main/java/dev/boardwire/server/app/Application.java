package dev.boardwire.server.app;

import static java.util.stream.Collectors.toSet;

import dev.boardwire.server.access.members.AuthGrpcService;
import dev.boardwire.server.access.members.EmailCodes;
import dev.boardwire.server.access.members.HttpAuthenticator;
import dev.boardwire.server.access.members.MemberGrpcService;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.members.OperatorBootstrap;
import dev.boardwire.server.access.members.PasswordAuthenticator;
import dev.boardwire.server.access.members.PasswordHasher;
import dev.boardwire.server.access.members.PasswordWrites;
import dev.boardwire.server.access.members.WorkspaceGrpcService;
import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.access.members.WorkspacePurge;
import dev.boardwire.server.access.rights.RightsCache;
import dev.boardwire.server.access.tokens.SignInManager;
import dev.boardwire.server.access.tokens.TokenAuthenticator;
import dev.boardwire.server.access.tokens.TokenGrpcService;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.asking.sessions.SessionServices;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.trash.PurgeTask;
import dev.boardwire.server.content.files.FileStore;
import dev.boardwire.server.content.files.UploadReceiver;
import dev.boardwire.server.engine.feed.Feed;
import dev.boardwire.server.engine.feed.FeedGrpcService;
import dev.boardwire.server.engine.feed.PresenceTracker;
import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.log.ChangeLog;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.replay.HistoryRetention;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.messaging.log.MessageRetention;
import dev.boardwire.server.operations.checks.CacheInspector;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Leases;
import dev.boardwire.server.platform.database.LogNotifier;
import dev.boardwire.server.platform.database.NodeBroadcast;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.limits.RateLimiter;
import dev.boardwire.server.platform.rpc.Authenticator;
import dev.boardwire.server.platform.rpc.RpcInfo;
import dev.boardwire.server.platform.secrets.BackupKey;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.server.platform.tasks.TaskRunner;
import dev.boardwire.server.platform.telemetry.Telemetry;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.server.transfer.TransferGrpcService;
import dev.boardwire.server.transfer.boards.BoardStaging;
import dev.boardwire.v1.DataFolders;
import java.lang.management.ManagementFactory;
import java.time.Clock;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Wires the features together, by their constructors. */
final class Application {
  final Authenticator authenticator;
  final WriteExecutor writer;
  final Endpoints served = new Endpoints();

  private final Settings settings;
  private final MessagingModule messaging;
  private final Database database;
  private final Clock clock;
  private final Feed feed;
  private final PresenceTracker presences;
  private final LogNotifier signals;
  final TaskRunner tasks;
  private final OperatorBootstrap operator;

  private volatile String name = "starting";

  /** Whatever has to be stopped is handed to the closer, in the order of starting. */
  Application(
      Settings settings,
      Database database,
      Brokers brokers,
      RateLimiter limits,
      Telemetry telemetry,
      DataFolder folder,
      Supplier<String> publicUrl,
      Clock clock,
      Lifecycle closer) {
    this.settings = settings;
    this.database = database;
    this.clock = clock;
    KeyRing keys = KeyRing.load(database, settings.secret(), settings.previousSecret());
    RightsCache guard = new RightsCache();
    database.failovers().onFailover(guard::clear);
    authenticator = new TokenAuthenticator(database, keys, clock);

    ReadExecutor reader = closer.add(new ReadExecutor(database, guard, clock));
    feed = new Feed(new ChangeLog(database), telemetry, clock);
    closer.add(feed);
    signals = closer.add(new LogNotifier(database));
    signals.listen(LogNotifier.Log.CHANGES, feed::reached);
    NodeBroadcast nodes = new NodeBroadcast(database, signals);
    OperationsModule operating = new OperationsModule(database, keys, nodes, closer);
    tasks = new TaskRunner(database, clock, operating.state::mayDeliver);
    Leases leases = closer.add(new Leases(database));
    OutboundHttp http = closer.add(new OutboundHttp(settings.outboundPolicy(), clock));
    BoardsModule boarding = new BoardsModule();
    BoardResources parts = boarding.parts;
    BoardOperations workflow = new BoardOperations(parts);
    AskingModule asking =
        new AskingModule(settings, keys, http, workflow, publicUrl, clock, closer);
    writer =
        closer.add(
            new WriteExecutor(
                database,
                guard,
                operating
                    .quotas
                    .andThen(TablesModule.reaction(workflow))
                    .andThen(asking.reaction())
                    .andThen(AccessModule.reaction(asking.sessions()))
                    .andThen(BoardsModule.reaction())
                    .andThen(MessagingModule.reaction(brokers)),
                clock,
                new CommitAnnouncer(feed, signals, tasks, telemetry)));
    PasswordHasher passwords = closer.add(new PasswordHasher());
    Paginator pages = new Paginator(keys);
    WatchOpener watches = new WatchOpener(reader, feed, parts::hasBoard, TableManager::exists);
    MemberManager members = new MemberManager(parts::addStarterBoard);
    WorkspaceManager workspaces = new WorkspaceManager(database, members);
    SignInManager signIns = new SignInManager(database, writer, reader, keys, clock);
    operator = new OperatorBootstrap(database, writer, workspaces);

    served.services.add(
        new AuthGrpcService(writer, reader, workspaces, members, passwords, signIns));
    served.services.add(new WorkspaceGrpcService(writer, reader, pages, workspaces));
    served.services.add(
        new MemberGrpcService(
            writer, reader, pages, members, new PasswordWrites(writer, reader, passwords)));
    served.services.add(new TokenGrpcService(writer, reader, pages));
    presences = closer.add(new PresenceTracker(database, clock));
    served.services.add(new FeedGrpcService(watches, presences));
    served.taskHandlers.addAll(List.of(new PurgeTask(writer, parts, asking.erasure()), signIns));

    HttpAuthenticator callers =
        new HttpAuthenticator(authenticator, reader, workspaces, settings.trustedCallers());
    EngineModule core =
        new EngineModule(
            database,
            reader,
            writer,
            signals,
            keys,
            pages,
            watches,
            workspaces,
            callers,
            http,
            limits,
            telemetry,
            clock);
    SessionServices desk = asking.serve(core, new PasswordAuthenticator(reader, passwords), served);

    EmailCodes codes = new EmailCodes(keys, writer, reader, passwords);
    AccessModule.serve(core, asking, desk, parts, members, signIns, codes, served, closer);
    served.services.add(
        closer.add(new CacheInspector(guard, reader, nodes, () -> name)).service(writer));

    TablesModule tabling =
        new TablesModule(settings, core, workflow, asking.gates(), served, closer);
    UploadReceiver uploads =
        closer.add(new UploadReceiver(reader, operating.quotas, folder.uploads(), clock));
    FileStore files = new FileStore(database, writer, reader, clock);
    boarding.serve(settings, core, tabling.queries, uploads, files, served, closer);
    served.services.add(
        closer.add(
            new TransferGrpcService(
                writer,
                reader,
                parts,
                boarding.pasts,
                new BoardStaging(parts, database),
                tabling.sweep,
                uploads,
                files,
                clock)));
    served.taskHandlers.add(new WorkspacePurge(database, tabling.sweep::dropAllOf));

    messaging =
        new MessagingModule(
            settings,
            core,
            brokers,
            leases,
            operating,
            parts::hasBoard,
            feed.budget(),
            served,
            closer);
    operating.serve(settings, core, brokers, served);
    // Last, so that tasks stop before anything that they use.
    closer.add(tasks);
  }

  Set<String> rpcNames() {
    return served.services.stream()
        .flatMap(service -> service.bindService().getMethods().stream())
        .map(method -> RpcInfo.of(method.getMethodDescriptor()).name())
        .collect(toSet());
  }

  List<String> routeNames() {
    return Stream.concat(
            served.routes.stream().map(HttpRoute::name),
            served.sockets.stream().map(socket -> "GET " + socket.path()))
        .toList();
  }

  /** Nodes in containers all have the same address, so the process is named too. */
  void setGrpcUrl(String url) {
    name = url + " (" + ManagementFactory.getRuntimeMXBean().getName() + ")";
  }

  void start(DataFolder folder) {
    if (settings.wantsNewHistory()) {
      HistoryRetention.startNewHistory(database.sql(), clock);
      MessageRetention.startNewHistory(database.sql(), clock);
    }
    operator.setUp(
        settings.wantsNewAdminToken()
            ? OperatorBootstrap.NewToken.INSTEAD
            : folder.isJustRestored()
                ? OperatorBootstrap.NewToken.BESIDE
                : OperatorBootstrap.NewToken.NONE,
        token -> folder.publish(DataFolders.ADMIN_TOKEN, token));
    folder.addLine(BackupKey.FILE, BackupKey.of(database.sql()).toText());
    folder.clearRestored();
    database.sql().execute(HistoryRetention.TASK.ensureAt(clock.instant()));
    signals.start();
    feed.start();
    presences.start();
    messaging.start();
    tasks.start(served.taskHandlers);
  }

  /** Ends the streams, which would otherwise keep the port from closing. */
  void endStreams() {
    feed.close();
    messaging.endStreams();
  }
}
