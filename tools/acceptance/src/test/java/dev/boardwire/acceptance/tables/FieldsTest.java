package dev.boardwire.acceptance.tables;

import static dev.boardwire.acceptance.Streams.events;
import static dev.boardwire.client.RecordClient.write;
import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IN_USE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_VALUES_DO_NOT_FIT;
import static dev.boardwire.v1.EventType.EVENT_TYPE_RELOAD;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_RELATION;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SCORE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.MatrixOrientation.MATRIX_ORIENTATION_COLUMN_SUMS;
import static dev.boardwire.v1.MatrixOrientation.MATRIX_ORIENTATION_ROW_SUMS;
import static dev.boardwire.v1.MatrixOrientation.MATRIX_ORIENTATION_UNSPECIFIED;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.base.Splitter;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Where;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.ComputeScoresRequest;
import dev.boardwire.v1.ComputeScoresResponse;
import dev.boardwire.v1.Decimals;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.MatrixOrientation;
import dev.boardwire.v1.PairwiseMatrix;
import dev.boardwire.v1.RowScore;
import dev.boardwire.v1.Score;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.WatchRequest;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Changing the fields of a table that has records, and scores. */
class FieldsTest {
  private static final String MATRIX =
      "0 .5 1 1 .25 / 4 0 2 2 .5 / 4 .5 0 1 .5 / 4 .5 2 0 .25 / 4 2 4 2 0";
  private static final String CANDIDATES =
      "1 .78 0 1 1 / 1 .65 1 0 1 / 0 .67 1 1 0 / 1 .99 1 0 1 / 1 .67 0 1 0 / 0 .12 1 0 1 / 1 .67 0 1 0";

  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire client = server.client();
  private final StoredData stored = new StoredData(server);
  private final String tableId =
      client.tables().create("Parts", field("Size", FIELD_TYPE_TEXT)).getId();

  @CanIgnoreReturnValue
  private List<TableRecord> add(String... sizes) {
    return client
        .records()
        .batchWrite(tableId, Stream.of(sizes).map(size -> write(Map.of("size", size))).toList())
        .getRecordsList();
  }

  private static FieldDefinition.Builder size(FieldType type, String... options) {
    return field("Size", type, options).setKey("size");
  }

  private List<String> sizes() {
    return Rows.column(client.grids().select(tableId).sortBy("size").pageSize(1000), "size");
  }

