package dev.boardwire.server.workflows.portable;

import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Streams;
import com.google.protobuf.Message;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.lanes.LaneProtection;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.server.workflows.automation.References;
import dev.boardwire.server.workflows.gates.GateManager;
import dev.boardwire.server.workflows.rules.RuleManager;
import dev.boardwire.v1.BoardAutomation;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.Schedule;
import dev.boardwire.v1.SetGateRequest;
import dev.boardwire.v1.Subject;
import dev.boardwire.v1.Terms;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Sets up gates, rules and schedules on one new board. What cannot work there, or could send its
 * cards elsewhere on another's say, is switched off.
 */
final class AutomationInstaller {
  private static final String REACHES_OUT =
      "It sends things beyond the board, and is not your own. Check it first";

  private final WriteContext context;
  private final AutomationCarrier carrier;
  private final String boardId;
  private final BinaryOperator<String> newIdOf;
  private final List<String> warnings = new ArrayList<>();

  AutomationInstaller(
      WriteContext context,
      AutomationCarrier carrier,
      String boardId,
      BinaryOperator<String> newIdOf) {
    this.context = context;
    this.carrier = carrier;
    this.boardId = boardId;
    this.newIdOf = newIdOf;
  }

  static void within(String list, int index, Runnable work) {
    try {
      work.run();
    } catch (Refusal refusal) {
      throw refusal.within(list + "[" + index + "]");
    }
  }

  private static <M> void each(String list, List<M> parts, Consumer<M> install) {
    Streams.mapWithIndex(parts.stream(), Map::entry)
        .forEach(
            part -> within(list, part.getValue().intValue(), () -> install.accept(part.getKey())));
  }

  List<String> install(BoardAutomation automation) {
    each("gates", automation.getGatesList(), this::installGate);
    each("rules", automation.getRulesList(), this::installRule);
    each("schedules", automation.getSchedulesList(), this::installSchedule);
    for (Lane lane :
        automation.getGatesCount() == 0
            ? List.<Lane>of()
            : LaneProtection.lanesOf(context, boardId)) {
      if (lane.getCardCount() > 0) {
        warnings.add(
            "The cards in the protected lane %s have no approvals here."
                .formatted(Texts.quote(lane.getName())));
      }
    }
    return warnings;
  }

  /** An id that has no new one names something beyond the board, or else nothing. */
  private <M extends Message> M renamed(M part) {
    M renamed =
        References.rename(
            References.mapTexts(
                part,
                (field, text) ->
                    field.getContainingType().equals(Filter.getDescriptor())
                            && field.isRepeated()
                            && Ids.isUuid(text)
                        ? Stream.of("lane", "label", "epic", "card")
                            .map(noun -> newIdOf.apply(noun, text))
                            .filter(id -> !id.isEmpty())
                            .findAny()
                            .orElse(text)
                        : text),
            (noun, id) ->
                Optional.of(newIdOf.apply(noun, id))
                    .filter(found -> !found.isEmpty())
                    .orElse(Ids.isUuid(id) ? id : Ids.NONE));
    MessageValidator.check(renamed);
    return renamed;
  }

  private boolean isOwn(String memberId) {
    return memberId.equals(context.caller().memberId());
  }

  /** Tries to set a thing up as it is, and otherwise sets it up switched off. */
  private void installOrDisable(
      String what, boolean reachesOut, Runnable install, Runnable installDisabled) {
    Optional<String> objection =
        reachesOut
            ? Optional.of(REACHES_OUT)
            : context.inSavepoint(install).map(Refusal::getMessage);
    if (objection.isPresent()) {
      installDisabled.run();
      warnings.add("The %s is switched off. %s.".formatted(what, Texts.line(objection.get(), 200)));
    }
  }

