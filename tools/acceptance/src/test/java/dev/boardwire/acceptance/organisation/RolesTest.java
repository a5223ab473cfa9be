package dev.boardwire.acceptance.organisation;

import static dev.boardwire.acceptance.gateway.MessageFixture.grant;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IN_USE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.EventType.EVENT_TYPE_ACCESS_CHANGED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_ADMIN;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.LiveGrid;
import dev.boardwire.client.Masks;
import dev.boardwire.client.MemberClient;
import dev.boardwire.client.Places;
import dev.boardwire.client.RoleClient;
import dev.boardwire.client.Subscription;
import dev.boardwire.client.TableClient;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ClearCachesResponse;
import dev.boardwire.v1.ConsumerSink;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.ExplainRequest;
import dev.boardwire.v1.ExplainResponse;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.RemoveTableMemberRequest;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.SearchRequest;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.UpdateBoardRequest;
import dev.boardwire.v1.WatchRequest;
import java.io.OutputStream;
import java.sql.Connection;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class RolesTest extends OrganisationFixture {
  @Test
  void managingLanesEditingAddingAndExportingAreEachHeldOnTheirOwn() {
    TestBoard board = boardIn(shire);
    Map<String, Consumer<Boardwire>> uses =
        Map.of(
            "manage_lanes", client -> client.lanes().create(board.id(), "Lane"),
            "edit_board",
                client ->
                    client
                        .boards()
                        .update(
                            UpdateBoardRequest.newBuilder()
                                .setBoard(Board.newBuilder().setId(board.id()).setName("Renamed"))
                                .setUpdateMask(Masks.of("name"))
                                .build()),
            "add_cards", client -> client.cards().create(board.laneId("Todo"), "Card"),
            "export_board",
                client ->
                    client.transfer().exportBoard(board.id(), OutputStream.nullOutputStream()));

    for (String held : uses.keySet()) {
      Boardwire holder = officer(north, "read_board", held).client();
      uses.forEach(
          (permission, use) -> {
            if (permission.equals(held)) {
              use.accept(holder);
            } else {
              assertDenied(permission.toUpperCase(Locale.ROOT), () -> use.accept(holder));
            }
          });
      assertRefused(
          ERROR_REASON_NOT_FOUND, () -> uses.get(held).accept(officer(north, held).client()));
    }
  }

  @Test
  void gridsSearchExportsAndTablesGoByTheSameRights() {
    TestBoard near = boardIn(shire);
    near.addCard("Todo", "Pavilion near");
    boardIn(south).addCard("Todo", "Pavilion far");
    String tableId =
        admin.tables().create("Roster", TableClient.field("Name", FIELD_TYPE_TEXT)).getId();
    admin.branches().assignTable(tableId, north);
    TestMember officer = officer(north, "read_board", "read_table");
    Boardwire reader = officer.client();

    assertThat(Rows.column(reader.grids().select("cards"), "title"))
        .containsExactly("Pavilion near");
    assertThat(reader.search().find(SearchRequest.newBuilder().setQuery("pavilion").build()))
        .hasSize(1);
    assertThat(reader.tables().list()).extracting(Table::getId).containsExactly(tableId);
    assertThat(reader.branches().listHoldings(south)).isEmpty();
    assertThat(Rows.csv(reader.grids().select("cards"))).doesNotContain("Pavilion");
    assertDenied("EXPORT_BOARD", () -> Rows.csv(reader.grids().select(near.id())));
    assertDenied("EXPORT_BOARD", () -> reader.transfer().copyBoard(near.id()));
    assertDenied("EXPORT_TABLE", () -> Rows.csv(reader.grids().select(tableId)));

    try (LiveGrid live = reader.grids().select("cards").live()) {
      grant(officer, role("Exporter", "read_board", "export_board"), south, false);
      await().atMost(Duration.ofMinutes(1)).until(() -> live.rows().size() == 2);
    }
    assertThat(Rows.csv(reader.grids().select("cards")))
        .contains("Pavilion far")
        .doesNotContain("Pavilion near");
  }

  @Test
  void nobodyGrantsMoreThanTheyHoldWiderOrForLonger() {
    TestMember officer = server.newMember(WORKSPACE_ROLE_MEMBER);
    TestMember other = server.newMember(WORKSPACE_ROLE_MEMBER);
    admin
        .roles()
        .grant(
            RoleClient.grantOf(role("Officer", "grant_roles", "read_board"), officer.id())
                .setBranchId(north)
                .setEndTime(in(Duration.ofDays(10))));
    RoleClient roles = officer.client().roles();
    Grant.Builder within =
        RoleClient.grantOf(role("Reader", "read_board"), other.id())
            .setBranchId(north)
            .setEndTime(in(Duration.ofDays(10)));

    assertDenied(
        "add_cards", () -> roles.grant(within.clone().setRoleId(role("Writer", "add_cards"))));
    assertDenied("all below it", () -> roles.grant(within.clone().setIncludeDescendants(true)));
    assertDenied("GRANT_ROLES", () -> roles.grant(within.clone().setBranchId(shire)));
    assertDenied("GRANT_ROLES everywhere", () -> roles.grant(within.clone().clearBranchId()));
    assertDenied(
        "as long as", () -> roles.grant(within.clone().setEndTime(in(Duration.ofDays(11)))));
    assertDenied(
        "add_cards",
        () -> roles.revokeGrant(grant(other, role("Adder", "add_cards"), north, false).getId()));
    roles.revokeGrant(roles.grant(within).getId());

    RoleClient author = officer("", "manage_roles", "read_board").client().roles();
    Role own = author.create(named("Own"), "read_board");
    assertDenied(
        "comment",
        () -> author.update(own.toBuilder().addPermissions("comment").build(), "permissions"));
    for (String never :
        List.of("administer", "manage_channels", "operate", "unheard_of", "audit")) {
      assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> role("Too much", never));
    }
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> admin.roles().create("Admin"));
  }

  @Test
  void managerOfMembersCannotReachRightsThroughThem() {
    TestMember manager =
        officer("", "manage_members", "manage_workspace", "read_board", "manage_board_members");
    MemberClient members = manager.client().members();
    TestBoard board = server.newBoard("Todo");
    TestMember bot = server.newMember(board, SCOPE_ROLE_EDITOR);
    TestMember marshal = person("Marshal", shire);
    grant(marshal, role("Marshal", "edit_cards"), shire, false);

    assertDenied(
        "hold all",
        () ->
            members.update(
                manager.member().toBuilder().setRole(WORKSPACE_ROLE_ADMIN).build(), "role"));
    assertDenied(
        "hold all",
        () ->
            members.update(
                admin.auth().whoAmI().getMember().toBuilder().setEmail("mine@example.com").build(),
                "email"));
    assertDenied(
        "edit_cards",
        () ->
            members.update(
                marshal.member().toBuilder().setEmail("mine@example.com").build(), "email"));
    assertDenied(
        "Only an admin",
        () ->
            members.update(manager.member().toBuilder().addReadTopics(">").build(), "read_topics"));
    assertDenied("do not hold", () -> manager.client().tokens().create(bot.id(), "Borrowed"));
    assertDenied(
        "do not hold",
        () -> manager.client().boards().setMember(board.id(), manager.id(), SCOPE_ROLE_ADMIN));
    assertDenied("do not hold", () -> manager.client().branches().assignBoard(board.id(), shire));
    assertDenied(
        "ADMINISTER",
        () ->
            manager
                .client()
                .exports()
                .create(
                    Export.newBuilder()
                        .setId("theirs")
                        .setOwnerId(bot.id())
                        .setConsumer(ConsumerSink.getDefaultInstance())
                        .build()));
    members.update(marshal.member().toBuilder().setDeactivated(true).build(), "deactivated");
    assertDenied("edit_cards", () -> members.update(marshal.member(), "deactivated"));
    assertThat(
            members
                .update(marshal.member().toBuilder().setName("Renamed").build(), "name")
                .getName())
        .isEqualTo("Renamed");
  }

  @Test
  void datedGrantStartsAndEndsWithTheClockAndTheFeedSaysSo() {
    TestBoard board = boardIn(shire);
    TestMember member = server.newMember(WORKSPACE_ROLE_MEMBER);
    admin
        .roles()
        .grant(
            RoleClient.grantOf(role("Reader", "read_board"), member.id())
                .setStartTime(in(Duration.ofDays(1)))
                .setEndTime(in(Duration.ofDays(2))));
    Recorder seen = new Recorder();
    Supplier<Long> notices =
        () ->
            Streams.events(seen.changes()).stream()
                .filter(event -> event.getType() == EVENT_TYPE_ACCESS_CHANGED)
                .count();

    try (Subscription unused = member.client().feed().watch(seen)) {
      assertThat(member.client().boards().list()).isEmpty();
      server.clock().advance(Duration.ofDays(1));
      assertThat(member.client().boards().get(board.id()).getId()).isEqualTo(board.id());
      await().atMost(Duration.ofMinutes(1)).until(() -> notices.get() == 1);
      server.clock().advance(Duration.ofDays(1));
      assertThat(member.client().boards().list()).isEmpty();
      await().atMost(Duration.ofMinutes(1)).until(() -> notices.get() == 2);
    }
  }

  @Test
  void readerOfEveryBoardUndoesTheirOwnEditAndIsToldOfALostTable() {
    TestBoard board = boardIn(shire);
    TestMember member = officer("", "read_board", "edit_cards");
    member
        .client()
        .cards()
        .update(board.addCard("Todo", "Before").toBuilder().setTitle("After").build(), "title");
    member.client().history().undo(board.id());
    assertThat(board.titlesIn("Todo")).containsExactly("Before");

    String tableId =
        admin.tables().create("Roster", TableClient.field("Name", FIELD_TYPE_TEXT)).getId();
    admin.tables().setMember(tableId, member.id(), SCOPE_ROLE_VIEWER);
    long before = board.revision();
    admin
        .tables()
        .removeMember(
            RemoveTableMemberRequest.newBuilder()
                .setTableId(tableId)
                .setMemberId(member.id())
                .build());

    assertThat(
            Streams.events(
                Recorder.replay(
                    member.client(), WatchRequest.newBuilder().setAfterRevision(before).build())))
        .extracting(Event::getType)
        .contains(EVENT_TYPE_ACCESS_CHANGED);
  }

  @Test
  void explainNamesWhatGivesAPermissionAndWhyTheRestDoesNot() {
    TestBoard board = boardIn(shire);
    TestMember member = server.newMember(WORKSPACE_ROLE_MEMBER);
    String adder = role("Adder", "add_cards");
    grant(member, adder, north, false);
    Grant reaching = grant(member, adder, kingdom, true);
    ExplainRequest question =
        ExplainRequest.newBuilder()
            .setMemberId(member.id())
            .setPermission("add_cards")
            .setBoardId(board.id())
            .build();

    assertThat(admin.roles().explain(question).getAllowed()).isFalse();
    assertThat(admin.roles().explain(question).getReasons(0).getText()).contains("cannot read it");
    assertRefused(ERROR_REASON_NOT_FOUND, () -> member.client().roles().explain(question));
    admin.boards().setMember(board.id(), member.id(), SCOPE_ROLE_VIEWER);

    ExplainResponse answer = member.client().roles().explain(question);
    assertThat(answer.getAllowed()).isTrue();
    assertThat(answer.getReasons(0).getGrantId()).isEqualTo(reaching.getId());
    assertThat(answer.getReasonsList())
        .extracting(reason -> reason.getText().replace(Integer.toString(number), ""))
        .containsExactly(
            "Their role \"Adder\", granted in \"Kingdom\" and below, has add_cards",
            "Their role in the workspace, member, does not have add_cards",
            "Their role on it, viewer, does not have add_cards",
            "Their role \"Adder\", granted in \"North\", has add_cards, but does not reach there");
  }

  @Test
  void sessionAsksARoleOfTheWorkspacesOwnWhileTheyHaveIt() {
    TestMember ana = person("Ana", shire);
    Grant grant = grant(ana, role("Herald"), "", false);
    grant(person("Only locally", shire), grant.getRoleId(), shire, false);
    Session session = admin.sessions().ask("role:" + named("herald"), "Announce it?").open();
    assertThat(session.getSubjectIdsList()).containsExactly(ana.id());
    assertRefused(ERROR_REASON_IN_USE, () -> admin.roles().delete(grant.getRoleId()));

    admin.roles().revokeGrant(grant.getId());

    assertDenied("no longer answer", () -> ana.answer("Yes"));
  }

  @Test
  void warmCheckReadsNoTableOfRightsAndCachesAreReachedOnEveryNode() throws Exception {
    TestBoard board = boardIn(shire);
    Card card = board.addCard("Todo", "Card");
    TestMember officer = officer(kingdom, "read_board", "edit_cards");
    TestNode second = server.addNode();
    Boardwire elsewhere =
        server.connect(options -> options.url(second.url()).token(officer.token()));
    List.of(officer.client(), elsewhere).forEach(client -> client.cards().get(card.getId()));

    try (Connection connection = server.database().connect();
        Statement statement = connection.createStatement()) {
      connection.setAutoCommit(false);
      statement.execute(
          "lock table members, tokens, memberships, grants, roles, branches, holdings, cache_stamps");
      assertThat(elsewhere.cards().get(card.getId()).getTitle()).isEqualTo("Card");
      assertThat(
              elsewhere
                  .cards()
                  .move(card.getId(), board.laneId("Todo"), Places.first())
                  .getRevision())
          .isPositive();
    }

    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> admin.caches().inspect().getNodesCount() == 2);
    ClearCachesResponse cleared = admin.caches().clear("branches");
    assertThat(cleared.getSilentNodes()).isZero();
    assertThat(cleared.getNodesList())
        .hasSize(2)
        .allSatisfy(
            node ->
                assertThat(node.getGroupsList())
                    .extracting(group -> group.getName() + " " + (group.getEntries() > 0))
                    .containsExactly("permissions true", "roles true", "branches false"));
    assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> admin.caches().clear("everything"));
    second.stop();
  }
}
