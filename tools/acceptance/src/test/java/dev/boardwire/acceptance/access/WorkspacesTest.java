package dev.boardwire.acceptance.access;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_TOKEN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LAST_ADMIN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Masks;
import dev.boardwire.client.MemberClient;
import dev.boardwire.client.Subscription;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.CreateWorkspaceRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.UpdateMemberRequest;
import dev.boardwire.v1.Workspace;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class WorkspacesTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private static Member update(Boardwire client, Member.Builder member, String field) {
    return client
        .members()
        .update(
            UpdateMemberRequest.newBuilder()
                .setMember(member)
                .setUpdateMask(Masks.of(field))
                .build())
        .getMember();
  }

  @Test
  void operatorSeesNothingInsideAnotherWorkspace() {
    TestBoard theirs = TestBoard.create(server.newWorkspace().client(), "Theirs", "Todo");

    assertRefused(ERROR_REASON_NOT_FOUND, () -> server.client().boards().get(theirs.id()));
    assertThat(Streams.history(server.client()).toString()).doesNotContain(theirs.id());
  }

  @Test
  void deletedWorkspaceEndsItsStreamsAndThenLeavesNoRow() {
    Boardwire theirs = server.newWorkspace().client();
    Workspace workspace = theirs.workspaces().get();
    TestBoard board = TestBoard.create(theirs, "Theirs", "Todo");
    theirs.comments().create(board.addCard("Todo", "Doomed card").getId(), "Doomed comment");
    theirs.boards().markViewed(board.id());
    TestBoard ours = server.newBoard("Todo");
    ours.addCard("Todo", "Kept");
    Subscription watch = theirs.feed().watch(new Recorder());

    server.client().workspaces().delete(workspace.getId());

    assertRefused(ERROR_REASON_INVALID_TOKEN, watch::awaitEnd);
    assertRefused(ERROR_REASON_INVALID_TOKEN, () -> theirs.boards().create("Late"));
    assertThat(server.client().workspaces().list())
        .extracting(Workspace::getId)
        .doesNotContain(workspace.getId());
    server.clock().advance(Duration.ofMinutes(1));
    // The operator's own request to create it is remembered for a day.
    await()
        .untilAsserted(
            () ->
                assertThat(new StoredData(server).tablesWith(workspace.getId()))
                    .containsExactly("requests"));
    assertThat(ours.titlesIn("Todo")).containsExactly("Kept");
  }

  @Test
  void slugsAreUniqueAndTheOperatorsWorkspaceStays() {
    Workspace own = server.client().workspaces().get();

    assertRefused(
        ERROR_REASON_ALREADY_EXISTS,
        () ->
            server
                .client()
                .workspaces()
                .create(CreateWorkspaceRequest.newBuilder().setWorkspace(own).build()));
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT, () -> server.client().workspaces().delete(own.getId()));
  }

  @Test
  void lastAdminStays() {
    TestMember admin = server.newWorkspace();

    assertRefused(
        ERROR_REASON_LAST_ADMIN,
        () ->
            update(
                admin.client(), admin.member().toBuilder().setRole(WORKSPACE_ROLE_MEMBER), "role"));
    assertRefused(
        ERROR_REASON_LAST_ADMIN,
        () ->
            update(admin.client(), admin.member().toBuilder().setDeactivated(true), "deactivated"));
  }

  @Test
  void memberChangesTheirOwnNameButNotTheirRole() {
    TestMember member = server.newMember(WORKSPACE_ROLE_MEMBER);
    Member.Builder wished =
        member.member().toBuilder()
            .setName("Renamed")
            .setRole(WORKSPACE_ROLE_ADMIN)
            .setHandle("admin");

    assertThat(update(member.client(), wished, "name"))
        .extracting(Member::getName, Member::getRole)
        .containsExactly("Renamed", WORKSPACE_ROLE_MEMBER);
    assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> update(member.client(), wished, "role"));
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> update(member.client(), wished, "handle"));
  }

  @Test
  void handlesAreMadeFromNamesAndNeverCollide() {
    MemberClient members = server.newWorkspace().client().members();

    assertThat(
            Stream.of("Zoë Müller", "Zoe Muller", "李雷", "韩梅梅")
                .map(name -> members.createServiceAccount(name).getHandle()))
        .containsExactly("zoe-muller", "zoe-muller-2", "member", "member-2");
  }
}
