package dev.boardwire.acceptance.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.boardwire.client.BoardContent;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ImportCounts;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.Lane;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Boards that Trello exported from 2015 to 2022, which are kept outside the repository. */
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
}
