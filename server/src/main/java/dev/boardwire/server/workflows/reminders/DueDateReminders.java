package dev.boardwire.server.workflows.reminders;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.common.collect.Lists;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.asking.sessions.Notices;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardTimes;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.Resource;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import org.jooq.impl.DSL;

/**
 * Reminds each assignee once for each due date, a day before it is past. A reminder is a session,
 * so it goes by their channel or their inbox like any question, and its id says whether it has been
 * sent.
 */
public final class DueDateReminders implements TaskHandler {
  private static final String KIND = "reminders";
  private static final Duration NOTICE = Duration.ofDays(1);
  private static final int STEP_CARDS = 5;
  private static final Set<String> LANE_STATES = Set.of("archived", "category");

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final SessionManager sessions;
  private final BoardOperations boardOperations;

  /** The cards of which someone is to be told now, and when to look again. */
  private record ReminderPlan(List<String> cardIds, Optional<Duration> pause) {}

  public DueDateReminders(
      WriteExecutor writer,
      ReadExecutor reader,
      SessionManager sessions,
      BoardOperations boardOperations) {
    this.writer = writer;
    this.reader = reader;
    this.sessions = sessions;
    this.boardOperations = boardOperations;
  }

  /** Schedules a board's one reminder task, after whatever may have made a reminder due sooner. */
  public static void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    boolean concernsAll =
        !event.getBoardId().isEmpty()
            && (event.getType() == EventType.EVENT_TYPE_RELOAD
                || (resource.hasMembership() && event.getType() == EventType.EVENT_TYPE_CREATED)
                || (!resource.hasCard()
                    && !Collections.disjoint(event.getChangedFieldsList(), LANE_STATES)));
    boolean isWithinLane =
        event.getType() == EventType.EVENT_TYPE_MOVED
            && !event.getChangedFieldsList().contains("lane_id");
    if (concernsAll || (!isWithinLane && isPending(resource.getCard()))) {
      context.schedule(new Task(context.workspaceId(), KIND, event.getBoardId()), Duration.ZERO);
    }
  }

  private static boolean isPending(Card card) {
    return card.hasDue()
        && card.getAssigneeIdsCount() > 0
        && !card.getDueComplete()
        && !card.getArchived();
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Optional<Duration> run(Task task) {
    Caller system = Caller.system(task.workspaceId());
    ReminderPlan plan = reader.run(system, context -> plan(context, task.key()));
    for (List<String> cardIds : Lists.partition(plan.cardIds(), STEP_CARDS)) {
      writer.execute(system, change -> cardIds.forEach(id -> remind(change, id)));
    }
    return plan.pause();
  }

  private ReminderPlan plan(ReadContext context, String boardId) {
    ZoneId zone = PreferenceManager.zoneOfWorkspace(context);
    List<String> cardIds = new ArrayList<>();
    TreeSet<Instant> later = new TreeSet<>();
    context.scan(
        BoardStores.CARD,
        DSL.and(
            CARDS.BOARD_ID.eq(boardId),
            CARDS.DELETE_TIME.isNull(),
            DSL.cardinality(CARDS.ASSIGNEE_IDS).gt(0),
            CARDS
                .DUE_TIME
                .gt(context.now())
                .or(CARDS.DUE_DATE.ge(LocalDate.ofInstant(context.now(), zone)))),
        card -> {
          Instant time = CardTimes.deadlineOf(card.getDue(), zone).minus(NOTICE);
          if (time.isAfter(context.now())) {
            later.add(time);
          } else if (!untoldOf(context, card, zone).isEmpty()) {
            cardIds.add(card.getId());
          }
          return true;
        });
    // No longer than a day, in case the workspace's zone changes.
    return new ReminderPlan(
        cardIds,
        later.stream()
            .findFirst()
            .map(time -> Collections.min(List.of(NOTICE, Duration.between(context.now(), time)))));
  }

  /** Returns the assignees who are to be told now, and may see the card. */
  private List<String> untoldOf(ReadContext context, Card card, ZoneId zone) {
    if (!isPending(card) || boardOperations.findCard(context, card.getId()).isEmpty()) {
      return List.of();
    }
    Duration left = Duration.between(context.now(), CardTimes.deadlineOf(card.getDue(), zone));
    Lane lane = context.get(BoardStores.LANE, card.getLaneId());
    if (left.toMillis() <= 0
        || left.compareTo(NOTICE) > 0
        || lane.getArchived()
        || lane.getCategory() == LaneCategory.LANE_CATEGORY_DONE
        || context.get(BoardStores.BOARD, card.getBoardId()).getArchived()) {
      return List.of();
    }
    return card.getAssigneeIdsList().stream()
        .filter(
            memberId ->
                !SessionManager.exists(context, idOf(card, memberId))
                    && MemberManager.findActive(context, memberId)
                        .filter(
                            member -> MembershipManager.mayRead(context, member, card.getBoardId()))
                        .isPresent())
        .toList();
  }

  private static String idOf(Card card, String memberId) {
    return Ids.of(
        "reminder",
        card.getId(),
        card.getDue().hasTime()
            ? Times.toInstant(card.getDue().getTime()).toString()
            : card.getDue().getDate(),
        memberId);
  }

  private void remind(WriteContext context, String cardId) {
    Card card = context.find(BoardStores.CARD, cardId).orElse(Card.getDefaultInstance());
    ZoneId zone = PreferenceManager.zoneOfWorkspace(context);
    for (String memberId : untoldOf(context, card, zone)) {
      String message =
          "Reminder: #%d %s on %s is due on %s."
              .formatted(
                  card.getNumber(),
                  Texts.quote(card.getTitle()),
                  Texts.quote(context.get(BoardStores.BOARD, card.getBoardId()).getName()),
                  card.getDue().hasTime()
                      ? Times.toWords(card.getDue().getTime())
                      : card.getDue().getDate());
      sessions.open(
          context,
          Notices.to(
                  memberId,
                  message,
                  Duration.between(context.now(), CardTimes.deadlineOf(card.getDue(), zone)))
              .setId(idOf(card, memberId))
              .setIsReminder(true)
              .setCardId(cardId)
              .build(),
          UnaryOperator.identity());
    }
  }
}
