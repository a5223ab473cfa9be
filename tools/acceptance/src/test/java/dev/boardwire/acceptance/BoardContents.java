package dev.boardwire.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Message;
import dev.boardwire.client.BoardContent;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.EpicCounts;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneCategory;
import dev.boardwire.v1.WipStatus;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** What tests ask of a whole board. */
public final class BoardContents {
  private static final Set<String> STAMPS =
      Set.of(
          "version",
          "create_time",
          "update_time",
          "updater_id",
          "last_activity_time",
          "rank",
          "label_ids");

  private BoardContents() {}

  /**
   * Returns all that a user sees of a board, in order, without what says when and by whom it was
   * changed.
   */
  public static List<String> outline(BoardContent board) {
    List<Message> things = new ArrayList<>(List.of(board.board()));
    things.addAll(board.labels());
    for (Epic epic : board.epics()) {
      things.add(epic);
      things.addAll(board.attachments(epic.getId()));
    }
    for (Lane lane : board.allLanes()) {
      things.add(lane);
      for (Card card : board.allCards(lane.getId())) {
        things.add(card);
        things.addAll(board.attachments(card.getId()));
        for (Checklist checklist : board.checklists(card.getId())) {
          things.add(checklist);
          things.addAll(board.checkItems(checklist.getId()));
        }
      }
    }
    return things.stream().map(BoardContents::describe).toList();
  }

  private static String describe(Message thing) {
    Message.Builder bare = thing.toBuilder();
    thing.getAllFields().keySet().stream()
        .filter(field -> STAMPS.contains(field.getName()))
        .forEach(bare::clearField);
    return bare.toString().replace('\n', ' ')
        + (thing instanceof Card card ? new TreeSet<>(card.getLabelIdsList()) : "");
  }

  /** Counts afresh whatever the server keeps a count of. */
  public static void assertCountsAreRight(BoardContent board) {
    List<Card> cards = board.allCards();
    assertThat(cards.stream().map(Card::getNumber)).doesNotHaveDuplicates();
    for (Lane lane : board.allLanes()) {
      assertThat(lane.getCardCount()).isEqualTo(board.cards(lane.getId()).size());
      assertThat(lane.getWipEnforced() && lane.getWipStatus() == WipStatus.WIP_STATUS_OVER)
          .isFalse();
      assertThat(board.allCards(lane.getId()).stream().map(Card::getRank)).doesNotHaveDuplicates();
    }
    for (Label label : board.labels()) {
      assertThat(cards.stream().filter(card -> card.getLabelIdsList().contains(label.getId())))
          .hasSize(label.getUseCount());
    }
    board
        .epics()
        .forEach(
            epic -> assertThat(epic.getCounts()).as(epic.getId()).isEqualTo(countsOf(board, epic)));
    for (Card card : cards) {
      List<CheckItem> items =
          board.checklists(card.getId()).stream()
              .flatMap(checklist -> board.checkItems(checklist.getId()).stream())
              .toList();
      assertThat(card.getLabelIdsList()).allMatch(id -> board.label(id).isPresent());
      assertThat(card.getEpicId().isEmpty() || board.epic(card.getEpicId()).isPresent()).isTrue();
      assertThat(items).hasSize(card.getBadges().getCheckItems());
      assertThat(items.stream().filter(CheckItem::getDone))
          .hasSize(card.getBadges().getCheckItemsDone());
      assertThat(board.attachments(card.getId())).hasSize(card.getBadges().getAttachments());
    }
  }

  private static EpicCounts countsOf(BoardContent board, Epic epic) {
    List<Card> own =
        board.allCards().stream().filter(card -> card.getEpicId().equals(epic.getId())).toList();
    List<String> completedIn =
        epic.getCompletedLaneId().isEmpty()
            ? board.allLanes().stream()
                .filter(lane -> lane.getCategory() == LaneCategory.LANE_CATEGORY_DONE)
                .map(Lane::getId)
                .toList()
            : List.of(epic.getCompletedLaneId());
    int completed =
        (int) own.stream().filter(card -> completedIn.contains(card.getLaneId())).count();
    List<EpicCounts> below =
        board.epics().stream()
            .filter(child -> child.getParentId().equals(epic.getId()))
            .map(child -> countsOf(board, child))
            .toList();
    return EpicCounts.newBuilder()
        .setCards(own.size())
        .setCompleted(completed)
        .setTotalCards(own.size() + below.stream().mapToInt(EpicCounts::getTotalCards).sum())
        .setTotalCompleted(completed + below.stream().mapToInt(EpicCounts::getTotalCompleted).sum())
        .build();
  }
}
