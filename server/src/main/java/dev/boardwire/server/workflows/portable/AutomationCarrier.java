package dev.boardwire.server.workflows.portable;

import static dev.boardwire.server.platform.schema.Tables.GATES;
import static java.util.stream.Collectors.toSet;

import com.google.protobuf.Message;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.asking.sessions.TermsValidator;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardAutomations;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.server.workflows.automation.References;
import dev.boardwire.server.workflows.gates.GateManager;
import dev.boardwire.server.workflows.rules.RuleCatalog;
import dev.boardwire.server.workflows.rules.RuleManager;
import dev.boardwire.server.workflows.schedules.ScheduleManager;
import dev.boardwire.v1.BoardAutomation;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.Schedule;
import dev.boardwire.v1.Subject;
import java.util.List;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Reads a board's gates, rules and schedules, and sets them up on another board. */
public record AutomationCarrier(
    BoardOperations boardOperations,
    GateManager gates,
    RuleManager rules,
    ScheduleManager schedules)
    implements BoardAutomations {
  @Override
  public BoardAutomation read(ReadContext context, String boardId) {
    Set<String> keys =
        context.get(BoardStores.BOARD, boardId).getFieldsList().stream()
            .map(FieldDefinition::getKey)
            .collect(toSet());
    Predicate<String> isLane = id -> boardOperations.findLane(context, id).isPresent();
    return BoardAutomation.newBuilder()
        .addAllGates(
            context.list(GateManager.GATE, GATES.BOARD_ID.eq(boardId)).stream()
                .filter(gate -> isLane.test(gate.getId()))
                .map(gate -> limitedTo(gate, isLane, keys::contains))
                .toList())
        .addAllRules(RuleCatalog.listIn(context, boardId))
        .addAllSchedules(ScheduleManager.listOn(context, boardId))
        .build();
  }

  /**
   * Leaves out a gate's lanes that are not carried, and the fields of records, since a copy holds
   * none.
   */
  static Gate limitedTo(Gate gate, Predicate<String> isLane, Predicate<String> isField) {
    return gate.toBuilder()
        .clearRoutes()
        .addAllRoutes(
            gate.getRoutesList().stream().filter(route -> isLane.test(route.getLaneId())).toList())
        .clearProtectedLaneIds()
        .addAllProtectedLaneIds(gate.getProtectedLaneIdsList().stream().filter(isLane).toList())
        .clearFreeFieldKeys()
        .addAllFreeFieldKeys(gate.getFreeFieldKeysList().stream().filter(isField).toList())
        .clearEditableFieldKeys()
        .addAllEditableFieldKeys(gate.getEditableFieldKeysList().stream().filter(isField).toList())
        .build();
  }

  @Override
  public BoardAutomation readForFile(ReadContext context, String boardId) {
    BoardAutomation.Builder named =
        References.mapTexts(
            withoutOwners(read(context, boardId)),
            (field, text) ->
                Ids.isUuid(text)
                    ? context
                        .find(AccessStores.MEMBER, text)
                        .map(member -> "@" + member.getHandle())
                        .orElse(text)
                    : text)
            .toBuilder();
    for (Gate.Builder gate : named.getGatesBuilderList()) {
      Stream.concat(
              gate.getTermsBuilder().getSubjectsBuilderList().stream(),
              gate.getTermsBuilder().getStepsBuilderList().stream()
                  .flatMap(step -> step.getSubjectsBuilderList().stream()))
          .filter(Subject.Builder::hasMemberId)
          .forEach(subject -> subject.setName(subject.getMemberId()));
    }
    return named.build();
  }

  private static BoardAutomation withoutOwners(BoardAutomation automation) {
    BoardAutomation.Builder bare = automation.toBuilder();
    Stream.of(
            bare.getGatesBuilderList(), bare.getRulesBuilderList(), bare.getSchedulesBuilderList())
        .<Message.Builder>flatMap(List::stream)
        .forEach(
            part ->
                Stream.of(
                        "owner_id",
                        "version",
                        "create_time",
                        "creator_id",
                        "update_time",
                        "updater_id",
                        "next_time",
                        "board_id",
                        "table_id",
                        "position")
                    .flatMap(
                        name ->
                            Stream.ofNullable(part.getDescriptorForType().findFieldByName(name)))
                    .forEach(part::clearField));
    bare.getRulesBuilderList().forEach(Rule.Builder::clearId);
    bare.getSchedulesBuilderList().forEach(Schedule.Builder::clearId);
    return bare.build();
  }

  @Override
  public BoardAutomation checkedFromFile(BoardAutomation given) {
    BoardAutomation.Builder checked = withoutOwners(given).toBuilder();
    for (int index = 0; index < checked.getGatesCount(); index++) {
      Gate.Builder gate = checked.getGatesBuilder(index);
      AutomationInstaller.within(
          "gates",
          index,
          () -> {
            MessageValidator.check(gate.getTerms());
            gate.setTerms(TermsValidator.checked("terms", gate.getTerms()));
          });
    }
    return checked.build();
  }

  @Override
  public List<String> install(
      WriteContext context,
      String boardId,
      BoardAutomation automation,
      BinaryOperator<String> newIdOf) {
    return new AutomationInstaller(context, this, boardId, newIdOf).install(automation);
  }
}
