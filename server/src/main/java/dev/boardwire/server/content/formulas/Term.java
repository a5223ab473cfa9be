package dev.boardwire.server.content.formulas;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;

import com.google.common.base.Splitter;
import com.google.common.collect.Sets;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import java.util.EnumSet;
import java.util.Set;
import java.util.stream.Stream;
import org.jooq.Field;
import org.jooq.QueryPart;
import org.jooq.impl.DSL;

/**
 * A typed SQL expression: a field, a formula or a part of one. No row can make it fail, so an index
 * can be built on it unless it depends on more than its row.
 *
 * @param shape its type and, where it has them, whether it is a list, its unit and its options
 * @param size the number of operations in its SQL
 */
public record Term(FieldDefinition shape, Field<?> sql, int size, Set<Trait> traits) {
  /** A text that is worked out or looked up is cut to so many characters. */
  public static final int MAX_TEXT = 4000;

  /** Bounds the statement, and with it the digits that a product can have. */
  private static final int MAX_SIZE = 1000;

  private static final int PLACES = 10;

  /** What holds for a term, and for all that are made of it. */
  public enum Trait {
    /** It has come from a division, and has more places than are shown. */
    UNROUNDED,
    /** It depends on other records, on its reader or on the day. */
    CONTEXTUAL,
    /** It needs a table that its reader may not read. */
    HIDDEN
  }

  public Term {
    if (size > MAX_SIZE) {
      throw new FormulaException(
          "has over %,d operations, with those of the fields that it uses".formatted(MAX_SIZE));
    }
  }

  public static Term of(FieldDefinition shape, Field<?> sql) {
    return new Term(shape, sql, 1, Set.of());
  }

  /** Fills a template such as {@code {0} + {1}} with other terms. */
  public static Term of(FieldType type, String template, Term... parts) {
    int size = 1;
    Set<Trait> traits = EnumSet.noneOf(Trait.class);
    for (int index = 0; index < parts.length; index++) {
      size += parts[index].size * (Splitter.on("{" + index + "}").splitToList(template).size() - 1);
      traits.addAll(parts[index].traits);
    }
    if (type != FIELD_TYPE_DECIMAL) {
      traits.remove(Trait.UNROUNDED);
    }
    return new Term(
        shapeOf(type),
        DSL.field("(" + template + ")", Stream.of(parts).map(Term::sql).toArray(QueryPart[]::new)),
        size,
        traits);
  }

  /** Returns a constant, which must be written as its SQL type reads it. */
  public static Term constant(FieldType type, String sqlType, String text) {
    return of(shapeOf(type), DSL.field("({0}::" + sqlType + ")", DSL.inline(text)));
  }

  static FieldDefinition shapeOf(FieldType type) {
    return FieldDefinition.newBuilder().setType(type).build();
  }

  public FieldType type() {
    return shape.getType();
  }

  public boolean is(Trait trait) {
    return traits.contains(trait);
  }

  public Term with(Trait trait) {
    return new Term(shape, sql, size, Sets.immutableEnumSet(Sets.union(traits, Set.of(trait))));
  }

  public Term shaped(FieldDefinition other) {
    return new Term(other, sql, size, traits);
  }

  /** Returns it with a quotient's places as they are shown. */
  public Term rounded() {
    return is(Trait.UNROUNDED) ? roundedTo("trim_scale(round({0}, " + PLACES + "))") : this;
  }

  Term roundedTo(String template) {
    Term next = of(FIELD_TYPE_DECIMAL, template, this);
    return new Term(
        next.shape,
        next.sql,
        next.size,
        Set.copyOf(Sets.difference(traits, Set.of(Trait.UNROUNDED))));
  }
}
