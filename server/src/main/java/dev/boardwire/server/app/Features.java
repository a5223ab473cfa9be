package dev.boardwire.server.app;

import static java.util.stream.Collectors.toSet;

import dev.boardwire.server.access.Accounts;
import dev.boardwire.server.access.AuthGrpcService;
import dev.boardwire.server.access.Caches;
import dev.boardwire.server.access.HttpCallers;
import dev.boardwire.server.access.MailedCodes;
import dev.boardwire.server.access.MemberGrpcService;
import dev.boardwire.server.access.Members;
import dev.boardwire.server.access.Operator;
import dev.boardwire.server.access.PasswordWrites;
import dev.boardwire.server.access.Passwords;
import dev.boardwire.server.access.RightsCache;
import dev.boardwire.server.access.SignIns;
import dev.boardwire.server.access.TokenAuthenticator;
import dev.boardwire.server.access.TokenGrpcService;
import dev.boardwire.server.access.WorkspaceGrpcService;
import dev.boardwire.server.access.WorkspacePurge;
import dev.boardwire.server.access.Workspaces;
import dev.boardwire.server.boards.Parts;
import dev.boardwire.server.boards.Purge;
import dev.boardwire.server.boards.Staging;
import dev.boardwire.server.boards.Workflow;
import dev.boardwire.server.changes.ChangeLog;
import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Retention;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.feed.Feed;
import dev.boardwire.server.feed.FeedGrpcService;
import dev.boardwire.server.feed.Presences;
import dev.boardwire.server.feed.Watches;
import dev.boardwire.server.files.StoredFiles;
import dev.boardwire.server.files.Uploads;
import dev.boardwire.server.messages.MessageRetention;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Leases;
import dev.boardwire.server.platform.database.RollCall;
import dev.boardwire.server.platform.database.Signals;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.http.Route;
import dev.boardwire.server.platform.limits.RateLimits;
import dev.boardwire.server.platform.rpc.Authenticator;
import dev.boardwire.server.platform.rpc.Rpc;
import dev.boardwire.server.platform.secrets.BackupKey;
import dev.boardwire.server.platform.secrets.Keys;
import dev.boardwire.server.platform.telemetry.Telemetry;
import dev.boardwire.server.platform.timers.TaskRunner;
import dev.boardwire.server.sessions.Desk;
import dev.boardwire.server.tables.UserTables;
import dev.boardwire.server.transfer.TransferGrpcService;
import dev.boardwire.v1.DataFolders;
import java.lang.management.ManagementFactory;
import java.time.Clock;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Wires the features together, by their constructors. */
final class Features {
  final Authenticator authenticator;
  final Writer writer;
  final Served served = new Served();

  private final Settings settings;
  private final Messaging messaging;
  private final Database database;
  private final Clock clock;
  private final Feed feed;
  private final Presences presences;
  private final Signals signals;
  final TaskRunner tasks;
  private final Operator operator;

  private volatile String name = "starting";

