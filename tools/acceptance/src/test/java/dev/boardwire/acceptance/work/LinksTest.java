package dev.boardwire.acceptance.work;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_FILE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_WRONG_STATE;
import static dev.boardwire.v1.LinkType.LINK_TYPE_BLOCKED_BY;
import static dev.boardwire.v1.LinkType.LINK_TYPE_BLOCKS;
import static dev.boardwire.v1.LinkType.LINK_TYPE_CHILD_OF;
import static dev.boardwire.v1.LinkType.LINK_TYPE_PARENT_OF;
import static dev.boardwire.v1.LinkType.LINK_TYPE_RELATES_TO;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardLink;
import dev.boardwire.v1.CardLinks;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.ImportResult;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.Obstacle;
import dev.boardwire.v1.RestoreBoardRequest;
import dev.boardwire.v1.ScopeRole;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Links between cards: their rules, what they hide, and where they show. */
class LinksTest extends WorkFixture {
  private void link(Card card, LinkType type, Card other) {
    admin.links().link(card.getId(), type, other.getId());
  }

  @Test
  void finishingTheLastBlockerOnAnotherBoardFreesACardInTheSameRevisionAndWakesAWorker() {
    TestBoard other = newBoard();
    Card blocker = other.addCard("Queue", "Return the goods");
    Card card = add("Refund");
    link(blocker, LINK_TYPE_BLOCKS, card);
    var waiting =
        wire.claims()
            .nextAsync(
                ClaimCardRequest.newBuilder().setLaneId(queue).build(), Duration.ofMinutes(1));
    try (LiveBoard live = wire.boards().live(board.id())) {
      assertThat(live.content().card(card.getId()).orElseThrow().getBlocked()).isTrue();

      long revision =
          admin.cards().move(blocker.getId(), other.laneId("Done"), Places.last()).getRevision();

      assertThat(waiting.join().orElseThrow().card().getId()).isEqualTo(card.getId());
      assertThat(board.changesAfter(revision - 1).get(0))
          .returns(revision, Change::getRevision)
          .returns(List.of("blocked"), change -> change.getEvents(0).getChangedFieldsList());
      await().until(() -> !live.content().card(card.getId()).orElseThrow().getBlocked());
    }
  }

