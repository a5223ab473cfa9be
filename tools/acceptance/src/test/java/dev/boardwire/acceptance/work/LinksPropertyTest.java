package dev.boardwire.acceptance.work;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardsRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.ListCardsRequest;
import dev.boardwire.v1.RestoreBoardRequest;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Holds blocked, a parent's progress and readiness to a plain model, under random links, moves,
 * deletions and undos.
 */
class LinksPropertyTest extends WorkFixture {
  private static final List<String> LANES = List.of("Queue", "Doing", "Done");

  private final List<TestBoard> boards = List.of(board, newBoard());
  private final List<String> cardIds = new ArrayList<>();
  private final List<String> trashedIds = new ArrayList<>();
  private final Set<Integer> appliedKinds = new HashSet<>();
  private final Map<String, String> labelIds = new HashMap<>();
  private Random random;

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String anyLane() {
    return any(boards).laneId(any(LANES));
  }

  private LinkType anyType() {
    return any(
        List.of(LinkType.LINK_TYPE_BLOCKS, LinkType.LINK_TYPE_BLOCKS, LinkType.LINK_TYPE_CHILD_OF));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void storedStateIsAlwaysWhatTheModelWorksOut(long seed) {
    random = new Random(seed);
    boards.forEach(
        each -> labelIds.put(each.id(), admin.labels().create(each.id(), "Wanted", "").getId()));
    IntStream.range(0, 12)
        .forEach(index -> cardIds.add(admin.cards().create(anyLane(), "Card " + index).getId()));
    List<Long> revisions = new ArrayList<>(List.of(board.revision()));
    Set<Boolean> seenBlocked = new HashSet<>();
    for (int step = 0; step < 200; step++) {
      int kind = random.nextInt(22);
      try {
        apply(kind, revisions);
        appliedKinds.add(kind);
      } catch (BoardwireException refusal) {
        assertThat(refusal.reason())
            .as(refusal.getMessage())
            .isNotEqualTo(ErrorReason.ERROR_REASON_INTERNAL);
      }
      revisions.add(board.revision());
      check("step " + step + " of kind " + kind)
          .forEach(card -> seenBlocked.add(card.getBlocked()));
    }
    assertThat(appliedKinds).hasSizeGreaterThan(15);
    assertThat(seenBlocked).hasSize(2);
  }

  private void apply(int kind, List<Long> revisions) {
    String id = any(cardIds);
    switch (kind) {
      case 0, 1, 2, 3 -> admin.links().link(id, anyType(), any(cardIds));
      case 4 ->
          admin
              .cards()
              .update(
                  admin.cards().get(id).toBuilder().clearBlockerIds().clearParentId().build(),
                  any(List.of("blocker_ids", "parent_id")));
      case 5, 6 -> admin.cards().move(id, anyLane(), Places.first());
      case 7 ->
          edit(admin.cards().get(id), "archived", card -> card.setArchived(!card.getArchived()));
      case 8 -> trashedIds.add(trash(id, admin.cards()::delete));
      case 9 ->
          trashedIds.add(
              random.nextInt(3) == 0
                  ? trash(boards.get(1).id(), admin.boards()::delete)
                  : trash(anyLane(), admin.lanes()::delete));
      case 10, 11, 12 ->
          admin
              .trash()
              .restoreItem(trashedIds.isEmpty() ? id : trashedIds.remove(trashedIds.size() - 1));
      case 13, 14 -> admin.history().undo(any(boards).id());
      case 15 -> admin.history().redo(any(boards).id());
      case 16 ->
          editLane(
              anyLane(),
              lane ->
                  lane.setCategory(
                      any(
                          List.of(
                              LaneCategory.LANE_CATEGORY_DONE, LaneCategory.LANE_CATEGORY_ACTIVE))),
              "category");
      case 17 ->
          admin
              .history()
              .restoreBoard(
                  RestoreBoardRequest.newBuilder()
                      .setBoardId(any(boards).id())
                      .setRevision(any(revisions))
                      .build());
      case 18 ->
          admin
              .commit()
              .moveCard(id, anyLane())
              .linkCards(id, anyType(), any(cardIds))
              .moveCard(any(cardIds), anyLane())
              .apply();
      case 19, 20 -> admin.cards().addLabels(id, labelIds.get(admin.cards().get(id).getBoardId()));
      default -> cardIds.add(admin.cards().duplicate(id).getCard().getId());
    }
  }

  private static String trash(String id, Consumer<String> delete) {
    delete.accept(id);
    return id;
  }

  /** The model knows only what is in view: a link to anything else does not count. */
  private Collection<Card> check(String when) {
    Map<String, Card> cards = new LinkedHashMap<>();
    Map<String, Lane> lanes = new LinkedHashMap<>();
    Set<String> liveBoardIds = admin.boards().list().stream().map(Board::getId).collect(toSet());
    boards.stream()
        .filter(each -> liveBoardIds.contains(each.id()))
        .forEach(
            each -> {
              for (Lane lane : admin.lanes().list(each.id())) {
                lanes.put(lane.getId(), lane);
                admin
                    .cards()
                    .list(
                        ListCardsRequest.newBuilder()
                            .setLaneId(lane.getId())
                            .setIncludeArchived(true)
                            .build())
                    .forEach(card -> cards.put(card.getId(), card));
              }
            });
    Predicate<Card> isFinished =
        card ->
            card.getArchived()
                || lanes.get(card.getLaneId()).getCategory() == LaneCategory.LANE_CATEGORY_DONE;
    Predicate<Card> isBlocked =
        card ->
            card.getBlockerIdsList().stream()
                .map(cards::get)
                .filter(Objects::nonNull)
                .anyMatch(isFinished.negate());
    for (Card card : cards.values()) {
      List<Card> children =
          cards.values().stream()
              .filter(child -> child.getParentId().equals(card.getId()))
              .toList();
      assertThat(card)
          .as(when)
          .returns(isBlocked.test(card), Card::getBlocked)
          .returns(children.size(), Card::getChildCount)
          .returns((int) children.stream().filter(isFinished).count(), Card::getDoneChildCount);
      assertThat(reached(cards, card, Card::getBlockerIdsList))
          .as(when)
          .doesNotContain(card.getId());
      assertThat(reached(cards, card, child -> List.of(child.getParentId())))
          .as(when)
          .doesNotContain(card.getId());
    }
    if (!cards.isEmpty()) {
      Card sample = any(List.copyOf(cards.values()));
      Predicate<Card> isReady = card -> !card.getArchived() && !isBlocked.test(card);
      assertThat(admin.claims().obstacles(sample.getId()).isEmpty())
          .as(when)
          .isEqualTo(isReady.test(sample));
      String labelId = any(List.of("", labelIds.get(sample.getBoardId())));
      assertThat(
              admin
                  .commit()
                  .claimCards(
                      ClaimCardsRequest.newBuilder()
                          .setLabelId(labelId)
                          .setLaneId(sample.getLaneId())
                          .setMaxCards(1000)
                          .build())
                  .validate()
                  .getResults(0)
                  .getClaimCards()
                  .getCardsList())
          .as(when)
          .extracting(Card::getId)
          .isEqualTo(
              cards.values().stream()
                  .filter(card -> card.getLaneId().equals(sample.getLaneId()))
                  .filter(card -> labelId.isEmpty() || card.getLabelIdsList().contains(labelId))
                  .filter(isReady)
                  .map(Card::getId)
                  .toList());
    }
    return cards.values();
  }

  private static Set<String> reached(
      Map<String, Card> cards, Card start, Function<Card, List<String>> links) {
    Set<String> ids = new HashSet<>(links.apply(start));
    while (ids.addAll(
        ids.stream()
            .map(cards::get)
            .filter(Objects::nonNull)
            .flatMap(card -> links.apply(card).stream())
            .toList())) {}
    return ids;
  }
}
