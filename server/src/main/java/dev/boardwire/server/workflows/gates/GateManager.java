package dev.boardwire.server.workflows.gates;

import static dev.boardwire.server.platform.schema.Tables.GATES;

import com.google.common.collect.Sets;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.asking.formats.ReplyFormats;
import dev.boardwire.server.asking.sessions.ChannelRouter;
import dev.boardwire.server.asking.sessions.SubjectResolver;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.v1.AnswerTarget;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateRoute;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SetGateRequest;
import dev.boardwire.v1.Subject;
import dev.boardwire.v1.Terms;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The rules for setting gates up. */
public final class GateManager {
  public static final Store<Gate> GATE = new Store<>(GATES, Gate.getDefaultInstance());

  private static final EditableFields<Gate> EDITABLE =
      new EditableFields<>(
          Gate.getDefaultInstance(),
          "id",
          "asks_assignees",
          "protected_lane_ids",
          "topic",
          "answer_targets",
          "free_field_keys",
          "editable_field_keys");

  private final BoardOperations boardOperations;
  private final ChannelRouter router;
  private final CardRecords records;

  public GateManager(BoardOperations boardOperations, ChannelRouter router, CardRecords records) {
    this.records = records;
    this.boardOperations = boardOperations;
    this.router = router;
  }

  Gate open(ReadContext context, String laneId) {
    Lane lane = boardOperations.openLane(context, laneId);
    return context
        .find(GATE, laneId)
        .orElseThrow(() -> Refusal.notFound("gate on the lane", Texts.quote(lane.getName())));
  }

  /** The terms are those of the request, checked. */
  @CanIgnoreReturnValue
  public Gate set(WriteContext context, SetGateRequest request, Terms terms) {
    return save(context, request, SubjectResolver.resolve(context, "gate.terms", terms), false);
  }

  /**
   * Sets a gate that protects its lanes but asks nobody, whoever its terms name. Those have been
   * checked.
   */
  public void setDisabled(WriteContext context, Gate gate) {
    save(context, SetGateRequest.newBuilder().setGate(gate).build(), gate.getTerms(), true);
  }

  @CanIgnoreReturnValue
  private Gate save(WriteContext context, SetGateRequest request, Terms terms, boolean isDisabled) {
    Gate given = request.getGate();
    Lane lane = boardOperations.openLane(context, given.getId());
    Gate current = context.find(GATE, lane.getId()).orElse(Gate.getDefaultInstance());
    context.checkVersion(request, current);
    Gate draft =
        EDITABLE.apply(current, given, EDITABLE.all()).toBuilder()
            .setBoardId(lane.getBoardId())
            .setQuestion(given.getQuestion().isBlank() ? "Approve this card?" : given.getQuestion())
            .setTerms(terms)
            .setDisabled(isDisabled)
            .clearRoutes()
            .addAllRoutes(checkedRoutes(context, lane, given, terms.getReplyFormat()))
            .build();
    if (!isDisabled) {
      checkPeople(context, draft);
    }
    checkAnswerTargets(context, draft);
    checkFreeFields(context, current, draft);
    checkEditableFields(context, draft);
    alignProtection(context, current, draft);
    Gate gate =
        current.getId().isEmpty()
            ? context.create(GATE, lane.getBoardId(), draft)
            : context.update(GATE, lane.getBoardId(), draft);
    markLanes(context, current, gate);
    requireEditsAreFree(context, gate.getBoardId());
    return gate;
  }

  private static void checkAnswerTargets(ReadContext context, Gate gate) {
    String path = "gate.answer_targets";
    List<FieldDefinition> fields =
        context.get(BoardStores.BOARD, gate.getBoardId()).getFieldsList();
    for (AnswerTarget target : gate.getAnswerTargetsList()) {
      if (ComputedFields.isComputed(FieldDefinitions.find(path, fields, target.getFieldKey()))) {
        throw Refusal.invalid(path, "cannot name a score or a formula");
      }
      if (!target.getProperty().isEmpty() && !gate.getTerms().getReplyFormat().hasSchema()) {
        throw Refusal.invalid(path, "can name a property only if the reply has a schema");
      }
    }
  }

  /** A key that the gate lists already may be that of a field which has been deleted since. */
  private void checkFreeFields(ReadContext context, Gate current, Gate gate) {
    List<FieldDefinition> fields =
        new ArrayList<>(context.get(BoardStores.BOARD, gate.getBoardId()).getFieldsList());
    fields.addAll(records.fieldsOn(context, gate.getBoardId()));
    gate.getFreeFieldKeysList().stream()
        .filter(key -> !current.getFreeFieldKeysList().contains(key))
        .forEach(key -> FieldDefinitions.find("gate.free_field_keys", fields, key));
  }

