package dev.boardwire.acceptance.boards;

import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_ACTIVE;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_BACKLOG;
import static dev.boardwire.v1.LaneCategory.LANE_CATEGORY_DONE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.v1.AgeingCard;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FlowLane;
import dev.boardwire.v1.MeasureFlowRequest;
import dev.boardwire.v1.MeasureFlowResponse;
import dev.boardwire.v1.Percentiles;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FlowTest extends BoardFixture {
  private final Instant start =
      server.clock().instant().truncatedTo(ChronoUnit.DAYS).plus(Duration.ofDays(1));

  private void at(int day, int hour) {
    server.clock().set(start.plus(Duration.ofHours(24L * day + hour)));
  }

  private MeasureFlowResponse measure(String boardId, int days, String zone) {
    return admin
        .flow()
        .measure(
            MeasureFlowRequest.newBuilder()
                .setBoardId(boardId)
                .setDays(days)
                .setTimeZone(zone)
                .build());
  }

  private static List<String> daysOf(MeasureFlowResponse flow) {
    return flow.getDaysList().stream()
        .map(day -> day.getCardCountsList() + " " + day.getFinished())
        .toList();
  }

  private static List<Long> hoursOf(Percentiles times) {
    return Stream.of(times.getMedian(), times.getP85(), times.getP95())
        .map(time -> time.getSeconds() / 3600)
        .toList();
  }

  @Test
  void figuresMatchAHistoryThatIsWorkedOutHere() {
    at(0, 9);
    List<Card> cards =
        Stream.of("Quick", "Slow", "Reopened", "Skipper", "Stuck", "Dropped")
            .map(title -> board.addCard("Todo", title))
            .toList();
    at(0, 10);
    Stream.of(0, 1).forEach(index -> move(cards.get(index), "Doing"));
    at(0, 12);
    move(cards.get(0), "Done"); // Cycle 2 h, lead 3 h.
    at(1, 10);
    Stream.of(2, 4, 5).forEach(index -> move(cards.get(index), "Doing"));
    at(1, 23);
    move(cards.get(2), "Done");
    move(cards.get(3), "Done"); // No cycle, lead 38 h.
    at(2, 10);
    move(cards.get(2), "Doing");
    admin.cards().delete(cards.get(5).getId());
    edit(admin, cards.get(0), "archived", each -> each.setArchived(true));
    edit(admin, card, "archived", each -> each.setArchived(true));
    at(3, 10);
    move(cards.get(1), "Done"); // Cycle 72 h, lead 73 h.
    move(cards.get(2), "Done"); // Cycle 48 h, lead 73 h.
    at(4, 10);

    MeasureFlowResponse flow = measure(board.id(), 5, "");

    assertThat(flow.getLanesList())
        .extracting(FlowLane::getCategory)
        .containsExactly(LANE_CATEGORY_BACKLOG, LANE_CATEGORY_ACTIVE, LANE_CATEGORY_DONE);
    assertThat(flow.getDays(0).getDate()).isEqualTo(start.toString().substring(0, 10));
    assertThat(daysOf(flow))
        .containsExactly("[5, 1, 1] 1", "[1, 3, 3] 1", "[0, 3, 2] 0", "[0, 1, 4] 2", "[0, 1, 4] 0");
    assertThat(hoursOf(flow.getCycleTime())).containsExactly(48L, 72L, 72L);
    assertThat(hoursOf(flow.getLeadTime())).containsExactly(38L, 73L, 73L);
    assertThat(flow.getAgeingList())
        .extracting(AgeingCard::getTitle, each -> each.getAge().getSeconds() / 3600)
        .containsExactly(tuple("Stuck", 72L));
    assertThat(measure(board.id(), 2, "").getLeadTime().getCount()).isEqualTo(2);
    assertThat(daysOf(measure(board.id(), 5, "+02:00")).subList(1, 3))
        .containsExactly("[2, 4, 1] 0", "[0, 3, 2] 1");

    MeasureFlowResponse ofCopy =
        measure(admin.transfer().copyBoard(board.id()).getBoardId(), 2, "");
    assertThat(daysOf(ofCopy)).containsExactly("[0, 0, 0] 0", "[0, 1, 4] 0");
  }
}
