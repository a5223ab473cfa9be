package dev.boardwire.server.app;

import dev.boardwire.server.access.Accounts;
import dev.boardwire.server.access.HttpCallers;
import dev.boardwire.server.boards.CardRecords;
import dev.boardwire.server.boards.Workflow;
import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reaction;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.channels.ChannelGrpcService;
import dev.boardwire.server.channels.Channels;
import dev.boardwire.server.channels.Slack;
import dev.boardwire.server.feed.Watches;
import dev.boardwire.server.gates.ApprovedContent;
import dev.boardwire.server.gates.GateGrpcService;
import dev.boardwire.server.gates.GateKeeper;
import dev.boardwire.server.gates.Gates;
import dev.boardwire.server.gates.LaneSweeps;
import dev.boardwire.server.gates.Reviews;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.secrets.Keys;
import dev.boardwire.server.recordboards.RecordProtection;
import dev.boardwire.server.reminders.Reminders;
import dev.boardwire.server.replies.ChannelRoutes;
import dev.boardwire.server.replies.LinkHolders;
import dev.boardwire.server.replies.MessageRoutes;
import dev.boardwire.server.replies.ReplyPage;
import dev.boardwire.server.replies.SlackCallbacks;
import dev.boardwire.server.sessions.Answers;
import dev.boardwire.server.sessions.Deadlines;
import dev.boardwire.server.sessions.Deliveries;
import dev.boardwire.server.sessions.Departures;
import dev.boardwire.server.sessions.Desk;
import dev.boardwire.server.sessions.Erasure;
import dev.boardwire.server.sessions.InboxGrpcService;
import dev.boardwire.server.sessions.Inboxes;
import dev.boardwire.server.sessions.Judges;
import dev.boardwire.server.sessions.Letters;
import dev.boardwire.server.sessions.Links;
import dev.boardwire.server.sessions.Openings;
import dev.boardwire.server.sessions.Roster;
import dev.boardwire.server.sessions.SessionGrpcService;
import dev.boardwire.server.sessions.Sessions;
import java.time.Clock;
import java.util.List;
import java.util.function.Supplier;

/** Wires channels, sessions and gates: first their rules, which the writer needs, then the rest. */
final class Asking {
  private final Workflow workflow;
  private final Closer closer;
  private final Slack slack;
  private final Channels channels;
  private final Roster roster;
  private final Sessions sessions;
  private final Links links;
  private final CardRecords records = new RecordProtection();
  private final Reviews reviews;

  Asking(
      Settings settings,
      Keys keys,
      OutboundHttp http,
      Workflow workflow,
      Supplier<String> publicUrl,
      Clock clock,
      Closer closer) {
    this.workflow = workflow;
    this.closer = closer;

    slack = new Slack(http, clock);
    channels = new Channels(keys, http, settings.outboundPolicy(), slack, clock);
    roster = new Roster(channels);
    sessions = new Sessions(roster);
    links = new Links(keys, publicUrl);
    reviews = new Reviews(sessions, workflow, records);
  }

  Reaction reaction() {
    return new GateKeeper(reviews, records)
        .andThen(new ApprovedContent(records))
        .andThen(Inboxes::followMentions)
        .andThen(Departures::react)
        .andThen(Channels::checkPreference);
  }

  Sessions sessions() {
    return sessions;
  }

  Channels channels() {
    return channels;
  }

  Gates gates() {
    return new Gates(workflow, roster, records);
  }

  Erasure erasure() {
    return new Erasure(sessions);
  }

  /** Returns what other features ask through. */
  Desk serve(Core core, Accounts accounts, Served served) {
    Writer writer = core.writer();
    Reader reader = core.reader();
    Pages pages = core.pages();
    Watches watches = core.watches();
    HttpCallers callers = core.callers();
    Judges judges = closer.add(new Judges());
    Desk desk =
        new Desk(
            sessions,
            new Openings(writer, sessions, roster, judges, workflow),
            new Answers(writer, sessions, judges),
            new Deadlines(writer, reader, sessions),
            links);
    LinkHolders holders = new LinkHolders(desk);
    served.routes.addAll(new ChannelRoutes(writer, reader, callers, channels).all());
    served.routes.addAll(new MessageRoutes(callers, desk, holders).all());
    served.routes.addAll(new ReplyPage(holders, links, accounts).routes());
    served.routes.add(closer.add(new SlackCallbacks(holders, links, channels, slack)).route());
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
            new Deliveries(writer, reader, sessions, channels, new Letters(roster, links)),
            new LaneSweeps(writer, reviews),
            new Departures(writer, reader, sessions),
            new Reminders(writer, reader, sessions, workflow)));
    return desk;
  }
}
