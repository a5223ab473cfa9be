package dev.boardwire.acceptance.boards;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_ARRIVED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_LEFT;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.ChecklistClient;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.MoveCheckItemRequest;
import dev.boardwire.v1.MoveChecklistRequest;
import dev.boardwire.v1.Placement;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;

class MovesTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire client = server.client();
  private final TestBoard board = server.newBoard("Todo", "Done");
  private final TestBoard other = server.newBoard("Inbox");
  private final Card a = board.addCard("Todo", "a");
  private final Card b = board.addCard("Todo", "b");
  private final Card c = board.addCard("Todo", "c");

  @Test
  void firstCardOfAnotherBoardMovesToTheTopAlsoAtPageSizeOne() {
    Card d = other.addCard("Inbox", "d");

    client.cards().move(d.getId(), board.laneId("Todo"), Places.first());

    assertThat(board.titlesIn("Todo")).containsExactly("d", "a", "b", "c");
    assertThat(
            client
                .cards()
                .list(
                    ListCardsRequest.newBuilder()
                        .setLaneId(board.laneId("Todo"))
                        .setPageSize(1)
                        .build()))
        .extracting(Card::getTitle)
        .containsExactly("d", "a", "b", "c");
  }

  @Test
  void moveWithNoPlacementLandsLastInTheFeedAndInAFreshRead() {
    board.addCard("Done", "z");
    try (LiveBoard live = client.boards().live(board.id())) {
      client.cards().move(MoveCardRequest.newBuilder().setCardId(a.getId()).build());
      long revision =
          client
              .cards()
              .move(
                  MoveCardRequest.newBuilder()
                      .setCardId(b.getId())
                      .setLaneId(board.laneId("Done"))
                      .build())
              .getRevision();

      assertThat(live.awaitRevision(revision).allCards())
          .extracting(Card::getTitle)
          .containsExactly("c", "a", "z", "b");
      Streams.assertCurrent(live, board);
    }
  }

  @Test
  void anchorAloneSaysWhichLane() {
    Card z = board.addCard("Done", "z");

    client.cards().move(b.getId(), "", Places.before(z.getId()));

    assertThat(board.titlesIn("Done")).containsExactly("b", "z");
  }

  @Test
  void refusesAnAnchorThatIsElsewhereDeletedOrTheCardItself() {
    client.cards().delete(c.getId());

    for (String anchorId :
        List.of(
            board.addCard("Done", "z").getId(),
            c.getId(),
            a.getId(),
            UUID.randomUUID().toString())) {
      var refusal =
          assertRefused(
              ERROR_REASON_INVALID_ARGUMENT,
              () -> client.cards().move(a.getId(), board.laneId("Todo"), Places.after(anchorId)));
      assertThat(refusal.fieldViolations()).containsOnlyKeys("placement.after_id");
    }
  }

  @Test
  void tenThousandInsertsAtOneSpotKeepTheirOrderAndTheirVersions() {
    List<String> expected = new ArrayList<>(List.of("a", "b", "c"));
    try (LiveBoard live = client.boards().live(board.id())) {
      for (int batch = 0; batch < 100; batch++) {
        BatchCreateCardsRequest.Builder request = BatchCreateCardsRequest.newBuilder();
        for (int index = 0; index < 100; index++) {
          String title = batch + "." + index;
          request
              .addRequestsBuilder()
              .setCard(Card.newBuilder().setLaneId(a.getLaneId()).setTitle(title))
              .setPlacement(Places.after(a.getId()));
          expected.add(1, title);
        }
        client.cards().batchCreate(request.build());
      }

      Streams.assertCurrent(live, board);
      assertThat(live.content().allCards().stream().map(Card::getTitle).toList())
          .isEqualTo(expected);
      assertThat(live.content().allCards()).allMatch(card -> card.getVersion() == 1);
    }
  }

  @Test
  void movesAmongCardsThatHaveJustBeenRespacedMatchAList() {
    Random random = new Random(1);
    List<String> model = new ArrayList<>(List.of(a.getId(), b.getId(), c.getId()));
    while (model.size() < 30) {
      model.add(board.addCard("Todo", "More").getId());
    }

    for (int step = 0; step < 500; step++) {
      String id = model.remove(random.nextInt(model.size()));
      // Most land between the same two places, which uses up the gap there.
      int index = random.nextInt(8) == 0 ? 1 + random.nextInt(28) : 15;
      Placement place =
          random.nextBoolean()
              ? Places.after(model.get(index - 1))
              : Places.before(model.get(index));
      client.cards().move(id, a.getLaneId(), place);
      model.add(index, id);
      if (step % 10 == 9) {
        List<Card> cards = client.boards().load(board.id()).allCards();
        assertThat(cards).extracting(Card::getId).isEqualTo(model);
        assertThat(cards).extracting(Card::getRank).doesNotHaveDuplicates();
      }
    }
    assertThat(board.changesAfter(0))
        .as("changes that respace")
        .filteredOn(change -> change.getRequestId().length() > 0 && change.getEventsCount() > 4)
        .hasSizeGreaterThan(3);
  }

  @Test
  void cardTakesItsContentsToAnotherBoardWhereLabelsAreMatchedByName() {
    Label theirBug = client.labels().create(other.id(), "BUG", "#000000");
    List<String> labelIds =
        Stream.of("Bug", "Idea")
            .map(name -> client.labels().create(board.id(), name, "#FF0000").getId())
            .toList();
    client.cards().update(b.toBuilder().addAllLabelIds(labelIds).build(), "label_ids");
    client
        .checklists()
        .createCheckItem(client.checklists().create(b.getId(), "Steps").getId(), "One");
    client.comments().create(b.getId(), "Comes along");
    try (LiveBoard source = client.boards().live(board.id());
        LiveBoard target = client.boards().live(other.id())) {
      Card moved = client.cards().move(b.getId(), other.laneId("Inbox"), Places.last()).getCard();

      Streams.assertCurrent(source, board);
      Streams.assertCurrent(target, other);
      assertThat(moved.getNumber()).isEqualTo(1);
      assertThat(moved.getLabelIdsList()).hasSize(2).contains(theirBug.getId());
      assertThat(target.content().labels())
          .extracting(Label::getName, Label::getUseCount)
          .containsExactly(tuple("BUG", 1), tuple("Idea", 1));
      assertThat(source.content().labels()).extracting(Label::getUseCount).containsExactly(0, 0);
      assertThat(target.content().checklists(b.getId())).hasSize(1);
      assertThat(client.comments().list(b.getId())).hasSize(1);
    }
  }

  @Test
  void watchersOfEachBoardSeeItLeaveOrArriveAndNothingOfTheOtherBoard() {
    Boardwire here = server.newMember(board, SCOPE_ROLE_VIEWER).client();
    Boardwire there = server.newMember(other, SCOPE_ROLE_VIEWER).client();

    client.cards().move(b.getId(), other.laneId("Inbox"), Places.last());

    assertThat(Streams.events(Streams.history(here)))
        .extracting(Event::getType)
        .contains(EVENT_TYPE_LEFT)
        .doesNotContain(EVENT_TYPE_ARRIVED);
    assertThat(Streams.events(Streams.history(there)))
        .extracting(Event::getType)
        .contains(EVENT_TYPE_ARRIVED)
        .doesNotContain(EVENT_TYPE_LEFT);
    assertThat(Streams.history(here).toString()).doesNotContain(other.id(), other.laneId("Inbox"));
    assertThat(Streams.history(there).toString()).doesNotContain(board.id(), board.laneId("Todo"));
  }

  @Test
  void moveToAnotherBoardNeedsRightsOnBoth() {
    TestMember editor = server.newMember(board, SCOPE_ROLE_EDITOR);
    Executable move =
        () -> editor.client().cards().move(a.getId(), other.laneId("Inbox"), Places.last());

    assertRefused(ERROR_REASON_NOT_FOUND, move);
    client.boards().setMember(other.id(), editor.id(), SCOPE_ROLE_VIEWER);
    assertRefused(ERROR_REASON_PERMISSION_DENIED, move);
  }

  @Test
  void checklistsAndTheirItemsAreOrderedTheSameWay() {
    ChecklistClient checklists = client.checklists();
    Checklist before = checklists.create(a.getId(), "Before");
    Checklist after = checklists.create(a.getId(), "After");
    CheckItem one = checklists.createCheckItem(before.getId(), "One");
    CheckItem two = checklists.createCheckItem(after.getId(), "Two");
    var move = MoveCheckItemRequest.newBuilder().setCheckItemId(one.getId());

    checklists.move(
        MoveChecklistRequest.newBuilder()
            .setChecklistId(after.getId())
            .setPlacement(Places.first())
            .build());
    checklists.moveCheckItem(
        move.clone()
            .setChecklistId(after.getId())
            .setPlacement(Places.before(two.getId()))
            .build());

    assertThat(checklists.list(a.getId()))
        .extracting(Checklist::getName)
        .containsExactly("After", "Before");
    assertThat(checklists.listCheckItems(after.getId()))
        .extracting(CheckItem::getText)
        .containsExactly("One", "Two");
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () ->
            checklists.moveCheckItem(
                move.setChecklistId(checklists.create(b.getId(), "Elsewhere").getId()).build()));
  }
}
