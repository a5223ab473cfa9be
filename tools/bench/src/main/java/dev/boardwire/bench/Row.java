package dev.boardwire.bench;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.concurrent.Callable;

/**
 * One target: the product's median round beside the baseline's. A time may pass its bar by so many
 * spare milliseconds.
 */
record Row(
    String name, Figure figure, double bar, int spareMillis, Sample product, Sample baseline) {
  private static final int ROUNDS = 3;

  /** Which figure of a sample is compared. */
  enum Figure {
    RATE,
    P50,
    P99,
    BYTES;

    double of(Sample sample) {
      return switch (this) {
        case RATE -> sample.perSecond();
        case P50 -> sample.p50Millis();
        case P99 -> sample.p99Millis();
        case BYTES -> sample.bytes();
      };
    }

    String unit() {
      return this == RATE ? "/s" : this == BYTES ? " B" : "ms";
    }
  }

  record Round(Sample product, Sample baseline) {}

  /** Runs the two in turn, so that whatever else slows the machine slows both. */
  static Row measure(
      String name, Figure figure, double bar, Callable<Sample> product, Callable<Sample> baseline)
      throws Exception {
    return measureRounds(
        name,
        figure,
        bar,
        () -> {
          Sample theirs = baseline.call();
          return new Round(product.call(), theirs);
        });
  }

  static Row measureRounds(String name, Figure figure, double bar, Callable<Round> rounds)
      throws Exception {
    List<Sample> ours = new ArrayList<>();
    List<Sample> theirs = new ArrayList<>();
    for (int round = 0; round < ROUNDS; round++) {
      Round both = rounds.call();
      ours.add(both.product());
      theirs.add(both.baseline());
      System.err.printf(
          Locale.ROOT,
          "%s, round %d: %s beside %s%n",
          name,
          round + 1,
          show(figure, ours.get(round)),
          show(figure, theirs.get(round)));
    }
    return new Row(name, figure, bar, 0, median(figure, ours), median(figure, theirs));
  }

  private static Sample median(Figure figure, List<Sample> samples) {
    return samples.stream()
        .sorted(Comparator.comparingDouble(figure::of))
        .toList()
        .get(samples.size() / 2);
  }

  Row allowing(int millis) {
    return new Row(name, figure, bar, millis, product, baseline);
  }

  double ratio() {
    return figure.of(product) / figure.of(baseline);
  }

  boolean isMet() {
    return figure == Figure.RATE
        ? ratio() >= bar
        : figure.of(product) <= bar * figure.of(baseline) + spareMillis;
  }

  private static String show(Figure figure, Sample sample) {
    return String.format(
        Locale.ROOT,
        figure == Figure.RATE || figure == Figure.BYTES ? "%,.0f%s" : "%.2f %s",
        figure.of(sample),
        figure.unit());
  }

  static String toTable(List<Row> rows) {
    String layout = "%-50s %12s %12s %6s %13s %-4s %17s %17s";
    StringJoiner table = new StringJoiner("\n");
    table.add(
        layout.formatted(
            "", "Boardwire", "Baseline", "Ratio", "Bar", "Met", "p50/p99 ms", "baseline's"));
    for (Row row : rows) {
      table.add(
          layout.formatted(
              row.name,
              show(row.figure, row.product),
              show(row.figure, row.baseline),
              String.format(Locale.ROOT, "%.2f", row.ratio()),
              (row.figure == Figure.RATE ? ">= " : "<= ")
                  + row.bar
                  + (row.spareMillis > 0 ? " + " + row.spareMillis + " ms" : ""),
              row.isMet() ? "yes" : "NO",
              latencies(row.product),
              latencies(row.baseline)));
    }
    return table.toString();
  }

  private static String latencies(Sample sample) {
    return String.format(Locale.ROOT, "%.2f/%.2f", sample.p50Millis(), sample.p99Millis());
  }

  static String toJson(List<Row> rows) {
    JsonArray array = new JsonArray();
    for (Row row : rows) {
      JsonObject json = new JsonObject();
      json.addProperty("name", row.name);
      json.addProperty("product", row.figure.of(row.product));
      json.addProperty("baseline", row.figure.of(row.baseline));
      json.addProperty("ratio", row.ratio());
      json.addProperty("bar", row.bar);
      json.addProperty("spareMillis", row.spareMillis);
      json.addProperty("met", row.isMet());
      json.addProperty("unit", row.figure.unit());
      json.addProperty("productP50Millis", row.product.p50Millis());
      json.addProperty("productP99Millis", row.product.p99Millis());
      json.addProperty("baselineP50Millis", row.baseline.p50Millis());
      json.addProperty("baselineP99Millis", row.baseline.p99Millis());
      array.add(json);
    }
    return new GsonBuilder().disableHtmlEscaping().setPrettyPrinting().create().toJson(array);
  }
}
