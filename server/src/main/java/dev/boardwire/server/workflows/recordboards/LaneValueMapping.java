package dev.boardwire.server.workflows.recordboards;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_EQ;
import static dev.boardwire.v1.FilterOperator.FILTER_OPERATOR_IS_NULL;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Maps;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.FieldValueWriter;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.content.fields.ReferenceResolver;
import dev.boardwire.server.content.fields.RelativeTime;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.TableQueries;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.Relations;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneRule;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordLane;
import dev.boardwire.v1.RecordSource;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import java.time.ZoneId;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jooq.Condition;

/** What the lanes of a record board stand for in one of its tables. */
final class LaneValueMapping {
  private static final int TITLE_CHARACTERS = 1000;

  private final ReadContext context;
  private final Table table;
  private final RecordSource source;
  private final Map<String, LaneRule> rulesByLane = new LinkedHashMap<>();
  private final TableQueries queries;
  private final Set<String> lanesWithoutValue = new HashSet<>();
  private String fallbackLaneId = "";

  LaneValueMapping(ReadContext context, RecordBoard board, Table table) {
    this.context = context;
    this.table = table;
    source =
        board.getTablesList().stream()
            .filter(each -> each.getTableId().equals(table.getId()))
            .findAny()
            .orElseThrow(() -> Refusal.invalid("table_id", "is not one of the board's tables"));
    queries = new TableQueries(context, table);
    boolean hasProperty =
        table.getFieldsList().stream()
            .anyMatch(field -> field.getKey().equals(board.getProperty()));
    for (RecordLane lane : board.getLanesList()) {
      Optional<LaneRule> own =
          lane.getRulesList().stream()
              .filter(rule -> rule.getTableId().equals(table.getId()))
              .findAny();
      if (own.isPresent() || hasProperty) {
        rulesByLane.put(
            lane.getLaneId(), own.orElseGet(() -> ruleOf(board.getProperty(), lane.getValue())));
      }
      if (own.isEmpty() && lane.getValue().isEmpty()) {
        lanesWithoutValue.add(lane.getLaneId());
      }
      if (own.isEmpty()
          && lane.getValue().isEmpty()
          && fallbackLaneId.isEmpty()
          && (hasProperty || lane.getRulesCount() == 0)) {
        fallbackLaneId = lane.getLaneId();
      }
    }
  }

  /** Returns that of a card which stands for a record. */
  static LaneValueMapping of(ReadContext context, Card card) {
    return new LaneValueMapping(
        context,
        context.get(RecordBoardManager.RECORD_BOARD, card.getBoardId()),
        context.get(TableManager.TABLE, card.getTableId()));
  }

  private static LaneRule ruleOf(String property, String value) {
    Filter.Builder condition = Filter.newBuilder().setField(property);
    return LaneRule.newBuilder()
        .setCondition(
            value.isEmpty()
                ? condition.setOperator(FILTER_OPERATOR_IS_NULL)
                : condition.setOperator(FILTER_OPERATOR_EQ).addValues(value))
        .putAssignments(property, FieldValues.text(value))
        .build();
  }

  /** Refuses what would make a later move fail whatever the record. */
  void check() {
    if (rulesByLane.isEmpty()) {
      throw Refusal.invalid(
          "record_board.property",
          "is not a field of %s, and no lane has a rule for that table"
              .formatted(Texts.quote(table.getName())));
    }
    FieldValueWriter valueWriter =
        new FieldValueWriter(
            table.getFieldsList(), new ReferenceResolver(context, Relations.RECORDS));
    source
        .getShownKeysList()
        .forEach(key -> valueWriter.field("record_board.tables.shown_keys", key));
    requireOfTheRow("record_board.tables.shown_keys", source.getShownKeysList().stream());
    rulesByLane.forEach(
        (laneId, rule) -> {
          String path =
              "record_board.lanes["
                  + Texts.quote(
                      context.find(BoardStores.LANE, laneId).map(Lane::getName).orElse(laneId))
                  + "]";
          queries.check(path, rule.getCondition());
          requireOfTheRow(path, keysIn(rule.getCondition()));
          assignmentsOf(laneId)
              .forEach(
                  (key, value) -> {
                    TypedField field = valueWriter.field(path, key);
                    if (field.isComputed() || field.definition().getUnique()) {
                      throw Refusal.invalid(
                          path, "cannot set " + Texts.quote(key) + ", which is computed or unique");
                    }
                    List<String> items =
                        InvalidValueException.refusingAt(path + "." + key, () -> field.read(value));
                    if (field.type() == FIELD_TYPE_PERSON && items.contains("me")) {
                      throw Refusal.invalid(
                          path, "cannot set \"me\", since a lane means the same for everyone");
                    }
                    // Such a lane can still hold what fits nowhere else.
                    if (!laneId.equals(fallbackLaneId)) {
                      InvalidValueException.refusingAt(
                          path + "." + key, () -> field.required(items));
                    }
                  });
        });
  }

  /** A card follows only the changes of its own record, and all who see the board see it. */
  private void requireOfTheRow(String path, Stream<String> keys) {
    Set<String> used = keys.collect(toSet());
    table.getFieldsList().stream()
        .filter(field -> used.contains(field.getKey()) && records().computed().isContextual(field))
        .findFirst()
        .ifPresent(
            field -> {
              throw Refusal.invalid(
                  path,
                  "cannot use "
                      + Texts.quote(field.getKey())
                      + ", which depends on other records or on the day");
            });
  }

