package dev.boardwire.acceptance.work;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_CARD_NOT_READY;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_RULE_LOOP;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.ClaimCardsRequest;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.FilterOperator;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.Rule;
import dev.boardwire.v1.RuleAction;
import dev.boardwire.v1.RuleTrigger;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.assertj.core.groups.Tuple;
import org.junit.jupiter.api.Test;

/** Changes that reach more linked cards than one revision takes. */
class ManyLinksTest extends WorkFixture {
  private static final int MANY = 520;

  private final StoredData stored = new StoredData(server);

  private List<Card> addMany(IntFunction<Card.Builder> draft) {
    BatchCreateCardsRequest.Builder batch = BatchCreateCardsRequest.newBuilder();
    IntStream.range(0, MANY)
        .forEach(
            index ->
                batch.addRequestsBuilder().setCard(draft.apply(index).setTitle("Card " + index)));
    return admin.cards().batchCreate(batch.build()).getCardsList();
  }

  private List<Card> addManyBlockedBy(List<Card> blockers) {
    return addMany(
        index ->
            Card.newBuilder()
                .setLaneId(queue)
                .addAllBlockerIds(Lists.transform(blockers, Card::getId)));
  }

  private Rule archiveWhenUnblocked(String titleStart) {
    return admin
        .rules()
        .create(
            Rule.newBuilder()
                .setBoardId(board.id())
                .setName("Archive")
                .setTrigger(RuleTrigger.newBuilder().setUnblocked(true))
                .setCondition(
                    Filter.newBuilder()
                        .setField("title")
                        .setOperator(FilterOperator.FILTER_OPERATOR_STARTS_WITH)
                        .addValues(titleStart))
                .addActions(RuleAction.newBuilder().setArchive(true))
                .build());
  }

  @Test
  void cardThatIsYetToBeMarkedAsBlockedCannotBeClaimed() {
    TestBoard other = newBoard();
    Card blocker = other.addCard("Done", "Budget");
    List<Card> many = addManyBlockedBy(List.of(blocker));
    try (LiveBoard live = wire.boards().live(board.id())) {
      stored.withoutBulkEditSteps(
          board.id(),
          () -> {
            move(blocker, other.laneId("Doing"));
            assertThat(board.content().allCards()).noneMatch(Card::getBlocked);
            assertThat(
                    wire.claims()
                        .cards(
                            ClaimCardsRequest.newBuilder().setLaneId(queue).setMaxCards(5).build())
                        .getCardsList())
                .isEmpty();
            assertRefused(
                ERROR_REASON_CARD_NOT_READY,
                () ->
                    wire.claims()
                        .card(
                            ClaimCardRequest.newBuilder().setCardId(many.get(9).getId()).build()));
            move(many.get(10), other.laneId("Queue"));
          });
      BoardContent fresh = board.content();
      assertThat(fresh.allCards()).hasSize(MANY - 1).allMatch(Card::getBlocked);
      assertThat(fresh(many.get(10)).getBlocked()).isTrue();
      assertThat(live.awaitRevision(fresh.revision())).isEqualTo(fresh);
    }
  }

  @Test
  void blockerThatIsPurgedBeforeItsCardsAreFreedLeavesNoneBlocked() {
    TestBoard other = newBoard();
    Card blocker = other.addCard("Queue", "Budget");
    addManyBlockedBy(List.of(blocker));
    stored.withoutBulkEditSteps(
        board.id(),
        () -> {
          admin.cards().delete(blocker.getId());
          admin.trash().purgeItem(blocker.getId());
          await()
              .until(
                  () ->
                      board.content().allCards().stream()
                          .allMatch(card -> card.getBlockerIdsCount() == 0));
        });
    assertThat(board.content().allCards()).hasSize(MANY).noneMatch(Card::getBlocked);
  }

  @Test
  void childrenThatMoveWhileTheirParentsAreRecountedCountOnce() {
    List<Card> parents = addMany(index -> Card.newBuilder().setLaneId(queue));
    List<Card> children =
        addMany(
            index -> Card.newBuilder().setLaneId(doing).setParentId(parents.get(index).getId()));
    stored.withoutBulkEditSteps(
        board.id(),
        () -> {
          editLane(doing, lane -> lane.setCategory(LaneCategory.LANE_CATEGORY_DONE), "category");
          move(children.get(0), queue);
          edit(children.get(1), "parent_id", card -> card.setParentId(parents.get(2).getId()));
          admin.cards().delete(children.get(3).getId());
        });
    List<Tuple> expected =
        new ArrayList<>(List.of(tuple(1, 0), tuple(0, 0), tuple(2, 2), tuple(0, 0)));
    expected.addAll(Collections.nCopies(MANY - 4, tuple(1, 1)));
    assertThat(board.content().cards(queue).subList(0, MANY))
        .extracting(Card::getChildCount, Card::getDoneChildCount)
        .isEqualTo(expected);

    admin.lanes().delete(doing);
    assertThat(board.content().cards(queue))
        .filteredOn(card -> card.getChildCount() > 0)
        .extracting(Card::getId)
        .containsExactly(parents.get(0).getId());
    admin.trash().restoreItem(doing);
    assertThat(board.content().cards(queue).subList(0, MANY))
        .extracting(Card::getChildCount, Card::getDoneChildCount)
        .isEqualTo(expected);
  }

  @Test
  void rulesActOnCardsThatLaterStepsFreeUnlessTheCauseWasAnUndo() {
    Card blocker = board.addCard("Done", "Budget");
    addManyBlockedBy(List.of(blocker));
    archiveWhenUnblocked("Card 51");
    move(blocker, doing);
    admin.history().undo(board.id());
    assertThat(board.content().allCards())
        .noneMatch(card -> card.getBlocked() || card.getArchived());

    move(blocker, doing);
    move(blocker, done);
    assertThat(board.content().allCards()).filteredOn(Card::getArchived).hasSize(11);
  }

  @Test
  void rulesThatSetEachOtherOffThroughLaterStepsAreStopped() {
    List<Card> chain = new ArrayList<>(List.of(board.addCard("Doing", "Hub")));
    while (chain.size() < 19) {
      Card next = board.addCard("Doing", "Hub");
      admin
          .links()
          .link(next.getId(), LinkType.LINK_TYPE_BLOCKED_BY, Iterables.getLast(chain).getId());
      chain.add(next);
    }
    addManyBlockedBy(chain);
    Rule rule = archiveWhenUnblocked("Hub");
    move(chain.get(0), done);
    assertThat(chain).filteredOn(card -> fresh(card).getArchived()).hasSize(16);
    assertThat(admin.rules().get(rule.getId()).getLastFailure().getReason())
        .isEqualTo(ERROR_REASON_RULE_LOOP);
  }
}
