package dev.boardwire.admin.commands.tables;

import static dev.boardwire.v1.MatrixOrientation.MATRIX_ORIENTATION_COLUMN_SUMS;
import static dev.boardwire.v1.MatrixOrientation.MATRIX_ORIENTATION_ROW_SUMS;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.v1.Decimals;
import dev.boardwire.v1.PairwiseMatrix;
import dev.boardwire.v1.Score;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how a score is worked out. */
final class ScoreOptions {
  @Option(
      names = "--weights",
      paramLabel = "NUMBERS",
      description = "The weights, with spaces or commas between them.")
  @Nullable String weights;

  @Option(
      names = "--matrix",
      paramLabel = "ROWS",
      description =
          "Or pairwise comparisons, with / between the rows and 0 on the diagonal. It needs --sums.")
  @Nullable String matrix;

  @Option(
      names = "--sums",
      paramLabel = "WHICH",
      description =
          "columns if a cell says how far its column beats its row, and rows if the other way round.")
  @Nullable String sums;

  @Option(
      names = "--threshold",
      paramLabel = "NUMBER",
      description = "The lowest score that passes.")
  @Nullable String threshold;

  static List<Decimals> toRows(String text) {
    return Stream.of(text.split("[/\n]", -1))
        .filter(row -> !row.isBlank())
        .map(
            row ->
                Decimals.newBuilder()
                    .addAllValues(List.of(row.strip().split("[\\s,]+", -1)))
                    .build())
        .toList();
  }

  void applyTo(Score.Builder score) {
    if (weights != null && matrix != null) {
      throw CommandException.wrongUsage("Give --weights or --matrix, and not both");
    }
    if (weights != null) {
      score
          .clearMatrix()
          .clearWeights()
          .addAllWeights(
              toRows(weights).stream().flatMap(row -> row.getValuesList().stream()).toList());
    }
    if (matrix != null) {
      if (sums == null || !sums.matches("columns|rows")) {
        throw CommandException.wrongUsage(
            "Say which way round the matrix is, with --sums columns or --sums rows");
      }
      score.setMatrix(
          PairwiseMatrix.newBuilder()
              .addAllRows(toRows(matrix))
              .setOrientation(
                  sums.equals("rows")
                      ? MATRIX_ORIENTATION_ROW_SUMS
                      : MATRIX_ORIENTATION_COLUMN_SUMS));
    }
    Optional.ofNullable(threshold).ifPresent(score::setThreshold);
  }
}