  private void checkEditableFields(ReadContext context, Gate gate) {
    String path = "gate.editable_field_keys";
    if (gate.getEditableFieldKeysCount() > 0 && !GateRoutes.canApprove(gate)) {
      throw Refusal.invalid(
          path,
          "are written only with an approval, so the gate needs a choice called \"approve\", or an answer that leads to a protected lane");
    }
    List<FieldDefinition> custom =
        context.get(BoardStores.BOARD, gate.getBoardId()).getFieldsList();
    for (String key : gate.getEditableFieldKeysList()) {
      FieldDefinition field =
          FieldDefinitions.find(
              path,
              Stream.concat(custom.stream(), records.fieldsOn(context, gate.getBoardId()).stream())
                  .toList(),
              key);
      if (!ReviewedFields.canBeEdited(field)) {
        throw Refusal.invalid(path, "cannot name a score or a relation");
      }
      if (gate.getAnswerTargetsList().stream()
          .anyMatch(target -> target.getFieldKey().equals(key))) {
        throw Refusal.invalid(
            path, "cannot name " + Texts.quote(key) + ", to which the answer is written");
      }
      if (custom.stream().noneMatch(own -> own.getKey().equals(key))) {
        records.checkEditable(context, gate.getBoardId(), path, key);
      }
    }
  }

  private List<GateRoute> checkedRoutes(
      ReadContext context, Lane lane, Gate given, ReplyFormat format) {
    List<GateRoute> routes = new ArrayList<>();
    Set<GateRoute> outcomes = new HashSet<>();
    for (GateRoute route : given.getRoutesList()) {
      String path = "gate.routes[" + routes.size() + "]";
      if (boardOperations
          .findLane(context, route.getLaneId())
          .filter(
              target ->
                  target.getBoardId().equals(lane.getBoardId())
                      && !target.getId().equals(lane.getId()))
          .isEmpty()) {
        throw Refusal.invalid(path + ".lane_id", "must be another lane of the same board");
      }
      GateRoute checked =
          route.hasDecision()
              ? route.toBuilder()
                  .setDecision(
                      ReplyFormats.decision(path + ".decision", format, route.getDecision()))
                  .build()
              : route;
      if (!outcomes.add(checked.toBuilder().clearLaneId().clearTopic().build())) {
        throw Refusal.invalid(path, "is for an outcome that has a route already");
      }
      routes.add(checked);
    }
    return routes;
  }

  private void checkPeople(ReadContext context, Gate gate) {
    Terms terms = gate.getTerms();
    boolean isFixed =
        !gate.getAsksAssignees() && terms.getSubjectsList().stream().noneMatch(Subject::hasRole);
    if (isFixed && Set.copyOf(terms.getSubjectsList()).size() < terms.getQuorum().getCount()) {
      throw Refusal.invalid(
          "gate.terms.subjects",
          terms.getSubjectsCount() == 0
              ? "must name someone, unless the gate asks the assignees"
              : "are fewer than the " + terms.getQuorum().getCount() + " who must agree");
    }
    router.check(
        context,
        "gate.terms",
        Session.newBuilder().setGateId(gate.getId()).setTerms(terms).build(),
        false);
  }

  /**
   * Gates that share a target protect it together, or none does. A new route must fall in with the
   * others, and a change of mind about an old one holds for them all.
   */
  private static void alignProtection(WriteContext context, Gate current, Gate gate) {
    if (!targetsOf(gate).containsAll(gate.getProtectedLaneIdsList())) {
      throw Refusal.invalid(
          "gate.protected_lane_ids", "must be lanes that the gate has a route to");
    }
    for (String targetId : targetsOf(gate)) {
      Lane target = context.get(BoardStores.LANE, targetId);
      boolean protects = gate.getProtectedLaneIdsList().contains(targetId);
      for (String otherId : target.getSourceGateIdsList()) {
        if (otherId.equals(gate.getId()) || target.getProtected() == protects) {
          continue;
        }
        if (!targetsOf(current).contains(targetId)) {
          throw Refusal.invalid(
              "gate.protected_lane_ids",
              "must agree with the gate of %s, which %s %s"
                  .formatted(
                      Texts.quote(context.get(BoardStores.LANE, otherId).getName()),
                      protects ? "does not protect" : "protects",
                      Texts.quote(target.getName())));
        }
        Gate.Builder other = withoutProtectionOf(context.get(GATE, otherId), targetId);
        context.update(
            GATE,
            gate.getBoardId(),
            (protects ? other.addProtectedLaneIds(targetId) : other).build());
      }
    }
  }

  private static Gate.Builder withoutProtectionOf(Gate gate, String laneId) {
    return gate.toBuilder()
        .clearProtectedLaneIds()
        .addAllProtectedLaneIds(
            gate.getProtectedLaneIdsList().stream().filter(id -> !id.equals(laneId)).toList());
  }

