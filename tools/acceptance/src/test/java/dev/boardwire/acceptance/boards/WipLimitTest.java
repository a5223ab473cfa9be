package dev.boardwire.acceptance.boards;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BatchMoveCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.WipStatus;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class WipLimitTest {
  @RegisterExtension static final TestServer server = new TestServer();
  private static List<Boardwire> nodes;

  private final Boardwire client = server.client();
  private final TestBoard board = server.newBoard("Todo", "Doing");

  @BeforeAll
  static void addNode() {
    String url = server.addNode().url();
    nodes =
        List.of(
            server.client(),
            server.connect(options -> options.url(url).token(server.adminToken())));
  }

  private void limitToTwo(boolean enforced) {
    client
        .lanes()
        .update(
            board.lane("Doing").toBuilder().setWipLimit(2).setWipEnforced(enforced).build(),
            "wip_limit",
            "wip_enforced");
  }

  enum Way {
    MOVE,
    MOVE_FROM_ANOTHER_BOARD,
    CREATE,
    RESTORE,
    UNARCHIVE
  }

  private Consumer<Boardwire> prepare(Way way, TestBoard other) {
    String laneId = board.laneId("Doing");
    return switch (way) {
      case CREATE -> node -> node.cards().create(laneId, "Racer");
      case MOVE, MOVE_FROM_ANOTHER_BOARD -> {
        String id = (way == Way.MOVE ? board : other).addCard("Todo", "Racer").getId();
        yield node -> node.cards().move(id, laneId, Places.first());
      }
      case RESTORE -> {
        String id = board.addCard("Doing", "Racer").getId();
        client.cards().delete(id);
        yield node -> node.trash().restoreItem(id);
      }
      case UNARCHIVE -> {
        Card card =
            client
                .cards()
                .update(
                    board.addCard("Doing", "Racer").toBuilder().setArchived(true).build(),
                    "archived");
        yield node -> node.cards().update(card.toBuilder().setArchived(false).build(), "archived");
      }
    };
  }

  @ParameterizedTest
  @EnumSource
  void oneOfFiftyRacersOnTwoNodesGetsTheLastPlace(Way way) {
    TestBoard other = server.newBoard("Todo");
    List<Consumer<Boardwire>> racers =
        Stream.generate(() -> prepare(way, other)).limit(50).toList();
    board.addCard("Doing", "There");
    limitToTwo(true);

    List<String> outcomes =
        Concurrently.outcomes(50, index -> racers.get(index).accept(nodes.get(index % 2)));

    assertThat(outcomes).containsOnlyOnce("OK").containsOnly("OK", "ERROR_REASON_LANE_FULL");
    assertThat(board.titlesIn("Doing")).containsExactlyInAnyOrder("There", "Racer");
    assertThat(board.lane("Doing"))
        .extracting(Lane::getCardCount, Lane::getWipStatus)
        .containsExactly(2, WipStatus.WIP_STATUS_AT);
  }

  @Test
  void advisoryLimitOnlyReports() {
    limitToTwo(false);

    assertThat(
            Stream.of("a", "b", "c")
                .map(
                    title -> {
                      board.addCard("Doing", title);
                      return board.lane("Doing").getWipStatus();
                    }))
        .containsExactly(
            WipStatus.WIP_STATUS_UNDER, WipStatus.WIP_STATUS_AT, WipStatus.WIP_STATUS_OVER);
  }

  @Test
  void laneThatIsOverItsLimitCanStillBeReorderedAndSwappedWith() {
    List<Card> doing =
        Stream.of("a", "b", "c").map(title -> board.addCard("Doing", title)).toList();
    Card waiting = board.addCard("Todo", "d");
    limitToTwo(true);

    client.cards().move(doing.get(2).getId(), "", Places.first());
    client
        .cards()
        .batchMove(
            BatchMoveCardsRequest.newBuilder()
                .addRequests(
                    MoveCardRequest.newBuilder()
                        .setCardId(waiting.getId())
                        .setLaneId(board.laneId("Doing")))
                .addRequests(
                    MoveCardRequest.newBuilder()
                        .setCardId(doing.get(0).getId())
                        .setLaneId(board.laneId("Todo")))
                .build());

    assertThat(board.titlesIn("Doing")).containsExactly("c", "b", "d");
    assertThatThrownBy(() -> board.addCard("Doing", "e"))
        .isInstanceOf(BoardwireException.LaneFull.class)
        .hasMessage("The lane \"Doing\" holds 3 cards, and its limit is 2");
  }
}
