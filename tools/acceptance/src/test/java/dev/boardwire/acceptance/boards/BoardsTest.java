package dev.boardwire.acceptance.boards;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LANE_ARCHIVED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_ADMIN;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_AUDITOR;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import com.google.protobuf.Timestamp;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.AttachmentMode;
import dev.boardwire.v1.Background;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardSettings;
import dev.boardwire.v1.BoardSummary;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateBoardRequest;
import dev.boardwire.v1.CreateLaneRequest;
import dev.boardwire.v1.GetBoardRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.LaneWidth;
import dev.boardwire.v1.ListBoardsRequest;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.MoveLaneRequest;
import dev.boardwire.v1.UpdateBoardRequest;
import java.time.Duration;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BoardsTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire client = server.client();
  private final TestBoard board = server.newBoard("Todo", "Done");

  private Board update(Board.Builder edited, String... fields) {
    return client
        .boards()
        .update(
            UpdateBoardRequest.newBuilder()
                .setBoard(edited.setId(board.id()))
                .setUpdateMask(Masks.of(fields))
                .build())
        .getBoard();
  }

  @Test
  void keepsItsFieldsAndSaysWhoMadeItWhen() {
    TestMember member = server.newMember(WORKSPACE_ROLE_MEMBER);
    BoardSettings settings =
        BoardSettings.newBuilder()
            .setBackground(Background.BACKGROUND_DOTS)
            .setAttachmentMode(AttachmentMode.ATTACHMENT_MODE_COPY)
            .setClientJson("{\"big\": 12345678901234567890123}")
            .build();

    Board created =
        member
            .client()
            .boards()
            .create(
                CreateBoardRequest.newBuilder()
                    .setBoard(
                        Board.newBuilder()
                            .setName("Launch")
                            .setDescription("Of 4.2")
                            .setColor("#112233")
                            .setSettings(settings)
                            .setVersion(99))
                    .build())
            .getBoard();

    Board read =
        member
            .client()
            .boards()
            .get(GetBoardRequest.newBuilder().setShortLink(created.getShortLink()).build())
            .getBoard();
    assertThat(read.toBuilder().clearSummary().build()).isEqualTo(created);
    assertThat(read)
        .extracting(
            Board::getName,
            Board::getDescription,
            Board::getColor,
            Board::getSettings,
            Board::getVersion,
            Board::getCreatorId)
        .containsExactly("Launch", "Of 4.2", "#112233", settings, 1L, member.id());
    assertThat(read.getCreateTime().getSeconds())
        .isEqualTo(server.clock().instant().getEpochSecond());
    assertThat(UUID.fromString(read.getId()).version()).isEqualTo(7);
    assertThat(client.boards().listMembers(read.getId()))
        .extracting(Membership::getMemberId, Membership::getRole)
        .containsExactly(tuple(member.id(), SCOPE_ROLE_ADMIN));
  }

  @Test
  void maskChangesOnlyWhatItNames() {
    update(
        Board.newBuilder()
            .setDescription("Kept")
            .setSettings(BoardSettings.newBuilder().setClientJson("[1]")),
        "description",
        "settings");

    Board updated =
        update(
            Board.newBuilder()
                .setName("Ignored")
                .setSettings(BoardSettings.newBuilder().setBackground(Background.BACKGROUND_GRID)),
            "settings.background");

    assertThat(updated.getName()).startsWith("Board ");
    assertThat(updated.getDescription()).isEqualTo("Kept");
    assertThat(updated.getSettings().getClientJson()).isEqualTo("[1]");
    assertThat(updated.getSettings().getBackground()).isEqualTo(Background.BACKGROUND_GRID);
    assertThat(
            assertRefused(
                    ERROR_REASON_INVALID_ARGUMENT, () -> update(Board.newBuilder(), "short_link"))
                .fieldViolations())
        .containsOnlyKeys("update_mask");
  }

  @Test
  void listShowsCountsActivityAndEachPersonsOwnLastView() {
    TestMember viewer = server.newMember(board, SCOPE_ROLE_VIEWER);
    board.addCard("Todo", "Open");
    client
        .cards()
        .update(
            board.addCard("Todo", "Archived").toBuilder().setArchived(true).build(), "archived");
    server.clock().advance(Duration.ofHours(1));
    board.addCard("Done", "Latest");
    server.awaitBackgroundWork();
    long revision = board.revision();

    viewer.client().boards().markViewed(board.id());

    BoardSummary summary = viewer.client().boards().list().toList().get(0).getSummary();
    Timestamp now =
        Timestamp.newBuilder().setSeconds(server.clock().instant().getEpochSecond()).build();
    assertThat(summary)
        .isEqualTo(
            BoardSummary.newBuilder()
                .setLaneCount(2)
                .setCardCount(2)
                .setLastActivityTime(now)
                .setLastViewTime(now)
                .build());
    assertThat(client.boards().get(board.id()).getSummary().hasLastViewTime()).isFalse();
    assertThat(board.revision()).as("a view stays out of the log").isEqualTo(revision);
  }

  @Test
  void archivedBoardIsListedOnlyOnRequest() {
    update(Board.newBuilder().setName("Старая доска").setArchived(true), "name", "archived");

    assertThat(client.boards().named("старая ДОСКА")).isEmpty();
    assertThat(
            client
                .boards()
                .list(
                    ListBoardsRequest.newBuilder()
                        .setName("старая ДОСКА")
                        .setIncludeArchived(true)
                        .build()))
        .hasSize(1);
  }

  @Test
  void shortLinkGivesAwayNothingOfAHiddenBoard() {
    GetBoardRequest byLink =
        GetBoardRequest.newBuilder()
            .setShortLink(client.boards().get(board.id()).getShortLink())
            .build();
    Boardwire outsider = server.newMember(WORKSPACE_ROLE_MEMBER).client();

    assertThat(assertRefused(ERROR_REASON_NOT_FOUND, () -> outsider.boards().get(byLink)))
        .hasMessageNotContaining(board.id());
    assertThat(
            server
                .newMember(WORKSPACE_ROLE_AUDITOR)
                .client()
                .boards()
                .get(byLink)
                .getBoard()
                .getId())
        .isEqualTo(board.id());
  }

  @Test
  void laneKeepsItsFieldsAndItsPlace() {
    Lane.Builder draft =
        Lane.newBuilder()
            .setBoardId(board.id())
            .setName("Review")
            .setColor("#abcdef")
            .setType("gate")
            .setClientJson("{}")
            .setWidth(LaneWidth.LANE_WIDTH_WIDE)
            .setCollapsed(true)
            .setCategory(LaneCategory.LANE_CATEGORY_ACTIVE)
            .setWipLimit(3);

    Lane created =
        client
            .lanes()
            .create(
                CreateLaneRequest.newBuilder()
                    .setLane(draft)
                    .setPlacement(Places.before(board.laneId("Done")))
                    .build())
            .getLane();
    client.lanes().move(MoveLaneRequest.newBuilder().setLaneId(board.laneId("Todo")).build());

    assertThat(client.lanes().get(created.getId())).isEqualTo(created);
    assertThat(created.getAllFields()).containsAllEntriesOf(draft.getAllFields());
    assertThat(client.lanes().list(board.id()))
        .extracting(Lane::getName)
        .containsExactly("Review", "Done", "Todo");
  }

  @Test
  void archivedLaneKeepsItsCardsAndTakesNoMore() {
    board.addCard("Done", "Old");
    Card card = board.addCard("Todo", "New");

    client.lanes().update(board.lane("Done").toBuilder().setArchived(true).build(), "archived");

    assertThat(client.lanes().list(board.id())).extracting(Lane::getName).containsExactly("Todo");
    assertThat(board.titlesIn("Done")).containsExactly("Old");
    assertRefused(ERROR_REASON_LANE_ARCHIVED, () -> board.addCard("Done", "No"));
    assertRefused(
        ERROR_REASON_LANE_ARCHIVED,
        () -> client.cards().move(card.getId(), board.laneId("Done"), Places.last()));
  }
}
