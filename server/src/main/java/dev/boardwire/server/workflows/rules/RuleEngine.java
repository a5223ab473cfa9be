package dev.boardwire.server.workflows.rules;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.ImmutableList;
import dev.boardwire.server.asking.sessions.SessionManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.Automation;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.workflows.automation.CardPatterns;
import dev.boardwire.server.workflows.automation.FailureLog;
import dev.boardwire.storage.v1.StoredFailure;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.TestRuleResponse;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/**
 * Runs the rules that a command sets off, and those that they set off in turn, breadth first. Each
 * acts in a savepoint of its own, so one that fails is undone alone.
 */
public final class RuleEngine implements Automation {
  private static final int MAX_DEPTH = 16;
  private static final int MAX_CHAIN_FIRINGS = 200;

  /** Of the queries for conditions and the actions, together, in one change. */
  private static final int MAX_STEPS = 5000;

  /**
   * A rule that has been set off.
   *
   * @param path the firings that have led to it, from the first
   * @param isOfNewSubject whether the last of those created its card or record
   * @param chainSize how many have acted, of all that stem from the same first firing
   */
  private record Firing(
      Rule rule,
      String subjectId,
      List<Firing> path,
      boolean isOfNewSubject,
      AtomicInteger chainSize) {
    static Firing first(Rule rule, String subjectId) {
      return new Firing(rule, subjectId, List.of(), false, new AtomicInteger());
    }

    boolean isOf(Firing other) {
      return rule.getId().equals(other.rule.getId());
    }
  }

  private final RuleCatalog catalog;
  private final CardPatterns patterns;
  private final SessionManager sessions;

  public RuleEngine(RuleCatalog catalog, CardPatterns patterns, SessionManager sessions) {
    this.catalog = catalog;
    this.patterns = patterns;
    this.sessions = sessions;
  }

  @Override
  public void run(WriteContext context, List<Event> events) {
    List<Event> causes =
        context.isRestoring() ? events.stream().filter(RuleEngine::isMoveByGate).toList() : events;
    Deque<Firing> waiting = new ArrayDeque<>();
    RuleTriggers.matchesIn(context, catalog, causes)
        .forEach(match -> waiting.add(Firing.first(match.rule(), match.subjectId())));
    while (!waiting.isEmpty()) {
      Firing firing = waiting.remove();
      int eventsBefore = context.eventCount();
      fire(context, firing);
      if (context.eventCount() > eventsBefore) {
        waiting.addAll(setOffBy(context, firing, context.eventsSince(eventsBefore)));
      }
    }
  }

  /** Runs a timed rule, and then those that it sets off. */
  void fireTimed(WriteContext context, Rule rule, Card card) {
    context.attribution().setInstigators(List.of(card.getCreatorId(), card.getUpdaterId()));
    fire(context, Firing.first(rule, card.getId()));
    context.react();
  }

  private List<Firing> setOffBy(WriteContext context, Firing cause, List<Event> events) {
    List<Firing> path = ImmutableList.<Firing>builder().addAll(cause.path()).add(cause).build();
    Set<String> newIds =
        events.stream()
            .filter(event -> event.getType() == EventType.EVENT_TYPE_CREATED)
            .map(
                event ->
                    event.getResource().getCard().getId() + event.getResource().getRecord().getId())
            .collect(toSet());
    return RuleTriggers.matchesIn(context, catalog, events).stream()
        .distinct()
        // A rule that edits what it watches does not set itself off.
        .filter(
            match ->
                !match.equals(new RuleTriggers.Match(cause.rule(), cause.subjectId()))
                    || !(cause.rule().getTrigger().hasChanged()
                        || cause.rule().getTrigger().hasChangedField()))
        .map(
            match ->
                new Firing(
                    match.rule(),
                    match.subjectId(),
                    path,
                    newIds.contains(match.subjectId()),
                    cause.chainSize()))
        .toList();
  }

  private void fire(WriteContext context, Firing firing) {
    Rule rule = firing.rule();
    if (isExcluded(context, rule, firing.subjectId())) {
      return;
    }
    RuleActions actions = new RuleActions(context, patterns, sessions, rule, firing.subjectId());
    Optional<Refusal> failure;
    try {
      failure =
          fits(context, rule, firing.subjectId())
              ? act(context, firing, actions)
              : Optional.empty();
    } catch (Refusal beforeAnyWrite) {
      failure = Optional.of(beforeAnyWrite);
    }
    if (failure.isPresent()) {
      noteFailure(context, rule, failure.get(), firing.subjectId());
    } else if (actions.isIrreversible) {
      context.noteIrreversibleRule(rule.getId());
    }
  }

  /** Tells, without a query for a card, that the subject has gone or cannot fit the condition. */
  private boolean isExcluded(WriteContext context, Rule rule, String subjectId) {
    if (!rule.getTableId().isEmpty()) {
      return false;
    }
    Card card = context.get(BoardStores.CARD, subjectId);
    return !card.getBoardId().equals(rule.getBoardId())
        || (rule.hasCondition() && new ConditionScreen(context, card).excludes(rule.getCondition()))
        || patterns.boardOperations().findCard(context, subjectId).isEmpty();
  }

