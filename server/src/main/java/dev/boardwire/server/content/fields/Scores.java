package dev.boardwire.server.content.fields;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.MatrixOrientation.MATRIX_ORIENTATION_ROW_SUMS;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Lists;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.PairwiseMatrix;
import dev.boardwire.v1.RowScore;
import dev.boardwire.v1.Score;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Weighted sums, with the same arithmetic in Java and in SQL. */
public final class Scores {
  /** Weights are kept finer than scores, so that three thirds come to 1 and pass at 1. */
  private static final int WEIGHT_PLACES = 20;

  private static final int SCORE_PLACES = 10;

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
                    field.getType() == FIELD_TYPE_INTEGER || field.getType() == FIELD_TYPE_DECIMAL)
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

  /** Scores a row with a score that has been checked. */
  public static RowScore of(String path, Score score, List<String> row) {
    if (row.size() != score.getWeightsCount()) {
      throw Refusal.invalid(
          path, "has %d numbers, for %d weights".formatted(row.size(), score.getWeightsCount()));
    }
    List<BigDecimal> numbers = numbers(path, row);
    BigDecimal sum = BigDecimal.ZERO;
    for (int index = 0; index < row.size(); index++) {
      sum = sum.add(numbers.get(index).multiply(new BigDecimal(score.getWeights(index))));
    }
    sum = sum.setScale(SCORE_PLACES, RoundingMode.HALF_UP);
    return RowScore.newBuilder()
        .setScore(toText(sum))
        .setPasses(
            score.getThreshold().isEmpty()
                || sum.compareTo(new BigDecimal(score.getThreshold())) >= 0)
        .build();
  }

  /** Returns a record's values with those of its score fields. */
  public static Map<String, FieldValue> addTo(
      List<FieldDefinition> fields, Map<String, FieldValue> values) {
    Map<String, FieldValue> all = new LinkedHashMap<>(values);
    for (FieldDefinition field : fields) {
      if (field.hasScore()) {
        List<String> row =
            field.getScore().getFieldKeysList().stream()
                .map(key -> values.containsKey(key) ? FieldValues.toText(values.get(key)) : "0")
                .toList();
        all.put(
            field.getKey(),
            FieldValue.newBuilder()
                .setDecimal(of(field.getKey(), field.getScore(), row).getScore())
                .build());
      }
    }
    return all;
  }

  public static Field<?> inSql(Score score, Function<String, Field<?>> valueOf) {
    Field<BigDecimal> sum = DSL.inline(BigDecimal.ZERO);
    for (int index = 0; index < score.getWeightsCount(); index++) {
      sum =
          sum.plus(
              DSL.field(
                  "coalesce({0}, 0) * {1}::numeric",
                  BigDecimal.class,
                  valueOf.apply(score.getFieldKeys(index)),
                  DSL.inline(score.getWeights(index))));
    }
    return DSL.field("trim_scale(round({0}, {1}))", sum, DSL.inline(SCORE_PLACES));
  }
}