  /** Refuses a change of a board's custom fields that takes away one to which a gate writes. */
  static void requireWrittenFields(WriteContext context, Board before, Board board) {
    Set<String> removed =
        before.getFieldsList().stream()
            .map(FieldDefinition::getKey)
            .collect(Collectors.toCollection(HashSet::new));
    board.getFieldsList().forEach(field -> removed.remove(field.getKey()));
    for (Gate gate : context.list(GATE, GATES.BOARD_ID.eq(board.getId()))) {
      String lane = Texts.quote(context.get(BoardStores.LANE, gate.getId()).getName());
      if (gate.getAnswerTargetsList().stream()
          .map(AnswerTarget::getFieldKey)
          .anyMatch(removed::contains)) {
        throw Refusal.inUse("The gate of %s writes its answer to this field".formatted(lane));
      }
      if (!Collections.disjoint(gate.getEditableFieldKeysList(), removed)) {
        throw Refusal.inUse("The gate of %s lets reviewers edit this field".formatted(lane));
      }
    }
  }

  /** Removes the gate of a lane that is being purged, and the routes that lead to it. */
  static void forget(WriteContext context, Lane lane) {
    context.find(GATE, lane.getId()).ifPresent(gate -> remove(context, gate));
    for (String sourceId : lane.getSourceGateIdsList()) {
      context
          .find(GATE, sourceId)
          .ifPresent(
              source ->
                  context.update(
                      GATE,
                      source.getBoardId(),
                      withoutProtectionOf(source, lane.getId())
                          .clearRoutes()
                          .addAllRoutes(
                              source.getRoutesList().stream()
                                  .filter(route -> !route.getLaneId().equals(lane.getId()))
                                  .toList())
                          .build()));
    }
  }

  static void remove(WriteContext context, Gate gate) {
    context.delete(GATE, gate.getBoardId(), gate);
    markLanes(context, gate, Gate.getDefaultInstance());
  }

  private static Set<String> targetsOf(Gate gate) {
    return gate.getRoutesList().stream()
        .map(GateRoute::getLaneId)
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  /** Copies to the lanes what a move has to know. Where there is no gate, it has no field set. */
  private static void markLanes(WriteContext context, Gate before, Gate after) {
    String gateId = before.getId().isEmpty() ? after.getId() : before.getId();
    editLane(context, gateId, lane -> lane.setGated(!after.getId().isEmpty()));
    for (String targetId : Sets.union(targetsOf(before), targetsOf(after))) {
      editLane(
          context,
          targetId,
          lane -> {
            Set<String> sources = new TreeSet<>(lane.getSourceGateIdsList());
            if (targetsOf(after).contains(targetId)) {
              sources.add(gateId);
              lane.setProtected(after.getProtectedLaneIdsList().contains(targetId));
            } else {
              sources.remove(gateId);
              lane.setProtected(lane.getProtected() && !sources.isEmpty());
            }
            lane.clearSourceGateIds().addAllSourceGateIds(sources).clearFreeFieldKeys();
            if (lane.getProtected()) {
              lane.addAllFreeFieldKeys(freeAtAll(context, sources));
            }
          });
    }
  }

  /** Returns the keys of the fields that all of these gates list as free. */
  private static Set<String> freeAtAll(ReadContext context, Set<String> gateIds) {
    return gateIds.stream()
        .flatMap(id -> context.find(GATE, id).stream())
        .<Set<String>>map(gate -> new TreeSet<>(gate.getFreeFieldKeysList()))
        .reduce(Sets::intersection)
        .orElse(Set.of());
  }

  private static void editLane(WriteContext context, String laneId, Consumer<Lane.Builder> edit) {
    context
        .find(BoardStores.LANE, laneId)
        .ifPresent(
            lane -> {
              Lane.Builder edited = lane.toBuilder();
              edit.accept(edited);
              context.updateComputed(BoardStores.LANE, lane.getBoardId(), edited.build());
            });
  }

  /** A gate in a protected lane may change only what the gates before it have left free. */
  private static void requireEditsAreFree(ReadContext context, String boardId) {
    for (Gate gate : context.list(GATE, GATES.BOARD_ID.eq(boardId))) {
      Lane lane = context.get(BoardStores.LANE, gate.getId());
      for (String key : gate.getEditableFieldKeysList()) {
        if (lane.getProtected() && !lane.getFreeFieldKeysList().contains(key)) {
          throw Refusal.invalid(
              "gate",
              "would let reviewers edit %s in the protected lane %s. Make that field free at the gates that lead there"
                  .formatted(Texts.quote(key), Texts.quote(lane.getName())));
        }
      }
    }
  }
}
