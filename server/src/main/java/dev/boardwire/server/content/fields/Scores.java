package dev.boardwire.server.content.fields;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.MatrixOrientation.MATRIX_ORIENTATION_ROW_SUMS;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Lists;
import com.google.common.collect.Streams;
import dev.boardwire.server.content.formulas.FormulaCompiler;
import dev.boardwire.server.content.formulas.Term;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Decimals;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.PairwiseMatrix;
import dev.boardwire.v1.RowScore;
import dev.boardwire.v1.Score;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jooq.impl.DSL;
import tools.jackson.databind.node.ArrayNode;

/** Weighted sums: their weights, and the formula that each stands for. */
public final class Scores {
  /** Weights are kept finer than scores, so that three thirds come to 1 and pass at 1. */
  private static final int WEIGHT_PLACES = 20;

  private Scores() {}

  static Score checkedForField(String path, Score given) {
    Score score = checked(path, given);
    if (score.getFieldKeysCount() != score.getWeightsCount()) {
      throw Refusal.invalid(
          path + ".field_keys",
          "names %d fields, for %d weights"
              .formatted(score.getFieldKeysCount(), score.getWeightsCount()));
    }
    return score;
  }

  /** Returns a score with its weights worked out, and its numbers in their normal form. */
  public static Score checked(String path, Score given) {
    List<BigDecimal> weights =
        given.hasMatrix()
            ? weightsOf(path + ".matrix", given.getMatrix())
            : numbers(path + ".weights", given.getWeightsList());
    if (weights.isEmpty()) {
      throw Refusal.invalid(path, "needs weights or a matrix");
    }
    Score.Builder score =
        given.toBuilder().clearWeights().addAllWeights(Lists.transform(weights, Scores::toText));
    if (!given.getThreshold().isEmpty()) {
      score.setThreshold(
          toText(
              InvalidValueException.refusingAt(
                  path + ".threshold", () -> FieldLiterals.decimal(given.getThreshold().strip()))));
    }
    return score.build();
  }

  private static List<BigDecimal> weightsOf(String path, PairwiseMatrix matrix) {
    int size = matrix.getRowsCount();
    List<BigDecimal> sums = new ArrayList<>(Collections.nCopies(size, BigDecimal.ZERO));
    for (int row = 0; row < size; row++) {
      String rowPath = path + ".rows[" + row + "]";
      List<BigDecimal> cells = numbers(rowPath, matrix.getRows(row).getValuesList());
      if (cells.size() != size) {
        throw Refusal.invalid(
            rowPath, "has %d numbers, and the matrix %d rows".formatted(cells.size(), size));
      }
      for (int column = 0; column < size; column++) {
        BigDecimal cell = cells.get(column);
        if (cell.signum() < 0 || (column == row && cell.signum() != 0)) {
          throw Refusal.invalid(
              rowPath + "[" + column + "]",
              column == row ? "is on the diagonal, and must be 0" : "must not be negative");
        }
        int criterion = matrix.getOrientation() == MATRIX_ORIENTATION_ROW_SUMS ? row : column;
        sums.set(criterion, sums.get(criterion).add(cell));
      }
    }
    BigDecimal total = sums.stream().reduce(BigDecimal.ZERO, BigDecimal::add);
    if (total.signum() == 0) {
      throw Refusal.invalid(path, "must have a number above 0");
    }
    return sums.stream()
        .map(sum -> sum.divide(total, WEIGHT_PLACES, RoundingMode.HALF_UP))
        .toList();
  }

  private static List<BigDecimal> numbers(String path, List<String> texts) {
    List<BigDecimal> numbers = new ArrayList<>();
    texts.forEach(
        text ->
            numbers.add(
                InvalidValueException.refusingAt(
                    path + "[" + numbers.size() + "]", () -> FieldLiterals.decimal(text.strip()))));
    return numbers;
  }

  private static String toText(BigDecimal number) {
    return number.stripTrailingZeros().toPlainString();
  }

  static void checkInputs(List<FieldDefinition> fields) {
    Set<String> numbers =
        fields.stream()
            .filter(
                field ->
                    field.getType() == FIELD_TYPE_INTEGER
                        || field.getType() == FIELD_TYPE_DECIMAL
                        || ComputedFields.isComputed(field))
            .map(FieldDefinition::getKey)
            .collect(toSet());
    for (FieldDefinition field : fields) {
      for (String key : field.getScore().getFieldKeysList()) {
        if (!numbers.contains(key)) {
          throw Refusal.inUse(
              "The score %s needs %s to be an integer or a decimal field"
                  .formatted(Texts.quote(field.getLabel()), Texts.quote(key)));
        }
      }
    }
  }

  static Term termOf(Score score, Function<String, Term> fields) {
    // Dividing by 1 has it rounded as a quotient is.
    return FormulaCompiler.compile(
        Streams.zip(
                score.getFieldKeysList().stream(),
                score.getWeightsList().stream(),
                (key, weight) ->
                    "coalesce(field('%s'), 0) * %s"
                        .formatted(key, weight.contains(".") ? weight : weight + ".0"))
            .collect(joining(" + ", "(", ") / 1")),
        fields);
  }

  /** Scores rows of numbers with a score that has been checked. */
  public static List<RowScore> of(ReadContext context, Score score, List<Decimals> rows) {
    ArrayNode given = Json.array(List.of());
    for (Decimals row : rows) {
      String path = "rows[" + given.size() + "]";
      if (row.getValuesCount() != score.getWeightsCount()) {
        throw Refusal.invalid(
            path,
            "has %d numbers, for %d weights"
                .formatted(row.getValuesCount(), score.getWeightsCount()));
      }
      given.add(Json.array(Lists.transform(numbers(path, row.getValuesList()), Scores::toText)));
    }
    Term term =
        termOf(
            score.toBuilder()
                .clearFieldKeys()
                .addAllFieldKeys(
                    IntStream.range(0, score.getWeightsCount())
                        .mapToObj(Integer::toString)
                        .toList())
                .build(),
            place -> Term.of(FIELD_TYPE_DECIMAL, "(numbers ->> " + place + ")::numeric"));
    return context
        .sql()
        .select(term.sql().cast(String.class))
        .from(
            "jsonb_array_elements({0}::jsonb) with ordinality given(numbers, place)",
            DSL.val(Json.write(given)))
        .orderBy(DSL.field("place"))
        .fetch(
            row ->
                RowScore.newBuilder()
                    .setScore(row.value1())
                    .setPasses(
                        score.getThreshold().isEmpty()
                            || new BigDecimal(row.value1())
                                    .compareTo(new BigDecimal(score.getThreshold()))
                                >= 0)
                    .build());
  }
}
