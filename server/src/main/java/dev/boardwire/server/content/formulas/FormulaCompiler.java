package dev.boardwire.server.content.formulas;

import static java.util.Objects.requireNonNull;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.SelectOption;
import dev.cel.common.CelAbstractSyntaxTree;
import dev.cel.common.CelIssue;
import dev.cel.common.CelSourceLocation;
import dev.cel.common.CelValidationException;
import dev.cel.common.ast.CelConstant;
import dev.cel.common.ast.CelExpr;
import dev.cel.parser.CelParser;
import dev.cel.parser.CelParserFactory;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Translates a formula to SQL. CEL's parser reads it, but its types are checked here, since CEL has
 * neither exact decimals nor dates.
 */
public final class FormulaCompiler {
  private static final int MAX_PLACES = 20;
  private static final int CACHED_CHARACTERS = 200_000;
  private static final Pattern NUMBER =
      Pattern.compile("-?\\s*([0-9]*\\.?[0-9]+([eE][-+]?[0-9]{1,2})?)(?![0-9xXuU])");
  private static final CelParser PARSER = CelParserFactory.standardCelParserBuilder().build();
  private static final Cache<String, CelAbstractSyntaxTree> TREES =
      CacheBuilder.newBuilder()
          .maximumWeight(CACHED_CHARACTERS)
          .concurrencyLevel(1)
          .<String, CelAbstractSyntaxTree>weigher((text, tree) -> text.length())
          .build();

  private final String text;
  private final CelAbstractSyntaxTree tree;
  private final Function<String, Term> names;

  private FormulaCompiler(String text, Function<String, Term> names) {
    this.text = text;
    this.names = names;
    tree = TREES.asMap().computeIfAbsent(text, FormulaCompiler::parse);
  }

  /**
   * Returns the term of a formula, given that of each name in it.
   *
   * @throws FormulaException if it cannot be read, or its types do not fit
   */
  public static Term compile(String formula, Function<String, Term> names) {
    FormulaCompiler compiler = new FormulaCompiler(formula, names);
    Term result = compiler.translate(compiler.tree.getExpr()).rounded();
    ValueKind kind = ValueKind.of(result);
    if (kind == ValueKind.OTHER || kind == ValueKind.NULL) {
      throw new FormulaException("cannot give " + kind.words);
    }
    return kind == ValueKind.TEXT
        ? Term.of(kind.type, "nullif(left({0}, " + Term.MAX_TEXT + "), '') ", result)
        : result.shaped(
            Term.shapeOf(
                result.type() == FieldType.FIELD_TYPE_INTEGER ? result.type() : kind.type));
  }

  private static CelAbstractSyntaxTree parse(String text) {
    try {
      return PARSER.parse(text).getAst();
    } catch (CelValidationException unreadable) {
      CelIssue issue = unreadable.getErrors().get(0);
      CelSourceLocation place = issue.getSourceLocation();
      throw new FormulaException(
          "cannot be read"
              + (place.getColumn() < 0
                  ? ""
                  : " at "
                      + (place.getLine() > 1 ? "line " + place.getLine() + ", " : "")
                      + "column "
                      + (place.getColumn() + 1))
              + ": "
              + Texts.line(issue.getMessage().replaceFirst("(?s) expecting .*", ""), 200));
    }
  }

  private Term translate(CelExpr part) {
    return switch (part.getKind()) {
      case CONSTANT -> constant(part);
      case IDENT -> names.apply(part.ident().name());
      case CALL -> call(part.call());
      case SELECT ->
          throw new FormulaException(
              "has a dot before %s. For a field of a related record, add a lookup"
                  .formatted(Texts.quote(part.select().field())));
      default -> throw new FormulaException("can have a list only after \"in\", and no map");
    };
  }

  private Term constant(CelExpr part) {
    CelConstant constant = part.constant();
    return switch (constant.getKind()) {
      case NULL_VALUE -> Term.of(FieldType.FIELD_TYPE_UNSPECIFIED, "null");
      // With no cast, PostgreSQL would refuse to sort by it.
      case BOOLEAN_VALUE ->
          Term.of(FieldType.FIELD_TYPE_BOOLEAN, constant.booleanValue() + "::boolean");
      case INT64_VALUE -> number(Long.toString(constant.int64Value()));
      case DOUBLE_VALUE ->
          number((Math.copySign(1, constant.doubleValue()) < 0 ? "-" : "") + digitsOf(part));
      case STRING_VALUE ->
          constant.stringValue().isEmpty()
              ? Term.of(FieldType.FIELD_TYPE_TEXT, "null::text")
              : Term.constant(FieldType.FIELD_TYPE_TEXT, "text", textOf(part).orElseThrow());
      default -> throw new FormulaException("can have no bytes and no unsigned numbers");
    };
  }

