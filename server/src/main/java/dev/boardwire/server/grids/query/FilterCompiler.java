package dev.boardwire.server.grids.query;

import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_OR;
import static dev.boardwire.v1.FilterGroup.FILTER_GROUP_UNSPECIFIED;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.content.fields.InvalidValueException;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.grids.sources.RowSource;
import dev.boardwire.server.grids.sources.SourceColumn;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Filter;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Turns filters into SQL, for one source and one caller. */
public final class FilterCompiler {
  private static final int MAX_SEARCH_WORDS = 20;

  private final RowSource source;
  private final FilterOperators comparisons;
  private final Set<String> warnings = new LinkedHashSet<>();

  public FilterCompiler(ReadContext context, RowSource source, ZoneId zone) {
    this.source = source;
    comparisons = new FilterOperators(context, zone);
  }

  /** Refuses filters that are too deep or too many. Only then is it safe to work on them. */
  public static void checkSize(String path, List<Filter> filters) {
    int conditions = 0;
    int values = 0;
    List<Filter> level = filters;
    for (int depth = 1; !level.isEmpty(); depth++) {
      List<Filter> next = new ArrayList<>();
      for (Filter filter : level) {
        if (isGroup(filter) && depth > Limits.FILTER_DEPTH) {
          throw Refusal.tooLarge(path, "has groups nested over " + Limits.FILTER_DEPTH + " deep");
        }
        if (filter.getValuesCount() > Limits.FILTER_LIST_VALUES) {
          throw Refusal.tooLarge(
              path,
              "has a list of %,d values for %s, and the limit is %,d"
                  .formatted(
                      filter.getValuesCount(),
                      Texts.quote(filter.getField()),
                      Limits.FILTER_LIST_VALUES));
        }
        // A group that holds something costs nothing of its own.
        conditions += filter.getConditionsCount() == 0 ? 1 : 0;
        values += filter.getValuesCount();
        next.addAll(filter.getConditionsList());
      }
      if (conditions > Limits.FILTER_CONDITIONS || values > Limits.FILTER_VALUES) {
        throw Refusal.tooLarge(
            path,
            "can have at most %,d conditions, with %,d values in all"
                .formatted(Limits.FILTER_CONDITIONS, Limits.FILTER_VALUES));
      }
      level = next;
    }
  }

  public static boolean isGroup(Filter filter) {
    return filter.getType() != FILTER_GROUP_UNSPECIFIED || filter.getConditionsCount() > 0;
  }

  @CanIgnoreReturnValue
  public SourceColumn column(String path, String key) {
    SourceColumn column = source.columns.get(key);
    if (column == null) {
      throw Refusal.invalid(
          path,
          Texts.quote(key)
              + " is not a column. There are: "
              + Texts.line(String.join(", ", source.columns.keySet()), 400));
    }
    return column;
  }

  /** Refuses whatever does not fit the source. */
  @CanIgnoreReturnValue
  public Condition compile(String path, Filter filter) {
    return compile(path, filter, this::leaf);
  }

  /**
   * Compiles a saved filter, which was valid when it was saved. A condition that no longer does
   * matches nothing, which shows too little and never too much.
   */
  public Condition compileSaved(Filter filter) {
    return compile(
        "",
        filter,
        (path, leaf) -> {
          try {
            return InvalidValueException.refusingAt(
                leaf.getField(),
                () ->
                    comparisons.of(
                        column(leaf.getField(), leaf.getField()),
                        leaf.getOperator(),
                        leaf.getValuesList()));
          } catch (Refusal outdated) {
            warnings.add(
                "A saved condition matches nothing. "
                    + Texts.line(String.valueOf(outdated.getMessage()), 200));
            return DSL.falseCondition();
          }
        });
  }

  List<String> warnings() {
    return List.copyOf(warnings);
  }

  private Condition compile(
      String path, Filter filter, BiFunction<String, Filter, Condition> leaf) {
    if (!isGroup(filter)) {
      return leaf.apply(path, filter);
    }
    if (filter.getType() == FILTER_GROUP_UNSPECIFIED || !filter.getField().isEmpty()) {
      throw Refusal.invalid(path, "is a group, and so needs the type AND or OR, and no field");
    }
    List<Condition> members = new ArrayList<>();
    filter
        .getConditionsList()
        .forEach(
            member ->
                members.add(compile(path + ".conditions[" + members.size() + "]", member, leaf)));
    if (filter.getType() == FILTER_GROUP_OR) {
      return members.isEmpty() ? DSL.falseCondition() : DSL.or(members);
    }
    return members.isEmpty() ? DSL.trueCondition() : DSL.and(members);
  }

  private Condition leaf(String path, Filter filter) {
    SourceColumn column = column(path + ".field", filter.getField());
    try {
      if (!column.meta().getFilterable()) {
        throw new InvalidValueException("it cannot be filtered by");
      }
      return comparisons.of(column, filter.getOperator(), filter.getValuesList());
    } catch (InvalidValueException invalid) {
      throw Refusal.invalid(
          path, "in the column " + Texts.quote(column.key()) + ", " + invalid.reason());
    }
  }

  /** Matches the rows that have each word in some searchable column. */
  @CanIgnoreReturnValue
  public Condition search(String path, String text) {
    List<String> words = Splitter.on(CharMatcher.whitespace()).omitEmptyStrings().splitToList(text);
    if (words.isEmpty()) {
      return DSL.noCondition();
    }
    if (words.size() > MAX_SEARCH_WORDS) {
      throw Refusal.tooLarge(path, "can have at most " + MAX_SEARCH_WORDS + " words");
    }
    Field<?> all =
        DSL.field(
            "array_to_string(array[{0}]::text[], ' ')",
            DSL.list(
                source.columns.values().stream()
                    .filter(column -> column.meta().getSearchable())
                    .map(SourceColumn::words)
                    .toList()));
    return DSL.and(words.stream().map(word -> FilterOperators.contains(all, word)).toList());
  }

  /**
   * Compiles a filter that its user does not control, and so may be on a column that has no
   * control.
   */
  Condition compileLocked(String path, Filter filter) {
    return compile(
        path,
        filter,
        (place, leaf) ->
            InvalidValueException.refusingAt(
                place,
                () ->
                    comparisons.of(
                        column(place + ".field", leaf.getField()),
                        leaf.getOperator(),
                        leaf.getValuesList())));
  }
}