  /** Refuses a lane's assignments if they name a person or a record that is not there now. */
  void checkNames(String laneId) {
    misfitOf(laneId)
        .ifPresent(
            cause -> {
              throw Refusal.invalid("record_board.lanes", cause);
            });
  }

  /** Says which of a lane's assignments names a person or a record that is not there now. */
  Optional<String> misfitOf(String laneId) {
    ReferenceResolver references = new ReferenceResolver(context.asServer(), Relations.RECORDS);
    for (var assignment : assignmentsOf(laneId).entrySet()) {
      TypedField field =
          new TypedField(
              FieldDefinitions.find(
                  "record_board.lanes", table.getFieldsList(), assignment.getKey()));
      try {
        references.resolve(field, field.read(assignment.getValue()));
      } catch (InvalidValueException invalid) {
        return Optional.of(field.key() + ": " + invalid.reason());
      }
    }
    return Optional.empty();
  }

  /**
   * Returns the condition by which a lane recognises its records, unless it stands for no value.
   */
  Optional<Filter> conditionOf(String laneId) {
    return Optional.ofNullable(rulesByLane.get(laneId))
        .filter(rule -> !lanesWithoutValue.contains(laneId))
        .map(LaneRule::getCondition);
  }

  /** Tells whether a record has the values that a lane stands for. */
  boolean fits(String recordId, String laneId) {
    return conditionOf(laneId)
        .filter(condition -> queries.test(recordId, List.of(condition)).contains(true))
        .isPresent();
  }

  /** Tells whether a record would fit a lane if it had other values. */
  boolean wouldFit(String recordId, Map<String, FieldValue> values, String laneId) {
    return conditionOf(laneId)
        .filter(condition -> queries.wouldFit(recordId, values, condition))
        .isPresent();
  }

  /** Returns the table's records, under the name by which {@link #anyFits} knows them. */
  RecordTable records() {
    return queries.records();
  }

  /** Tells whether any record that matches has the values that a lane stands for. */
  boolean anyFits(Condition records, String laneId) {
    return conditionOf(laneId).filter(condition -> queries.anyFits(condition, records)).isPresent();
  }

  /** Returns the keys of the fields that moving a card can set. */
  Set<String> assignedKeys() {
    return rulesByLane.values().stream()
        .flatMap(rule -> rule.getAssignmentsMap().keySet().stream())
        .collect(toSet());
  }

  /** Returns the lanes that a record fits, of those that can hold cards, in order. */
  List<String> lanesFor(String recordId, Predicate<String> exists) {
    List<String> laneIds = rulesByLane.keySet().stream().filter(exists).toList();
    List<Boolean> fits =
        laneIds.isEmpty()
            ? List.of()
            : queries.test(
                recordId,
                laneIds.stream()
                    .map(id -> requireNonNull(rulesByLane.get(id)).getCondition())
                    .toList());
    List<String> fitting =
        IntStream.range(0, fits.size()).filter(fits::get).mapToObj(laneIds::get).toList();
    return fitting.isEmpty() && !fallbackLaneId.isEmpty() && exists.test(fallbackLaneId)
        ? List.of(fallbackLaneId)
        : fitting;
  }

  /** Returns what a move into a lane sets, with a time such as "now" worked out. */
  Map<String, FieldValue> assignmentsOf(String laneId) {
    Map<String, FieldValue> values =
        new LinkedHashMap<>(
            rulesByLane.getOrDefault(laneId, LaneRule.getDefaultInstance()).getAssignmentsMap());
    for (FieldDefinition field : table.getFieldsList()) {
      if (values.containsKey(field.getKey()) && new TypedField(field).isTemporal()) {
        RelativeTime.parse(FieldValues.toText(values.get(field.getKey())))
            .ifPresent(
                time -> {
                  ZoneId zone = PreferenceManager.zoneOfWorkspace(context);
                  values.put(
                      field.getKey(),
                      FieldValues.text(
                          RelativeTime.fit(time.at(context.now(), zone), field.getType(), zone)));
                });
      }
    }
    return values;
  }

  Table table() {
    return table;
  }

  String titleOf(TableRecord record) {
    return Texts.cut(TableManager.titleOf(table, record), TITLE_CHARACTERS);
  }

  /** Returns the values that a record's card shows, in order. */
  Map<FieldDefinition, FieldValue> shownValuesOf(TableRecord record) {
    return Maps.toMap(
        source.getShownKeysList().stream()
            .filter(record::containsValues)
            .map(key -> FieldDefinitions.find("shown_keys", table.getFieldsList(), key))
            .toList(),
        field -> record.getValuesOrThrow(field.getKey()));
  }

  String descriptionOf(TableRecord record) {
    String lines =
        shownValuesOf(record).entrySet().stream()
            .map(
                shown ->
                    shown.getKey().getLabel()
                        + ": "
                        + Texts.line(
                            FieldValues.toWords(context, shown.getKey(), shown.getValue())))
            .collect(joining("\n"));
    // A description that is cut here is also too long for a gate, which then asks nobody.
    return Texts.cutToBytes(lines, Limits.MEBIBYTE);
  }

  /** A part of a field, such as whether a score passes, counts as the field. */
  static Stream<String> keysIn(Filter filter) {
    return Stream.concat(
        Stream.of(filter.getField().replaceFirst("[.].*", "")),
        filter.getConditionsList().stream().flatMap(LaneValueMapping::keysIn));
  }
}
