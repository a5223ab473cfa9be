package dev.boardwire.server.workflows.rules;

import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.query.FilterCompiler;
import dev.boardwire.server.grids.sources.RowSource;
import dev.boardwire.server.grids.sources.SourceCatalog;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.workflows.automation.NamedMembers;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.Rule;
import java.time.ZoneId;
import java.util.List;

/** A rule's condition, as the grid of its board or table reads that for one caller. */
final class RuleCondition {
  private static final String PATH = "rule.condition";

  private final ReadContext context;
  private final RowSource source;
  private final FilterCompiler filters;

  RuleCondition(ReadContext context, Rule rule) {
    this.context = context;
    ZoneId zone = PreferenceManager.zoneOfWorkspace(context);
    source =
        SourceCatalog.find(context, RuleCatalog.scopeOf(rule), zone)
            .orElseThrow(
                () ->
                    Refusal.denied(
                        "Its owner can no longer see the "
                            + (rule.getTableId().isEmpty() ? "board" : "table")));
    filters = new FilterCompiler(context, source, zone);
  }

  /**
   * Refuses a filter that does not fit, and returns it with ids in place of "me" and of handles.
   */
  Filter checked(Filter filter) {
    FilterCompiler.checkSize(PATH, List.of(filter));
    Filter resolved = withMemberIds(filter);
    filters.compile(PATH, resolved);
    return resolved;
  }

  private Filter withMemberIds(Filter filter) {
    SourceColumn column = source.columns.get(filter.getField());
    boolean isOfPeople = column != null && column.field.type() == FieldType.FIELD_TYPE_PERSON;
    return filter.toBuilder()
        .clearValues()
        .addAllValues(
            filter.getValuesList().stream()
                .map(
                    value ->
                        isOfPeople && (value.startsWith("@") || value.equals("me"))
                            ? NamedMembers.get(context, PATH, value).getId()
                            : value)
                .toList())
        .clearConditions()
        .addAllConditions(filter.getConditionsList().stream().map(this::withMemberIds).toList())
        .build();
  }

  /** Tells whether a card or a record fits, or refuses a filter that its fields have outgrown. */
  boolean fits(String subjectId, Filter filter) {
    return context
        .sql()
        .fetchExists(
            source.from, source.access, source.rowId.is(subjectId), filters.compile(PATH, filter));
  }

  /** Returns the keys of the columns by which a card or a record does not fit. */
  List<String> unmetKeys(String subjectId, Filter filter) {
    return fits(subjectId, filter)
        ? List.of()
        : !FilterCompiler.isGroup(filter)
            ? List.of(filter.getField())
            : filter.getConditionsList().stream()
                .flatMap(part -> unmetKeys(subjectId, part).stream())
                .distinct()
                .toList();
  }
}
