package dev.boardwire.server.app;

import dev.boardwire.server.access.members.HttpAuthenticator;
import dev.boardwire.server.access.members.PasswordAuthenticator;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.asking.channelroutes.ChannelRoutes;
import dev.boardwire.server.asking.channelroutes.MessageRoutes;
import dev.boardwire.server.asking.channelroutes.SlackReplyRoute;
import dev.boardwire.server.asking.channels.ChannelGrpcService;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.asking.channels.slack.SlackConnector;
import dev.boardwire.server.asking.delivery.DeliveryTask;
import dev.boardwire.server.asking.delivery.MessageComposer;
import dev.boardwire.server.asking.inbox.InboxGrpcService;
import dev.boardwire.server.asking.pages.LinkReplies;
import dev.boardwire.server.asking.pages.ReplyPage;
import dev.boardwire.server.asking.sessions.ChannelRouter;
import dev.boardwire.server.asking.sessions.DeactivationEscalator;
import dev.boardwire.server.asking.sessions.DeadlineTask;
import dev.boardwire.server.asking.sessions.InboxUpdater;
import dev.boardwire.server.asking.sessions.ReplyLinks;
import dev.boardwire.server.asking.sessions.ReplyProcessor;
import dev.boardwire.server.asking.sessions.SessionErasure;
import dev.boardwire.server.asking.sessions.SessionGrpcService;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.asking.sessions.SessionOpener;
import dev.boardwire.server.asking.sessions.SessionServices;
import dev.boardwire.server.asking.sessions.ValidationPool;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.engine.feed.WatchOpener;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.server.workflows.gates.ApprovedContentGuard;
import dev.boardwire.server.workflows.gates.GateEnforcer;
import dev.boardwire.server.workflows.gates.GateGrpcService;
import dev.boardwire.server.workflows.gates.GateManager;
import dev.boardwire.server.workflows.gates.LaneSweepTask;
import dev.boardwire.server.workflows.gates.ReviewManager;
import dev.boardwire.server.workflows.recordboards.RecordProtection;
import dev.boardwire.server.workflows.reminders.DueDateReminders;
import java.time.Clock;
import java.util.List;
import java.util.function.Supplier;

/** Wires channels, sessions and gates: first their rules, which the writer needs, then the rest. */
final class AskingModule {
  private final BoardOperations workflow;
  private final Lifecycle closer;
  private final SlackConnector slack;
  private final ChannelManager channels;
  private final ChannelRouter roster;
  private final SessionManager sessions;
  private final ReplyLinks links;
  private final CardRecords records = new RecordProtection();
  private final ReviewManager reviews;

  AskingModule(
      Settings settings,
      KeyRing keys,
      OutboundHttp http,
      BoardOperations workflow,
      Supplier<String> publicUrl,
      Clock clock,
      Lifecycle closer) {
    this.workflow = workflow;
    this.closer = closer;

    slack = new SlackConnector(http, clock);
    channels = new ChannelManager(keys, http, settings.outboundPolicy(), slack, clock);
    roster = new ChannelRouter(channels);
    sessions = new SessionManager(roster);
    links = new ReplyLinks(keys, publicUrl);
    reviews = new ReviewManager(sessions, workflow, records);
  }

  Reaction reaction() {
    return new GateEnforcer(reviews, records)
        .andThen(new ApprovedContentGuard(records))
        .andThen(InboxUpdater::followMentions)
        .andThen(DeactivationEscalator::react)
        .andThen(ChannelManager::checkPreference);
  }

  SessionManager sessions() {
    return sessions;
  }

  ChannelManager channels() {
    return channels;
  }

  GateManager gates() {
    return new GateManager(workflow, roster, records);
  }

  SessionErasure erasure() {
    return new SessionErasure(sessions);
  }

  /** Returns what other features ask through. */
  SessionServices serve(EngineModule core, PasswordAuthenticator accounts, Endpoints served) {
    WriteExecutor writer = core.writer();
    ReadExecutor reader = core.reader();
    Paginator pages = core.pages();
    WatchOpener watches = core.watches();
    HttpAuthenticator callers = core.callers();
    ValidationPool judges = closer.add(new ValidationPool());
    SessionServices desk =
        new SessionServices(
            sessions,
            new SessionOpener(writer, sessions, roster, judges, workflow),
            new ReplyProcessor(writer, sessions, judges),
            new DeadlineTask(writer, reader, sessions),
            links);
    LinkReplies holders = new LinkReplies(desk);
    served.routes.addAll(new ChannelRoutes(writer, reader, callers, channels).all());
    served.routes.addAll(new MessageRoutes(callers, desk, holders).all());
    served.routes.addAll(new ReplyPage(holders, links, accounts).routes());
    served.routes.add(closer.add(new SlackReplyRoute(holders, links, channels, slack)).route());
    served.services.addAll(
        List.of(
            new SessionGrpcService(writer, reader, pages, watches, desk),
            new InboxGrpcService(writer, reader, pages, watches, links, workflow),
            closer.add(
                new ChannelGrpcService(
                    writer,
                    reader,
                    pages,
                    channels,
                    () -> links.publicUrl() + MessageRoutes.PROBE_PATH)),
            new GateGrpcService(writer, reader, pages, workflow, gates(), judges)));
    served.taskHandlers.addAll(
        List.of(
            desk.deadlines(),
            new DeliveryTask(
                writer, reader, sessions, channels, new MessageComposer(roster, links)),
            new LaneSweepTask(writer, reviews),
            new DeactivationEscalator(writer, reader, sessions),
            new DueDateReminders(writer, reader, sessions, workflow)));
    return desk;
  }
}
