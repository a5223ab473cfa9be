package dev.boardwire.acceptance.organisation;

import static dev.boardwire.acceptance.gateway.MessageFixture.grant;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IN_USE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LIMIT_EXCEEDED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PARENT_DELETED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BranchClient;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Branch;
import dev.boardwire.v1.BranchNode;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.LoadBranchTreeRequest;
import dev.boardwire.v1.Member;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class BranchesTest extends OrganisationFixture {
  private final BranchClient branches = admin.branches();

  private static String outline(BranchNode node) {
    return node.getName().replaceAll("[0-9]", "")
        + (node.getChildrenCount() == 0
            ? ""
            : node.getChildrenList().stream().map(BranchesTest::outline).toList());
  }

  private String outline() {
    return outline(
        branches
            .loadTree(LoadBranchTreeRequest.newBuilder().setBranchId(kingdom).build())
            .getRoots(0));
  }

  @Test
  void childrenDescendantsAncestorsAndTheTreeFollowAMove() {
    assertThat(branches.list(kingdom)).extracting(Branch::getId).containsExactly(north, south);
    assertThat(branches.ancestors(shire)).extracting(Branch::getId).containsExactly(north, kingdom);
    assertThat(outline()).isEqualTo("Kingdom[North[Shire], South]");

    branches.move(north, south);

    assertThat(branches.descendants(south)).extracting(Branch::getId).containsExactly(north, shire);
    assertThat(branches.ancestors(shire))
        .extracting(Branch::getId)
        .containsExactly(north, south, kingdom);
    assertThat(outline()).isEqualTo("Kingdom[South[North[Shire]]]");
    assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> branches.move(south, shire));
    assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> branches.move(south, south));
  }

  @Test
  void twoMovesAtOnceOnTwoNodesMakeNoCycle() {
    TestNode second = server.addNode();
    List<Boardwire> clients =
        List.of(
            admin, server.connect(options -> options.url(second.url()).token(server.adminToken())));
    List<String> ids = List.of(north, south);

    for (int round = 0; round < 10; round++) {
      assertThat(
              Concurrently.outcomes(
                  2,
                  index -> clients.get(index).branches().move(ids.get(index), ids.get(1 - index))))
          .containsExactlyInAnyOrder("OK", "ERROR_REASON_INVALID_ARGUMENT");
      ids.forEach(id -> branches.move(id, kingdom));
    }
    second.stop();
  }

  @Test
  void deletingWaitsForChildrenAndMembersAndCanBeUndoneWithItsRights() {
    TestBoard board = boardIn(shire);
    TestMember reader = officer(kingdom, "read_board");
    place(reader, shire);
    assertThat(assertRefused(ERROR_REASON_IN_USE, () -> branches.delete(north)))
        .hasMessageContaining("children");
    assertThat(assertRefused(ERROR_REASON_IN_USE, () -> branches.delete(shire)))
        .hasMessageContaining("members");
    place(reader, "");

    branches.delete(shire);
    branches.delete(north);

    assertThat(outline()).isEqualTo("Kingdom[South]");
    assertThat(reader.client().boards().list()).isEmpty();
    assertRefused(ERROR_REASON_NOT_FOUND, () -> place(reader, shire));
    assertRefused(ERROR_REASON_PARENT_DELETED, () -> branches.restore(shire));
    String namesake = branch("north", south);
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> branches.restore(north));
    branches.delete(namesake);
    branches.restore(north);
    branches.restore(shire);
    assertThat(reader.client().boards().list())
        .extracting(Board::getId)
        .containsExactly(board.id());
  }

  @Test
  void badBranchIsRefusedByItsField() {
    Branch good = branches.get(north);
    Map.of(
            "location",
            good.toBuilder().setLocation(" "),
            "name",
            good.toBuilder().clearName(),
            "links_json",
            good.toBuilder().setLinksJson("{"),
            "domain",
            good.toBuilder().setDomain("not a domain"))
        .forEach(
            (field, wrong) ->
                assertThat(
                        assertRefused(
                                ERROR_REASON_INVALID_ARGUMENT,
                                () -> branches.update(wrong.build(), field))
                            .fieldViolations())
                    .containsKey("branch." + field));
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> branch(" SOUTH", ""));

    String deepest = south;
    for (int depth = 3; depth <= 31; depth++) {
      deepest = branch("Level " + depth + " of ", deepest);
    }
    String almostFull = deepest;
    assertRefused(ERROR_REASON_LIMIT_EXCEEDED, () -> branches.move(north, almostFull));
    branches.move(shire, almostFull);
    assertRefused(ERROR_REASON_LIMIT_EXCEEDED, () -> branch("Too deep", shire));
    assertThat(branches.tree()).extracting(BranchNode::getId).contains(kingdom);
  }

  @Test
  void officerManagesOnlyTheBranchesAndMembersBelowThem() {
    Boardwire officer = officer(north, "manage_branches", "manage_members").client();
    Member local =
        officer
            .members()
            .create(
                CreateMemberRequest.newBuilder()
                    .setMember(
                        Member.newBuilder()
                            .setName("Local")
                            .setBranchId(shire)
                            .setBirthDate("2001-02-03"))
                    .build())
            .getMember();
    officer
        .branches()
        .move(officer.branches().create(named("Canton"), "Here", shire).getId(), north);

    assertDenied("MANAGE_BRANCHES", () -> officer.branches().move(shire, south));
    assertDenied("MANAGE_BRANCHES", () -> officer.branches().move(south, shire));
    assertDenied(
        "MANAGE_BRANCHES everywhere", () -> officer.branches().create(named("Rival"), "Here", ""));
    assertDenied(
        "MANAGE_MEMBERS",
        () -> officer.members().update(local.toBuilder().setBranchId(south).build(), "branch_id"));
    assertDenied("MANAGE_MEMBERS everywhere", () -> officer.members().createServiceAccount("Bot"));
    assertThat(
            Rows.lines(
                officer.grids().select("branches").subRowsOf(north, "children").columns("members")))
        .containsExactlyInAnyOrder("1|" + named("Shire"), "0|" + named("Canton"));

    TestMember bystander = officer(south, "manage_members");
    assertThat(officer.members().get(local.getId()).getBirthDate()).isEqualTo("2001-02-03");
    assertThat(bystander.client().members().list())
        .extracting(Member::getBirthDate)
        .containsOnly("");
    assertThat(Streams.history(admin).toString()).doesNotContain("2001-02-03");
    assertRefused(
        ERROR_REASON_INVALID_ARGUMENT,
        () ->
            officer
                .members()
                .update(local.toBuilder().setBirthDate("2001-02-30").build(), "birth_date"));
  }

  @Test
  void moveCannotWidenItsMoversOwnRights() {
    TestMember mover = officer("", "manage_branches");
    grant(mover, role("Reader", "read_board"), north, true);

    assertDenied("read_board", () -> mover.client().branches().move(south, shire));
    assertThat(mover.client().branches().move(shire, south).getParentId()).isEqualTo(south);
  }
}
