package dev.boardwire.server.workflows.rules;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.RULE_TIMERS;
import static dev.boardwire.server.platform.schema.Tables.TIMER_SETS;

import com.google.common.collect.Comparators;
import com.google.common.primitives.Ints;
import com.google.protobuf.ByteString;
import com.google.protobuf.util.Timestamps;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.progress.LinkedCards;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.storage.v1.RuleTimer;
import dev.boardwire.storage.v1.TimerSet;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardTimes;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.LaneStay;
import dev.boardwire.v1.Moment;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.RuleAction;
import dev.boardwire.v1.RuleTrigger;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * Fires the rules that wait for a due date, or for a card to have been in a lane for so long.
 *
 * <p>Each card has a timer for each such rule, which the change that fires it deletes. So it fires
 * once, on whichever node, and however late.
 */
public final class TimedRules implements Reaction, TaskHandler {
  private static final Store<TimerSet> SET = new Store<>(TIMER_SETS, TimerSet.getDefaultInstance());
  private static final Store<RuleTimer> TIMER =
      new Store<>(RULE_TIMERS, RuleTimer.getDefaultInstance());
  static final int MAX_RULES = 20;

  /**
   * Past this, timed rules that create each other's cards count as a loop. One card after another
   * never gets here.
   */
  private static final int MAX_SPREAD = 200;

  private static final String KIND = "timed rules";
  private static final int STEP_FIRINGS = 10;
  private static final int STEP_ROWS = 500;

  /** Keeps rules that start each other's timers from doing so at full speed. */
  private static final Duration MIN_WAIT_AFTER_RULE = Duration.ofMinutes(1);

  private final WriteExecutor writer;
  private final RuleCatalog catalog;
  private final RuleEngine engine;

  public TimedRules(WriteExecutor writer, RuleCatalog catalog, RuleEngine engine) {
    this.writer = writer;
    this.catalog = catalog;
    this.engine = engine;
  }

  /** Drops a rule's timers and, if it waits for a time, has its board's cards given new ones. */
  static void restart(WriteContext context, Rule rule) {
    stop(context, rule);
    if (!rule.getDisabled() && isTimed(rule)) {
      TimerSet set =
          TimerSet.newBuilder()
              .setId(rule.getId())
              .setSetId(Ids.next())
              .setStartTime(context.time())
              .setLastNumber(context.get(BoardStores.TALLY, rule.getBoardId()).getLastCardNumber())
              .build();
      context.saveWithoutEvent(SET, set);
      context.schedule(taskOf(context, set), Duration.ZERO);
    }
  }

  static void stop(WriteContext context, Rule rule) {
    context
        .find(SET, rule.getId())
        .ifPresent(
            set -> {
              context.deleteWithoutEvent(SET, set.getId());
              context.schedule(taskOf(context, set), Duration.ZERO);
            });
  }

  static boolean isTimed(Rule rule) {
    return rule.getTrigger().hasDue() || rule.getTrigger().hasInLane();
  }

  private static Task taskOf(ReadContext context, TimerSet set) {
    return new Task(
        context.workspaceId(), KIND, set.getSetId(), ByteString.copyFromUtf8(set.getId()));
  }

  @Override
  public void react(WriteContext context, Event event) {
    if (!event.getResource().hasCard() || event.getType() == EventType.EVENT_TYPE_DERIVED) {
      return;
    }
    Card card = event.getResource().getCard();
    for (Rule rule : catalog.onBoard(context, event.getBoardId())) {
      RuleTrigger trigger = rule.getTrigger();
      if (trigger.hasInLane() && RuleTriggers.enters(event, trigger.getInLane().getLaneId())) {
        start(
            context,
            rule,
            card,
            context.now().plus(Times.toDuration(trigger.getInLane().getDuration())));
      } else if (trigger.hasDue()
          && card.hasDue()
          && (RuleTriggers.isArrival(event) || event.getChangedFieldsList().contains("due"))) {
        start(context, rule, card, timeOf(context, rule, card.getDue()));
      }
    }
  }

