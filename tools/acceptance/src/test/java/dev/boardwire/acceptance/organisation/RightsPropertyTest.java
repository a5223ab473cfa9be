package dev.boardwire.acceptance.organisation;

import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.RoleClient;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.Approver;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Branch;
import dev.boardwire.v1.ExplainRequest;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.RemoveBoardMemberRequest;
import dev.boardwire.v1.Role;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * After each random change to a tree and its grants, on either of two nodes, every way in which
 * rights are checked must agree with {@link ModelRights}: reads, writes, SQL, explanations, the
 * list of approvers, and watchers who have followed the log from the start.
 */
class RightsPropertyTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private static final long SEED = Long.getLong("seed", 7);
  private static final int STEPS = 120;
  private static final List<String> PERMISSIONS =
      List.of("read_board", "add_cards", "manage_branches");

  private final Random random = new Random(SEED);
  private final ModelRights model = new ModelRights(server.clock());
  private final List<TestNode> nodes = List.of(server.node(), server.addNode());
  private final Map<String, List<Boardwire>> clients = new HashMap<>();
  private final List<TestMember> members =
      Stream.of("Ana", "Bo", "Cy")
          .map(name -> server.newPerson(name, WORKSPACE_ROLE_MEMBER))
          .toList();
  private final List<TestBoard> boards =
      Stream.generate(() -> server.newBoard("Todo")).limit(3).toList();
  private final Map<String, List<String>> expectedTitles = new HashMap<>();
  private final Set<String> outcomes = new HashSet<>();

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private Boardwire as(String token) {
    return any(
        clients.computeIfAbsent(
            token,
            key ->
                nodes.stream()
                    .map(node -> server.connect(options -> options.url(node.url()).token(token)))
                    .toList()));
  }

  private Boardwire admin() {
    return as(server.adminToken());
  }

  private String anyBranchOrNone() {
    return model.live().isEmpty() || random.nextInt(8) == 0 ? "" : any(model.live());
  }

  @Test
  void cachedChecksAgreeWithAPlainOne() {
    for (String name : List.of("One", "Two", "Three")) {
      Role role = admin().roles().create(name, "read_board", any(PERMISSIONS));
      model.roles.put(role.getId(), role.getPermissionsList());
      addBranch();
    }
    String activityId =
        admin()
            .activities()
            .create(
                Activity.newBuilder()
                    .setName("Any")
                    .setTermDays(1)
                    .setApproverPermission("manage_branches"))
            .getId();
    TestMember applicant = server.newMember(WORKSPACE_ROLE_MEMBER);
    Map<String, Recorder> watchers = new HashMap<>();
    for (TestMember member : members) {
      as(member.token()).feed().watch(watchers.computeIfAbsent(member.id(), id -> new Recorder()));
      expectedTitles.put(member.id(), new ArrayList<>());
    }

    for (int step = 0; step < STEPS; step++) {
      change();
      compareOnABoard("Step " + step + " of seed " + SEED);
      if (!model.live().isEmpty()) {
        compareInABranch(applicant, activityId, any(model.live()));
      }
    }

    long end = boards.get(0).revision();
    watchers.forEach(
        (id, watcher) ->
            assertThat(Streams.createdTitles(watcher.awaitRevision(end)))
                .filteredOn(title -> title.startsWith("Step"))
                .isEqualTo(expectedTitles.get(id)));
    assertThat(outcomes)
        .as("the run has met every verdict")
        .containsExactlyInAnyOrder(
            "OK", "ERROR_REASON_PERMISSION_DENIED", "ERROR_REASON_NOT_FOUND");
  }

  private void compareOnABoard(String step) {
    TestBoard board = any(boards);
    admin().cards().create(board.laneId("Todo"), step);
    members.stream()
        .filter(member -> model.mayRead(member.id(), board.id()))
        .forEach(member -> expectedTitles.get(member.id()).add(step));

    TestMember member = any(members);
    Set<String> listed =
        as(member.token()).boards().list().stream().map(Board::getId).collect(toSet());
    boards.forEach(
        each ->
            assertThat(listed.contains(each.id()))
                .as(step)
                .isEqualTo(model.mayRead(member.id(), each.id())));
    boolean mayAdd = model.mayAdd(member.id(), board.id());
    Boardwire client = as(member.token());
    String outcome =
        Concurrently.outcomes(1, index -> client.cards().create(board.laneId("Todo"), "Tried"))
            .get(0);
    assertThat(outcome)
        .as(step)
        .isEqualTo(
            mayAdd
                ? "OK"
                : listed.contains(board.id())
                    ? "ERROR_REASON_PERMISSION_DENIED"
                    : "ERROR_REASON_NOT_FOUND");
    outcomes.add(outcome);
    assertThat(
            admin()
                .roles()
                .explain(
                    ExplainRequest.newBuilder()
                        .setMemberId(member.id())
                        .setPermission("add_cards")
                        .setBoardId(board.id())
                        .build())
                .getAllowed())
        .as(step)
        .isEqualTo(mayAdd);
  }

  private void compareInABranch(TestMember applicant, String activityId, String branchId) {
    List<String> holders =
        members.stream()
            .map(TestMember::id)
            .filter(id -> model.holdsIn(id, "manage_branches", branchId))
            .toList();
    TestMember member = any(members);
    Boardwire client = as(member.token());
    assertThat(
            Concurrently.outcomes(
                1,
                index ->
                    client.branches().update(Branch.newBuilder().setId(branchId).build(), "type")))
        .containsExactly(holders.contains(member.id()) ? "OK" : "ERROR_REASON_PERMISSION_DENIED");

    admin()
        .members()
        .update(applicant.member().toBuilder().setBranchId(branchId).build(), "branch_id");
    assertThat(as(applicant.token()).authorizations().listApprovers(activityId))
        .filteredOn(approver -> !approver.getLabel().equals("Admin"))
        .extracting(Approver::getMemberId)
        .isEqualTo(holders);
    admin().members().update(applicant.member(), "branch_id");
  }

  private void change() {
    model.grants.removeIf(model::hasEnded);
    switch (random.nextInt(12)) {
      case 0 -> addBranch();
      case 1, 2 -> moveBranch();
      case 3 -> deleteOrRestoreBranch();
      case 4, 5 -> {
        String boardId = any(boards).id();
        model.holders.put(boardId, anyBranchOrNone());
        admin().branches().assignBoard(boardId, model.holders.get(boardId));
      }
      case 6 -> {
        String roleId = any(List.copyOf(model.roles.keySet()));
        model.roles.put(
            roleId, PERMISSIONS.stream().filter(permission -> random.nextInt(3) > 0).toList());
        admin()
            .roles()
            .update(
                Role.newBuilder().setId(roleId).addAllPermissions(model.roles.get(roleId)).build(),
                "permissions");
      }
      case 7, 8 -> addGrant();
      case 9 -> {
        if (!model.grants.isEmpty()) {
          admin()
              .roles()
              .revokeGrant(model.grants.remove(random.nextInt(model.grants.size())).getId());
        }
      }
      case 10 -> server.clock().advance(Duration.ofHours(1));
      default -> toggleViewer(any(members).id(), any(boards).id());
    }
  }

  private void addBranch() {
    String parentId = anyBranchOrNone();
    model.parents.put(
        admin().branches().create("Branch " + model.parents.size(), "Here", parentId).getId(),
        parentId);
  }

  private void moveBranch() {
    String id = anyBranchOrNone();
    String parentId = anyBranchOrNone();
    if (!id.isEmpty() && !model.isAtOrUnder(parentId, id)) {
      admin().branches().move(id, parentId);
      model.parents.put(id, parentId);
    }
  }

  private void deleteOrRestoreBranch() {
    String id = any(List.copyOf(model.parents.keySet()));
    if (model.deleted.contains(id) && !model.deleted.contains(model.parents.get(id))) {
      admin().branches().restore(id);
      model.deleted.remove(id);
    } else if (model.live().stream().noneMatch(other -> model.parents.get(other).equals(id))
        && model.deleted.add(id)) {
      admin().branches().delete(id);
    }
  }

  private void addGrant() {
    Grant.Builder grant =
        RoleClient.grantOf(any(List.copyOf(model.roles.keySet())), any(members).id())
            .setBranchId(anyBranchOrNone())
            .setIncludeDescendants(random.nextBoolean());
    long now = server.clock().instant().getEpochSecond();
    if (random.nextInt(3) == 0) {
      grant.getStartTimeBuilder().setSeconds(now + 3600);
    }
    if (random.nextBoolean()) {
      grant.getEndTimeBuilder().setSeconds(now + 3600L * (2 + random.nextInt(2)));
    }
    model.grants.add(admin().roles().grant(grant));
  }

  private void toggleViewer(String memberId, String boardId) {
    if (model.viewers.remove(List.of(memberId, boardId))) {
      admin()
          .boards()
          .removeMember(
              RemoveBoardMemberRequest.newBuilder()
                  .setBoardId(boardId)
                  .setMemberId(memberId)
                  .build());
    } else {
      model.viewers.add(List.of(memberId, boardId));
      admin().boards().setMember(boardId, memberId, SCOPE_ROLE_VIEWER);
    }
  }
}