  private static boolean fits(WriteContext context, Rule rule, String subjectId) {
    if (!rule.hasCondition()) {
      return true;
    }
    countSteps(context, 1);
    return new RuleCondition(context.asMember(rule.getOwnerId()), rule)
        .fits(subjectId, rule.getCondition());
  }

  private static void countSteps(WriteContext context, int steps) {
    if (context.remember(RuleEngine.class, AtomicInteger.class, AtomicInteger::new).addAndGet(steps)
        > MAX_STEPS) {
      throw Refusal.overLimit(
          "Rules can check and act at most %,d times in one change. Send it in smaller batches"
              .formatted(MAX_STEPS));
    }
  }

  static void noteFailure(WriteContext context, Rule rule, Refusal refusal, String subjectId) {
    FailureLog.note(
        context,
        StoredFailure.newBuilder()
            .setId(rule.getId())
            .setBoardId(rule.getBoardId())
            .setTableId(rule.getTableId())
            .setName("rule " + Texts.quote(rule.getName()))
            .setOwnerId(rule.getOwnerId()),
        refusal,
        subjectId);
  }

  /** A card that a gate lets into the room which an undo has made is not itself being put back. */
  private static boolean isMoveByGate(Event event) {
    Card card = event.getResource().getCard();
    return event.getChangedFieldsList().contains("lane_id")
        && card.hasReview()
        && card.getReview().getTargetLaneId().equals(card.getLaneId());
  }

  private static Optional<Refusal> act(WriteContext context, Firing firing, RuleActions actions) {
    countSteps(context, firing.rule().getActionsCount());
    if (firing.path().size() >= MAX_DEPTH
        || firing.chainSize().incrementAndGet() > MAX_CHAIN_FIRINGS) {
      throw stopped(
          context,
          "Rules can set each other off at most %d deep, and %d times in all"
              .formatted(MAX_DEPTH, MAX_CHAIN_FIRINGS),
          firing.path(),
          firing);
    }
    int eventsBefore = context.eventCount();
    List<Firing> loop =
        firing.path().stream()
            .dropWhile(
                earlier ->
                    !(earlier.isOf(firing)
                        && (firing.isOfNewSubject()
                            || earlier.subjectId().equals(firing.subjectId()))))
            .toList();
    return context.runAs(
        firing.rule().getOwnerId(),
        causeOf(firing.rule()),
        () -> {
          actions.run();
          // One that finds nothing left to change has ended the loop by itself.
          if (!loop.isEmpty() && (context.eventCount() > eventsBefore || actions.isIrreversible)) {
            throw stopped(context, "These rules set each other off in a loop", loop, firing);
          }
        });
  }

  private static Event causeOf(Rule rule) {
    return Event.newBuilder().setRuleId(rule.getId()).build();
  }

  private static Refusal stopped(ReadContext context, String why, List<Firing> path, Firing last) {
    return new Refusal(
        ErrorReason.ERROR_REASON_RULE_LOOP,
        why
            + ": "
            + Stream.concat(path.stream(), Stream.of(last))
                .map(Firing::rule)
                .map(
                    rule ->
                        RuleActions.maySee(context, last.rule().getOwnerId(), rule)
                            ? Texts.quote(rule.getName())
                            : "a rule elsewhere")
                .collect(joining(" → ")));
  }

  /** Tries one rule on a card or a record of its own. The caller must then undo the command. */
  TestRuleResponse test(WriteContext context, Rule rule, String subjectId) {
    TestRuleResponse.Builder response = TestRuleResponse.newBuilder();
    RuleActions actions = new RuleActions(context, patterns, sessions, rule, subjectId);
    Optional<Refusal> failure =
        context.runAs(
            rule.getOwnerId(),
            causeOf(rule),
            () -> {
              List<String> unmet =
                  rule.hasCondition()
                      ? new RuleCondition(context, rule).unmetKeys(subjectId, rule.getCondition())
                      : List.of();
              if (unmet.isEmpty()) {
                actions.run();
              } else {
                response.setReason("It does not fit the condition on " + String.join(", ", unmet));
              }
            });
    if (failure.isPresent()) {
      return response.setReason("It would fail. " + FailureLog.messageOf(failure.get())).build();
    }
    if (response.getReason().isEmpty() && rule.getDisabled()) {
      response.setReason("The rule is switched off");
    }
    return response
        .setFires(response.getReason().isEmpty())
        .addAllMessages(actions.published)
        .addAllEvents(
            context.eventsSince(0).stream()
                .filter(
                    event ->
                        event.getType() != EventType.EVENT_TYPE_DERIVED
                            && context.rights().maySee(event))
                .toList())
        .build();
  }
}
