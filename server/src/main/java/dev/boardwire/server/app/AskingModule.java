package dev.boardwire.server.app;

import dev.boardwire.server.access.members.PasswordAuthenticator;
import dev.boardwire.server.asking.channelroutes.ChannelRoutes;
import dev.boardwire.server.asking.channelroutes.MessageRoutes;
import dev.boardwire.server.asking.channelroutes.SlackInteractions;
import dev.boardwire.server.asking.channelroutes.SlackSocketTask;
import dev.boardwire.server.asking.channels.ChannelGrpcService;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.asking.channels.slack.SlackConnector;
import dev.boardwire.server.asking.delivery.DeliveryTask;
import dev.boardwire.server.asking.delivery.MessageComposer;
import dev.boardwire.server.asking.inbox.InboxGrpcService;
import dev.boardwire.server.asking.pages.LinkReplies;
import dev.boardwire.server.asking.pages.ReplyPage;
import dev.boardwire.server.asking.sessions.AbsenceTask;
import dev.boardwire.server.asking.sessions.ChannelRouter;
import dev.boardwire.server.asking.sessions.DeadlineTask;
import dev.boardwire.server.asking.sessions.GateFields;
import dev.boardwire.server.asking.sessions.ReplyLinks;
import dev.boardwire.server.asking.sessions.ReplyProcessor;
import dev.boardwire.server.asking.sessions.SessionFileService;
import dev.boardwire.server.asking.sessions.SessionGrpcService;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.asking.sessions.SessionOpener;
import dev.boardwire.server.asking.sessions.SessionServices;
import dev.boardwire.server.asking.sessions.ValidationPool;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.signin.providers.ProviderManager;
import dev.boardwire.server.workflows.gates.ReviewedFields;
import dev.boardwire.server.workflows.recordboards.RecordContents;

/** Wires sessions, their delivery through channels, the inbox and the reply page. */
final class AskingModule {
  final ChannelManager channels;
  final ChannelRouter router;
  final SessionManager sessions;
  final ReplyProcessor replies;
  final ValidationPool validation;
  final ReplyLinks links;
  final ReplyPage page;

  AskingModule(
      Registrations node,
      EngineModule engine,
      ContentModule content,
      AccessModule access,
      BoardsModule boards) {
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
    GateFields gateFields = new ReviewedFields(boards.operations, new RecordContents());
    replies = new ReplyProcessor(writer, sessions, validation, gateFields);
    SessionFileService files =
        node.own(
            new SessionFileService(content.uploads, content.files, content.sender, engine.keys));
    links = new ReplyLinks(engine.keys, platform.publicUrl());
    DeadlineTask deadlines = new DeadlineTask(writer, reader, sessions);
    SessionServices services =
        new SessionServices(
            sessions,
            new SessionOpener(writer, sessions, router, validation, boards.operations, files),
            replies,
            deadlines,
            links);
    LinkReplies linkReplies = new LinkReplies(writer, services);

    node.routes.addAll(new ChannelRoutes(writer, reader, access.httpCallers, channels).all());
    node.routes.addAll(new MessageRoutes(access.httpCallers, services, linkReplies).all());
    page =
        new ReplyPage(
            linkReplies,
            links,
            new PasswordAuthenticator(reader, access.passwords),
            content.sender,
            gateFields,
            ProviderManager::offered);
    node.routes.addAll(page.routes());
    SlackInteractions interactions =
        node.own(new SlackInteractions(linkReplies, links, channels, slack));
    node.routes.add(interactions.route());
    SlackSocketTask sockets = node.own(new SlackSocketTask(reader, channels, slack, interactions));
    node.onEndStreams.add(sockets::stop);
    node.serve(
        files,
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
        sockets,
        new DeliveryTask(writer, reader, sessions, channels, new MessageComposer(router, links)),
        new AbsenceTask(writer, reader, sessions));
  }
}
