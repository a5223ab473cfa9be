package dev.boardwire.acceptance.access;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_TOKEN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.EventType.EVENT_TYPE_ACCESS_CHANGED;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Subscription;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.UpdateMemberRequest;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Access is taken away on one node, from someone who is using another. */
class RevocationTest {
  @RegisterExtension static final TestServer server = new TestServer();
  private static TestNode otherNode;

  private final TestBoard board = server.newBoard("Todo");
  private final Recorder seen = new Recorder();

  @BeforeAll
  static void addNode() {
    otherNode = server.addNode();
  }

  private static Boardwire elsewhere(TestMember member) {
    return server.connect(options -> options.url(otherNode.url()).token(member.token()));
  }

  private static void update(Member.Builder member, String field) {
    server
        .client()
        .members()
        .update(
            UpdateMemberRequest.newBuilder()
                .setMember(member)
                .setUpdateMask(Masks.of(field))
                .build());
  }

  private void assertLockedOut(TestMember member, ErrorReason reason, Runnable revocation) {
    Boardwire client = elsewhere(member);
    Subscription watch = client.feed().watchBoard(board.id(), board.revision(), seen);
    client.cards().create(board.laneId("Todo"), "Before");
    assertThat(client.cards().list(board.laneId("Todo"))).hasSize(1);

    revocation.run();
    board.addCard("Todo", "After");

    assertRefused(reason, () -> client.cards().create(board.laneId("Todo"), "Refused"));
    assertRefused(reason, () -> client.cards().list(board.laneId("Todo")).toList());
    assertRefused(reason, watch::awaitEnd);
    assertThat(Streams.createdTitles(seen.changes())).containsExactly("Before");
    assertRefused(reason, () -> client.feed().watchBoard(board.id(), watch.position(), seen));
  }

  @Test
  void removedMembersStreamEndsWithoutTheNextCardAndCannotResume() {
    TestMember member = server.newMember(board, SCOPE_ROLE_EDITOR);
    assertLockedOut(
        member,
        ERROR_REASON_NOT_FOUND,
        () -> server.client().boards().removeMember(board.id(), member.id()));
  }

  @Test
  void revokedTokenStopsEverywhere() {
    TestMember member = server.newMember(board, SCOPE_ROLE_EDITOR);
    assertLockedOut(
        member,
        ERROR_REASON_INVALID_TOKEN,
        () -> server.client().tokens().revoke(member.tokenId()));
  }

  @Test
  void deactivatedMemberStopsEverywhere() {
    TestMember member = server.newMember(board, SCOPE_ROLE_EDITOR);
    assertLockedOut(
        member,
        ERROR_REASON_INVALID_TOKEN,
        () -> update(member.member().toBuilder().setDeactivated(true), "deactivated"));
  }

  @Test
  void demotedAdminLosesPrivateBoards() {
    TestMember admin = server.newMember(WORKSPACE_ROLE_ADMIN);
    assertLockedOut(
        admin,
        ERROR_REASON_NOT_FOUND,
        () -> update(admin.member().toBuilder().setRole(WORKSPACE_ROLE_MEMBER), "role"));
  }

  @Test
  void workspaceWatchIsToldOfEachGainAndLossAndSeesOnlyWhatLiesBetween() {
    TestMember member = server.newMember(WORKSPACE_ROLE_MEMBER);
    elsewhere(member).feed().watch(seen);

    board.addCard("Todo", "Before");
    server.client().boards().setMember(board.id(), member.id(), SCOPE_ROLE_VIEWER);
    board.addCard("Todo", "Between");
    server.client().boards().removeMember(board.id(), member.id());
    board.addCard("Todo", "After");

    List<Change> changes = seen.awaitRevision(board.revision());
    assertThat(Streams.createdTitles(changes)).containsExactly("Between");
    assertThat(Streams.events(changes))
        .filteredOn(event -> event.getType() == EVENT_TYPE_ACCESS_CHANGED)
        .extracting(Event::getBoardId)
        .containsExactly(board.id(), "");
    assertThat(Streams.history(member.client()).toString())
        .as("a replay, by today's rights")
        .doesNotContain(board.id());
  }

  @Test
  void longReplayEndsWhenAccessDoes() {
    TestMember member = server.newMember(board, SCOPE_ROLE_VIEWER);
    Card.Builder large =
        Card.newBuilder()
            .setLaneId(board.laneId("Todo"))
            .setTitle("Large")
            .setDescription("x".repeat(1024 * 1024));
    IntStream.range(0, 30)
        .forEach(
            index ->
                server
                    .client()
                    .cards()
                    .create(CreateCardRequest.newBuilder().setCard(large).build()));
    CountDownLatch gate = new CountDownLatch(1);
    AtomicInteger delivered = new AtomicInteger();
    Subscription replay =
        elsewhere(member)
            .feed()
            .watchBoard(
                board.id(),
                0,
                change -> {
                  Streams.pass(gate);
                  delivered.incrementAndGet();
                });

    server.client().boards().removeMember(board.id(), member.id());
    gate.countDown();

    assertRefused(ERROR_REASON_NOT_FOUND, replay::awaitEnd);
    assertThat(delivered).as("what was on its way already").hasValueLessThan(25);
  }

  @Test
  void repeatOfARequestIsAuthorizedAgain() {
    TestMember member = server.newMember(board, SCOPE_ROLE_EDITOR);
    CreateCardRequest request =
        CreateCardRequest.newBuilder()
            .setRequestId("mine")
            .setCard(Card.newBuilder().setLaneId(board.laneId("Todo")).setTitle("Mine"))
            .build();
    member.client().cards().create(request);

    server.client().boards().setMember(board.id(), member.id(), SCOPE_ROLE_VIEWER);
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> elsewhere(member).cards().create(request));
    server.client().boards().removeMember(board.id(), member.id());
    assertRefused(ERROR_REASON_NOT_FOUND, () -> elsewhere(member).cards().create(request));
  }

  @Test
  void noWriteOfTheirsComesAfterTheRevokingRevision() {
    TestMember member = server.newMember(board, SCOPE_ROLE_EDITOR);
    Boardwire client = elsewhere(member);
    CountDownLatch busy = new CountDownLatch(50);

    List<Long> revisions =
        Concurrently.run(
            9,
            index -> {
              if (index == 0) {
                Streams.pass(busy);
                return server.client().boards().removeMember(board.id(), member.id()).getRevision();
              }
              assertRefused(
                  ERROR_REASON_NOT_FOUND,
                  () -> {
                    while (true) {
                      client.cards().create(board.laneId("Todo"), "Busy");
                      busy.countDown();
                    }
                  });
              return 0L;
            });

    assertThat(board.revision()).isEqualTo(revisions.get(0));
  }
}
