package dev.boardwire.admin.commands.tables;

import static java.util.stream.Collectors.joining;

import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.ComputeScoresRequest;
import dev.boardwire.v1.ComputeScoresResponse;
import dev.boardwire.v1.Score;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Scores rows of numbers. */
@Command(
    description = "Work out weights from a pairwise matrix, and score rows with them.",
    footer = {
      "",
      "Example:",
      "  boardwire score --matrix \"0 1 / 3 0\" --sums columns --threshold 0.7 \"1 0\" \"0.5 1\""
    })
public final class ScoreCommand extends BaseCommand implements Runnable {
  private static final int SHOWN_PLACES = 5;

  @Mixin ScoreOptions options = new ScoreOptions();

  @Parameters(
      paramLabel = "ROW",
      description =
          "A number for each weight. One argument can have several rows, with / between them, and - reads lines from standard input.")
  List<String> rows = new ArrayList<>();

  public ScoreCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    Score.Builder score = Score.newBuilder();
    options.applyTo(score);
    if (options.weights == null && options.matrix == null) {
      throw CommandException.wrongUsage("Give --weights or --matrix");
    }
    ComputeScoresResponse response =
        wire()
            .tables()
            .computeScores(
                ComputeScoresRequest.newBuilder()
                    .setScore(score)
                    .addAllRows(
                        rows.stream()
                            .map(invocation::textOrInput)
                            .flatMap(text -> ScoreOptions.toRows(text).stream())
                            .toList())
                    .build());
    if (output.isJson()) {
      output.json(toJson(response));
      return;
    }
    output.line(
        "Weights: "
            + response.getWeightsList().stream().map(ScoreCommand::rounded).collect(joining(" ")));
    if (response.getScoresCount() > 0) {
      AtomicInteger number = new AtomicInteger();
      output.list(
          response.getScoresList(),
          "ROW, SCORE, PASSES",
          row ->
              List.of(
                  number.incrementAndGet(),
                  rounded(row.getScore()),
                  row.getPasses() ? "yes" : "no"));
    }
  }

  private static String rounded(String number) {
    return new BigDecimal(number).setScale(SHOWN_PLACES, RoundingMode.HALF_UP).toPlainString();
  }

  private static JsonObject toJson(ComputeScoresResponse response) {
    JsonObject json = JsonOutput.of(response);
    json.getAsJsonArray("weights")
        .asList()
        .replaceAll(weight -> new JsonPrimitive(weight.getAsBigDecimal()));
    json.getAsJsonArray("scores")
        .forEach(
            row ->
                row.getAsJsonObject()
                    .addProperty("score", row.getAsJsonObject().get("score").getAsBigDecimal()));
    return json;
  }
}
