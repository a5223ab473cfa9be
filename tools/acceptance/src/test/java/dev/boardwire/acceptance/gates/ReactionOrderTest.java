package dev.boardwire.acceptance.gates;

import static dev.boardwire.client.TableClient.field;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_PROTECTED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_STORAGE_FULL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_SELECT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.client.ClaimedCard;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.RecordBoard;
import dev.boardwire.v1.RecordSource;
import dev.boardwire.v1.Session;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the reasons for the order in which the server's reactions see an event. */
class ReactionOrderTest extends GateFixture {
  @Test
  void reviewerIsAskedOnceAndShownTheRecordAsItsNewLaneHasMadeIt() {
    String tableId =
        admin
            .tables()
            .create(
                "Refunds",
                field("Name", FIELD_TYPE_TEXT),
                field("Status", FIELD_TYPE_SELECT, "Todo", "Review"))
            .getId();
    admin.tables().setMember(tableId, worker.id(), SCOPE_ROLE_EDITOR);
    RecordBoard.Builder held =
        RecordBoard.newBuilder()
            .setId(board.id())
            .setProperty("status")
            .addTables(RecordSource.newBuilder().setTableId(tableId).addShownKeys("status"));
    Stream.of("Todo", "Review")
        .forEach(lane -> held.addLanesBuilder().setLaneId(board.laneId(lane)).setValue(lane));
    admin.recordBoards().set(held.build());
    Card card =
        admin
            .recordBoards()
            .addRecord(
                board.id(),
                admin.records().create(tableId, Map.of("name", "Refund", "status", "Todo")));

    move(card, "Review");

    assertThat(
            admin.sessions().list().stream()
                .filter(session -> session.getCardId().equals(card.getId())))
        .singleElement()
        .extracting(Session::getMessage)
        .asString()
        .contains("Status: Review");
  }

  @Test
  void followUpsComeAfterWhatTheGateHasDone() {
    submit("Refund");
    try (ClaimedCard claimed =
        worker.client().claims().next(board.laneId("Review"), Duration.ZERO).orElseThrow()) {
      long before = board.revision();
      cards.update(claimed.card().toBuilder().setArchived(true).build(), "archived");

      assertThat(
              board.changesAfter(before).get(0).getEventsList().stream()
                  .flatMap(event -> event.getChangedFieldsList().stream()))
          .containsSubsequence("archived", "review", "claim");
    }
  }

  @Test
  void fullWorkspaceIsToldSoBeforeAGateObjects() {
    String workspaceId = admin.auth().whoAmI().getWorkspace().getId();
    assertRefused(
        ERROR_REASON_LANE_PROTECTED, () -> cards.create(board.laneId("Approved"), "Early"));
    admin.storage().setQuota(workspaceId, 1);
    try {
      server.awaitBackgroundWork();
      admin.storage().measure();

      assertRefused(
          ERROR_REASON_STORAGE_FULL, () -> cards.create(board.laneId("Approved"), "Early"));
    } finally {
      admin.storage().setQuota(workspaceId, 0);
      server.awaitBackgroundWork();
      admin.storage().measure();
    }
  }
}