  @Test
  void newTypeConvertsEveryValueAndTellsReplicasToReload() {
    add("10", "9", "");
    long before = client.auth().whoAmI().getRevision();

    client.tables().updateField(tableId, size(FIELD_TYPE_INTEGER), "type");

    assertThat(sizes()).containsExactly("9", "10", "");
    assertThat(
            events(
                Recorder.replay(
                    client,
                    WatchRequest.newBuilder()
                        .setTableId(tableId)
                        .setAfterRevision(before)
                        .build())))
        .extracting(Event::getType)
        .endsWith(EVENT_TYPE_RELOAD);
    server.clock().advance(Duration.ofMinutes(2));
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () ->
                assertThat(
                        stored.ask(
                            "select data_type from information_schema.columns where table_name = ? and column_name like 'field%'",
                            StoredData.recordsOf(tableId)))
                    .containsExactly("bigint"));
  }

  @Test
  void valuesThatDoNotFitAreNamedAndNothingChanges() {
    List<TableRecord> records = add("10", "large", "10", "");
    List<FieldDefinition> before = client.tables().get(tableId).getFieldsList();

    assertThat(
            assertRefused(
                ERROR_REASON_VALUES_DO_NOT_FIT,
                () -> client.tables().updateField(tableId, size(FIELD_TYPE_INTEGER), "type")))
        .hasMessageContainingAll("1 record does not fit", records.get(1).getId(), "\"large\"");
    assertThat(
            assertRefused(
                ERROR_REASON_VALUES_DO_NOT_FIT,
                () ->
                    client
                        .tables()
                        .updateField(tableId, size(FIELD_TYPE_TEXT).setUnique(true), "unique")))
        .hasMessageContaining("\"10\" is not unique");
    assertThat(
            assertRefused(
                ERROR_REASON_VALUES_DO_NOT_FIT,
                () ->
                    client
                        .tables()
                        .updateField(tableId, size(FIELD_TYPE_TEXT).setRequired(true), "required")))
        .hasMessageContaining(records.get(3).getId());

    assertThat(client.tables().get(tableId).getFieldsList()).isEqualTo(before);
    assertThat(client.records().list(tableId)).containsExactlyElementsOf(records);
  }

  @Test
  void optionIsRenamedByAReplacement() {
    add("s", "L");
    client.tables().updateField(tableId, size(FIELD_TYPE_SELECT, "S", "L"), "type", "options");

    assertRefused(
        ERROR_REASON_VALUES_DO_NOT_FIT,
        () ->
            client.tables().updateField(tableId, size(FIELD_TYPE_SELECT, "Small", "L"), "options"));
    client
        .tables()
        .updateField(
            tableId, size(FIELD_TYPE_SELECT, "Small", "L"), Map.of("S", "Small"), "options");

    assertThat(sizes()).containsExactly("Small", "L");
  }

  @Test
  void requiredFieldGivesItsDefaultToTheRecordsThatExist() {
    add("S");

    assertRefused(
        ERROR_REASON_VALUES_DO_NOT_FIT,
        () ->
            client
                .tables()
                .createField(tableId, field("Stock", FIELD_TYPE_INTEGER).setRequired(true)));
    client
        .tables()
        .createField(
            tableId,
            field("Stock", FIELD_TYPE_INTEGER)
                .setRequired(true)
                .setDefaultValue(FieldValues.of(3)));

    assertThat(Rows.lines(client.grids().select(tableId))).containsExactly("S|3");
  }

  @Test
  void writesDuringAConversionAreKept() throws SQLException {
    String id = add("1", "2").get(0).getId();
    CompletableFuture<Table> converted;
    try (Connection holder = holdIndexes()) {
      converted = startConverting(size(FIELD_TYPE_INTEGER), "type", "unique");

      client.records().update(tableId, id, Map.of("size", "30"));
      add("4");
      assertThat(assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> add("large")))
          .hasMessageContaining("being changed to");
      assertRefused(ERROR_REASON_IN_USE, () -> client.tables().deleteField(tableId, "size"));
      assertThat(sizes()).containsExactly("2", "30", "4");
    }

    assertThat(converted.join().hasWork()).isFalse();
    assertThat(sizes()).containsExactly("2", "4", "30");
  }

  @Test
  void targetsOfAFieldThatIsBecomingARelationCannotGo() throws SQLException {
    String sizesId = client.tables().create("Sizes", field("Name", FIELD_TYPE_TEXT)).getId();
    String smallId = client.records().create(sizesId, Map.of("name", "Small")).getId();
    CompletableFuture<Table> converted;
    try (Connection holder = holdIndexes()) {
      converted =
          startConverting(
              size(FIELD_TYPE_RELATION).setRelatedTableId(sizesId),
              "type",
              "related_table_id",
              "unique");
      add("Small");

      assertRefused(ERROR_REASON_IN_USE, () -> client.records().delete(sizesId, smallId));
      assertRefused(ERROR_REASON_IN_USE, () -> client.tables().delete(sizesId));
    }

    assertThat(converted.join().getRelatedTableIdsList()).containsExactly(sizesId);
    assertThat(sizes()).containsExactly("Small");
  }

  /** Takes the lock of whoever builds the table's indexes, for which a unique field waits. */
  private Connection holdIndexes() throws SQLException {
    Connection holder = server.database().connect();
    try (Statement statement = holder.createStatement()) {
      statement.execute(
          "select pg_advisory_lock(hashtextextended('" + StoredData.recordsOf(tableId) + "', 0))");
    }
    return holder;
  }

  private CompletableFuture<Table> startConverting(
      FieldDefinition.Builder field, String... settings) {
    CompletableFuture<Table> converted =
        CompletableFuture.supplyAsync(
            () -> client.tables().updateField(tableId, field.setUnique(true), settings));
    await().atMost(Duration.ofMinutes(1)).until(() -> client.tables().get(tableId).hasWork());
    return converted;
  }

  @Test
  void newFieldWaitsForUpkeepAndHoldsUpNoWriter() throws SQLException {
    CompletableFuture<Table> added;
    try (Connection holder = server.database().connect();
        Statement statement = holder.createStatement()) {
      statement.execute(
          "begin; lock table " + StoredData.recordsOf(tableId) + " in share update exclusive mode");
      added =
          CompletableFuture.supplyAsync(
              () -> client.tables().createField(tableId, field("Stock", FIELD_TYPE_INTEGER)));
      await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () ->
                  stored.ask(
                      "select 1 from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock' and query like '%share update%'"),
              waiting -> !waiting.isEmpty());

      add("S");
    }

    assertThat(added.join().getFieldsCount()).isEqualTo(2);
    assertThat(sizes()).containsExactly("S");
  }

  @Test
  void tableHasAtMost500Fields() {
    String wideId =
        client
            .tables()
            .create(
                "Wide",
                IntStream.range(0, 500)
                    .mapToObj(index -> field("Field " + index, FIELD_TYPE_INTEGER))
                    .toArray(FieldDefinition.Builder[]::new))
            .getId();
    client
        .records()
        .create(
            wideId,
            IntStream.range(0, 500)
                .boxed()
                .collect(toMap(index -> "field_" + index, index -> index)));

    assertThat(client.grids().select(wideId).page().getRows(0).getValuesCount()).isEqualTo(500);
    assertThat(
            assertRefused(
                ERROR_REASON_LIMIT_EXCEEDED,
                () -> client.tables().createField(wideId, field("More", FIELD_TYPE_TEXT))))
        .hasMessageContaining("500");
  }

  private static List<Decimals> rowsOf(String text) {
    return Splitter.on(" / ")
        .splitToStream(text)
        .map(row -> Decimals.newBuilder().addAllValues(Splitter.on(' ').split(row)).build())
        .toList();
  }

  private static Score.Builder score(String matrix, MatrixOrientation orientation) {
    return Score.newBuilder()
        .setMatrix(
            PairwiseMatrix.newBuilder().addAllRows(rowsOf(matrix)).setOrientation(orientation))
        .setThreshold("0.7");
  }

  private ComputeScoresResponse compute(Score.Builder score, String rows) {
    return client
        .tables()
        .computeScores(
            ComputeScoresRequest.newBuilder().setScore(score).addAllRows(rowsOf(rows)).build());
  }

  private static String fivePlaces(String number) {
    return new BigDecimal(number).setScale(5, RoundingMode.HALF_UP).toString();
  }

  @Test
  void pairwiseMatrixGivesTheKnownAnswer() {
    ComputeScoresResponse response =
        compute(score(MATRIX, MATRIX_ORIENTATION_COLUMN_SUMS), CANDIDATES);

    assertThat(response.getWeightsList())
        .map(FieldsTest::fivePlaces)
        .containsExactly("0.44444", "0.09722", "0.25000", "0.16667", "0.04167");
    assertThat(response.getScoresList())
        .map(RowScore::getPasses)
        .containsExactly(true, true, false, true, false, false, false);
    assertThat(response.getScoresList())
        .filteredOn(RowScore::getPasses)
        .map(row -> fivePlaces(row.getScore()))
        .containsExactly("0.72861", "0.79931", "0.83236");
  }

  @Test
  void scoreFieldSortsAndFiltersLikeAnyColumn() {
    List<String> keys = List.of("a", "b", "c", "d", "e");
    keys.forEach(key -> client.tables().createField(tableId, field(key, FIELD_TYPE_DECIMAL)));
    rowsOf(CANDIDATES)
        .forEach(
            row ->
                client
                    .records()
                    .create(
                        tableId,
                        keys.stream()
                            .collect(toMap(key -> key, key -> row.getValues(keys.indexOf(key))))));

    client
        .tables()
        .createField(
            tableId,
            field("Fit", FIELD_TYPE_SCORE)
                .setScore(score(MATRIX, MATRIX_ORIENTATION_COLUMN_SUMS).addAllFieldKeys(keys)));

    assertThat(
            Rows.column(
                client
                    .grids()
                    .select(tableId)
                    .where(Where.flag("fit.passes").is(true))
                    .sortByDescending("fit"),
                "fit"))
        .map(FieldsTest::fivePlaces)
        .containsExactly("0.83236", "0.79931", "0.72861");
    assertThat(Rows.column(client.grids().select(tableId), "fit"))
        .isEqualTo(
            client.records().list(tableId).stream()
                .map(record -> record.getValuesOrThrow("fit").getDecimal())
                .toList());
    assertRefused(ERROR_REASON_IN_USE, () -> client.tables().deleteField(tableId, "a"));
  }

  @Test
  void orientationIsExplicitAndAnEqualScorePasses() {
    assertThat(compute(score("0 1 / 3 0", MATRIX_ORIENTATION_ROW_SUMS), "1 1").getWeightsList())
        .containsExactly("0.25", "0.75");
    assertThat(
            compute(score("0 1 1 / 1 0 1 / 1 1 0", MATRIX_ORIENTATION_ROW_SUMS), ".7 .7 .7")
                .getScores(0)
                .getPasses())
        .isTrue();
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> compute(score("0 1 / 3 0", MATRIX_ORIENTATION_UNSPECIFIED), "1 1")))
        .hasMessageContaining("orientation");
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> compute(score("1 1 / 3 0", MATRIX_ORIENTATION_ROW_SUMS), "1 1")))
        .hasMessageContaining("diagonal");
  }
}
