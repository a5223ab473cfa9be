package dev.boardwire.acceptance.grids;

import static dev.boardwire.client.RecordClient.write;
import static dev.boardwire.v1.AggregateFunction.AGGREGATE_FUNCTION_SUM;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.TextFormat;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.LiveGrid;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Aggregate;
import dev.boardwire.v1.BatchWriteRecordsResponse;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.GridQuery;
import dev.boardwire.v1.GridRow;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.QueryGridRequest;
import dev.boardwire.v1.QueryGridResponse;
import dev.boardwire.v1.RecordWrite;
import dev.boardwire.v1.RowChangeKind;
import dev.boardwire.v1.Summary;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.TrashKind;
import dev.boardwire.v1.ViewConfig;
import dev.boardwire.v1.WatchGridRequest;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Random queries and writes over every type of field, beside a model or a fresh query. */
class GridPropertyTest {
  private static final int ROWS = 60;

  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire client = server.client();
  private final ModelGrid model = new ModelGrid(server);
  private final Map<String, Map<String, List<String>>> trashed = new LinkedHashMap<>();

  private String filledTable(Random random) {
    String tableId = model.createTable(client);
    model.fill(client, tableId, random, ROWS);
    return tableId;
  }

  private static QueryGridRequest.Builder request(String gridId, ViewConfig config) {
    return QueryGridRequest.newBuilder()
        .setGridId(gridId)
        .setQuery(GridQuery.newBuilder().setConfig(config).setTimeZone(ModelColumn.ZONE.getId()));
  }

  private List<String> walk(QueryGridRequest.Builder request) {
    return client.grids().query(request.build()).stream().map(GridRow::getId).toList();
  }

  @Test
  void tableGivesWhatTheModelGives() {
    Random random = new Random(1);
    String tableId = filledTable(random);
    Set<Integer> sizes = new HashSet<>();

    for (int round = 0; round < 200; round++) {
      ViewConfig config = model.randomConfig(random);
      List<String> expected = model.find(config);
      int offset = random.nextInt(20);

      assertThat(
              walk(
                  request(tableId, config)
                      .setPageSize(round % 10 == 0 ? 3 : 15 + random.nextInt(30))))
          .as("%s", config)
          .isEqualTo(expected);
      QueryGridResponse page =
          client
              .grids()
              .queryPage(
                  request(tableId, config)
                      .setOffset(offset)
                      .setPageSize(5)
                      .setSummary(
                          Summary.newBuilder()
                              .setTotal(true)
                              .addAggregates(
                                  Aggregate.newBuilder()
                                      .setFunction(AGGREGATE_FUNCTION_SUM)
                                      .setField("decimal")))
                      .build());
      assertThat(page.getRowsList())
          .extracting(GridRow::getId)
          .as("%s", config)
          .isEqualTo(expected.stream().skip(offset).limit(5).toList());
      assertThat(page.getTotal()).isEqualTo(expected.size());
      assertThat(
              new BigDecimal(
                  page.getGroups(0).getAggregates(0).getDecimal().replaceFirst("^$", "0")))
          .isEqualByComparingTo(
              expected.stream()
                  .map(id -> model.numberIn(id, "decimal"))
                  .reduce(BigDecimal.ZERO, BigDecimal::add));
      sizes.add(expected.size());
    }

    assertThat(sizes)
        .as("the filters are neither all too wide nor all too narrow")
        .hasSizeGreaterThan(ROWS / 2);
  }

  @Test
  void customFieldsOfCardsGiveWhatTheModelGives() throws IOException {
    Random random = new Random(2);
    TestBoard board = server.newBoard("Lane");
    model.columns.removeIf(
        column -> column.definition().hasLookup() || column.definition().hasRollup());
    model.columns.forEach(
        column -> client.boards().createField(board.id(), column.definition().toBuilder()));
    for (int count = 0; count < ROWS / 2; count++) {
      Map<String, List<String>> row = model.randomRow(random);
      model.rows.put(
          client.cards().setValues(board.addCard("Lane", "Card").getId(), row).getId(), row);
    }

    for (int round = 0; round < 60; round++) {
      // A search would look in the cards' own columns too.
      ViewConfig config = model.randomConfig(random).toBuilder().clearSearch().build();
      ViewConfig prefixed =
          TextFormat.parse(
              config.toString().replace("field: \"", "field: \"values."), ViewConfig.class);

      assertThat(walk(request(board.id(), prefixed).setPageSize(12)))
          .as("%s", config)
          .isEqualTo(model.find(config));
    }
  }

