package dev.boardwire.acceptance.transfer;

import static dev.boardwire.v1.AggregateFunction.AGGREGATE_FUNCTION_COUNT;
import static dev.boardwire.v1.AggregateFunction.AGGREGATE_FUNCTION_SUM;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.boardwire.acceptance.Rows;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.Selection;
import dev.boardwire.client.Where;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.ImportCounts;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.RowGroup;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Boards that Trello exported from 2015 to 2022, and public CSV files, which are kept outside the
 * repository.
 */
@EnabledIfEnvironmentVariable(named = "BOARDWIRE_CORPUS", matches = ".+")
class RealExportsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  @ParameterizedTest
  @CsvSource({
    "food-recalls.json, 19, 69, 12, 0, 0, 45, 9",
    "checklists.json, 2, 4, 6, 2, 5, 0, 3",
    "custom-fields.json, 3, 3, 6, 0, 0, 0, 0",
    "sample-2022.json, 5, 10, 8, 4, 12, 4, 5"
  })
  void comesInWholeAndInTrellosOrder(
      String name,
      int lanes,
      int cards,
      int labels,
      int checklists,
      int items,
      int comments,
      int attachments) {
    Path file = Path.of(System.getenv("BOARDWIRE_CORPUS"), "trello", name);
    JsonNode export = new JsonMapper().readTree(file);

    ImportResult result = server.client().transfer().importBoard(file);

    assertThat(result.getCounts())
        .isEqualTo(
            ImportCounts.newBuilder()
                .setLanes(lanes)
                .setCards(cards)
                .setLabels(labels)
                .setChecklists(checklists)
                .setCheckItems(items)
                .setComments(comments)
                .setAttachments(attachments)
                .build());
    BoardContent board = server.client().boards().load(result.getBoardId());
    assertThat(board.allLanes())
        .extracting(Lane::getName, Lane::getArchived)
        .isEqualTo(namesAndStates(byPosition(export.get("lists"))));
    assertThat(board.allCards())
        .extracting(Card::getTitle, Card::getArchived)
        .isEqualTo(
            namesAndStates(
                byPosition(export.get("lists"))
                    .flatMap(
                        list ->
                            byPosition(export.get("cards"))
                                .filter(card -> card.get("idList").equals(list.get("id"))))));
    assertThat(
            board.allCards().stream()
                .flatMap(card -> server.client().comments().list(card.getId()).stream()))
        .hasSize(comments);
  }

  @Test
  void customFieldsOfEachTypeComeInWithTheirValues() {
    ImportResult result =
        server
            .client()
            .transfer()
            .importBoard(Path.of(System.getenv("BOARDWIRE_CORPUS"), "trello/custom-fields.json"));

    BoardContent board = server.client().boards().load(result.getBoardId());
    assertThat(board.board().getFieldsList())
        .extracting(FieldDefinition::getType)
        .containsExactlyInAnyOrder(
            FIELD_TYPE_BOOLEAN,
            FIELD_TYPE_DATETIME,
            FIELD_TYPE_SELECT,
            FIELD_TYPE_DECIMAL,
            FIELD_TYPE_TEXT);
    assertThat(board.allCards().stream().mapToInt(Card::getValuesCount).sum()).isEqualTo(8);
  }

  static List<Path> spectrum() throws IOException {
    try (Stream<Path> files =
        Files.list(Path.of(System.getenv("BOARDWIRE_CORPUS"), "csv/spectrum"))) {
      return files.filter(file -> file.toString().endsWith(".csv")).sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("spectrum")
  void csvFileReadsAsItsJson(Path file, @TempDir Path folder) throws IOException {
    JsonNode expected =
        new JsonMapper().readTree(Path.of(file.toString().replaceFirst("csv$", "json")));

    Table table = importTwice(file, folder);

    assertThat(
            server.client().grids().select(table.getId()).rows().stream()
                .map(
                    row ->
                        table.getFieldsList().stream()
                            .collect(
                                toMap(
                                    FieldDefinition::getLabel,
                                    field -> FieldValues.shown(row, field.getKey())))))
        .isEqualTo(
            expected
                .valueStream()
                .map(
                    row ->
                        row.propertyStream()
                            .collect(toMap(Map.Entry::getKey, cell -> cell.getValue().asString())))
                .toList());
  }

  @Test
  void penguinsGiveTheirKnownFigures(@TempDir Path folder) throws IOException {
    Table table =
        importTwice(Path.of(System.getenv("BOARDWIRE_CORPUS"), "csv/penguins_raw.csv"), folder);
    Supplier<Selection> penguins = () -> server.client().grids().select(table.getId());

    RowGroup all =
        penguins
            .get()
            .aggregate(AGGREGATE_FUNCTION_COUNT, "body_mass_g")
            .aggregate(AGGREGATE_FUNCTION_SUM, "body_mass_g")
            .page()
            .getGroups(0);

    assertThat(Rows.shape(table.getFieldsList()))
        .contains("Body Mass (g):integer", "Date Egg:date");
    assertThat(all.getCount()).isEqualTo(344);
    assertThat(all.getAggregatesList()).map(FieldValues::toText).containsExactly("342", "1437000");
    assertThat(penguins.get().where(Where.number("body_mass_g").atLeast(5000)).count())
        .isEqualTo(67);
    assertThat(
            penguins
                .get()
                .where(Where.text("island").is("Dream"))
                .where(
                    Where.date("date_egg")
                        .between(LocalDate.of(2008, 11, 1), LocalDate.of(2008, 11, 10)))
                .count())
        .isEqualTo(10);
  }

  /** Imports a file, and asserts that its export makes the same table again. */
  private static Table importTwice(Path file, Path folder) throws IOException {
    Boardwire client = server.client();
    Table first = client.transfer().importTable(file, "First").getTable();
    Table second =
        client
            .transfer()
            .importTable(
                Files.writeString(
                    folder.resolve("export.csv"), Rows.csv(client.grids().select(first.getId()))),
                "Second")
            .getTable();
    assertThat(second.getFieldsList()).isEqualTo(first.getFieldsList());
    assertThat(client.records().list(second.getId()).stream().map(TableRecord::getValuesMap))
        .isEqualTo(
            client.records().list(first.getId()).stream().map(TableRecord::getValuesMap).toList());
    return first;
  }

  private static Stream<JsonNode> byPosition(JsonNode things) {
    return things
        .valueStream()
        .sorted(Comparator.comparingDouble(thing -> thing.get("pos").asDouble()));
  }

  private static List<?> namesAndStates(Stream<JsonNode> things) {
    return things
        .map(thing -> tuple(thing.get("name").asString(), thing.get("closed").asBoolean()))
        .toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
"""
currency.csv;lamp|$90.00 / desk|$1200.50 / chair|$250.00
percent.csv;a|9% / b|12% / c|100%
no-headings.csv;2025-03-25|Grocer|-12.50 / 2025-03-26|Baker|-3.20 / 2025-03-27|Wages|900.00
linear-dates.csv;|2022-08-24T14:06:02Z / AB-2|New one|Done|2023-02-11T01:51:47Z
other-dates.csv;early|2025-03-05|2025-03-05|2025-03-05T19:31:00Z|2025-03-05T14:00:00Z|9:00 AM / late|2025-04-25|2025-04-25|2025-04-25T09:00:00Z|2025-04-25T07:00:00Z|1:00 PM
total-row.csv;2025-03-26|desk|20
total-unlabelled.csv;rug|5
merged-and-percent.xlsx;North|10|72% / North|20|about half / South|5|10%
""")
  void awkwardFileEndsWithItsRightRows(String name, String rows) {
    Table table =
        server
            .client()
            .transfer()
            .importTable(Path.of(System.getenv("BOARDWIRE_CORPUS"), "awkward", name), name)
            .getTable();
    assertThat(String.join(" / ", Rows.lines(server.client().grids().select(table.getId()))))
        .endsWith(rows);
  }
}
