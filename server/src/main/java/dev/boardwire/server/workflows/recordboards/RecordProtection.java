package dev.boardwire.server.workflows.recordboards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.bulk.ApprovalEdit;
import dev.boardwire.server.boards.lanes.LaneProtection;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.FieldValueWriter;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.ReferenceResolver;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.Relations;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.TableRecord;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jooq.Condition;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/**
 * Holds protected lanes over all the records of a board's tables, with a card or without. Only the
 * gate gives a record the values that such a lane stands for, and while it has them, or its card is
 * there, its other values stay as they were approved. A board in the trash counts too, since it can
 * come back.
 */
public final class RecordProtection implements Reaction {
  /** A protected lane, and what the lanes of its board stand for in one table. */
  private record Guard(Lane lane, LaneValueMapping mapping) {}

  private record Guards(List<Guard> all) {}

  private record Approved(String recordId, long version) {}

  /** Refuses at once an edit that the protected lanes of any board forbid. */
  static void checkEdit(
      WriteContext context, String tableId, TableRecord before, TableRecord after) {
    guardsOf(context, tableId).forEach(guard -> checkWrite(context, guard, before, after));
  }

  /**
   * Notes that a gate has given a record this version, for a lane that it protects. Where several
   * boards protect the same values, each of their gates can give them.
   */
  static void noteApproved(WriteContext context, TableRecord record) {
    context.mark(new Approved(record.getId(), record.getVersion()));
  }

