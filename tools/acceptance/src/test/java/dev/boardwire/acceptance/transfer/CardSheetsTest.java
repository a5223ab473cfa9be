package dev.boardwire.acceptance.transfer;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.BoardFormat.BOARD_FORMAT_CSV;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_FILE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_INTEGER;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.Priority.PRIORITY_HIGH;
import static dev.boardwire.v1.Priority.PRIORITY_URGENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.boardwire.client.BoardContent;
import dev.boardwire.client.FieldValues;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.Moment;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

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
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_FILE,
                () -> importText(admin, "Title,Due\nA,2027-01-01\nB,soon\n")))
        .hasMessageContainingAll("3", "Due", "soon");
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
}
