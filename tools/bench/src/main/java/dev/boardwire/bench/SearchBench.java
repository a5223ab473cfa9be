package dev.boardwire.bench;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.BatchCreateCardsRequest;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;

/** A rare word among 100,000 cards, beside the same among 10,000 on another server. */
final class SearchBench {
  private static final int BATCH = 1000;
  private static final int HITS = 5;
  private static final int SEARCHES = 250;
  private static final int SEARCHES_A_SECOND = 50;
  private static final int WARM_UP_SEARCHES = 3000;
  private static final int HAN_CHARACTERS = 2000;
  private static final List<String> SYLLABLES =
      List.of(
          "ba", "con", "de", "er", "fi", "ga", "in", "lo", "men", "na", "or", "pre", "qui", "ra",
          "sta", "ti", "un", "ver");

  /** Their syllables and characters are all common. Only the words are rare. */
  private static final Map<String, String> RARE =
      Map.of("Latin", "verlomenstaquiba", "Chinese", "丁七");

  private final Product small;
  private final Product large;

  SearchBench(Product small, Product large) {
    this.small = small;
    this.large = large;
  }

  List<Row> run(Plan plan) throws Exception {
    int searches = plan.times(SEARCHES);
    System.err.println("Writing 110,000 cards to search");
    fill(small, 10_000);
    fill(large, 100_000);
    List<Row> rows = new ArrayList<>();
    try (Boardwire few = small.connect();
        Boardwire many = large.connect()) {
      for (String script : List.of("Latin", "Chinese")) {
        String word = requireNonNull(RARE.get(script));
        Sample.ofRepeated(WARM_UP_SEARCHES, () -> search(few, word));
        Sample.ofRepeated(WARM_UP_SEARCHES, () -> search(many, word));
        rows.add(
            Row.measure(
                "Search 100,000 cards, " + script + ", p50",
                Row.Figure.P50,
                2.0,
                () -> OpenLoop.runInTurn(SEARCHES_A_SECOND, searches, () -> search(many, word)),
                () -> OpenLoop.runInTurn(SEARCHES_A_SECOND, searches, () -> search(few, word))));
      }
    }
    // The database reports its counts late, so those of the warm-up stand in for the last ones.
    long scans =
        Long.parseLong(
            large
                .database()
                .ask(
                    "select idx_scan from pg_stat_user_indexes where indexrelname = 'search_entries_by_trigram'"));
    BenchException.check(
        scans >= 6L * searches + WARM_UP_SEARCHES, "only " + scans + " searches used the index");
    return rows;
  }

  private static void fill(Product product, int cards) throws SQLException {
    String laneId = product.newBoard(1).get(0).getId();
    Random random = new Random(1);
    for (int start = 0; start < cards; start += BATCH) {
      BatchCreateCardsRequest.Builder batch = BatchCreateCardsRequest.newBuilder();
      for (int number = start; number < start + BATCH; number++) {
        String rare = number % (cards / HITS) == 0 ? " " + String.join(" ", RARE.values()) : "";
        batch
            .addRequestsBuilder()
            .getCardBuilder()
            .setLaneId(laneId)
            .setTitle(words(random, 4))
            .setDescription(words(random, 12) + " " + han(random) + rare);
      }
      product.admin().cards().batchCreate(batch.build());
    }
    product.database().execute("vacuum analyze");
  }

  private static String words(Random random, int count) {
    return Stream.generate(
            () ->
                random
                    .ints(1 + random.nextInt(4), 0, SYLLABLES.size())
                    .mapToObj(SYLLABLES::get)
                    .collect(joining()))
        .limit(count)
        .collect(joining(" "));
  }

  private static String han(Random random) {
    return random
        .ints(20, '一', '一' + HAN_CHARACTERS)
        .mapToObj(Character::toString)
        .collect(joining())
        .replace(requireNonNull(RARE.get("Chinese")), "，");
  }

  private static void search(Boardwire client, String word) {
    int hits = client.search().find(word).toList().size();
    BenchException.check(hits == HITS, "a search gave " + hits + " cards");
  }
}
