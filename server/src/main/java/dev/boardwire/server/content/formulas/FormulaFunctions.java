package dev.boardwire.server.content.formulas;

import static dev.boardwire.server.content.formulas.ValueKind.BOOLEAN;
import static dev.boardwire.server.content.formulas.ValueKind.DATE;
import static dev.boardwire.server.content.formulas.ValueKind.NULL;
import static dev.boardwire.server.content.formulas.ValueKind.NUMBER;
import static dev.boardwire.server.content.formulas.ValueKind.OTHER;
import static dev.boardwire.server.content.formulas.ValueKind.TIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.FieldType;
import java.time.Duration;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What each operator and function of a formula means for each kind of value. An empty number or
 * date makes the result empty, an empty text is "", and an empty condition is false.
 */
final class FormulaFunctions {
  private static final String FUNCTIONS =
      "abs, ceil, coalesce, contains, date, day, endsWith, field, floor, lower, max, min, month, round, size, startsWith, string, trim, upper and year";
  private static final String TEXT = "left(coalesce({%d}, ''), " + Term.MAX_TEXT + ")";
  private static final String FOLDED = "lower(coalesce({%d}, '') collate \"und-x-icu\")";
  private static final String SECONDS = "extract(epoch from {%d} at time zone 'UTC')";

  /** A dividend with so many places gives a quotient with as many. */
  private static final String QUOTIENT = "(%s + 0." + "0".repeat(30) + ") / nullif(%s, 0)";

  private static final LocalDate FIRST_DAY = LocalDate.of(1, 1, 1);
  private static final LocalDate END = LocalDate.of(10_000, 1, 1);
  private static final long DAY_SECONDS = Duration.ofDays(1).toSeconds();

  private final String name;
  private final List<Term> arguments;
  private final List<ValueKind> kinds;

  private FormulaFunctions(String name, List<Term> arguments) {
    this.name = name;
    this.arguments = arguments;
    kinds = arguments.stream().map(ValueKind::of).toList();
  }

  /** Applies a function, or an operator by its sign. */
  static Term apply(String name, List<Term> arguments) {
    return new FormulaFunctions(name, arguments).apply();
  }

  private Term apply() {
    return switch (name) {
      case "+" -> add();
      case "-" -> subtract();
      case "*" -> only(FIELD_TYPE_DECIMAL, "{0}::numeric * {1}", NUMBER, NUMBER);
      case "/" ->
          only(FIELD_TYPE_DECIMAL, QUOTIENT.formatted("{0}", "{1}"), NUMBER, NUMBER)
              .with(Term.Trait.UNROUNDED);
      case "%" -> only(FIELD_TYPE_DECIMAL, "mod({0}::numeric, nullif({1}, 0))", NUMBER, NUMBER);
      case "==", "!=" -> equality();
      case "<", "<=", ">", ">=" -> order();
      case "&&" -> only(FIELD_TYPE_BOOLEAN, "({0} and {1}) is true", BOOLEAN, BOOLEAN);
      case "||" -> only(FIELD_TYPE_BOOLEAN, "({0} or {1}) is true", BOOLEAN, BOOLEAN);
      case "!" -> only(FIELD_TYPE_BOOLEAN, "{0} is not true", BOOLEAN);
      case "?:" -> choice();
      case "coalesce" -> list("coalesce");
      case "min" -> list("least");
      case "max" -> list("greatest");
      case "abs" -> only(FIELD_TYPE_DECIMAL, "abs({0}::numeric)", NUMBER);
      case "floor", "ceil" -> rounded().only(FIELD_TYPE_DECIMAL, name + "({0}::numeric)", NUMBER);
      case "lower", "upper" ->
          text(name + "(" + TEXT.formatted(0) + " collate \"und-x-icu\") ", ValueKind.TEXT);
      case "trim" -> text("btrim({0})", ValueKind.TEXT);
      case "size" -> only(FIELD_TYPE_INTEGER, "length(coalesce({0}, ''))::bigint", ValueKind.TEXT);
      case "contains" -> match("strpos(%s, %s) > 0");
      case "startsWith" -> match("starts_with(%s, %s)");
      case "endsWith" -> match("starts_with(reverse(%s), reverse(%s))");
      case "string" -> rounded().string();
      case "year", "month", "day" ->
          only(FIELD_TYPE_INTEGER, "extract(" + name + " from {0})::bigint", DATE);
      default ->
          throw new FormulaException(
              "calls %s, which is not one of %s".formatted(Texts.quote(name), FUNCTIONS));
    };
  }

  /** Rounds half away from zero. */
  static Term round(Term number, int places) {
    return new FormulaFunctions("round", List.of(number))
        .rounded()
        .only(FIELD_TYPE_DECIMAL, "round({0}::numeric, " + places + ")", NUMBER);
  }

  /** Rounds quotients first, so that what is compared or cut is what would be shown. */
  private FormulaFunctions rounded() {
    return new FormulaFunctions(name, arguments.stream().map(Term::rounded).toList());
  }

  private boolean takes(ValueKind... wanted) {
    return kinds.equals(List.of(wanted));
  }

  private Term make(FieldType type, String template) {
    return Term.of(type, template, arguments.toArray(Term[]::new));
  }

  private Term only(FieldType type, String template, ValueKind... wanted) {
    if (!takes(wanted)) {
      throw misfit();
    }
    return make(type, template);
  }

  private FormulaException misfit() {
    return new FormulaException(
        "cannot apply %s to %s"
                .formatted(
                    name,
                    kinds.isEmpty()
                        ? "nothing"
                        : kinds.stream().map(kind -> kind.words).collect(joining(" and ")))
            + (name.equals("+") && kinds.contains(ValueKind.TEXT)
                ? ". Use string() to make a text"
                : ""));
  }

