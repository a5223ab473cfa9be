package dev.boardwire.server.app;

import dev.boardwire.server.access.members.PasswordAuthenticator;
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
import dev.boardwire.server.asking.sessions.ReplyLinks;
import dev.boardwire.server.asking.sessions.ReplyProcessor;
import dev.boardwire.server.asking.sessions.SessionGrpcService;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.asking.sessions.SessionOpener;
import dev.boardwire.server.asking.sessions.SessionServices;
import dev.boardwire.server.asking.sessions.ValidationPool;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;

/** Wires sessions, their delivery through channels, the inbox and the reply page. */
final class AskingModule {
  final ChannelManager channels;
  final ChannelRouter router;
  final SessionManager sessions;
  final ReplyProcessor replies;
  final ValidationPool validation;

  AskingModule(Registrations node, EngineModule engine, AccessModule access, BoardsModule boards) {
    Platform platform = engine.platform;
    WriteExecutor writer = engine.writer;
    ReadExecutor reader = engine.reader;
    SlackConnector slack = new SlackConnector(engine.http, platform.clock());
    channels =
        new ChannelManager(
            engine.keys,
            engine.http,
            platform.settings().outboundPolicy(),
            slack,
            platform.clock());
    router = new ChannelRouter(channels);
    sessions = new SessionManager(router);
    validation = node.own(new ValidationPool());
    replies = new ReplyProcessor(writer, sessions, validation);
    ReplyLinks links = new ReplyLinks(engine.keys, platform.publicUrl());
    DeadlineTask deadlines = new DeadlineTask(writer, reader, sessions);
    SessionServices services =
        new SessionServices(
            sessions,
            new SessionOpener(writer, sessions, router, validation, boards.operations),
            replies,
            deadlines,
            links);
    LinkReplies linkReplies = new LinkReplies(services);

    node.routes.addAll(new ChannelRoutes(writer, reader, access.httpCallers, channels).all());
    node.routes.addAll(new MessageRoutes(access.httpCallers, services, linkReplies).all());
    node.routes.addAll(
        new ReplyPage(linkReplies, links, new PasswordAuthenticator(reader, access.passwords))
            .routes());
    node.routes.add(node.own(new SlackReplyRoute(linkReplies, links, channels, slack)).route());
    node.serve(
        new SessionGrpcService(engine.pages, engine.watches, services),
        new InboxGrpcService(engine.pages, engine.watches, links, boards.operations),
        node.own(
            new ChannelGrpcService(
                reader,
                engine.pages,
                channels,
                () -> links.publicUrl() + MessageRoutes.PROBE_PATH)));
    node.run(
        deadlines,
        new DeliveryTask(writer, reader, sessions, channels, new MessageComposer(router, links)),
        new DeactivationEscalator(writer, reader, sessions));
  }
}
