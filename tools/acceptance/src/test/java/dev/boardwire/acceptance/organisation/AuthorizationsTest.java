package dev.boardwire.acceptance.organisation;

import static dev.boardwire.acceptance.gateway.MessageFixture.grant;
import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_ACTIVE;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_DENIED;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_EXPIRED;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_LAPSED;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_RENEWED;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_REVOKED;
import static dev.boardwire.v1.AuthorizationState.AUTHORIZATION_STATE_WITHDRAWN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_ARGUMENT;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_IN_USE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_ELIGIBLE;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_WRONG_STATE;
import static dev.boardwire.v1.RoleReach.ROLE_REACH_BRANCH;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.Mailbox;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.acceptance.Timeline;
import dev.boardwire.client.AuthorizationClient;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.RoleClient;
import dev.boardwire.client.Subscription;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.ActivityUse;
import dev.boardwire.v1.Approver;
import dev.boardwire.v1.Authorization;
import dev.boardwire.v1.AuthorizationState;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.InboxItem;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class AuthorizationsTest extends OrganisationFixture {
  private final String permission =
      admin.roles().createPermission(named("approve_marshals"), "").getName();
  private final String approving = role("Earl Marshal", permission);
  private final String marshal = role("Marshal", "read_board", "add_cards");
  private final TestMember ana = person("Ana", shire);

  private Activity.Builder activity() {
    return Activity.newBuilder()
        .setName(named("Marshal"))
        .setApproverPermission(permission)
        .setTermDays(365)
        .setRoleId(marshal);
  }

  private TestMember approver(String name, String home, String branchId, boolean below) {
    TestMember approver = person(name, home);
    grant(approver, approving, branchId, below);
    return approver;
  }

  private void setAge(TestMember member, int years, int moreDays) {
    String born =
        LocalDate.ofInstant(server.clock().instant(), ZoneOffset.UTC)
            .minusYears(years)
            .minusDays(moreDays)
            .toString();
    admin.members().update(member.member().toBuilder().setBirthDate(born).build(), "birth_date");
  }

  private Authorization awaitState(Authorization authorization, AuthorizationState state) {
    return await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> admin.authorizations().get(authorization.getId()),
            now -> now.getState() == state);
  }

  private static List<String> noticesOf(TestMember member) {
    return member.client().inbox().listItems().stream()
        .map(InboxItem::getSession)
        .filter(Session::getIsNotice)
        .map(Session::getMessage)
        .toList();
  }

  @Test
  void marshalIsApprovedByMailRenewedAndEndsWithItsTerm() {
    TestNode second = server.addNode();
    Boardwire anaElsewhere =
        server.connect(options -> options.url(second.url()).token(ana.token()));
    TestMember zoe = approver("Zoe", kingdom, kingdom, true);
    TestMember bo = approver("Bo", shire, shire, false);
    grant(bo, approving, north, true);
    TestMember al = approver("al", shire, "", false);
    approver("Not below", north, north, false);
    approver("Elsewhere", south, south, true);
    admin
        .roles()
        .grant(
            RoleClient.grantOf(approving, person("Not yet", shire).id())
                .setStartTime(in(Duration.ofDays(9000))));
    grant(ana, approving, shire, false);
    TestBoard field = server.newBoard("Todo");

    try (Mailbox mail = new Mailbox(admin)) {
      String activityId =
          admin
              .activities()
              .create(
                  activity().setMinimumAge(18).setApprovalsNeeded(2).setChannelId(mail.channelId))
              .getId();
      assertThat(
              assertRefused(
                  ERROR_REASON_NOT_ELIGIBLE,
                  () -> ana.client().authorizations().request(activityId)))
          .hasMessageContaining("no birth date");
      setAge(ana, 18, -1);
      assertThat(
              assertRefused(
                  ERROR_REASON_NOT_ELIGIBLE,
                  () -> ana.client().authorizations().request(activityId)))
          .hasMessageContaining("18 or older");
      setAge(ana, 18, 0);

      assertThat(ana.client().authorizations().listApprovers(activityId))
          .extracting(Approver::getLabel)
          .containsExactly(
              named("Kingdom") + ": Zoe",
              named("Shire") + ": al",
              named("Shire") + ": Bo",
              "Admin");
      Authorization first = ana.client().authorizations().request(activityId);
      mail.take(ana.member().getEmail(), "has been sent. It needs 2 approvals");
      approveByMail(mail, zoe);
      mail.take(ana.member().getEmail(), "has 1 of its 2 approvals");
      assertRefused(ERROR_REASON_NOT_FOUND, () -> anaElsewhere.boards().get(field.id()));
      approveByMail(mail, bo);

      anaElsewhere.cards().create(field.laneId("Todo"), "Inspect the armour");
      assertThat(admin.authorizations().get(first.getId()).getApprovedByIdsList())
          .containsExactlyInAnyOrder(zoe.id(), bo.id());
      mail.take(ana.member().getEmail(), "You are authorized for");
      Recorder seen = new Recorder();
      Subscription watch = anaElsewhere.feed().watchBoard(field.id(), field.revision(), seen);

      Instant end = server.clock().instant().plus(Duration.ofDays(2 * 365));
      server.clock().advance(Duration.ofDays(300));
      Authorization renewal = ana.client().authorizations().renew(first.getId()).getAuthorization();
      assertThat(renewal.getApprovalsNeeded()).isEqualTo(1);
      Http.submit(
          Mailbox.linkIn(mail.take(al.member().getEmail(), "authorized again")), "reply", "0");
      assertThat(admin.authorizations().get(renewal.getId()).getEndTime().getSeconds())
          .isEqualTo(end.getEpochSecond());
      assertThat(admin.authorizations().get(first.getId()).getState())
          .isEqualTo(AUTHORIZATION_STATE_RENEWED);

      server.clock().set(end.minusSeconds(1));
      field.addCard("Todo", "In time");
      seen.awaitRevision(field.revision());
      server.clock().set(end);
      assertRefused(
          ERROR_REASON_NOT_FOUND,
          () -> anaElsewhere.cards().create(field.laneId("Todo"), "Hers, too late"));
      field.addCard("Todo", "Too late");

      assertRefused(ERROR_REASON_NOT_FOUND, watch::awaitEnd);
      assertThat(Streams.createdTitles(seen.changes())).containsExactly("In time");
      mail.take(ana.member().getEmail(), "has expired");
      assertThat(admin.authorizations().get(renewal.getId()).getState())
          .isEqualTo(AUTHORIZATION_STATE_EXPIRED);
      assertThat(admin.activities().get(activityId).getUse())
          .isEqualTo(
              ActivityUse.newBuilder().setPreviousCount(2).addApproverRoleIds(approving).build());
    } finally {
      second.stop();
    }
  }

  private static void approveByMail(Mailbox mail, TestMember approver) {
    String link = Mailbox.linkIn(mail.take(approver.member().getEmail(), "asks to be authorized"));
    assertThat(Http.submit(link, "reply", "0").status()).isEqualTo(303);
  }

  @Test
  void approverIsCheckedAgainOnAnsweringAndAnApprovalLapsesWithTheirRight() {
    TestMember bo = person("Bo", shire);
    Grant bos = grant(bo, approving, shire, false);
    TestMember cy = approver("Cy", north, north, true);
    TestMember di = approver("Di", kingdom, kingdom, true);
    String activityId = admin.activities().create(activity().setApprovalsNeeded(2)).getId();
    String id =
        ana.client().authorizations().request(activityId, bo.id(), cy.id(), di.id()).getId();

    assertDenied("not asked", () -> ana.client().authorizations().approve(id));
    bo.client().authorizations().approve(id);
    admin.roles().revokeGrant(bos.getId());
    assertThat(cy.client().authorizations().approve(id).getApprovedByIdsList())
        .containsExactly(cy.id());
    assertDenied("no longer answer", () -> bo.client().authorizations().approve(id));

    admin.branches().move(shire, south);
    assertDenied("no longer answer", () -> cy.client().authorizations().approve(id));
    admin.branches().move(shire, north);
    assertThat(di.client().authorizations().approve(id).getState())
        .isEqualTo(AUTHORIZATION_STATE_ACTIVE);
  }

  @Test
  void requestIsDeniedWithdrawnOrRevokedAndOnlyThoseConcernedSeeIt() {
    TestMember bo = approver("Bo", shire, shire, false);
    TestMember inReach = officer(north, "manage_authorizations");
    TestMember outOfReach = officer(south, "manage_authorizations");
    String activityId =
        admin.activities().create(activity().setRoleReach(ROLE_REACH_BRANCH)).getId();
    AuthorizationClient hers = ana.client().authorizations();
    assertRefused(ERROR_REASON_INVALID_ARGUMENT, () -> hers.request(activityId, ana.id()));

    String denied = hers.request(activityId, bo.id()).getId();
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> hers.request(activityId));
    assertDenied("MANAGE_AUTHORIZATIONS", () -> bo.client().authorizations().withdraw(denied));
    assertThat(bo.client().authorizations().deny(denied, "Not yet").getEnderId())
        .isEqualTo(bo.id());
    Authorization withdrawn =
        hers.withdraw(hers.request(activityId, bo.id()).getId()).getAuthorization();
    assertThat(admin.sessions().get(withdrawn.getSessionId()).getState())
        .isEqualTo(SessionState.SESSION_STATE_CANCELLED);
    assertRefused(
        ERROR_REASON_WRONG_STATE, () -> bo.client().authorizations().approve(withdrawn.getId()));
    String active =
        bo.client().authorizations().approve(hers.request(activityId, bo.id()).getId()).getId();
    assertThat(List.of(shire, north))
        .extracting(id -> admin.roles().holds(ana.id(), "add_cards", id))
        .containsExactly(true, false);
    assertRefused(
        ERROR_REASON_IN_USE,
        () ->
            admin.roles().revokeGrant(admin.roles().listGrants(ana.id()).toList().get(0).getId()));
    hers.renew(active);

    assertRefused(
        ERROR_REASON_NOT_FOUND,
        () -> outOfReach.client().authorizations().revoke(active, "Unsafe"));
    inReach.client().authorizations().revoke(active, "Unsafe");

    assertThat(admin.roles().listGrants(ana.id())).isEmpty();
    assertThat(inReach.client().authorizations().list())
        .extracting(Authorization::getState)
        .containsExactly(
            AUTHORIZATION_STATE_DENIED,
            AUTHORIZATION_STATE_WITHDRAWN,
            AUTHORIZATION_STATE_REVOKED,
            AUTHORIZATION_STATE_LAPSED);
    assertThat(noticesOf(ana))
        .anyMatch(text -> text.endsWith("was denied: Not yet"))
        .anyMatch(text -> text.endsWith(": Unsafe"));
    assertThat(outOfReach.client().authorizations().list()).isEmpty();
    assertThat(outOfReach.client().grids().select("authorizations").count()).isZero();
    assertThat(Streams.events(Streams.history(outOfReach.client())))
        .noneMatch(event -> event.getResource().hasAuthorization());
    assertThat(Streams.events(Streams.history(bo.client())))
        .anyMatch(event -> event.getResource().getAuthorization().getId().equals(denied));
  }

  @Test
  void systemViewsDivideTheGridAndADeletedActivityKeepsItsHistory() {
    TestMember bo = approver("Bo", shire, shire, false);
    String activityId = admin.activities().create(activity()).getId();
    bo.client()
        .authorizations()
        .deny(ana.client().authorizations().request(activityId).getId(), "");
    String active =
        bo.client()
            .authorizations()
            .approve(ana.client().authorizations().request(activityId).getId())
            .getId();
    Authorization renewal = ana.client().authorizations().renew(active).getAuthorization();

    Map<String, List<String>> states = new TreeMap<>();
    ana.client()
        .views()
        .list("authorizations")
        .forEach(
            view ->
                states.put(
                    view.getName(),
                    Rows.column(
                        ana.client().grids().select("authorizations").view(view.getId()),
                        "state")));
    assertThat(states)
        .isEqualTo(
            Map.of(
                "Current",
                List.of("active"),
                "Pending",
                List.of("pending"),
                "Previous",
                List.of("denied")));
    assertThat(
            Rows.lines(
                ana.client()
                    .grids()
                    .select("activities")
                    .search(named("Marshal"))
                    .columns("role", "active", "pending", "previous")))
        .containsExactly(named("Marshal") + "|1|1|1|" + named("Marshal"));

    admin.activities().delete(activityId);
    assertThat(awaitState(renewal, AUTHORIZATION_STATE_WITHDRAWN).getReason()).contains("deleted");
    assertThat(admin.activities().get(activityId).getUse().getActiveCount()).isEqualTo(1);
    String successor = admin.activities().create(activity()).getId();
    assertRefused(ERROR_REASON_ALREADY_EXISTS, () -> admin.activities().restore(activityId));
    admin.activities().delete(successor);
    assertThat(admin.activities().restore(activityId).getActivity().hasDeleteTime()).isFalse();
  }

  @Test
  void requestGoesToTheAdminsWhenItsOnlyApproverIsDeactivatedAndLapsesUndecided() {
    TestMember bo = approver("Bo", shire, shire, false);
    Authorization pending =
        ana.client()
            .authorizations()
            .request(admin.activities().create(activity()).getId(), bo.id());

    admin.members().update(bo.member().toBuilder().setDeactivated(true).build(), "deactivated");

    new Timeline(admin, pending.getSessionId()).awaitFirst("ESCALATED");
    assertThat(admin.authorizations().get(pending.getId()).getApproverIdsList())
        .contains(admin.auth().whoAmI().getMember().getId());
    server.clock().advance(Duration.ofDays(30));
    assertThat(awaitState(pending, AUTHORIZATION_STATE_LAPSED).getReason()).contains("in time");
  }

  @Test
  void activityIsRefusedUnlessItsTermsMakeSenseAndItsAuthorHoldsItsRole() {
    Map.of(
            "activity.maximum_age",
            activity().setMinimumAge(18).setMaximumAge(17),
            "activity.approvals_needed",
            activity().setApprovalsNeeded(0),
            "activity.renewal_approvals_needed",
            activity().setRenewalApprovalsNeeded(0),
            "activity.term_days",
            activity().setTermDays(0),
            "activity.approver_permission",
            activity().setApproverPermission("administer"),
            "activity.channel_id",
            activity().setChannelId("none"))
        .forEach(
            (field, wrong) ->
                assertThat(
                        assertRefused(
                                ERROR_REASON_INVALID_ARGUMENT,
                                () -> admin.activities().create(wrong))
                            .fieldViolations())
                    .containsKey(field));
    assertDenied(
        "read_board",
        () -> officer("", "manage_activities").client().activities().create(activity()));

    setAge(ana, 18, 0);
    String youth = admin.activities().create(activity().setMaximumAge(17)).getId();
    assertThat(
            assertRefused(
                ERROR_REASON_NOT_ELIGIBLE, () -> ana.client().authorizations().request(youth)))
        .hasMessageContaining("17 or younger");
    admin
        .activities()
        .update(
            Activity.newBuilder().setId(youth).setApprovalsNeeded(2).build(),
            "maximum_age",
            "approvals_needed");
    assertThat(
            assertRefused(
                ERROR_REASON_NOT_ELIGIBLE, () -> ana.client().authorizations().request(youth)))
        .hasMessageContaining("only 1 could");
    assertRefused(ERROR_REASON_IN_USE, () -> admin.roles().delete(marshal));
  }
}