  @Test
  void savedAndIndexedViewsGiveWhatTheModelGives() {
    Random random = new Random(3);
    String tableId = filledTable(random);

    for (int round = 0; round < 25; round++) {
      ViewConfig config = model.randomConfig(random);
      GridView saved =
          client
              .views()
              .create(
                  GridView.newBuilder()
                      .setGridId(tableId)
                      .setName("View")
                      .setConfig(config)
                      .build());
      GridView copy =
          client
              .views()
              .create(
                  GridView.newBuilder()
                      .setGridId(tableId)
                      .setName("Copy")
                      .setConfigJson(saved.getConfigJson())
                      .build());

      assertThat(copy.getConfigJson()).isEqualTo(saved.getConfigJson());
      assertThat(
              Rows.ids(client.grids().select(tableId).view(copy.getId()).inZone(ModelColumn.ZONE)))
          .as("%s", config)
          .isEqualTo(model.find(config));
    }

    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> new StoredData(server).viewIndexesOf(tableId).size(), count -> count == 8);
  }

  @Test
  void pagesNeitherSkipNorRepeatARowThatStaysAsItIs() {
    Random random = new Random(4);
    String tableId = filledTable(random);

    for (int round = 0; round < 8; round++) {
      ViewConfig config = model.randomConfig(random).toBuilder().clearExpression().build();
      List<String> before = model.find(config);
      Set<String> written = new HashSet<>();
      List<String> seen = new ArrayList<>();
      QueryGridRequest.Builder request = request(tableId, config).setPageSize(9);
      do {
        QueryGridResponse page = client.grids().queryPage(request.build());
        page.getRowsList().forEach(row -> seen.add(row.getId()));
        request.setPageToken(page.getNextPageToken());
        written.addAll(
            writeAtRandom(tableId, random).getRecordsList().stream()
                .map(TableRecord::getId)
                .toList());
      } while (!request.getPageToken().isEmpty());

      assertThat(seen)
          .filteredOn(id -> !written.contains(id))
          .as("%s", config)
          .isEqualTo(before.stream().filter(id -> !written.contains(id)).toList());
    }
  }

  /** Adds, changes and removes a few rows in one batch. */
  private BatchWriteRecordsResponse writeAtRandom(String tableId, Random random) {
    List<String> ids = new ArrayList<>(model.rows.keySet());
    Collections.shuffle(ids, random);
    List<RecordWrite.Builder> writes = new ArrayList<>();
    List<Map<String, List<String>>> rows = new ArrayList<>();
    for (String id : ids.subList(0, 1 + random.nextInt(4))) {
      rows.add(model.randomRow(random));
      RecordWrite.Builder write = write(rows.get(rows.size() - 1));
      writes.add(
          switch (random.nextInt(4)) {
            case 0 -> write;
            case 1 -> write.clearValues().setDeleteId(id);
            default -> write.setUpdateId(id);
          });
    }
    BatchWriteRecordsResponse response = client.records().batchWrite(tableId, writes);
    for (int index = 0; index < writes.size(); index++) {
      String id = response.getRecords(index).getId();
      if (writes.get(index).hasDeleteId()) {
        trashed.put(id, model.rows.remove(id));
      } else {
        model.rows.put(id, rows.get(index));
      }
    }
    return response;
  }

  @Test
  void liveCopiesEqualAFreshQueryAfterAnyWritesAndARestart() {
    Random random = new Random(5);
    String tableId = filledTable(random);
    Set<RowChangeKind> kinds = ConcurrentHashMap.newKeySet();
    Map<QueryGridRequest, LiveGrid> copies = new LinkedHashMap<>();
    while (copies.size() < 5) {
      QueryGridRequest request =
          request(tableId, model.randomConfig(random))
              .setPageSize(20)
              .setOffset(copies.size() % 2)
              .setSummary(Summary.newBuilder().setTotal(true).setGroupBy("select"))
              .build();
      copies.put(
          request,
          client
              .grids()
              .live(
                  WatchGridRequest.newBuilder()
                      .setGridId(tableId)
                      .setQuery(request.getQuery())
                      .setPageSize(20)
                      .setOffset(request.getOffset())
                      .setSummary(request.getSummary())
                      .build(),
                  (content, changes) -> changes.forEach(change -> kinds.add(change.getKind()))));
    }
    ModelColumn relation =
        model.columns.stream()
            .filter(column -> column.key().equals("relation"))
            .findAny()
            .orElseThrow();

    for (int round = 0; round < 20; round++) {
      if (round == 10) {
        server.node().stop();
        server.node().start();
      }
      for (int burst = random.nextInt(3); burst >= 0; burst--) {
        writeAtRandom(tableId, random);
      }
      if (round % 3 == 0) {
        restoreAny();
      }
      if (round % 4 == 0) {
        client
            .records()
            .update(
                relation.definition().getRelatedTableId(),
                ModelColumn.any(random, relation.items()),
                Map.of("name", "Renamed " + round));
      }

      copies.forEach(
          (request, live) -> {
            QueryGridResponse fresh = client.grids().queryPage(request);
            LiveGrid.Content copy = live.awaitRevision(fresh.getRevision());
            assertThat(copy.rows()).as("%s", request).isEqualTo(fresh.getRowsList());
            assertThat(copy.outline().getTotal()).isEqualTo(fresh.getTotal());
            assertThat(copy.outline().getGroupsList()).isEqualTo(fresh.getGroupsList());
          });
    }

    copies.values().forEach(LiveGrid::close);
    assertThat(kinds).hasSize(4);
  }

  @Test
  void exportThenImportGivesTheSameValuesOfEveryType(@TempDir Path folder) throws IOException {
    String tableId = filledTable(new Random(6));
    String copyId = model.createTable(client);

    client
        .transfer()
        .importRecords(
            Files.writeString(folder.resolve("all.csv"), Rows.csv(client.grids().select(tableId))),
            copyId);

    assertThat(client.records().list(copyId).stream().map(TableRecord::getValuesMap))
        .hasSize(ROWS)
        .isEqualTo(client.records().list(tableId).stream().map(TableRecord::getValuesMap).toList());
  }

  private void restoreAny() {
    trashed.keySet().stream()
        .findFirst()
        .ifPresent(
            id -> {
              client.trash().restoreItem(id);
              model.rows.put(id, trashed.remove(id));
            });
  }

  @Test
  void whatComesBackFromTheTrashOrByAnUndoGivesWhatTheModelGives() {
    Random random = new Random(7);
    String tableId = filledTable(random);
    for (int round = 0; round < 40; round++) {
      switch (round % 5) {
        case 0 -> restoreAny();
        case 1 -> {
          Map<String, Map<String, List<String>>> rows = Map.copyOf(model.rows);
          Set<String> trashedIds = Set.copyOf(trashed.keySet());
          writeAtRandom(tableId, random);
          client.history().undoInTable(tableId);
          model.rows.clear();
          model.rows.putAll(rows);
          trashed.keySet().retainAll(trashedIds);
        }
        case 2 -> {
          // A record that is deleted while a field is keeps its value, whichever comes back first.
          String key = ModelColumn.any(random, List.of("text", "tags", "time", "people"));
          String id = ModelColumn.any(random, List.copyOf(model.rows.keySet()));
          client.tables().deleteField(tableId, key);
          client.records().delete(tableId, id);
          List<String> ids =
              new ArrayList<>(
                  List.of(
                      id,
                      client.trash().listInTable(tableId).stream()
                          .filter(item -> item.getKind() == TrashKind.TRASH_KIND_FIELD)
                          .findAny()
                          .orElseThrow()
                          .getId()));
          Collections.shuffle(ids, random);
          ids.forEach(client.trash()::restoreItem);
        }
        case 3 -> {
          client.tables().delete(tableId);
          client.trash().restoreItem(tableId);
        }
        default -> writeAtRandom(tableId, random);
      }
      ViewConfig config = model.randomConfig(random);
      assertThat(walk(request(tableId, config))).as("%s", config).isEqualTo(model.find(config));
    }
    for (TableRecord record : client.records().list(tableId)) {
      assertThat(List.of("text", "tags", "people"))
          .allSatisfy(
              key ->
                  assertThat(record.getValuesOrDefault(key, FieldValue.getDefaultInstance()))
                      .extracting(
                          value ->
                              value.hasList()
                                  ? value.getList().getItemsList()
                                  : value.hasText() ? List.of(value.getText()) : List.of())
                      .isEqualTo(model.valueOf(record.getId(), key)));
    }
  }
}
