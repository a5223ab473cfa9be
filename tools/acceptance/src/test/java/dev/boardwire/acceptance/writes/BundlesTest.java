package dev.boardwire.acceptance.writes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.Masks;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.CreateCardResponse;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.UpdateCardRequest;
import dev.boardwire.v1.UpdateCardResponse;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import tools.jackson.databind.JsonNode;

/** Writes that a shared client sends together. */
class BundlesTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final TestBoard board = server.newBoard("Todo", "Done");

  private CreateCardRequest creating(String title) {
    return CreateCardRequest.newBuilder()
        .setCard(Card.newBuilder().setLaneId(board.laneId("Todo")).setTitle(title))
        .build();
  }

  @Test
  void eachWriteHasItsOwnOutcomeAndRevision() {
    List<CompletableFuture<CreateCardResponse>> writes =
        IntStream.range(0, 300)
            .mapToObj(
                index ->
                    server
                        .client()
                        .cards()
                        .createAsync(creating(index % 3 == 0 ? "" : "Card " + index)))
            .toList();

    for (int index = 0; index < writes.size(); index++) {
      if (index % 3 == 0) {
        assertThatThrownBy(writes.get(index)::join)
            .hasCauseInstanceOf(BoardwireException.InvalidRequest.class)
            .hasMessageContaining("card.title");
      } else {
        assertThat(writes.get(index).join().getCard().getTitle()).isEqualTo("Card " + index);
      }
    }
    assertThat(
            writes.stream()
                .filter(write -> !write.isCompletedExceptionally())
                .map(write -> write.join().getRevision()))
        .hasSize(200)
        .doesNotHaveDuplicates();
    assertThat(board.titlesIn("Todo")).hasSize(200);
  }

  @Test
  void writesAreAppliedOnceThroughARestart() {
    List<CompletableFuture<CreateCardResponse>> writes =
        IntStream.range(0, 500)
            .mapToObj(index -> server.client().cards().createAsync(creating("Card " + index)))
            .toList();
    server.node().stop();
    server.node().start();
    writes.forEach(CompletableFuture::join);
    assertThat(board.titlesIn("Todo")).hasSize(500).doesNotHaveDuplicates();
  }

  @Test
  void answersThatDoNotFitTogetherStillArriveAndNothingIsDoneTwice() {
    Card large =
        server
            .client()
            .cards()
            .update(
                board.addCard("Todo", "Large").toBuilder()
                    .setDescription("x".repeat(500_000))
                    .build(),
                "description");
    List<CompletableFuture<UpdateCardResponse>> writes =
        IntStream.range(0, 12)
            .mapToObj(
                index ->
                    server
                        .client()
                        .cards()
                        .updateAsync(
                            UpdateCardRequest.newBuilder()
                                .setCard(
                                    Card.newBuilder()
                                        .setId(large.getId())
                                        .setTitle("Title " + index))
                                .setUpdateMask(Masks.of("title"))
                                .build()))
            .toList();
    assertThat(writes)
        .allMatch(write -> write.join().getCard().getDescription().equals(large.getDescription()));
    assertThat(server.client().cards().get(large.getId()).getVersion())
        .isEqualTo(large.getVersion() + 12);
  }

  @Test
  void eachWriteNeedsItsOwnRightAndIsCountedByItself() {
    TestMember editor = server.newMember(board, ScopeRole.SCOPE_ROLE_EDITOR);
    String hiddenLane = server.newBoard("Todo").laneId("Todo");
    server.node().stop();
    server.node().start("--rate-limits", "writes=3/minute");
    try {
      String body =
          Stream.of(hiddenLane, board.laneId("Todo"), board.laneId("Todo"), board.laneId("Todo"))
              .map(
                  lane ->
                      Http.json("{'createCard': {'card': {'laneId': '%s', 'title': 'T'}}}", lane))
              .collect(Collectors.joining(",", "{\"writes\": [", "]}"));
      JsonNode outcomes =
          Http.parse(
                  Http.post(
                          server.node().httpUrl() + "/boardwire.v1.BundleService/SendBundle",
                          body,
                          "content-type",
                          "application/json",
                          "authorization",
                          "Bearer " + editor.token())
                      .body())
              .path("outcomes");
      assertThat(
              outcomes
                  .valueStream()
                  .map(
                      outcome ->
                          outcome.has("result")
                              ? "applied"
                              : new String(
                                  Base64.getDecoder().decode(outcome.path("status").stringValue()),
                                  StandardCharsets.ISO_8859_1)))
          .satisfiesExactly(
              first -> assertThat(first).contains("NOT_FOUND"),
              second -> assertThat(second).isEqualTo("applied"),
              third -> assertThat(third).isEqualTo("applied"),
              last -> assertThat(last).contains("RATE_LIMITED"));
    } finally {
      server.node().stop();
      server.node().start();
    }
  }
}
