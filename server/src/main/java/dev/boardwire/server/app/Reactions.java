package dev.boardwire.server.app;

import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.asking.channelroutes.SlackSocketTask;
import dev.boardwire.server.asking.channels.ChannelManager;
import dev.boardwire.server.asking.sessions.AbsenceTask;
import dev.boardwire.server.asking.sessions.InboxUpdater;
import dev.boardwire.server.boards.anchors.AnchorResource;
import dev.boardwire.server.boards.cards.CardAttempts;
import dev.boardwire.server.boards.history.SnapshotManager;
import dev.boardwire.server.boards.links.LinkTracker;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.grids.views.AuthorizationViews;
import dev.boardwire.server.grids.views.GridCleanupTask;
import dev.boardwire.server.messaging.gateway.InboxNotifier;
import dev.boardwire.server.messaging.gateway.OutcomePublisher;
import dev.boardwire.server.operations.erasure.PersonErasure;
import dev.boardwire.server.signin.recovery.RecoveryGrpcService;
import dev.boardwire.server.tables.schema.TableIndexes;
import dev.boardwire.server.workflows.automation.FailureLog;
import dev.boardwire.server.workflows.follows.DigestTask;
import dev.boardwire.server.workflows.gates.ApprovedContentGuard;
import dev.boardwire.server.workflows.gates.GateEnforcer;
import dev.boardwire.server.workflows.recordboards.RecordProtection;
import dev.boardwire.server.workflows.reminders.DueDateReminders;
import dev.boardwire.server.workflows.schedules.ScheduleTask;
import java.util.List;

/**
 * Lists every {@link Reaction} in the order in which it sees an event. The order decides results,
 * so {@code ReactionOrderTest} holds each reason that is given here.
 */
final class Reactions {
  private Reactions() {}

  static List<Reaction> inOrder(
      EngineModule engine, BoardsModule boards, WorkflowsModule workflows) {
    return List.of(
        // First, so that a workspace that is full is told so, whatever else is wrong.
        engine.quotas,

        // Before the gates, so that a reviewer is shown a record as its new lane has made it.
        workflows.recordCards,
        new RecordProtection(),
        new GateEnforcer(workflows.reviews, workflows.records),
        new ApprovedContentGuard(workflows.records),

        // The rest only follow up what those have allowed, so their events come last in a change.
        TableIndexes::react,
        GridCleanupTask::react,
        AuthorizationViews::react,
        InboxUpdater::followMentions,
        AbsenceTask::react,
        ChannelManager::checkPreference,
        SlackSocketTask::react,
        workflows.authorizations,
        RecoveryGrpcService::react,
        PersonErasure::react,
        boards.search,
        CardAttempts::react,
        AnchorResource::react,
        LinkTracker::react,
        SnapshotManager::react,
        DueDateReminders::react,
        workflows.timedRules,
        ScheduleTask::react,
        FailureLog::react,
        DigestTask::react,
        PreferenceManager::react,
        OutcomePublisher::react,
        engine.platform.brokers().nats().isPresent() ? InboxNotifier::react : Reaction.NONE);
  }
}