  @Override
  public void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    EventType type = event.getType();
    if (resource.hasRecord()
        && (type == EventType.EVENT_TYPE_CREATED
            || type == EventType.EVENT_TYPE_RESTORED
            || type == EventType.EVENT_TYPE_UPDATED)) {
      guardsOf(context, event.getTableId())
          .forEach(
              guard ->
                  checkWrite(
                      context, guard, event.getPrevious().getRecord(), resource.getRecord()));
    } else if (resource.hasTable() && type == EventType.EVENT_TYPE_RELOAD) {
      checkImport(context, resource.getTable());
    } else if (resource.hasTable()
        && event.getChangedFieldsList().contains("fields")
        && type == EventType.EVENT_TYPE_UPDATED) {
      checkFields(
          context,
          event.getPrevious().getTable().getFieldsList(),
          resource.getTable(),
          event.getChangedFieldsList().contains("last_number"));
    }
  }

  private static List<Guard> guardsOf(WriteContext context, String tableId) {
    List<RecordBoard> boards = RecordBoardManager.holding(context, tableId);
    return context
        .memoize(
            List.of(Guards.class, tableId),
            Guards.class,
            () -> {
              List<Guard> guards = new ArrayList<>();
              for (RecordBoard board : boards) {
                for (Lane lane : LaneProtection.lanesOf(context, board.getId())) {
                  guards.add(
                      new Guard(
                          lane,
                          new LaneValueMapping(
                              context, board, context.get(TableManager.TABLE, tableId))));
                }
              }
              return new Guards(guards);
            })
        .all();
  }

  private static void checkWrite(
      WriteContext context, Guard guard, TableRecord before, TableRecord record) {
    Set<String> keys = FieldValues.differingKeys(before.getValuesMap(), record.getValuesMap());
    Lane lane = guard.lane();

    Optional<Card> card = cardIn(context, lane, record);
    boolean isNew = before.getId().isEmpty();
    Optional<FieldDefinition> covered =
        firstCovered(
            guard,
            keys,
            card.isPresent()
                || context.isMarked(new Approved(record.getId(), record.getVersion())));
    if ((covered.isEmpty() && !isNew)
        || (card.isEmpty() && !guard.mapping().fits(record.getId(), lane.getId()))) {
      return;
    }
    String title = Texts.quote(guard.mapping().titleOf(record));
    boolean isEntry =
        isNew || (card.isEmpty() && !Collections.disjoint(keys, conditionKeysOf(guard)));
    LaneProtection.refuseUnlessOverridden(
        context,
        lane,
        record,
        () ->
            isEntry
                ? "These values stand for the protected lane %s: only the gate of %s can give them to %s"
                    .formatted(
                        Texts.quote(lane.getName()), LaneProtection.gateOf(context, lane), title)
                : "The field %s of %s cannot change in the protected lane %s. Move the record back first, or have the board's admin give an override reason"
                    .formatted(
                        Texts.quote(covered.orElseThrow().getLabel()),
                        title,
                        Texts.quote(lane.getName())));
  }

  private static Optional<Card> cardIn(WriteContext context, Lane lane, TableRecord record) {
    return RecordBoardManager.cardsOf(context, record).stream()
        .map(id -> context.get(BoardStores.CARD, id))
        .filter(card -> card.getLaneId().equals(lane.getId()) && !card.hasDeleteTime())
        .findAny();
  }

  /**
   * Returns the first of these fields that may not change in a lane. Those that moves assign may,
   * unless they are what makes the record fit the lane, and it has not been let in.
   */
  private static Optional<FieldDefinition> firstCovered(
      Guard guard, Set<String> keys, boolean isLetIn) {
    Set<String> free = new HashSet<>(guard.mapping().assignedKeys());
    free.addAll(guard.lane().getFreeFieldKeysList());
    if (!isLetIn) {
      free.removeAll(conditionKeysOf(guard));
    }
    return guard.mapping().table().getFieldsList().stream()
        .filter(field -> keys.contains(field.getKey()) && !free.contains(field.getKey()))
        .filter(
            field ->
                !ComputedFields.isComputed(field)
                    || (!isLetIn && conditionKeysOf(guard).contains(field.getKey())))
        .findFirst();
  }

  private static Set<String> conditionKeysOf(Guard guard) {
    return guard.mapping().conditionOf(guard.lane().getId()).stream()
        .flatMap(LaneValueMapping::keysIn)
        .collect(toSet());
  }

  private static void checkImport(WriteContext context, dev.boardwire.v1.Table table) {
    for (Guard guard : guardsOf(context, table.getId())) {
      Lane lane = guard.lane();
      if (guard.mapping().anyFits(guard.mapping().records().isOfLastImport(), lane.getId())) {
        LaneProtection.refuseUnlessOverridden(
            context,
            lane,
            table,
            () ->
                "Some rows have values that stand for the protected lane %s, which only the gate of %s can give"
                    .formatted(Texts.quote(lane.getName()), LaneProtection.gateOf(context, lane)));
      }
    }
  }

  /**
   * A converted or deleted field's old column is still there, so the two can be compared, and so
   * can two formulas. A stored field with no new column has come from the trash, with its values.
   */
  private static void checkFields(
      WriteContext context,
      List<FieldDefinition> earlier,
      dev.boardwire.v1.Table table,
      boolean hasNewColumns) {
    if (RecordBoardManager.holding(context, table.getId()).isEmpty()) {
      return;
    }
    Map<String, FieldDefinition> before = Maps.uniqueIndex(earlier, FieldDefinition::getKey);
    Map<String, FieldDefinition> after =
        Maps.uniqueIndex(table.getFieldsList(), FieldDefinition::getKey);
    for (String key : Sets.union(before.keySet(), after.keySet())) {
      FieldDefinition old = before.get(key);
      FieldDefinition now = after.get(key);
      if (old != null
          || (!ComputedFields.isComputed(requireNonNull(now))
              && (now.getRequired() || !hasNewColumns))) {
        checkField(context, table, earlier, old, now);
      }
    }
  }

  private static void checkField(
      WriteContext context,
      dev.boardwire.v1.Table table,
      List<FieldDefinition> earlier,
      @Nullable FieldDefinition old,
      @Nullable FieldDefinition now) {
    FieldDefinition field = requireNonNull(old != null ? old : now);
    if (Objects.equals(old, now) && !ComputedFields.isComputed(field)) {
      return;
    }
    for (RecordBoard board : RecordBoardManager.holding(context, table.getId())) {
      LaneValueMapping mapping = new LaneValueMapping(context, board, table);
      RecordTable records = mapping.records();
      Condition differs = records.differs(earlier, old, now).orElse(null);
      if (differs == null) {
        return;
      }
      for (Lane lane : LaneProtection.lanesOf(context, board.getId())) {
        boolean isFree =
            lane.getFreeFieldKeysList().contains(field.getKey())
                && !conditionKeysOf(new Guard(lane, mapping)).contains(field.getKey());
        if (!isFree && mapping.anyFits(differs, lane.getId())) {
          LaneProtection.refuseFieldChange(context, lane, table, field);
        }
      }
      if (!mapping.assignedKeys().contains(field.getKey())) {
        Condition cards =
            CARDS
                .BOARD_ID
                .eq(board.getId())
                .and(
                    CARDS.RECORD_ID.in(
                        DSL.select(records.id()).from(records.from()).where(differs)));
        LaneProtection.checkFieldChange(context, table, board.getId(), field, cards);
        ApprovalEdit.start(context, board.getId(), field.getKey(), cards);
      }
    }
  }

  /** Says why a card's record could not take the values that a lane stands for, if it could not. */
  static Optional<String> problemWithMove(WriteContext context, Card card, String laneId) {
    if (card.getRecordId().isEmpty()) {
      return Optional.empty();
    }
    LaneValueMapping mapping = LaneValueMapping.of(context, card);
    Optional<String> misfit = mapping.misfitOf(laneId);
    if (misfit.isPresent()) {
      return Optional.of("The record cannot take the values of the next lane. " + misfit.get());
    }
    TableRecord record = mapping.records().get(context, card.getRecordId());
    Map<String, FieldValue> assigned = mapping.assignmentsOf(laneId);
    Map<String, FieldValue> after =
        new FieldValueWriter(
                mapping.table().getFieldsList(),
                new ReferenceResolver(context.asServer(), Relations.RECORDS))
            .update("values", record.getValuesMap(), assigned);
    Set<String> keys =
        Sets.intersection(
            FieldValues.differingKeys(record.getValuesMap(), after), assigned.keySet());
    for (Guard guard : guardsOf(context, card.getTableId())) {
      Lane lane = guard.lane();
      boolean isCardThere = cardIn(context, lane, record).isPresent();
      if (!lane.getBoardId().equals(card.getBoardId())
          && firstCovered(
                  guard, keys, isCardThere || context.get(BoardStores.LANE, laneId).getProtected())
              .isPresent()
          && (isCardThere || guard.mapping().wouldFit(record.getId(), after, lane.getId()))) {
        return Optional.of("A protected lane of another board forbids the values of the next lane");
      }
    }
    return Optional.empty();
  }
}
