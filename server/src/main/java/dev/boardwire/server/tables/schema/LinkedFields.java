package dev.boardwire.server.tables.schema;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;

import com.google.common.base.Suppliers;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.TypedField;
import dev.boardwire.server.content.formulas.FormulaException;
import dev.boardwire.server.content.formulas.Term;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Lookup;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Rollup;
import dev.boardwire.v1.RollupFunction;
import dev.boardwire.v1.Table;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * Works out lookups and rollups as subqueries, with one reader's rights. It is made for one
 * request.
 */
public final class LinkedFields implements ComputedFields.Surroundings {
  private static final int MAX_DEPTH = 5;

  /** What a whole request shares. */
  private record LinkScope(
      ReadContext context,
      Supplier<ZoneId> zone,
      Table own,
      Set<String> tableIds,
      Map<List<Object>, RecordTable> tables) {}

  private final LinkScope scope;
  private final Table table;
  private final String alias;
  private final int depth;

  private LinkedFields(LinkScope scope, Table table, String alias, int depth) {
    this.scope = scope;
    this.table = table;
    this.alias = alias;
    this.depth = depth;
  }

  /** The table counts as it is given, which may be as it is about to be saved. */
  public LinkedFields(ReadContext context, Supplier<ZoneId> zone, Table table) {
    this(
        new LinkScope(
            context, Suppliers.memoize(zone::get), table, new HashSet<>(), new HashMap<>()),
        table,
        RecordTable.nameOf(table.getId()),
        0);
  }

  public RecordTable records() {
    return new RecordTable(table, alias, this);
  }

  /** Returns the tables that the fields so far depend on. */
  public Set<String> tableIds() {
    return scope.tableIds();
  }

  @Override
  public Optional<LocalDate> today() {
    return Optional.of(LocalDate.ofInstant(scope.context().now(), scope.zone().get()));
  }

  /** Returns the table that a lookup or a rollup reads, or the empty string if it leads nowhere. */
  static String targetOf(Table table, FieldDefinition field) {
    String key = field.getLookup().getRelationKey() + field.getRollup().getRelationKey();
    return !field.getRollup().getTableId().isEmpty()
        ? field.getRollup().getTableId()
        : table.getFieldsList().stream()
            .filter(other -> other.getKey().equals(key))
            .map(FieldDefinition::getRelatedTableId)
            .findAny()
            .orElse("");
  }

  @Override
  public Term linked(ComputedFields row, FieldDefinition field) {
    String relationKey = field.getLookup().getRelationKey() + field.getRollup().getRelationKey();
    String targetId = targetOf(table, field);
    Table target =
        (targetId.equals(scope.own().getId())
                ? Optional.of(scope.own())
                : TableManager.find(scope.context(), targetId))
            .orElseThrow(
                () ->
                    new FormulaException(
                        "needs a relation "
                            + Texts.quote(relationKey)
                            + " to a table, and there is none"));
    scope.tableIds().add(targetId);
    if (!scope.context().rights().allows(Permission.PERMISSION_READ_TABLE, targetId)) {
      return NONE.linked(row, field);
    }
    if (depth == MAX_DEPTH) {
      throw new TooDeep();
    }
    RecordTable others =
        scope
            .tables()
            .computeIfAbsent(
                List.of(targetId, depth),
                absent -> new LinkedFields(scope, target, "linked_" + depth, depth + 1).records());
    boolean isInward = !field.getRollup().getTableId().isEmpty();
    FieldDefinition relation = (isInward ? others.computed() : row).find(relationKey);
    if (!relation.getRelatedTableId().equals(isInward ? table.getId() : targetId)
        || !relation.getKey().equals(relationKey)) {
      throw new FormulaException(
          "needs " + Texts.quote(relationKey) + " to be a relation to this table");
    }
    Field<?> ownId = DSL.field(DSL.name(alias, "id"));
    Condition link =
        isInward
            ? DSL.condition(
                relation.getMany() ? "{0} @> array[{1}]" : "{0} = {1}",
                others.valueOf(relation),
                ownId)
            : DSL.condition(
                relation.getMany() ? "{0} = any({1})" : "{0} = {1}",
                others.id(),
                row.valueOf(relation));
    try {
      Term value =
          field.hasLookup()
              ? lookup(others, relation, field.getLookup())
              : rollup(others, field.getRollup());
      return new Term(
              value.shape(),
              DSL.field(
                  "({0})",
                  DSL.select(value.sql()).from(others.from()).where(others.isShown(), link)),
              value.size() + 1,
              value.traits())
          .with(Term.Trait.CONTEXTUAL);
    } catch (TooDeep deep) {
      throw depth > 0
          ? deep
          : new FormulaException(
              "needs itself by way of a relation, or follows over " + MAX_DEPTH + " relations");
    }
  }

  /**
   * Goes up to the first field, since those on the way may be in tables that its author cannot
   * read.
   */
  private static final class TooDeep extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private static Term lookup(RecordTable others, FieldDefinition relation, Lookup lookup) {
    if (relation.getMany()) {
      throw new FormulaException("follows a relation that is a list, which takes a rollup");
    }
    Term value = others.computed().termOf(others.computed().find(lookup.getFieldKey()));
    if (value.type() == FIELD_TYPE_RELATION) {
      throw new FormulaException(
          "cannot show a relation. Add a lookup to the related table, and show that");
    }
    return (new TypedField(value.shape()).isFreeText()
            ? Term.of(value.type(), "left({0}, " + Term.MAX_TEXT + ")", value)
            : value)
        .shaped(
            value.shape().toBuilder()
                .setType(
                    value.type() == FieldType.FIELD_TYPE_SCORE ? FIELD_TYPE_DECIMAL : value.type())
                .build());
  }

  private static Term rollup(RecordTable others, Rollup rollup) {
    boolean isCount = rollup.getFunction() == RollupFunction.ROLLUP_FUNCTION_COUNT;
    if (rollup.getFieldKey().isEmpty()) {
      if (!isCount) {
        throw new FormulaException("needs the field that it is of");
      }
      return Term.of(FIELD_TYPE_INTEGER, "count(*)");
    }
    Term value = others.computed().termOf(others.computed().find(rollup.getFieldKey()));
    if (isCount) {
      return Term.of(FIELD_TYPE_INTEGER, "count({0})", value);
    }
    TypedField field = new TypedField(value.shape());
    boolean isExtreme =
        rollup.getFunction() == RollupFunction.ROLLUP_FUNCTION_MIN
            || rollup.getFunction() == RollupFunction.ROLLUP_FUNCTION_MAX;
    if (!field.isNumber() && !(isExtreme && field.isTemporal())) {
      throw new FormulaException(
          "needs "
              + Texts.quote(rollup.getFieldKey())
              + " to be a number"
              + (isExtreme ? " or a date" : ""));
    }
    Term figure =
        Term.of(
            isExtreme && !field.isScore() ? value.type() : FIELD_TYPE_DECIMAL,
            switch (rollup.getFunction()) {
              case ROLLUP_FUNCTION_SUM -> "coalesce(sum({0}), 0)";
              case ROLLUP_FUNCTION_MIN -> "min({0})";
              case ROLLUP_FUNCTION_MAX -> "max({0})";
              default -> "trim_scale(round(avg({0} + 0.000000000000), 10))";
            },
            value);
    return figure.shaped(figure.shape().toBuilder().setUnit(value.shape().getUnit()).build());
  }
}
