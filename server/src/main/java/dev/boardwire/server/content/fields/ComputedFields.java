package dev.boardwire.server.content.fields;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.content.formulas.FormulaCompiler;
import dev.boardwire.server.content.formulas.FormulaException;
import dev.boardwire.server.content.formulas.Term;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldDefinitionOrBuilder;
import dev.boardwire.v1.FieldType;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * Works out the types and the SQL of the computed fields of one table's or board's rows. It is made
 * for one request.
 */
public final class ComputedFields {
  private static final String TODAY = "today";

  /** What fields can depend on beyond their own row. */
  public interface Surroundings {
    /** Where there are none, a field that needs them is empty. */
    Surroundings NONE =
        new Surroundings() {
          @Override
          public Term linked(ComputedFields row, FieldDefinition field) {
            return Term.of(field, DSL.field("null"))
                .with(Term.Trait.CONTEXTUAL)
                .with(Term.Trait.HIDDEN);
          }

          @Override
          public Optional<LocalDate> today() {
            return Optional.empty();
          }
        };

    /** Returns a lookup or a rollup. */
    Term linked(ComputedFields row, FieldDefinition field);

    Optional<LocalDate> today();
  }

  /** Says which field cannot be worked out, and why. */
  private static final class BrokenField extends RuntimeException {
    private static final long serialVersionUID = 1;
    private final FieldDefinition field;
    private final transient ComputedFields owner;

    BrokenField(ComputedFields owner, FieldDefinition field, String cause) {
      super(cause, null, false, false);
      this.owner = owner;
      this.field = field;
    }
  }

  private final List<FieldDefinition> fields;
  private final Function<FieldDefinition, Field<?>> stored;
  private final Surroundings surroundings;
  private final Map<String, Term> known = new HashMap<>();
  private final Set<FieldDefinition> open = new LinkedHashSet<>();

  /** The function gives the SQL of a field that is stored. */
  public ComputedFields(
      List<FieldDefinition> fields,
      Function<FieldDefinition, Field<?>> stored,
      Surroundings surroundings) {
    this.fields = fields;
    this.stored = stored;
    this.surroundings = surroundings;
  }

  public static boolean isComputed(FieldDefinitionOrBuilder field) {
    return field.hasScore() || !field.getFormula().isEmpty() || isLinked(field);
  }

  /** Tells whether it is a lookup or a rollup. */
  public static boolean isLinked(FieldDefinitionOrBuilder field) {
    return field.hasLookup() || field.hasRollup();
  }

  /** Returns the surroundings of a row that has no related ones. */
  public static Surroundings on(LocalDate day) {
    return new Surroundings() {
      @Override
      public Term linked(ComputedFields row, FieldDefinition field) {
        throw new FormulaException("is only for a table");
      }

      @Override
      public Optional<LocalDate> today() {
        return Optional.of(day);
      }
    };
  }

  /** Checks and types the fields of a board, where only formulas and scores are computed. */
  public static List<FieldDefinition> typed(
      List<FieldDefinition> before, List<FieldDefinition> all) {
    return new ComputedFields(all, field -> DSL.field("null"), on(LocalDate.EPOCH)).typed(before);
  }

  /**
   * Returns the fields, the computed ones with their types. One that cannot be worked out is
   * refused as invalid or, if it is as it was before, as being in the way.
   */
  public List<FieldDefinition> typed(List<FieldDefinition> before) {
    Scores.checkInputs(fields);
    // What has changed is blamed first.
    Stream.concat(
            fields.stream().filter(field -> isComputed(field) && !before.contains(field)),
            fields.stream().filter(ComputedFields::isComputed))
        .forEach(
            field -> {
              try {
                termOf(field);
              } catch (BrokenField broken) {
                String message =
                    broken.owner == this
                        ? "The %s %s %s"
                            .formatted(
                                nounOf(broken.field),
                                Texts.quote(broken.field.getLabel()),
                                broken.getMessage())
                        : "The %s %s would break a computed field that it leads to"
                            .formatted(nounOf(field), Texts.quote(field.getLabel()));
                throw before.contains(field)
                    ? Refusal.inUse(message + ". Change or delete it first")
                    : Refusal.invalid("field." + nounOf(field), message);
              }
            });
    return fields.stream()
        .map(
            field ->
                isLinked(field)
                    ? withShape(field).toBuilder().clearOptions().build()
                    : withShape(field))
        .toList();
  }

