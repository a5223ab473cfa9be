package dev.boardwire.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Places;
import dev.boardwire.client.Subscription;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.LaneCategory;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ExamplesTest {
  @RegisterExtension static final TestServer server = new TestServer();

  @Test
  void firstBoardPrintsTheMovedCard() {
    ByteArrayOutputStream printed = new ByteArrayOutputStream();

    FirstBoard.run(server.client(), new PrintStream(printed, true, UTF_8));

    assertThat(printed.toString(UTF_8).lines())
        .containsExactly("To do: [Print the badges]", "Done: [Book the venue]");
  }

  @Test
  void twoCopiesOfTheAutomationCompleteACardOnce() {
    Boardwire client = server.client();
    TestBoard board = server.newBoard("To do", "Done");
    client
        .lanes()
        .update(
            board.lane("Done").toBuilder().setCategory(LaneCategory.LANE_CATEGORY_DONE).build(),
            "category");
    Card card = board.addCard("To do", "Book the venue");

    try (Subscription one = CompleteWhenDone.start(client);
        Subscription two = CompleteWhenDone.start(client)) {
      long moved =
          client.cards().move(card.getId(), board.laneId("Done"), Places.last()).getRevision();

      await().until(() -> one.position() > moved && two.position() > moved);
      assertThat(client.cards().get(card.getId()).getDueComplete()).isTrue();
      assertThat(board.revision()).isEqualTo(moved + 1);
    }
  }
}
