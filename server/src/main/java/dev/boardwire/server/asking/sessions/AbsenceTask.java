package dev.boardwire.server.asking.sessions;

import static dev.boardwire.server.platform.schema.Tables.INBOX_ITEMS;

import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntryKind;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Sees to the questions that wait for a member who is no longer there: they go to the deputy of one
 * who is away, and are escalated for one who has been deactivated.
 */
public final class AbsenceTask implements TaskHandler {
  private static final String KIND = "departure";

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final SessionManager sessions;

  public AbsenceTask(WriteExecutor writer, ReadExecutor reader, SessionManager sessions) {
    this.writer = writer;
    this.reader = reader;
    this.sessions = sessions;
  }

  public static void react(WriteContext context, Event event) {
    Member member = event.getResource().getMember();
    List<String> changed = event.getChangedFieldsList();
    if ((member.getDeactivated() && changed.contains("deactivated"))
        || (member.hasAwayUntil()
            && (changed.contains("away_until") || changed.contains("deputy_id")))) {
      context.schedule(new Task(context.workspaceId(), KIND, member.getId()), Duration.ZERO);
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Duration maxRunTime() {
    return Duration.ofHours(1);
  }

  @Override
  public Optional<Duration> run(Task task) {
    Caller system = Caller.system(task.workspaceId());
    List<String> sessionIds =
        reader.run(
            system,
            context ->
                context
                    .sql()
                    .select(INBOX_ITEMS.SESSION_ID)
                    .from(INBOX_ITEMS)
                    .where(
                        SessionStores.INBOX_ITEM.in(context),
                        INBOX_ITEMS.MEMBER_ID.eq(task.key()),
                        INBOX_ITEMS.COMMENT_ID.isNull())
                    .fetch(INBOX_ITEMS.SESSION_ID));
    sessionIds.forEach(
        id ->
            writer.run(
                system,
                change -> seeTo(change, task.key(), change.get(SessionStores.SESSION, id))));
    return Optional.empty();
  }

  private Session seeTo(WriteContext context, String memberId, Session session) {
    if (!SessionManager.takesReplies(context, session)) {
      return session;
    }
    if (MemberManager.findActive(context, memberId).isPresent()) {
      return sessions.askDeputyOf(context, session, memberId);
    }
    SessionUpdate draft = sessions.draftOf(context, session);
    for (int index :
        draft.indexesOf(
            recipient ->
                recipient.getMemberId().equals(memberId)
                    && recipient.getState() == RecipientState.RECIPIENT_STATE_WAITING)) {
      draft.note(
          SessionEntryKind.SESSION_ENTRY_KIND_DELIVERY_FAILED,
          draft
              .session
              .getRecipientsBuilder(index)
              .setState(RecipientState.RECIPIENT_STATE_UNREACHABLE),
          "They have been deactivated");
    }
    draft.dropLapsedReplies();
    sessions.rescue(context, draft, "Someone who was asked has been deactivated");
    return draft.save();
  }
}
