package dev.boardwire.server.operations.erasure;

import static dev.boardwire.server.platform.schema.Tables.AUTHORIZATIONS;
import static dev.boardwire.server.platform.schema.Tables.GRANTS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;

import com.google.protobuf.ByteString;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.organisation.GrantManager;
import dev.boardwire.server.asking.sessions.SessionErasure;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.log.LogEntry;
import dev.boardwire.server.engine.write.LogRedactor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.server.workflows.authorizations.AuthorizationManager;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.Membership;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Destroys an erased person's authorizations, roles, comments and files, and then blanks them in
 * the log. Each step is a small command of its own, so other writes go on between them.
 */
public final class PersonErasure implements TaskHandler {
  private static final String KIND = "erasure";
  private static final int STEPS_PER_RUN = 50;

  private final WriteExecutor writer;
  private final SessionErasure sessions;
  private final Contributions contributions;

  public PersonErasure(WriteExecutor writer, SessionErasure sessions, Contributions contributions) {
    this.writer = writer;
    this.sessions = sessions;
    this.contributions = contributions;
  }

  public static void react(WriteContext context, Event event) {
    if (event.getResource().hasMember() && event.getChangedFieldsList().contains("erased")) {
      String invited = LogEntry.subjectOfAddress(event.getPrevious().getMember().getEmail());
      context.schedule(
          new Task(
              context.workspaceId(),
              KIND,
              event.getResource().getMember().getId(),
              ByteString.copyFromUtf8(invited)),
          Duration.ZERO);
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Optional<Duration> run(Task task) {
    for (int step = 0; step < STEPS_PER_RUN; step++) {
      if (!writer.run(Caller.system(task.workspaceId()), context -> step(context, task))) {
        return Optional.empty();
      }
    }
    return Optional.of(Duration.ZERO);
  }

  /** Tells whether there may be more to do. */
  private boolean step(WriteContext context, Task task) {
    String memberId = task.key();
    if (removeAnAuthorization(context, memberId)
        || removeRoles(context, memberId)
        || contributions.destroySome(context, memberId)
        || LogRedactor.blank(context, Set.of(memberId, task.payload().toStringUtf8()))) {
      return true;
    }
    // Whoever replays the log finds nothing else of the member now.
    context.record(
        Events.of(EventType.EVENT_TYPE_UPDATED, "", context.get(AccessStores.MEMBER, memberId)));
    context.cancel(task);
    return false;
  }

  private boolean removeAnAuthorization(WriteContext context, String memberId) {
    List<String> ids =
        context.firstIds(
            AuthorizationManager.AUTHORIZATION,
            AUTHORIZATIONS.MEMBER_ID.eq(memberId),
            1,
            AUTHORIZATIONS.ID);
    for (String id : ids) {
      if (!sessions.eraseAbout(context, id) && !LogRedactor.blank(context, Set.of(id))) {
        context.record(Events.purged("", context.get(AuthorizationManager.AUTHORIZATION, id)));
        context.deleteWithoutEvent(AuthorizationManager.AUTHORIZATION, id);
      }
    }
    return !ids.isEmpty();
  }

  private static boolean removeRoles(WriteContext context, String memberId) {
    List<Grant> grants = context.list(AccessStores.GRANT, GRANTS.MEMBER_ID.eq(memberId));
    grants.forEach(grant -> GrantManager.remove(context, grant));
    List<String> membershipIds =
        context.firstIds(AccessStores.MEMBERSHIP, MEMBERSHIPS.MEMBER_ID.eq(memberId), 100);
    for (String id : membershipIds) {
      Membership membership = context.get(AccessStores.MEMBERSHIP, id);
      context.delete(AccessStores.MEMBERSHIP, membership.getScopeId(), membership);
    }
    return !grants.isEmpty() || !membershipIds.isEmpty();
  }
}
