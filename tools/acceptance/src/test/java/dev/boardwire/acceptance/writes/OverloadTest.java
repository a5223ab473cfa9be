package dev.boardwire.acceptance.writes;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_OVERLOADED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BatchMoveCardsRequest;
import dev.boardwire.v1.BatchMoveCardsResponse;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.MoveCardRequest;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Keeps a workspace's lock from the server, so that writes pile up behind it. */
class OverloadTest {
  @RegisterExtension static final TestServer server = new TestServer();

  @Test
  void fullQueueTurnsWritesAwayUnreadWhileAllElseGoesOn() throws SQLException {
    TestBoard board = server.newBoard("Todo");
    Card card = board.addCard("Todo", "Card");
    TestMember neighbour = server.newWorkspace();
    MoveCardRequest request = MoveCardRequest.newBuilder().setCardId(card.getId()).build();
    // A batch has a call of its own, where single moves would be answered together.
    List<CompletableFuture<BatchMoveCardsResponse>> moves = new ArrayList<>();
    try (Boardwire impatient =
            Boardwire.builder()
                .url(server.node().url())
                .token(server.adminToken())
                .retryFor(Duration.ZERO)
                .build();
        Connection blocker = server.database().connect();
        PreparedStatement lock =
            blocker.prepareStatement(
                "select from counters where workspace_id = ?::uuid for no key update")) {
      Supplier<CompletableFuture<BatchMoveCardsResponse>> move =
          () ->
              impatient
                  .cards()
                  .batchMoveAsync(BatchMoveCardsRequest.newBuilder().addRequests(request).build());
      blocker.setAutoCommit(false);
      lock.setString(1, impatient.workspaces().get().getId());
      lock.execute();
      moves.add(move.get());
      await().until(new StoredData(server)::isBlocked);

      Stream.generate(move).limit(2048 + 10).forEach(moves::add);

      await().until(() -> moves.stream().filter(CompletableFuture::isDone).count() == 10);
      assertRefused(ERROR_REASON_OVERLOADED, () -> impatient.cards().create("Not an id", ""));
      assertThat(impatient.cards().get(card.getId())).isEqualTo(card);
      impatient.messages().publish("still.taken", "{}");
      neighbour.client().boards().create("Elsewhere");

      blocker.rollback();

      List<Object> outcomes =
          moves.stream()
              .map(
                  each ->
                      each.<Object>thenApply(moved -> "moved")
                          .exceptionally(
                              failure -> ((BoardwireException) failure.getCause()).reason())
                          .join())
              .toList();
      assertThat(outcomes).filteredOn("moved"::equals).hasSize(1 + 2048);
      assertThat(outcomes).filteredOn(ERROR_REASON_OVERLOADED::equals).hasSize(10);
      impatient.cards().move(request);
    }
  }
}