  private static String nounOf(FieldDefinition field) {
    return field.hasScore()
        ? "score"
        : field.hasLookup() ? "lookup" : field.hasRollup() ? "rollup" : "formula";
  }

  /** Returns a field as its reader sees it. A lookup of a select has that one's options. */
  public FieldDefinition withShape(FieldDefinition field) {
    if (!isComputed(field) || field.hasScore()) {
      return field;
    }
    FieldDefinition shape = termOf(field).shape();
    return field.toBuilder()
        .setType(shape.getType())
        .setMany(shape.getMany())
        .clearOptions()
        .addAllOptions(shape.getOptionsList())
        .setUnit(
            isLinked(field)
                ? shape.getUnit()
                : new TypedField(shape).isNumber() ? field.getUnit() : "")
        .build();
  }

  public Field<?> valueOf(FieldDefinition field) {
    if (!isComputed(field)) {
      return stored.apply(field);
    }
    Term term = termOf(field);
    return term.is(Term.Trait.HIDDEN)
        ? DSL.field("(null::" + new TypedField(term.shape()).sqlType() + ")")
        : term.sql();
  }

  /** Tells whether a field can change while its row does not, or differs between readers. */
  public boolean isContextual(FieldDefinition field) {
    return isComputed(field) && termOf(field).is(Term.Trait.CONTEXTUAL);
  }

  public boolean canWorkOut(FieldDefinition field) {
    try {
      termOf(field);
      return true;
    } catch (BrokenField broken) {
      return false;
    }
  }

  public FieldDefinition find(String key) {
    return Stream.concat(
            fields.stream().filter(field -> field.getKey().equals(key)),
            fields.stream().filter(field -> field.getKey().equalsIgnoreCase(key)))
        .findFirst()
        .orElseThrow(
            () ->
                new FormulaException(
                    "needs the field " + Texts.quote(key) + ", and there is none"));
  }

  @CanIgnoreReturnValue
  public Term termOf(FieldDefinition field) {
    if (!isComputed(field)) {
      return Term.of(field, stored.apply(field));
    }
    Term term = known.get(field.getKey());
    if (term == null) {
      if (!open.add(field)) {
        throw new BrokenField(
            this,
            field,
            "needs itself: "
                + Stream.concat(
                        open.stream().dropWhile(other -> !other.equals(field)), Stream.of(field))
                    .map(FieldDefinition::getKey)
                    .collect(joining(" → ")));
      }
      try {
        term = compile(field);
      } catch (FormulaException wrong) {
        throw new BrokenField(this, field, String.valueOf(wrong.getMessage()));
      } finally {
        open.remove(field);
      }
      known.put(field.getKey(), term);
    }
    return term;
  }

  private Term compile(FieldDefinition field) {
    if (isLinked(field)) {
      return surroundings.linked(this, field);
    }
    Term term =
        field.hasScore()
            ? Scores.termOf(field.getScore(), this::named)
            : FormulaCompiler.compile(field.getFormula(), this::named);
    return term.shaped(term.shape().toBuilder().setUnit(field.getUnit()).build());
  }

  private Term named(String name) {
    if (name.equals(TODAY) && fields.stream().noneMatch(field -> field.getKey().equals(TODAY))) {
      Term today =
          Term.constant(
                  FieldType.FIELD_TYPE_DATE,
                  "date",
                  surroundings.today().orElse(LocalDate.EPOCH).toString())
              .with(Term.Trait.CONTEXTUAL);
      return surroundings.today().isPresent() ? today : today.with(Term.Trait.HIDDEN);
    }
    return termOf(find(name));
  }
}
