package dev.boardwire.acceptance.boards;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.FieldValues;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.LiveGrid;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CreateBoardRequest;
import dev.boardwire.v1.CreateBoardResponse;
import dev.boardwire.v1.ImageBody;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LinkCardsRequest;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.ListActivityRequest;
import dev.boardwire.v1.ListCommentsRequest;
import dev.boardwire.v1.ListEffectivePermissionsRequest;
import dev.boardwire.v1.LoadCardRequest;
import dev.boardwire.v1.LoadCardResponse;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.Snapshot;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The calls that give a screen all that it shows, or take all that a form holds. */
class ScreensTest extends BoardFixture {
  @Test
  void cardIsLoadedWithWhatIsOnItAndWithItsPeople() {
    TestMember author = server.newMember(board, ScopeRole.SCOPE_ROLE_EDITOR);
    String labelId = admin.labels().create(board.id(), "Bug", "").getId();
    edit(admin, card, "label_ids", each -> each.addLabelIds(labelId));
    String checklistId = admin.checklists().create(card.getId(), "Steps").getId();
    admin.checklists().createCheckItem(checklistId, "Call");
    admin
        .checklists()
        .delete(
            admin
                .checklists()
                .createCheckItem(admin.checklists().create(card.getId(), "Gone").getId(), "With it")
                .getChecklistId());
    admin.attachments().link(card.getId(), "https://example.com");
    IntStream.range(0, 101)
        .forEach(index -> author.client().comments().create(card.getId(), "Comment " + index));
    admin
        .links()
        .cards(
            LinkCardsRequest.newBuilder()
                .setCardId(card.getId())
                .setType(LinkType.LINK_TYPE_BLOCKED_BY)
                .setOtherCardId(board.addCard("Todo", "First").getId())
                .build());

    LoadCardResponse loaded =
        author.client().cards().load(LoadCardRequest.newBuilder().setCardId(card.getId()).build());

    assertThat(loaded.getCard()).isEqualTo(admin.cards().get(card.getId()));
    assertThat(loaded.getChecklistsList())
        .extracting(Checklist::getId)
        .containsExactly(checklistId);
    assertThat(loaded.getCheckItemsList()).extracting(CheckItem::getText).containsExactly("Call");
    assertThat(
            List.of(
                loaded.getLabelsCount(),
                loaded.getAttachmentsCount(),
                loaded.getCardLinks().getLinksCount(),
                loaded.getCommentsCount()))
        .containsExactly(1, 1, 1, 100);
    assertThat(
            author
                .client()
                .comments()
                .list(
                    ListCommentsRequest.newBuilder()
                        .setCardId(card.getId())
                        .setPageToken(loaded.getNextCommentsToken())
                        .build()))
        .extracting(Comment::getText)
        .containsExactly("Comment 100");
    assertThat(loaded.getPeopleList())
        .extracting(Member::getId)
        .containsExactlyInAnyOrder(author.id(), card.getCreatorId());
    assertThat(loaded.getPeopleList())
        .allMatch(person -> !person.getName().isEmpty() && person.getEmail().isEmpty());
  }

  @Test
  void callerLearnsWhatTheyMayDoInEachPlace() {
    TestMember editor = server.newMember(board, ScopeRole.SCOPE_ROLE_EDITOR);
    String tableId = admin.tables().create("Costs").getId();
    admin.tables().setMember(tableId, editor.id(), ScopeRole.SCOPE_ROLE_VIEWER);
    Function<ListEffectivePermissionsRequest.Builder, List<String>> held =
        request ->
            editor.client().roles().listEffectivePermissions(request.build()).getPermissionsList();

    assertThat(held.apply(ListEffectivePermissionsRequest.newBuilder()))
        .contains("read_workspace")
        .doesNotContain("edit_cards", "manage_roles");
    assertThat(held.apply(ListEffectivePermissionsRequest.newBuilder().setBoardId(board.id())))
        .contains("read_board", "edit_cards")
        .doesNotContain("manage_board");
    assertThat(held.apply(ListEffectivePermissionsRequest.newBuilder().setTableId(tableId)))
        .contains("read_table")
        .doesNotContain("edit_records");
  }

