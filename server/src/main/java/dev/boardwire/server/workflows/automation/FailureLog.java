package dev.boardwire.server.workflows.automation;

import static dev.boardwire.server.platform.schema.Tables.AUTOMATION_FAILURES;
import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.common.primitives.Ints;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.asking.sessions.Notices;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.storage.v1.StoredFailure;
import dev.boardwire.v1.AutomationFailure;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Resource;
import java.time.Duration;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * Keeps the latest failure of each rule and schedule, and tells its owner: at once, and then at
 * most once a day.
 */
public record FailureLog(WriteExecutor writer, SessionManager sessions) implements TaskHandler {
  private static final Store<StoredFailure> FAILURE =
      new Store<>(AUTOMATION_FAILURES, StoredFailure.getDefaultInstance());
  private static final String KIND = "rule failures";
  private static final Duration QUIET_TIME = Duration.ofDays(1);
  private static final int MAX_CHARACTERS = 500;

  /**
   * Records a failure. That takes no event, so it fits in any change.
   *
   * @param failing has the id, the scope, the name and the owner
   */
  public static void note(
      WriteContext context, StoredFailure.Builder failing, Refusal refusal, String subjectId) {
    Optional<StoredFailure> earlier = context.find(FAILURE, failing.getId());

    failing
        .getFailureBuilder()
        .setReason(refusal.reason())
        .setMessage(messageOf(refusal))
        .setTime(context.time())
        .setSubjectId(subjectId)
        .setCount(
            Ints.saturatedCast(
                earlier.map(stored -> stored.getFailure().getCount()).orElse(0) + 1L));
    earlier
        .filter(StoredFailure::hasToldTime)
        .ifPresent(stored -> failing.setToldTime(stored.getToldTime()));
    context.saveWithoutEvent(FAILURE, failing.build());
    context.scheduleBy(
        new Task(context.workspaceId(), KIND, failing.getId()),
        failing.hasToldTime()
            ? Times.toInstant(failing.getToldTime()).plus(QUIET_TIME)
            : context.now());
  }

  public static String messageOf(Refusal refusal) {
    return refusal.reason() == ErrorReason.ERROR_REASON_INVALID_TOKEN
        ? "Its owner has been deactivated. Whoever switches it on again takes it over"
        : Texts.line(String.valueOf(refusal.getMessage()), MAX_CHARACTERS);
  }

  /**
   * Finds a failure. Its message can tell of other boards and tables, so only some may read that.
   */
  public static Optional<AutomationFailure> find(
      ReadContext context, String id, BooleanSupplier mayRead) {
    return context
        .find(FAILURE, id)
        .map(
            stored ->
                (stored.getOwnerId().equals(context.caller().memberId())
                            && context.rights().allows(Permission.PERMISSION_READ_SESSIONS))
                        || mayRead.getAsBoolean()
                    ? stored.getFailure()
                    : stored.getFailure().toBuilder().clearMessage().build());
  }

  public static void forget(WriteContext context, String id) {
    context.find(FAILURE, id).ifPresent(stored -> context.deleteWithoutEvent(FAILURE, id));
  }

  /** Forgets the failures that can quote a card which is being purged. */
  public static void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    if (event.getType() == EventType.EVENT_TYPE_PURGED
        && (resource.hasCard() || resource.hasLane())) {
      Condition isPurged =
          resource.hasCard()
              ? AUTOMATION_FAILURES.FAILURE_SUBJECT_ID.eq(resource.getCard().getId())
              : AUTOMATION_FAILURES.FAILURE_SUBJECT_ID.in(
                  DSL.select(CARDS.ID)
                      .from(CARDS)
                      .where(
                          BoardStores.CARD.in(context),
                          CARDS.LANE_ID.eq(resource.getLane().getId())));
      context.firstIds(FAILURE, isPurged, Integer.MAX_VALUE).forEach(id -> forget(context, id));
    }
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Optional<Duration> run(Task task) {
    writer.execute(
        Caller.system(task.workspaceId()),
        context -> {
          context.cancel(task);
          context
              .find(FAILURE, task.key())
              .filter(
                  stored ->
                      !stored.hasToldTime()
                          || !Times.toInstant(stored.getToldTime())
                              .plus(QUIET_TIME)
                              .isAfter(context.now()))
              .ifPresent(stored -> tell(context, stored));
        });
    return Optional.empty();
  }

  private void tell(WriteContext context, StoredFailure stored) {
    context.saveWithoutEvent(FAILURE, stored.toBuilder().setToldTime(context.time()).build());
    if (MemberManager.findActive(context, stored.getOwnerId()).isEmpty()) {
      return;
    }
    AutomationFailure failure = stored.getFailure();
    Rights rights = context.rightsOf(stored.getOwnerId());
    boolean isOnBoard = stored.getTableId().isEmpty();
    String scopeId = stored.getBoardId() + stored.getTableId();
    String place =
        !rights.allows(
                isOnBoard ? Permission.PERMISSION_READ_BOARD : Permission.PERMISSION_READ_TABLE,
                scopeId)
            ? ""
            : " on "
                + Texts.quote(
                    isOnBoard
                        ? context.get(BoardStores.BOARD, scopeId).getName()
                        : context.get(TableManager.TABLE, scopeId).getName());
    Optional<Card> card = context.find(BoardStores.CARD, isOnBoard ? failure.getSubjectId() : "");
    String message =
        "Your %s%s could not act%s.\n\n%s.%s"
            .formatted(
                stored.getName(),
                place,
                card.filter(any -> !place.isEmpty())
                    .map(known -> " on #" + known.getNumber())
                    .orElse(""),
                failure.getMessage(),
                failure.getCount() > 1
                    ? " It has failed %,d times.".formatted(failure.getCount())
                    : "");
    sessions.open(
        context,
        Notices.to(stored.getOwnerId(), message, Notices.DEFAULT_LIFE)
            .addAllAboutCardIds(card.stream().map(Card::getId).toList())
            .build(),
        UnaryOperator.identity());
  }
}
