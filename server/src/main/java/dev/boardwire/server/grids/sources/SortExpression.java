package dev.boardwire.server.grids.sources;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.SortField;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** An expression of a sort order, with empty values last. */
public record SortExpression(Field<?> value, String sqlType, boolean isDescending) {
  public SortField<?> toSql() {
    return (isDescending ? value.desc() : value.asc()).nullsLast();
  }

  public Condition is(@Nullable String literal) {
    return literal == null ? value.isNull() : compared("=", literal);
  }

  Condition isAfter(String literal) {
    return compared(isDescending ? "<" : ">", literal);
  }

  private Condition compared(String operator, String literal) {
    return DSL.condition("{0} " + operator + " {1}::" + sqlType, value, DSL.inline(literal));
  }

  /**
   * Returns the rows after a position as runs, in their order. Each run is one stretch of an index
   * on the keys, which their disjunction would not be. The last key is the id, which is never
   * empty.
   */
  public static List<Condition> runsAfter(
      List<SortExpression> keys, List<Optional<String>> position) {
    List<Condition> runs = new ArrayList<>();
    Condition tied = DSL.noCondition();
    for (int index = 0; index < keys.size(); index++) {
      SortExpression key = keys.get(index);
      String literal = position.get(index).orElse(null);
      if (literal != null) {
        if (index < keys.size() - 1) {
          runs.add(tied.and(key.is(null)));
        }
        runs.add(tied.and(key.isAfter(literal)));
      }
      tied = tied.and(key.is(literal));
    }
    return Lists.reverse(runs);
  }
}
