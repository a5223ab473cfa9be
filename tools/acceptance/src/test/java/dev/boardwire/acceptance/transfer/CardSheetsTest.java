package dev.boardwire.acceptance.transfer;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.v1.BoardFormat.BOARD_FORMAT_CSV;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.Priority.PRIORITY_HIGH;
import static dev.boardwire.v1.Priority.PRIORITY_URGENT;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.boardwire.client.BoardContent;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.TransferClient;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardFilter;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CsvOptions;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Moment;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CardSheetsTest extends BoardFileFixture {
  @Test
  void cardsGoOutAsCsvAndComeBackWithFormulasStillText() throws IOException {
    String labelId = admin.labels().create(board.id(), "Bug, big", "#FF0000").getId();
    admin.boards().createField(board.id(), field("Size", FIELD_TYPE_INTEGER));
    admin.boards().createField(board.id(), field("Updated", FIELD_TYPE_TEXT));
    admin
        .cards()
        .update(
            board.addCard("Done", "=1+1").toBuilder()
                .setDescription("Two\nlines")
                .addLabelIds(labelId)
                .addAssigneeNames("Ana")
                .setDue(Moment.newBuilder().setDate("2027-01-31"))
                .setPriority(PRIORITY_HIGH)
                .setEpicId(admin.epics().create(board.id(), "Epic", "").getId())
                .putValues("size", FieldValues.of(-3))
                .putValues("updated", FieldValues.of("by hand"))
                .build(),
            "description",
            "label_ids",
            "assignee_names",
            "due",
            "priority",
            "epic_id",
            "values");
    String csv = export(admin, board.id(), BOARD_FORMAT_CSV);

    ImportResult result = importText(admin, csv);

    assertThat(csv).contains("2,'=1+1,Done,\"Two\nlines\",high,,2027-01-31,false,");
    assertThat(export(admin, result.getBoardId(), BOARD_FORMAT_CSV)).isEqualTo(csv);
    assertThat(admin.boards().get(result.getBoardId()).getName()).isEqualTo("cards");
  }

  @Test
  void trellosCsvGivesLanesColouredLabelsAndCustomFields() throws IOException {
    ImportResult result =
        importText(
            admin,
            """
        Card ID,Card Name,Card URL,Card Description,Labels,Members,Due Date,Attachment Links,List Name,Board Name,Archived,Due Complete,Effort
        a1,Tiles,https://trello.com/c/1,Upstairs,"Shop (green), (red)","ana, ben",2026-10-09T08:00:00.000Z,https://example.com/a.pdf,Site,House,false,true,3
        a2,Old,https://trello.com/c/2,,Shop (green),,,,Done,House,true,false,
        """);

    BoardContent house = admin.boards().load(result.getBoardId());
    Card tiles = house.allCards().get(0);
    assertThat(house.board().getName()).isEqualTo("House");
    assertThat(house.labels())
        .extracting(Label::getName, Label::getColor, Label::getUseCount)
        .containsExactly(tuple("Shop", "#4BCE97", 2), tuple("", "#F87168", 1));
    assertThat(
            List.of(
                tiles.getAssigneeNamesList(),
                tiles.getDueComplete(),
                tiles.getDue().getTime().getSeconds(),
                tiles.getValuesMap(),
                tiles.getBadges().getAttachments()))
        .containsExactly(
            List.of("ana", "ben"), true, 1_791_532_800L, Map.of("effort", FieldValues.of(3)), 1);
    assertThat(house.allCards().get(1).getArchived()).isTrue();
  }

  @Test
  void jirasCsvGivesEpicsCommentsAndLanesInTheirOrder() throws IOException {
    ImportResult result =
        importText(
            admin,
            """
        Summary,Issue key,Issue id,Issue Type,Status,Project name,Priority,Assignee,Reporter,Due date,Labels,Labels,Parent,Comment,Custom field (Story Points),Status Category
        Pay,WEB-12,102,Story,Shipped,Shop,Highest,"Rao, Ana",Ben,20/Nov/26 12:00 AM,pay,q4,101,05/Mar/24 2:22 PM;ben;Yes; do it,5.0,Done
        Checkout,WEB-1,101,Epic,Open,Shop,,,Ben,,,,,,,To Do
        Total,WEB-14,103,Bug,Open,Shop,Low,,Ben,,q4,,,,,To Do
        """);

    BoardContent shop = admin.boards().load(result.getBoardId());
    Card pay = shop.allCards().get(1);
    assertThat(shop.lanes()).extracting(Lane::getName).containsExactly("Open", "Shipped");
    assertThat(shop.epics())
        .extracting(Epic::getName, epic -> epic.getCounts().getCompleted())
        .containsExactly(tuple("Checkout", 1));
    assertThat(
            List.of(
                pay.getNumber(),
                pay.getPriority(),
                pay.getDue().getDate(),
                pay.getAssigneeNamesList(),
                pay.getLabelIdsCount(),
                pay.getValuesMap().keySet()))
        .containsExactly(
            12, PRIORITY_URGENT, "2026-11-20", List.of("Rao, Ana"), 2, Set.of("story_points"));
    assertThat(admin.comments().list(pay.getId()))
        .extracting(Comment::getAuthorName, Comment::getText)
        .containsExactly(tuple("ben", "Yes; do it"));
    assertThat(result.getWarningsList()).contains("These columns were left out: Reporter.");
  }

  @Test
  void jirasEpicComesInThoughItHasNoKey() throws IOException {
    ImportResult result =
        importText(
            admin,
            """
            Summary,Issue key,Issue Type
            Checkout,WEB-1,Epic
            Returns,,Epic
            Pay,,Story
            """);

    assertThat(admin.boards().load(result.getBoardId()).epics())
        .extracting(Epic::getName)
        .containsExactly("Checkout", "Returns");
  }

  /**
   * Returns each card as its title, lane, dates, whether it is done, its parent and its blockers.
   */
  private List<String> cardsOf(ImportResult result) {
    BoardContent content = admin.boards().load(result.getBoardId());
    Map<String, String> names = new HashMap<>(Map.of("", ""));
    content.allLanes().forEach(lane -> names.put(lane.getId(), lane.getName()));
    content.allCards().forEach(card -> names.put(card.getId(), card.getTitle()));
    return content.allCards().stream()
        .map(
            card ->
                String.join(
                    "|",
                    card.getTitle(),
                    names.get(card.getLaneId()),
                    card.getStart().getDate(),
                    card.getDue().getDate(),
                    card.getDueComplete() ? "done" : "",
                    names.get(card.getParentId()),
                    card.getBlockerIdsList().stream().map(names::get).collect(joining(","))))
        .toList();
  }

  @Test
  void asanasCsvGivesSectionsCompletionSubTasksAndBlockers() throws IOException {
    ImportResult result =
        importText(
            admin,
"""
Task ID,Created At,Completed At,Name,Section/Column,Due Date,Notes,Projects,Parent task,Blocked By (Dependencies)
71,2024-05-01,2024-05-03,Dig,Over,2024-05-04,Deep,Garden,,
72,2024-05-01,,Plant,Next,,,Garden,,71
73,2024-05-01,,Buy bulbs,,,,,Plant,
""");
    assertThat(cardsOf(result))
        .containsExactly(
            "Dig|Over||2024-05-04|done||", "Plant|Next|||||Dig", "Buy bulbs|Next||||Plant|");
    assertThat(result.getColumnsMap())
        .containsEntry("lane", "Section/Column")
        .containsEntry("done", "Completed At");
  }

  @Test
  void linearsCsvGivesStatusesAndParents() throws IOException {
    assertThat(
            cardsOf(
                importText(
                    admin,
"""
ID,Team,Title,Status,Priority,Created,Completed,Parent issue
GA-2,Garden,Weed,Done,No priority,Mon May 06 2024 08:00:00 GMT+0000 (GMT),Tue May 07 2024 08:00:00 GMT+0000 (GMT),GA-1
GA-1,Garden,Tidy,Todo,Urgent,Mon May 06 2024 07:00:00 GMT+0000 (GMT),,
""")))
        .containsExactly("Tidy|Todo|||||", "Weed|Done|||done|Tidy|");
  }

  @Test
  void kanboardsCsvGivesColumnsAndNotStatusesAsLanes() throws IOException {
    assertThat(
            cardsOf(
                importText(
                    admin,
"""
Task Id,Project,Status,Swimlane,Column,Title
4,Garden,Closed,Default,Ready,Mow
5,Garden,Open,Default,Later,Prune
""")))
        .containsExactly("Mow|Ready|||done||", "Prune|Later|||||");
  }

  @Test
  void notionsCsvGivesRangesAndAnOddCellCostsOnlyItsValue() throws IOException {
    ImportResult result =
        importText(
            admin,
"""
Name,Status,Due,Done,Blocked by
Sow,Now,"May 2, 2024 → May 6, 2024",Yes,
Water,Now,next week,perhaps,Sow (https://www.notion.so/Sow-1a2b)
""");
    assertThat(cardsOf(result))
        .containsExactly("Sow|Now|2024-05-02|2024-05-06|done||", "Water|Now|||||Sow");
    assertThat(result.getWarningsList())
        .hasSize(2)
        .anyMatch(each -> each.contains("Line 3, column \"Due\": \"next week\""));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Summary,Work item key,Work type,Status,Due date\nRake,G-1,Task,Offen,05/Oct/24 12:00 AM",
        "Zusammenfassung,Vorgangsschlüssel,Vorgangstyp,Status,Fälligkeitsdatum\nRake,G-1,Task,Offen,05/Okt/24 12:00 AM",
        "Résumé,Clé de ticket,Type de ticket,État,Date d'échéance\nRake,G-1,Tâche,Offen,05/oct./24 12:00 AM"
      })
  void jirasCsvIsKnownInOtherLanguagesAndUnderNewerHeadings(String text) throws IOException {
    assertThat(cardsOf(importText(admin, text))).containsExactly("Rake|Offen||2024-10-05|||");
  }

  @Test
  void anyOtherCsvIsReadByTheColumnsThatTheUserNamesAndADryRunStoresNothing() throws IOException {
    String text = "Chore,Stage,After\nRake,Soon,Mow\nMow,Soon,Rake\n";
    assertThatThrownBy(() -> importText(admin, text))
        .hasMessageContaining("--column title=\"Chore\"");
    ImportBoardRequest.Builder request =
        ImportBoardRequest.newBuilder()
            .setName("Chores")
            .setOptions(
                CsvOptions.newBuilder()
                    .putAllColumns(
                        Map.of("title", "Chore", "lane", "stage", "blocked-by", "After")));
    Path file = Files.writeString(folder.resolve("chores.csv"), text);
    ImportResult trial =
        admin
            .transfer()
            .importBoard(file, request.setDryRun(true).build(), new TransferClient.Progress() {});
    assertThat(trial.getPreview().getCardsList())
        .extracting(Card::getTitle)
        .containsExactly("Rake", "Mow");
    assertThat(admin.boards().list()).extracting(Board::getName).doesNotContain("Chores");
    ImportResult result =
        admin
            .transfer()
            .importBoard(file, request.setDryRun(false).build(), new TransferClient.Progress() {});
    assertThat(result.getCounts()).isEqualTo(trial.getCounts());
    assertThat(cardsOf(result)).containsExactly("Rake|Soon|||||Mow", "Mow|Soon|||||");
    assertThat(result.getWarningsList()).singleElement().asString().contains("cycle");
  }

  @Test
  void jsonOfOtherToolsIsNeverReadAsTrellos() {
    String rest =
        "\"lists\": [{\"_id\": \"1\", \"title\": \"Now\"}], \"cards\": [{\"title\": \"Mow\", \"listId\": \"1\"}]}";
    assertThatThrownBy(() -> importText(admin, "{\"_format\": \"wekan-board-1.0.0\", " + rest))
        .hasMessageContaining("WeKan");
    assertThatThrownBy(() -> importText(admin, "{" + rest)).hasMessageContaining("idList");
  }

  @Test
  void columnOfDateRangesGivesTheDueDatesWhateverItIsCalledAndNoCardIsTakenForATotal()
      throws IOException {
    ImportResult result =
        importText(
            admin,
            "Name,Status,Date,Points\nSow,Now,\"May 2, 2024 → May 6, 2024\",3\nFix total,Now,,3\n\nThink about it,,,\n");
    assertThat(result.getColumnsMap()).containsEntry("due", "Date");
    assertThat(admin.cards().matching(result.getBoardId(), CardFilter.getDefaultInstance()))
        .extracting(Card::getTitle)
        .containsExactly("Sow", "Fix total", "Think about it");
  }
}