  @Test
  void cyclesAreRefusedByEveryPathAndNameTheirCards() {
    Card one = add("One");
    Card two = add("Two");
    Card three = add("Three");
    link(one, LINK_TYPE_BLOCKS, two);
    link(two, LINK_TYPE_BLOCKS, three);
    link(one, LINK_TYPE_PARENT_OF, two);

    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT,
        "\"One\" waits for \"Three\" waits for \"Two\" waits for \"One\"",
        () -> link(three, LINK_TYPE_BLOCKS, one));
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT,
        "is a child of",
        () -> edit(one, "parent_id", card -> card.setParentId(two.getId())));
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT, "itself", () -> link(one, LINK_TYPE_RELATES_TO, one));
    assertLeavesNothing(
        ERROR_REASON_WRONG_STATE, "another parent", () -> link(two, LINK_TYPE_CHILD_OF, three));
    String id = newId();
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT,
        "mutations[1].link_cards.blocker_ids: would make a cycle",
        () ->
            wire.commit()
                .createCard(
                    Card.newBuilder()
                        .setLaneId(queue)
                        .setTitle("Four")
                        .addBlockerIds(three.getId())
                        .build())
                .withId(id)
                .linkCards(id, LINK_TYPE_BLOCKS, one.getId())
                .createCard(queue, "Five")
                .apply());
    admin.cards().delete(two.getId());
    assertLeavesNothing(
        ERROR_REASON_INVALID_ARGUMENT, "(in the trash)", () -> link(three, LINK_TYPE_BLOCKS, one));
  }

  @Test
  void whatTheCallerMayNotSeeIsCountedButNeverNamed() {
    TestBoard secret = newBoard();
    Card hidden = secret.addCard("Queue", "Merger");
    Card seen = add("Seen");
    Card card = add("Refund");
    link(hidden, LINK_TYPE_BLOCKS, card);
    link(seen, LINK_TYPE_BLOCKS, hidden);
    link(seen, LINK_TYPE_BLOCKS, card);

    assertThat(wire.claims().obstacles(card.getId()))
        .extracting(Obstacle::getDescription, Obstacle::getBlockerId)
        .containsExactly(
            tuple("It waits for #1 \"Seen\"", seen.getId()),
            tuple("It waits for work that you cannot see", ""));
    assertThat(wire.links().get(card.getId()))
        .returns(1, CardLinks::getHiddenCount)
        .returns(1, CardLinks::getLinksCount);
    assertThat(admin.claims().obstacles(card.getId()).toString()).contains("Merger");
    Function<Boardwire, String> grid =
        client ->
            client
                .grids()
                .select(board.id())
                .columns("title", "blocked", "blocked_by")
                .page()
                .toString();
    assertThat(grid.apply(wire)).doesNotContain("Merger");
    assertThat(grid.apply(admin)).contains("Merger");
    assertThat(
            assertRefused(
                ERROR_REASON_INVALID_ARGUMENT,
                () -> wire.links().link(card.getId(), LINK_TYPE_BLOCKS, seen.getId())))
        .hasMessageNotContaining("Merger");
    assertLeavesNothing(
        ERROR_REASON_NOT_FOUND,
        hidden.getId(),
        () -> wire.links().link(card.getId(), LINK_TYPE_RELATES_TO, hidden.getId()));
    admin.boards().setMember(secret.id(), editor.id(), ScopeRole.SCOPE_ROLE_VIEWER);
    assertLeavesNothing(
        ERROR_REASON_PERMISSION_DENIED,
        "EDIT_CARDS",
        () -> wire.links().link(card.getId(), LINK_TYPE_CHILD_OF, hidden.getId()));
    assertLeavesNothing(
        ERROR_REASON_PERMISSION_DENIED,
        "EDIT_CARDS",
        () -> wire.links().link(card.getId(), LINK_TYPE_BLOCKS, hidden.getId()));
  }

  @Test
  void cardBlocksTenThousandOthersAndHasAsManyChildrenButNoMore() {
    Card hub = add("Hub");
    Card.Builder linked =
        Card.newBuilder()
            .setLaneId(doing)
            .setTitle("Part")
            .addBlockerIds(hub.getId())
            .setParentId(hub.getId());
    BatchCreateCardsRequest batch =
        BatchCreateCardsRequest.newBuilder()
            .addAllRequests(
                Collections.nCopies(1000, CreateCardRequest.newBuilder().setCard(linked).build()))
            .build();
    IntStream.range(0, 10).forEach(round -> admin.cards().batchCreate(batch));
    Card last = add("One more");

    assertLeavesNothing(
        ERROR_REASON_LIMIT_EXCEEDED,
        "at most 10,000 others",
        () -> link(hub, LINK_TYPE_BLOCKS, last));
    assertLeavesNothing(
        ERROR_REASON_LIMIT_EXCEEDED,
        "at most 10,000 children",
        () -> link(hub, LINK_TYPE_PARENT_OF, last));
    move(hub, done);
    assertThat(board.content().cards(doing)).hasSize(10_000).noneMatch(Card::getBlocked);
    assertThat(admin.links().get(hub.getId()))
        .returns(1000, CardLinks::getLinksCount)
        .returns(19_000, CardLinks::getUnlistedCount);
  }

  @Test
  void relationIsOneLinkFromEitherSideAndAPurgeRemovesEveryLink() {
    Card one = add("One");
    Card two = add("Two");
    link(one, LINK_TYPE_RELATES_TO, two);
    link(two, LINK_TYPE_RELATES_TO, one);
    assertThat(admin.links().get(two.getId()).getLinksList())
        .extracting(CardLink::getTitle)
        .containsExactly("One");
    admin.links().unlink(two.getId(), LINK_TYPE_RELATES_TO, one.getId());
    assertThat(admin.links().get(one.getId()).getLinksList()).isEmpty();
    Stream.of(LINK_TYPE_RELATES_TO, LINK_TYPE_BLOCKED_BY, LINK_TYPE_CHILD_OF)
        .forEach(type -> link(one, type, two));
    long linked = board.revision();

    admin.cards().delete(two.getId());
    admin.trash().purgeItem(two.getId());
    server.awaitBackgroundWork();

    assertThat(fresh(one).toString()).doesNotContain(two.getId());
    admin
        .history()
        .restoreBoard(
            RestoreBoardRequest.newBuilder().setBoardId(board.id()).setRevision(linked).build());
    assertThat(fresh(one).toString()).doesNotContain(two.getId());
  }

  @Test
  void copiesAndExportsKeepTheLinksOnTheBoardAndWarnOfOthers() throws IOException {
    Card parent = add("Parent");
    Card child = add("Child");
    Card finished = board.addCard("Done", "Finished");
    link(parent, LINK_TYPE_BLOCKED_BY, child);
    link(child, LINK_TYPE_CHILD_OF, parent);
    link(finished, LINK_TYPE_CHILD_OF, parent);
    link(child, LINK_TYPE_BLOCKED_BY, newBoard().addCard("Queue", "Elsewhere"));
    Path file = folder.resolve("board.json");
    try (OutputStream output = Files.newOutputStream(file)) {
      admin.transfer().exportBoard(board.id(), output);
    }

    for (ImportResult result :
        List.of(admin.transfer().copyBoard(board.id()), admin.transfer().importBoard(file))) {
      BoardContent copy = admin.boards().load(result.getBoardId());
      List<Card> cards = copy.cards(copy.lanes().get(0).getId());
      assertThat(cards)
          .extracting(Card::getBlocked, Card::getChildCount, Card::getDoneChildCount)
          .containsExactly(tuple(true, 2, 1), tuple(false, 0, 0));
      assertThat(cards.get(0).getBlockerIdsList()).containsExactly(cards.get(1).getId());
      assertThat(result.getWarningsList())
          .singleElement()
          .asString()
          .contains("\"Child\" has links to cards that are not on the board");
      move(cards.get(1), copy.lanes().get(2).getId());
      assertThat(fresh(cards.get(0)))
          .returns(false, Card::getBlocked)
          .returns(2, Card::getDoneChildCount);
    }
    assertThat(wire.cards().duplicate(child.getId()).getCard())
        .returns(true, Card::getBlocked)
        .returns(parent.getId(), Card::getParentId);
    assertThat(fresh(parent).getChildCount()).isEqualTo(3);
    Files.writeString(
        file,
        Files.readString(file)
            .replaceAll("(\"blockerIds\":\\s*\\[\\s*\")[^\"]+", "$1" + parent.getId()));
    assertThat(assertRefused(ERROR_REASON_INVALID_FILE, () -> admin.transfer().importBoard(file)))
        .hasMessageContaining("is part of a cycle");
  }

  @TempDir Path folder;
}