  /** Whatever has to be stopped is handed to the closer, in the order of starting. */
  Features(
      Settings settings,
      Database database,
      Brokers brokers,
      RateLimits limits,
      Telemetry telemetry,
      DataFolder folder,
      Supplier<String> publicUrl,
      Clock clock,
      Closer closer) {
    this.settings = settings;
    this.database = database;
    this.clock = clock;
    Keys keys = Keys.load(database, settings.secret(), settings.previousSecret());
    RightsCache guard = new RightsCache();
    database.failovers().onFailover(guard::clear);
    authenticator = new TokenAuthenticator(database, keys, clock);

    Reader reader = closer.add(new Reader(database, guard, clock));
    feed = new Feed(new ChangeLog(database), telemetry, clock);
    closer.add(feed);
    signals = closer.add(new Signals(database));
    signals.listen(Signals.Log.CHANGES, feed::reached);
    RollCall nodes = new RollCall(database, signals);
    Operating operating = new Operating(database, keys, nodes, closer);
    tasks = new TaskRunner(database, clock, operating.state::mayDeliver);
    Leases leases = closer.add(new Leases(database));
    OutboundHttp http = closer.add(new OutboundHttp(settings.outboundPolicy(), clock));
    Boarding boarding = new Boarding();
    Parts parts = boarding.parts;
    Workflow workflow = new Workflow(parts);
    Asking asking = new Asking(settings, keys, http, workflow, publicUrl, clock, closer);
    writer =
        closer.add(
            new Writer(
                database,
                guard,
                operating
                    .quotas
                    .andThen(Tabling.reaction(workflow))
                    .andThen(asking.reaction())
                    .andThen(Organising.reaction(asking.sessions()))
                    .andThen(Boarding.reaction())
                    .andThen(Messaging.reaction(brokers)),
                clock,
                new CommitAnnouncer(feed, signals, tasks, telemetry)));
    Passwords passwords = closer.add(new Passwords());
    Pages pages = new Pages(keys);
    Watches watches = new Watches(reader, feed, parts::hasBoard, UserTables::exists);
    Members members = new Members(parts::addStarterBoard);
    Workspaces workspaces = new Workspaces(database, members);
    SignIns signIns = new SignIns(database, writer, reader, keys, clock);
    operator = new Operator(database, writer, workspaces);

    served.services.add(
        new AuthGrpcService(writer, reader, workspaces, members, passwords, signIns));
    served.services.add(new WorkspaceGrpcService(writer, reader, pages, workspaces));
    served.services.add(
        new MemberGrpcService(
            writer, reader, pages, members, new PasswordWrites(writer, reader, passwords)));
    served.services.add(new TokenGrpcService(writer, reader, pages));
    presences = closer.add(new Presences(database, clock));
    served.services.add(new FeedGrpcService(watches, presences));
    served.taskHandlers.addAll(List.of(new Purge(writer, parts, asking.erasure()), signIns));

    HttpCallers callers =
        new HttpCallers(authenticator, reader, workspaces, settings.trustedCallers());
    Core core =
        new Core(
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
    Desk desk = asking.serve(core, new Accounts(reader, passwords), served);

    MailedCodes codes = new MailedCodes(keys, writer, reader, passwords);
    Organising.serve(core, asking, desk, parts, members, signIns, codes, served, closer);
    served.services.add(closer.add(new Caches(guard, reader, nodes, () -> name)).service(writer));

    Tabling tabling = new Tabling(settings, core, workflow, asking.gates(), served, closer);
    Uploads uploads = closer.add(new Uploads(reader, operating.quotas, folder.uploads(), clock));
    StoredFiles files = new StoredFiles(database, writer, reader, clock);
    boarding.serve(settings, core, tabling.queries, uploads, files, served, closer);
    served.services.add(
        closer.add(
            new TransferGrpcService(
                writer,
                reader,
                parts,
                boarding.pasts,
                new Staging(parts, database),
                tabling.sweep,
                uploads,
                files,
                clock)));
    served.taskHandlers.add(new WorkspacePurge(database, tabling.sweep::dropAllOf));

    messaging =
        new Messaging(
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
        .map(method -> Rpc.of(method.getMethodDescriptor()).name())
        .collect(toSet());
  }

  List<String> routeNames() {
    return Stream.concat(
            served.routes.stream().map(Route::name),
            served.sockets.stream().map(socket -> "GET " + socket.path()))
        .toList();
  }

  /** Nodes in containers all have the same address, so the process is named too. */
  void setGrpcUrl(String url) {
    name = url + " (" + ManagementFactory.getRuntimeMXBean().getName() + ")";
  }

  void start(DataFolder folder) {
    if (settings.wantsNewHistory()) {
      Retention.startNewHistory(database.sql(), clock);
      MessageRetention.startNewHistory(database.sql(), clock);
    }
    operator.setUp(
        settings.wantsNewAdminToken()
            ? Operator.NewToken.INSTEAD
            : folder.isJustRestored() ? Operator.NewToken.BESIDE : Operator.NewToken.NONE,
        token -> folder.publish(DataFolders.ADMIN_TOKEN, token));
    folder.addLine(BackupKey.FILE, BackupKey.of(database.sql()).toText());
    folder.clearRestored();
    database.sql().execute(Retention.TASK.ensureAt(clock.instant()));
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
