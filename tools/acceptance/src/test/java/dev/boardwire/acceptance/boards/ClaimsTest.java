package dev.boardwire.acceptance.boards;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_CLAIM_LAPSED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_STALE_VERSION;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.ClaimClient;
import dev.boardwire.client.ClaimedCard;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClaimCardRequest;
import dev.boardwire.v1.DeleteCardRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.RenewClaimRequest;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Claims, and who is watching. */
class ClaimsTest extends BoardFixture {
  private static TestNode secondNode;

  private final TestMember worker = server.newMember(board, SCOPE_ROLE_EDITOR);
  private final ClaimCardRequest.Builder fromTodo =
      ClaimCardRequest.newBuilder().setLaneId(board.laneId("Todo"));

  @BeforeAll
  static void addNode() {
    secondNode = server.addNode();
  }

  private Boardwire onSecondNode() {
    return server.connect(options -> options.url(secondNode.url()).token(worker.token()));
  }

  @Test
  void claimTakesTheFirstFreeCardWithTheLabelAndFindingNoneChangesNothing() {
    String labelId = admin.labels().create(board.id(), "Urgent", "").getId();
    edit(admin, board.addCard("Todo", "Archived"), "archived", each -> each.setArchived(true));
    board.addCard("Todo", "Plain");
    edit(admin, board.addCard("Todo", "Labelled"), "label_ids", each -> each.addLabelIds(labelId));
    ClaimClient claims = worker.client().claims();

    assertThat(claims.card(fromTodo.clone().setLabelId(labelId).build()).getCard().getTitle())
        .isEqualTo("Labelled");
    assertThat(Stream.generate(() -> claims.card(fromTodo.build()).getCard().getTitle()).limit(2))
        .containsExactly("Book the venue", "Plain");
    long revision = board.revision();
    assertThat(claims.next(board.laneId("Todo"), Duration.ofMillis(50))).isEmpty();
    assertThat(board.revision()).isEqualTo(revision);
  }

  @Test
  void renewalKeepsTheCardAndALapseGivesItToAWaitingWorker() {
    ClaimedCard first = admin.claims().next(board.laneId("Todo"), Duration.ZERO).orElseThrow();
    RenewClaimRequest renewal =
        RenewClaimRequest.newBuilder()
            .setCardId(card.getId())
            .setClaimId(first.card().getClaim().getId())
            .build();
    server.clock().advance(Duration.ofSeconds(59));
    admin.claims().renew(renewal);
    server.clock().advance(Duration.ofSeconds(59));
    assertThat(worker.client().claims().card(fromTodo.build()).hasCard()).isFalse();
    assertRefused(ERROR_REASON_CLAIM_LAPSED, () -> worker.client().claims().renew(renewal));
    var waiting = onSecondNode().claims().nextAsync(fromTodo.build(), Duration.ofMinutes(1));

    server.clock().advance(Duration.ofSeconds(61));

    ClaimedCard second = waiting.join().orElseThrow();
    assertRefused(ERROR_REASON_CLAIM_LAPSED, () -> first.moveTo(board.laneId("Done")));
    assertRefused(
        ERROR_REASON_CLAIM_LAPSED,
        () -> first.update(card.toBuilder().setTitle("Late").build(), "title"));
    assertRefused(
        ERROR_REASON_CLAIM_LAPSED,
        () ->
            admin
                .cards()
                .delete(
                    DeleteCardRequest.newBuilder()
                        .setCardId(card.getId())
                        .setClaimId(renewal.getClaimId())
                        .build()));
    assertRefused(ERROR_REASON_CLAIM_LAPSED, () -> admin.claims().renew(renewal));
    assertThat(second.moveTo(board.laneId("Done")))
        .returns(false, Card::hasClaim)
        .returns("Book the venue", Card::getTitle);
  }

  @Test
  void waitingWorkerGetsACardThatArrivesOrIsReleasedAndAPersonsMoveEndsTheClaim() {
    ClaimCardRequest fromDoing = fromTodo.setLaneId(board.laneId("Doing")).build();
    var first = onSecondNode().claims().nextAsync(fromDoing, Duration.ofMinutes(1));
    move(card, "Doing");
    ClaimedCard held = first.join().orElseThrow();
    var second = worker.client().claims().nextAsync(fromDoing, Duration.ofMinutes(1));
    held.release();
    ClaimedCard heldAgain = second.join().orElseThrow();

    move(card, "Todo");

    assertRefused(ERROR_REASON_CLAIM_LAPSED, () -> heldAgain.moveTo(board.laneId("Done")));
  }

  private List<String> watchers() {
    return admin.boards().listWatchers(board.id()).getMembersList().stream()
        .map(Member::getId)
        .toList();
  }

  @Test
  void watchersOnAnyNodeAreListedUntilTheyLeaveOrTheirNodeFallsSilent() {
    // The claims of other tests must not lapse meanwhile.
    server.clock().advance(Duration.ofDays(1));
    server.awaitBackgroundWork();
    long revision = board.revision();
    LiveBoard one = onSecondNode().boards().live(board.id());
    await().until(() -> watchers().equals(List.of(worker.id())));
    server.clock().advance(Duration.ofMinutes(1));
    await().until(() -> watchers().equals(List.of(worker.id())));
    one.close();
    await().until(() -> watchers().isEmpty());

    // What a node that was killed leaves behind.
    new StoredData(server)
        .ask(
            "insert into presences values (?::uuid, ?::uuid, ?::uuid, gen_random_uuid(), ?::timestamptz)",
            admin.workspaces().get().getId(),
            board.id(),
            worker.id(),
            server.clock().instant().plusSeconds(30).toString());
    assertThat(watchers()).containsExactly(worker.id());
    server.clock().advance(Duration.ofSeconds(30));
    assertThat(watchers()).isEmpty();
    assertThat(board.revision()).isEqualTo(revision);
  }

  @Test
  void workerDoesNotOverwriteAPersonsEdit() {
    TestBoard jobs = server.newBoard("Ready");
    Card card = jobs.addCard("Ready", "Job");

    try (ClaimedCard held =
        server.client().claims().next(jobs.laneId("Ready"), Duration.ZERO).orElseThrow()) {
      server
          .client()
          .cards()
          .update(card.toBuilder().setDescription("By a person").build(), "description");

      assertRefused(
          ERROR_REASON_STALE_VERSION,
          () -> held.update(held.card().toBuilder().setDescription("Mine").build(), "description"));
      assertRefused(
          ERROR_REASON_STALE_VERSION,
          () -> held.update(Card.newBuilder().setDescription("Mine").build(), "description"));
      Card read = held.reload();
      assertThat(
              held.update(
                      read.toBuilder().setDescription(read.getDescription() + ", and mine").build(),
                      "description")
                  .getDescription())
          .isEqualTo("By a person, and mine");
    }
  }
}
