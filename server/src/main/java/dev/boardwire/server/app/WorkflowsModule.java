package dev.boardwire.server.app;

import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.workflows.authorizations.AuthorizationGrpcService;
import dev.boardwire.server.workflows.authorizations.AuthorizationLifecycle;
import dev.boardwire.server.workflows.authorizations.AuthorizationManager;
import dev.boardwire.server.workflows.authorizations.AuthorizationTimer;
import dev.boardwire.server.workflows.automation.ActionRunner;
import dev.boardwire.server.workflows.automation.CardPatterns;
import dev.boardwire.server.workflows.automation.FailureLog;
import dev.boardwire.server.workflows.commits.CommitGrpcService;
import dev.boardwire.server.workflows.commits.Preconditions;
import dev.boardwire.server.workflows.follows.DigestTask;
import dev.boardwire.server.workflows.follows.FollowGrpcService;
import dev.boardwire.server.workflows.gates.GateGrpcService;
import dev.boardwire.server.workflows.gates.GateManager;
import dev.boardwire.server.workflows.gates.LaneSweepTask;
import dev.boardwire.server.workflows.gates.ReviewManager;
import dev.boardwire.server.workflows.packs.PackGrpcService;
import dev.boardwire.server.workflows.portable.AutomationCarrier;
import dev.boardwire.server.workflows.recordboards.RecordBoardGrpcService;
import dev.boardwire.server.workflows.recordboards.RecordBoardManager;
import dev.boardwire.server.workflows.recordboards.RecordCardResync;
import dev.boardwire.server.workflows.recordboards.RecordCardSync;
import dev.boardwire.server.workflows.recordboards.RecordContents;
import dev.boardwire.server.workflows.reminders.DueDateReminders;
import dev.boardwire.server.workflows.rules.RuleCatalog;
import dev.boardwire.server.workflows.rules.RuleEngine;
import dev.boardwire.server.workflows.rules.RuleGrpcService;
import dev.boardwire.server.workflows.rules.RuleManager;
import dev.boardwire.server.workflows.rules.TimedRules;
import dev.boardwire.server.workflows.schedules.ScheduleGrpcService;
import dev.boardwire.server.workflows.schedules.ScheduleManager;
import dev.boardwire.server.workflows.schedules.ScheduleTask;

/**
 * Wires commits, gates, rules, schedules, following, record boards, reminders, authorizations and
 * packs.
 */
final class WorkflowsModule {
  final CardRecords records = new RecordContents();
  final RecordCardSync recordCards;
  final ReviewManager reviews;
  final AuthorizationLifecycle authorizations;
  final CommitGrpcService commits;
  final RuleEngine rules;
  final TimedRules timedRules;
  final AutomationCarrier automations;

  WorkflowsModule(
      Registrations node, EngineModule engine, BoardsModule boards, AskingModule asking) {
    WriteExecutor writer = engine.writer;
    ReadExecutor reader = engine.reader;
    GateManager gates = new GateManager(boards.operations, asking.router, records);
    RecordBoardManager recordBoards = new RecordBoardManager(boards.operations);
    recordCards = new RecordCardSync(boards.operations, recordBoards);
    reviews = new ReviewManager(asking.sessions, boards.operations, records);
    authorizations = new AuthorizationLifecycle(asking.sessions);
    commits =
        node.own(
            new CommitGrpcService(new Preconditions(boards.resources), engine.platform.limits()));
    CardPatterns patterns = new CardPatterns(boards.operations, new ActionRunner());
    RuleCatalog catalog = new RuleCatalog();
    rules = new RuleEngine(catalog, patterns, asking.sessions);
    timedRules = new TimedRules(writer, catalog, rules);
    automations =
        new AutomationCarrier(
            boards.operations, gates, new RuleManager(patterns), new ScheduleManager(patterns));
    node.serve(
        patterns.actions(),
        new RuleGrpcService(engine.pages, automations.rules(), rules),
        new ScheduleGrpcService(engine.pages, automations.schedules()),
        new FollowGrpcService(engine.pages, boards.operations),
        new GateGrpcService(engine.pages, boards.operations, gates, asking.validation),
        new RecordBoardGrpcService(engine.queries, recordBoards),
        new PackGrpcService(reader, boards.operations, recordBoards, automations),
        new AuthorizationGrpcService(
            engine.pages, new AuthorizationManager(authorizations, asking.replies)));
    node.run(
        timedRules,
        new ScheduleTask(writer, patterns),
        new FailureLog(writer, asking.sessions),
        new DigestTask(writer, reader, asking.sessions, boards.operations),
        new LaneSweepTask(writer, reviews),
        new RecordCardResync(writer, recordCards),
        new DueDateReminders(writer, reader, asking.sessions, boards.operations),
        new AuthorizationTimer(writer, reader, authorizations));
  }
}