  private Term text(String template, ValueKind... wanted) {
    return only(
        FIELD_TYPE_TEXT, "nullif(left(" + template + ", " + Term.MAX_TEXT + "), '')", wanted);
  }

  private Term match(String template) {
    return only(
        FIELD_TYPE_BOOLEAN,
        template.formatted(FOLDED.formatted(0), FOLDED.formatted(1)),
        ValueKind.TEXT,
        ValueKind.TEXT);
  }

  private Term add() {
    if (takes(NUMBER, DATE) || takes(NUMBER, TIME)) {
      return apply(name, Lists.reverse(arguments));
    }
    return takes(ValueKind.TEXT, ValueKind.TEXT)
        ? text(TEXT.formatted(0) + " || " + TEXT.formatted(1), ValueKind.TEXT, ValueKind.TEXT)
        : shift();
  }

  private Term subtract() {
    if (takes(NUMBER)) {
      return make(FIELD_TYPE_DECIMAL, "0 - {0}::numeric");
    }
    if (takes(DATE, DATE)) {
      return make(FIELD_TYPE_INTEGER, "({0} - {1})::bigint");
    }
    return takes(TIME, TIME)
        ? make(
                FIELD_TYPE_DECIMAL,
                QUOTIENT.formatted(
                    SECONDS.formatted(0) + " - " + SECONDS.formatted(1), DAY_SECONDS))
            .with(Term.Trait.UNROUNDED)
        : shift();
  }

  /** Adds a number to a number, or days to a date or a time, or takes them away. */
  private Term shift() {
    if (takes(DATE, NUMBER)) {
      return rounded()
          .make(
              FIELD_TYPE_DATE,
              "date '0001-01-01' + "
                  + between(
                      -1,
                      "({0} - date '0001-01-01') " + name + " trunc({1}::numeric)",
                      ChronoUnit.DAYS.between(FIRST_DAY, END))
                  + "::int");
    }
    if (takes(TIME, NUMBER)) {
      // To the second, which a double holds exactly.
      String seconds =
          between(
              FIRST_DAY.toEpochDay() * DAY_SECONDS,
              "round(" + SECONDS.formatted(0) + " " + name + " {1}::numeric * " + DAY_SECONDS + ")",
              END.toEpochDay() * DAY_SECONDS);
      return make(FIELD_TYPE_DATETIME, "to_timestamp(" + seconds + "::float8)");
    }
    return only(FIELD_TYPE_DECIMAL, "{0}::numeric " + name + " {1}", NUMBER, NUMBER);
  }

  /**
   * Returns a value if it is strictly between two bounds, and otherwise null, without repeating it.
   */
  private static String between(long low, String value, long high) {
    return "nullif(nullif(least(greatest(%s, %d), %d), %2$d), %3$d)".formatted(value, low, high);
  }

  /** Returns the one kind that some arguments have, beside nulls. */
  private ValueKind commonKind(int from) {
    List<ValueKind> known =
        kinds.stream().skip(from).filter(kind -> kind != NULL).distinct().toList();
    if (known.size() != 1 || known.get(0) == OTHER) {
      throw misfit();
    }
    return known.get(0);
  }

  private Term equality() {
    String negation = name.equals("==") ? "" : "not ";
    if (kinds.contains(NULL)) {
      return make(
          FIELD_TYPE_BOOLEAN, negation + "{" + (kinds.get(0) == NULL ? 1 : 0) + "} is null");
    }
    return rounded()
        .make(
            FIELD_TYPE_BOOLEAN,
            negation
                + switch (commonKind(0)) {
                  case TEXT -> "(" + FOLDED.formatted(0) + " = " + FOLDED.formatted(1) + ")";
                  case BOOLEAN -> "(({0} is true) = ({1} is true))";
                  default -> "({0} is not distinct from {1})";
                });
  }

  private Term order() {
    ValueKind kind = commonKind(0);
    if (kinds.contains(NULL)
        || kind == BOOLEAN
        || arguments.stream().anyMatch(term -> term.type() == FieldType.FIELD_TYPE_SELECT)) {
      throw misfit();
    }
    return rounded()
        .make(
            FIELD_TYPE_BOOLEAN,
            kind == ValueKind.TEXT
                ? FOLDED.formatted(0) + " " + name + " " + FOLDED.formatted(1)
                : "({0} " + name + " {1}) is true");
  }

  private Term choice() {
    if (kinds.get(0) != BOOLEAN) {
      throw misfit();
    }
    return oneOf(1, "case when {0} then {1} else {2} end");
  }

  private Term list(String function) {
    String collation =
        commonKind(0) == ValueKind.TEXT && !function.equals("coalesce")
            ? " collate \"und-x-icu\""
            : "";
    return oneOf(
        0,
        IntStream.range(0, arguments.size())
            .mapToObj(index -> "{" + index + "}" + collation)
            .collect(joining(", ", function + "(", ")")));
  }

  private Term oneOf(int from, String template) {
    ValueKind kind = commonKind(from);
    return make(kind.type, kind == NUMBER ? "(" + template + ")::numeric" : template);
  }

  private Term string() {
    if (takes(DATE)) {
      return make(
          FIELD_TYPE_TEXT,
          "lpad(extract(year from {0})::text, 4, '0') || '-' || lpad(extract(month from {0})::text, 2, '0') || '-' || lpad(extract(day from {0})::text, 2, '0')");
    }
    if (!takes(NUMBER) && !takes(BOOLEAN) && !takes(ValueKind.TEXT)) {
      throw misfit();
    }
    return make(FIELD_TYPE_TEXT, "{0}::text");
  }
}