  @Test
  void boardIsCreatedWithItsLanesAndLabelsOrNotAtAll() {
    CreateBoardRequest.Builder request =
        CreateBoardRequest.newBuilder()
            .setBoard(Board.newBuilder().setName("At once"))
            .addLanes(Lane.newBuilder().setName("A"))
            .addLanes(Lane.newBuilder())
            .addLabels(Label.newBuilder().setName("Bug"));
    assertInvalid("lanes[1].name", "", () -> admin.boards().create(request.build()));
    assertThat(admin.boards().list()).extracting(Board::getName).doesNotContain("At once");

    long before = board.revision();
    CreateBoardResponse created =
        admin.boards().create(request.setLanes(1, Lane.newBuilder().setName("B")).build());

    BoardContent content = admin.boards().load(created.getBoard().getId());
    assertThat(content.lanes())
        .isEqualTo(created.getLanesList())
        .extracting(Lane::getName)
        .containsExactly("A", "B");
    assertThat(content.labels()).isEqualTo(created.getLabelsList()).hasSize(1);
    assertThat(created.getRevision()).isEqualTo(before + 1);
  }

  @Test
  void clientsKeepTheirOwnJsonOnACardAndItsSpecialism() {
    edit(
        admin,
        card,
        "specialism",
        each ->
            each.getSpecialismBuilder()
                .setImage(ImageBody.getDefaultInstance())
                .setClientJson("[1]"));
    edit(admin, card, "client_json", each -> each.setClientJson("{\"x\": 1}"));
    assertThat(admin.cards().get(card.getId()))
        .returns("{\"x\": 1}", Card::getClientJson)
        .returns("[1]", each -> each.getSpecialism().getClientJson());
    assertInvalid(
        "card.client_json",
        "is not JSON",
        () -> edit(admin, card, "client_json", each -> each.setClientJson("{")));
  }

  @Test
  void snapshotHasItsCountsAndAnyOneThingItsHistory() {
    assertThat(admin.snapshots().create(board.id(), "Now"))
        .returns(3, Snapshot::getLaneCount)
        .returns(1, Snapshot::getCardCount);
    admin.lanes().update(board.lane("Doing").toBuilder().setName("Busy").build(), "name");

    assertThat(
            admin
                .history()
                .listActivity(
                    ListActivityRequest.newBuilder()
                        .setBoardId(board.id())
                        .setResourceId(board.laneId("Doing"))
                        .build()))
        .extracting(change -> change.getEvents(0).getResource().getLane().getName())
        .containsExactly("Busy", "Doing");
    assertThat(
            admin.grids().select("changes").columns("entity_type", "entity_id").rows().stream()
                .map(
                    row ->
                        FieldValues.shown(row, "entity_type")
                            + " "
                            + FieldValues.shown(row, "entity_id")))
        .contains("lane " + board.laneId("Doing"), "card " + card.getId());
  }

  @Test
  void watchersAreFollowedAsTheyComeAndGo() {
    TestMember viewer = server.newMember(board, ScopeRole.SCOPE_ROLE_VIEWER);
    try (LiveGrid watchers = admin.boards().liveWatchers(board.id(), (content, changes) -> {})) {
      Callable<List<String>> ids =
          () ->
              watchers.rows().stream()
                  .map(row -> row.getValuesOrThrow("member").getText())
                  .toList();
      try (LiveBoard live = viewer.client().boards().live(board.id())) {
        await().atMost(Duration.ofMinutes(1)).until(ids, List.of(viewer.id())::equals);
        assertThat(live.ended()).isNotDone();
      }
      await().atMost(Duration.ofMinutes(1)).until(ids, List::isEmpty);
    }
  }
}
