package dev.boardwire.acceptance.boards;

import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_DONE;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.EpicCounts;
import dev.boardwire.v1.ExportGridRequest;
import java.io.ByteArrayOutputStream;
import org.junit.jupiter.api.Test;

class EpicsTest extends BoardFixture {
  private final Epic launch = admin.epics().create(board.id(), "Launch", "");
  private final Epic venue = admin.epics().create(board.id(), "Venue", launch.getId());

  private String countsOf(Epic epic) {
    EpicCounts counts = admin.epics().get(epic.getId()).getCounts();
    return "%d/%d, in all %d/%d"
        .formatted(
            counts.getCompleted(),
            counts.getCards(),
            counts.getTotalCompleted(),
            counts.getTotalCards());
  }

  @Test
  void countsFollowCardsAndLanesAndRollUp() {
    edit(admin, card, "epic_id", each -> each.setEpicId(venue.getId()));
    edit(admin, board.addCard("Doing", "Own"), "epic_id", each -> each.setEpicId(launch.getId()));
    move(card, "Done");
    assertThat(countsOf(launch)).isEqualTo("0/1, in all 0/2");

    admin
        .lanes()
        .update(board.lane("Done").toBuilder().setCategory(LANE_CATEGORY_DONE).build(), "category");
    assertThat(countsOf(launch)).isEqualTo("0/1, in all 1/2");
    admin
        .epics()
        .update(
            launch.toBuilder().setCompletedLaneId(board.laneId("Doing")).build(),
            "completed_lane_id");

    assertThat(countsOf(venue)).isEqualTo("1/1, in all 1/1");
    assertThat(countsOf(launch)).isEqualTo("1/1, in all 2/2");
    assertThat(admin.epics().get(launch.getId()).getVersion()).isEqualTo(2);
  }

  @Test
  void cycleTooDeepABranchAndAnotherBoardsEpicAreRefused() {
    Epic foreign = admin.epics().create(server.newBoard().id(), "Foreign", "");

    assertInvalid(
        "epic.parent_id",
        "would make a cycle: \"Launch\" in \"Venue\" in \"Launch\"",
        () ->
            admin
                .epics()
                .update(launch.toBuilder().setParentId(venue.getId()).build(), "parent_id"));
    assertInvalid(
        "epic.parent_id",
        "cycle",
        () ->
            admin
                .epics()
                .update(launch.toBuilder().setParentId(launch.getId()).build(), "parent_id"));
    assertInvalid(
        "epic.depth_limit",
        "2 levels",
        () -> admin.epics().update(launch.toBuilder().setDepthLimit(1).build(), "depth_limit"));
    admin.epics().update(launch.toBuilder().setDepthLimit(2).build(), "depth_limit");
    assertInvalid(
        "epic.parent_id",
        "would give \"Launch\" 3 levels, and its depth limit is 2",
        () -> admin.epics().create(board.id(), "Deep", venue.getId()));
    assertInvalid(
        "epic.parent_id",
        "not an epic of this board",
        () -> admin.epics().create(board.id(), "Child", foreign.getId()));
    assertInvalid(
        "card.epic_id",
        "not an epic of this board",
        () -> edit(admin, card, "epic_id", each -> each.setEpicId(foreign.getId())));
    assertThat(venue.getDepthLimit()).isEqualTo(5);
  }

  @Test
  void deletingKeepsItsCardsAndChildrenAndRestoringTakesTheCardsBack() {
    Epic seats = admin.epics().create(board.id(), "Seats", venue.getId());
    edit(admin, card, "epic_id", each -> each.setEpicId(venue.getId()));

    admin.epics().delete(venue.getId());
    assertThat(admin.cards().get(card.getId()).getEpicId()).isEmpty();
    assertThat(admin.epics().get(seats.getId()).getParentId()).isEqualTo(launch.getId());
    assertThat(countsOf(launch)).isEqualTo("0/0, in all 0/0");

    admin.trash().restoreItem(venue.getId());
    assertThat(admin.cards().get(card.getId()).getEpicId()).isEqualTo(venue.getId());
    assertThat(countsOf(launch)).isEqualTo("0/0, in all 0/1");
  }

  @Test
  void gridOfEpicsHasOnlyThoseThatTheCallerMaySee() {
    edit(admin, card, "epic_id", each -> each.setEpicId(venue.getId()));
    admin.epics().create(server.newBoard().id(), "Hidden", "");
    Boardwire viewer = server.newMember(board, SCOPE_ROLE_VIEWER).client();
    ByteArrayOutputStream csv = new ByteArrayOutputStream();

    viewer
        .grids()
        .export(
            ExportGridRequest.newBuilder().setGridId("epics").build(), csv, (rows, total) -> {});

    assertThat(csv.toString(UTF_8).lines())
        .hasSize(3)
        .anyMatch(line -> line.contains(",Venue,Launch,false,1,0,"));
  }
}