  private void installGate(Gate given) {
    String laneId = newIdOf.apply("lane", given.getId());
    // A copy of an earlier revision, or a template, can lack some of the lanes and fields.
    if (laneId.isEmpty()) {
      warnings.add("A gate was left out, since its lane is not there.");
      return;
    }
    Set<String> keys =
        context.get(BoardStores.BOARD, boardId).getFieldsList().stream()
            .map(FieldDefinition::getKey)
            .collect(toSet());
    Gate gate =
        renamed(
            AutomationCarrier.limitedTo(
                    given, id -> !newIdOf.apply("lane", id).isEmpty(), keys::contains)
                .toBuilder()
                .setId(laneId)
                .build());
    Terms terms = gate.getTerms();
    boolean reachesOut =
        !gate.getTopic().isEmpty()
            || gate.getRoutesList().stream().anyMatch(route -> !route.getTopic().isEmpty())
            || subjectsOf(terms)
                .anyMatch(
                    subject ->
                        subject.hasOutsideId()
                            || (subject.hasName() && !subject.getName().startsWith("@")));
    installOrDisable(
        "gate of " + Texts.quote(context.get(BoardStores.LANE, laneId).getName()),
        reachesOut && !isOwn(given.getUpdaterId()),
        () -> {
          if (given.getDisabled()) {
            throw Refusal.wrongState("It was so where it comes from");
          }
          carrier.gates().set(context, SetGateRequest.newBuilder().setGate(gate).build(), terms);
          warnOfReviewers(laneId, given);
        },
        () ->
            carrier
                .gates()
                .setDisabled(
                    context,
                    gate.toBuilder()
                        .clearAnswerTargets()
                        .addAllAnswerTargets(
                            gate.getAnswerTargetsList().stream()
                                .filter(target -> keys.contains(target.getFieldKey()))
                                .toList())
                        .build()));
  }

  private void installRule(Rule given) {
    Rule rule =
        renamed(given.toBuilder().clearId().clearPosition().build()).toBuilder()
            .setBoardId(boardId)
            .build();
    if (rule.getDisabled()) {
      carrier.rules().createDisabled(context, rule);
    } else {
      installOrDisable(
          "rule " + Texts.quote(rule.getName()),
          !isOwn(given.getOwnerId()) && RuleManager.reachesOut(context, rule),
          () -> carrier.rules().create(context, rule),
          () -> carrier.rules().createDisabled(context, rule));
    }
  }

  private void installSchedule(Schedule given) {
    Schedule schedule = renamed(given.toBuilder().clearId().build());
    installOrDisable(
        "schedule " + Texts.quote(schedule.getCard().getTitle()),
        false,
        () -> {
          if (newIdOf.apply("lane", given.getCard().getLaneId()).isEmpty()) {
            throw Refusal.wrongState("Its lane is not there");
          }
          carrier
              .schedules()
              .create(context, schedule, newIdOf.apply("card", given.getLastCardId()));
        },
        () -> carrier.schedules().createPaused(context, boardId, schedule));
  }

  /** A gate shows its cards to whoever it asks, though they are not on the board. */
  private void warnOfReviewers(String laneId, Gate given) {
    Terms terms = context.get(GateManager.GATE, laneId).getTerms();
    List<String> others =
        subjectsOf(terms)
            .filter(subject -> !isOwn(subject.getMemberId()) && !subject.getRole().equals("admin"))
            .map(
                subject ->
                    subject.hasRole()
                        ? "role:" + subject.getRole()
                        : context
                            .find(AccessStores.MEMBER, subject.getMemberId())
                            .map(member -> "@" + member.getHandle())
                            .orElse(subject.getOutsideId()))
            .distinct()
            .toList();
    if (!others.isEmpty() && !isOwn(given.getUpdaterId())) {
      warnings.add(
          "The gate of %s shows its cards to %s."
              .formatted(
                  Texts.quote(context.get(BoardStores.LANE, laneId).getName()),
                  Texts.line(String.join(", ", others), 200)));
    }
  }

  private static Stream<Subject> subjectsOf(Terms terms) {
    return Stream.concat(
        terms.getSubjectsList().stream(),
        terms.getStepsList().stream().flatMap(step -> step.getSubjectsList().stream()));
  }
}
