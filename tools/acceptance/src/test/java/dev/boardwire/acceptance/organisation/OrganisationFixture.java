package dev.boardwire.acceptance.organisation;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Timestamp;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.RoleClient;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Grant;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * What tests of an organisation start with: a server, and a tree whose names are the test's own.
 */
abstract class OrganisationFixture {
  @RegisterExtension static final TestServer server = new TestServer();

  private static final AtomicInteger tests = new AtomicInteger();

  final Boardwire admin = server.client();
  final int number = tests.incrementAndGet();
  final String kingdom = branch("Kingdom", "");
  final String north = branch("North", kingdom);
  final String shire = branch("Shire", north);
  final String south = branch("South", kingdom);

  String named(String name) {
    return name + number;
  }

  @CanIgnoreReturnValue
  String branch(String name, String parentId) {
    return admin.branches().create(named(name), "Somewhere", parentId).getId();
  }

  String role(String name, String... permissions) {
    return admin.roles().create(named(name), permissions).getId();
  }

  TestMember person(String name, String branchId) {
    TestMember person = server.newPerson(name, WORKSPACE_ROLE_MEMBER);
    place(person, branchId);
    return person;
  }

  void place(TestMember member, String branchId) {
    admin.members().update(member.member().toBuilder().setBranchId(branchId).build(), "branch_id");
  }

  @CanIgnoreReturnValue
  Grant grant(TestMember member, String roleId, String branchId, boolean below) {
    return admin
        .roles()
        .grant(
            RoleClient.grantOf(roleId, member.id())
                .setBranchId(branchId)
                .setIncludeDescendants(below));
  }

  /** Adds a member with a role of these permissions, in a branch and all below it. */
  TestMember officer(String branchId, String... permissions) {
    TestMember officer = server.newMember(WORKSPACE_ROLE_MEMBER);
    grant(officer, role(officer.member().getName() + "-", permissions), branchId, true);
    return officer;
  }

  TestBoard boardIn(String branchId) {
    TestBoard board = server.newBoard("Todo");
    admin.branches().assignBoard(board.id(), branchId);
    return board;
  }

  static Timestamp in(Duration time) {
    return Timestamp.newBuilder()
        .setSeconds(server.clock().instant().plus(time).getEpochSecond())
        .build();
  }

  static void assertDenied(String words, org.junit.jupiter.api.function.Executable call) {
    assertThat(assertRefused(ERROR_REASON_PERMISSION_DENIED, call)).hasMessageContaining(words);
  }
}