  private static Instant timeOf(ReadContext context, Rule rule, Moment due) {
    return CardTimes.deadlineOf(due, PreferenceManager.zoneOfWorkspace(context))
        .plus(Times.toDuration(rule.getTrigger().getDue()));
  }

  private static void start(WriteContext context, Rule rule, Card card, Instant time) {
    TimerSet set = context.get(SET, rule.getId());
    if (context.isRestoring() && !time.isAfter(context.now())) {
      context
          .find(TIMER, idOf(set, card.getId()))
          .ifPresent(timer -> context.deleteWithoutEvent(TIMER, timer.getId()));
      return;
    }
    if (context.attribution().isAutomatic()) {
      context
          .remember(Started.class, Started.class, Started::new)
          .rulesByTimer
          .put(idOf(set, card.getId()), rule);
    }
    arm(
        context,
        set,
        card.getId(),
        Comparators.max(
            time,
            context
                .now()
                .plus(context.attribution().isAutomatic() ? MIN_WAIT_AFTER_RULE : Duration.ZERO)));
  }

  private static String idOf(TimerSet set, String cardId) {
    return Ids.of(set.getSetId(), cardId);
  }

  private static void arm(WriteContext context, TimerSet set, String cardId, Instant time) {
    Instant storable = Comparators.min(time, Times.toInstant(Timestamps.MAX_VALUE).minusSeconds(1));
    context.saveWithoutEvent(
        TIMER,
        RuleTimer.newBuilder()
            .setId(idOf(set, cardId))
            .setSetId(set.getSetId())
            .setCardId(cardId)
            .setDueTime(Times.toTimestamp(storable))
            .build());
    context.scheduleBy(taskOf(context, set), storable);
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Duration lease() {
    return Duration.ofSeconds(15);
  }

  /**
   * Each step schedules the next under the workspace's lock, so that no new timer is overlooked.
   */
  @Override
  public Optional<Duration> run(Task task) {
    writer.execute(
        Caller.system(task.workspaceId()),
        context -> context.reschedule(task, step(context, task)));
    return Optional.empty();
  }

  /** Returns the time of the next step, if there is to be one. */
  private Optional<Instant> step(WriteContext context, Task task) {
    Condition inSet = TIMER.in(context).and(RULE_TIMERS.SET_ID.eq(task.key()));
    TimerSet set =
        context
            .find(SET, task.payload().toStringUtf8())
            .filter(found -> found.getSetId().equals(task.key()))
            .orElse(null);
    if (set == null) {
      List<String> ids = context.firstIds(TIMER, inSet, STEP_ROWS);
      context.prefetch(TIMER, ids);
      ids.forEach(id -> context.deleteWithoutEvent(TIMER, id));
      return Optional.of(context.now()).filter(now -> !ids.isEmpty());
    }
    Rule rule = context.get(RuleCatalog.RULE, set.getId());
    if (set.getArmedThrough() < set.getLastNumber()) {
      armEarlierCards(context, rule, set);
      return Optional.of(context.now());
    }
    for (String id :
        context.firstIds(
            TIMER,
            inSet.and(RULE_TIMERS.DUE_TIME.le(context.now())),
            STEP_FIRINGS,
            RULE_TIMERS.DUE_TIME)) {
      RuleTimer timer = context.get(TIMER, id);
      // An earlier firing can have started it again.
      if (!context.isLarge() && !Times.toInstant(timer.getDueTime()).isAfter(context.now())) {
        context.deleteWithoutEvent(TIMER, id);
        context
            .find(BoardStores.CARD, timer.getCardId())
            .filter(card -> isStillDue(context, rule, set, card))
            .ifPresent(card -> fire(context, rule, timer, card));
      }
    }
    return context
        .sql()
        .select(DSL.min(RULE_TIMERS.DUE_TIME))
        .from(RULE_TIMERS)
        .where(inSet)
        .fetchOptional(0, Instant.class);
  }

  /**
   * Starts timers for some of the cards that were there before the rule. A due date that was past
   * by then gets none.
   */
  private static void armEarlierCards(WriteContext context, Rule rule, TimerSet set) {
    LaneStay stay = rule.getTrigger().getInLane();
    boolean isStay = rule.getTrigger().hasInLane();
    Instant start = Times.toInstant(set.getStartTime());
    var cards =
        context.inIndexOrder(
            () ->
                context
                    .sql()
                    .select(CARDS.ID, CARDS.NUMBER, CARDS.DUE_DATE, CARDS.DUE_TIME)
                    .from(CARDS)
                    .where(
                        BoardStores.CARD.in(context),
                        CARDS.BOARD_ID.eq(rule.getBoardId()),
                        CARDS.NUMBER.between(set.getArmedThrough() + 1, set.getLastNumber()),
                        isStay
                            ? CARDS.LANE_ID.eq(stay.getLaneId())
                            : CARDS.DUE_DATE.isNotNull().or(CARDS.DUE_TIME.isNotNull()))
                    .orderBy(CARDS.NUMBER)
                    .limit(STEP_ROWS)
                    .fetch());
    context.prefetch(TIMER, cards.map(card -> idOf(set, card.value1())));
    for (var card : cards) {
      Instant time =
          isStay
              ? start.plus(Times.toDuration(stay.getDuration()))
              : timeOf(
                  context,
                  rule,
                  card.value3() == null
                      ? Moment.newBuilder().setTime(Times.toTimestamp(card.value4())).build()
                      : Moment.newBuilder().setDate(card.value3().toString()).build());
      if (time.isAfter(start) && context.find(TIMER, idOf(set, card.value1())).isEmpty()) {
        arm(context, set, card.value1(), time);
      }
    }
    context.saveWithoutEvent(
        SET,
        set.toBuilder()
            .setArmedThrough(
                cards.size() < STEP_ROWS ? set.getLastNumber() : cards.get(STEP_ROWS - 1).value2())
            .build());
  }

  /** A timer is not stopped when its card moves on or is finished, so that is checked here. */
  private static boolean isStillDue(WriteContext context, Rule rule, TimerSet set, Card card) {
    if (rule.getTrigger().hasInLane()) {
      return !card.getArchived()
          && card.getLaneId().equals(rule.getTrigger().getInLane().getLaneId());
    }
    if (!card.hasDue() || LinkedCards.isDone(context, card)) {
      return false;
    }
    // The workspace's zone may have changed.
    Instant time = timeOf(context, rule, card.getDue());
    if (time.isAfter(context.now())) {
      arm(context, set, card.getId(), time);
    }
    return !time.isAfter(context.now());
  }

  /**
   * The timers that a firing starts inherit its spread, times the number of them that can go on
   * multiplying.
   */
  private void fire(WriteContext context, Rule rule, RuleTimer timer, Card card) {
    if (timer.getSpread() > MAX_SPREAD) {
      RuleEngine.noteFailure(
          context,
          rule,
          new Refusal(
              ErrorReason.ERROR_REASON_RULE_LOOP,
              "The cards of timed rules multiply in a loop, which has reached "
                  + Texts.quote(rule.getName())),
          card.getId());
      return;
    }
    Map<String, Rule> started =
        context.remember(Started.class, Started.class, Started::new).rulesByTimer;
    started.clear();
    engine.fireTimed(context, rule, card);
    started.keySet().removeIf(id -> context.find(TIMER, id).isEmpty());
    long fertile =
        started.values().stream()
            .filter(
                other ->
                    other.getId().equals(rule.getId())
                        || other.getActionsList().stream().anyMatch(RuleAction::hasCreateCard))
            .count();
    int spread = Ints.saturatedCast(Math.max(1, timer.getSpread()) * Math.max(1, fertile));
    started
        .keySet()
        .forEach(
            id ->
                context.saveWithoutEvent(
                    TIMER, context.get(TIMER, id).toBuilder().setSpread(spread).build()));
  }

  /** The timers that rules have started in this change. */
  private static final class Started {
    final Map<String, Rule> rulesByTimer = new HashMap<>();
  }
}
