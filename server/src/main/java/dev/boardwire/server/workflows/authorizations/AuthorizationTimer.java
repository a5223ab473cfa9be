package dev.boardwire.server.workflows.authorizations;

import static dev.boardwire.server.platform.schema.Tables.AUTHORIZATIONS;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_ACTIVE;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_EXPIRED;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_PENDING;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_WITHDRAWN;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Authorization;
import dev.boardwire.v1.Member;
import java.time.Duration;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Expires authorizations, and sees to those whose member or activity has changed under them. */
public final class AuthorizationTimer implements TaskHandler {
  private static final String KIND = "authorization";

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final AuthorizationLifecycle approvals;

  public AuthorizationTimer(
      WriteExecutor writer, ReadExecutor reader, AuthorizationLifecycle approvals) {
    this.writer = writer;
    this.reader = reader;
    this.approvals = approvals;
  }

  /** The id is that of an authorization, a member or an activity. */
  private static Task taskOf(WriteContext context, String id) {
    return new Task(context.workspaceId(), KIND, id);
  }

  static void review(WriteContext context, String id) {
    context.schedule(taskOf(context, id), Duration.ZERO);
  }

  static void expireAtEnd(WriteContext context, Authorization active) {
    context.scheduleAt(taskOf(context, active.getId()), Times.toInstant(active.getEndTime()));
  }

  static void cancelExpiry(WriteContext context, Authorization ended) {
    context.cancel(taskOf(context, ended.getId()));
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public int concurrency() {
    return 4;
  }

  @Override
  public Duration maxRunTime() {
    return Duration.ofHours(1);
  }

  @Override
  public Optional<Duration> run(Task task) {
    Caller system = Caller.system(task.workspaceId());
    Condition isConcerned =
        DSL.or(
            AUTHORIZATIONS.ID.eq(task.key()),
            AUTHORIZATIONS
                .MEMBER_ID
                .eq(task.key())
                .and(
                    AuthorizationManager.isIn(
                        AUTHORIZATION_STATE_PENDING, AUTHORIZATION_STATE_ACTIVE)),
            AUTHORIZATIONS
                .ACTIVITY_ID
                .eq(task.key())
                .and(AuthorizationManager.isIn(AUTHORIZATION_STATE_PENDING)));
    for (String id :
        reader.run(
            system,
            context ->
                context.firstIds(
                    AuthorizationManager.AUTHORIZATION, isConcerned, Integer.MAX_VALUE))) {
      writer.execute(
          system,
          change ->
              change
                  .find(AuthorizationManager.AUTHORIZATION, id)
                  .ifPresent(found -> bringUpToDate(change, found)));
    }
    return Optional.empty();
  }

  private void bringUpToDate(WriteContext context, Authorization authorization) {
    Member member = context.get(AccessStores.MEMBER, authorization.getMemberId());
    boolean isPending = authorization.getState() == AUTHORIZATION_STATE_PENDING;
    if (AuthorizationLifecycle.isOverdue(context, authorization)) {
      approvals.end(context, authorization, AUTHORIZATION_STATE_EXPIRED, "");
    } else if (isPending
        && (member.getDeactivated()
            || context
                .get(ActivityManager.ACTIVITY, authorization.getActivityId())
                .hasDeleteTime())) {
      approvals.end(
          context,
          authorization,
          AUTHORIZATION_STATE_WITHDRAWN,
          member.getDeactivated() ? "The member was deactivated" : "The activity was deleted");
    } else if (isPending || authorization.getState() == AUTHORIZATION_STATE_ACTIVE) {
      context.update(
          AuthorizationManager.AUTHORIZATION,
          "",
          authorization.toBuilder().setBranchId(member.getBranchId()).build());
      if (!isPending) {
        // This node's clock may be behind that of the one that found the task due.
        expireAtEnd(context, authorization);
      }
    }
  }
}