  private static Term number(String digits) {
    return Term.constant(FieldType.FIELD_TYPE_DECIMAL, "numeric", digits);
  }

  /** The parser has made a double of it, which is not exact. */
  private String digitsOf(CelExpr part) {
    Matcher digits =
        NUMBER
            .matcher(text)
            .region(
                text.offsetByCodePoints(
                    0, requireNonNull(tree.getSource().getPositionsMap().get(part.id()))),
                text.length());
    if (!digits.lookingAt() || digits.group(1).length() > 256) {
      throw new FormulaException("has a number with too many digits");
    }
    return new BigDecimal(digits.group(1)).toPlainString();
  }

  private static Optional<String> textOf(CelExpr part) {
    Optional<String> text =
        Optional.of(part.constantOrDefault())
            .filter(constant -> constant.getKind() == CelConstant.Kind.STRING_VALUE)
            .map(CelConstant::stringValue);
    if (text.filter(given -> !Texts.storable(given).equals(given)).isPresent()) {
      throw new FormulaException("has a NUL character or half of a surrogate pair in a text");
    }
    return text;
  }

  /** A call may be written either way: size(name) or name.size(). */
  private Term call(CelExpr.CelCall call) {
    List<CelExpr> arguments = Stream.concat(call.target().stream(), call.args().stream()).toList();
    String name = call.function().replaceAll("^[_@]|_(?=:)|_$", "");
    return switch (name) {
      case "field" -> names.apply(onlyText(name, arguments));
      case "date" -> date(onlyText(name, arguments));
      case "round" -> round(arguments);
      case "in" -> among(arguments.get(0), arguments.get(1));
      case "[_]" -> throw new FormulaException("cannot take an item of a list");
      case "==", "!=" -> compare(name, arguments.get(0), arguments.get(1));
      default -> FormulaFunctions.apply(name, arguments.stream().map(this::translate).toList());
    };
  }

  private static String onlyText(String function, List<CelExpr> arguments) {
    return Optional.of(arguments)
        .filter(all -> all.size() == 1)
        .flatMap(all -> textOf(all.get(0)))
        .orElseThrow(() -> new FormulaException("must give " + function + "() one text in quotes"));
  }

  private static Term date(String text) {
    try {
      LocalDate day = LocalDate.parse(text);
      if (day.getYear() >= 1 && day.getYear() <= 9999) {
        return Term.constant(FieldType.FIELD_TYPE_DATE, "date", text);
      }
    } catch (DateTimeException unreadable) {
      // It is refused below, like one that is out of range.
    }
    throw new FormulaException(
        "has " + Texts.quote(text) + ", which is not a date such as 2027-01-31");
  }

  private Term round(List<CelExpr> arguments) {
    CelConstant places =
        arguments.size() == 2 ? arguments.get(1).constantOrDefault() : CelConstant.ofValue(0L);
    if (arguments.isEmpty()
        || arguments.size() > 2
        || places.getKind() != CelConstant.Kind.INT64_VALUE
        || places.int64Value() < -MAX_PLACES
        || places.int64Value() > MAX_PLACES) {
      throw new FormulaException(
          "must give round() a number, and perhaps a constant of up to " + MAX_PLACES + " places");
    }
    return FormulaFunctions.round(translate(arguments.get(0)), (int) places.int64Value());
  }

  private Term among(CelExpr value, CelExpr list) {
    return list.listOrDefault().elements().stream()
        .map(item -> compare("==", value, item))
        .reduce((one, other) -> FormulaFunctions.apply("||", List.of(one, other)))
        .orElseThrow(() -> new FormulaException("needs a list such as [1, 2] after \"in\""));
  }

  private Term compare(String sign, CelExpr left, CelExpr right) {
    List<Term> sides = List.of(translate(left), translate(right));
    requireOption(sides.get(0), right);
    requireOption(sides.get(1), left);
    return FormulaFunctions.apply(sign, sides);
  }

  /** A misspelt option would never match. */
  private static void requireOption(Term select, CelExpr other) {
    List<SelectOption> options = select.shape().getOptionsList();
    textOf(other)
        .filter(
            name ->
                !name.isEmpty()
                    && !options.isEmpty()
                    && options.stream()
                        .noneMatch(option -> option.getName().equalsIgnoreCase(name)))
        .ifPresent(
            name -> {
              throw new FormulaException(
                  "compares a select with "
                      + Texts.quote(name)
                      + ", which is not one of its options");
            });
  }
}
