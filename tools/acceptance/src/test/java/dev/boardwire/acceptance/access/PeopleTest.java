package dev.boardwire.acceptance.access;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_TOKEN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_LAST_ADMIN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_WRONG_CREDENTIALS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_WRONG_STATE;
import static dev.boardwire.v1.Permission.PERMISSION_AUDIT;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import com.microsoft.playwright.Browser;
import com.microsoft.playwright.Page;
import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.acceptance.Chromium;
import dev.boardwire.acceptance.Mailbox;
import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.GateClient;
import dev.boardwire.client.Masks;
import dev.boardwire.client.Places;
import dev.boardwire.client.Replies;
import dev.boardwire.client.RoleClient;
import dev.boardwire.client.Subscription;
import dev.boardwire.client.Where;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.ChangePasswordRequest;
import dev.boardwire.v1.CreateInvitationRequest;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.Invitation;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.RegisterRequest;
import dev.boardwire.v1.Registration;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.UpdateWorkspaceRequest;
import dev.boardwire.v1.Workspace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Password resets, verification, impersonation, deactivation and erasure. */
class PeopleTest extends BoardFixture {
  private static final String NEW_PASSWORD = "quite another password";

  private final Boardwire nobody = server.connect("");
  private final TestMember ana = server.newPerson("Ana Quillfeather", WORKSPACE_ROLE_MEMBER);
  private final String email = ana.member().getEmail();

  private Mailbox useMail() {
    Mailbox mail = new Mailbox(admin);
    setWorkspace(admin, Workspace.newBuilder().setMailChannelId(mail.channelId), "mail_channel_id");
    return mail;
  }

  private static void setWorkspace(Boardwire client, Workspace.Builder workspace, String field) {
    client
        .workspaces()
        .update(
            UpdateWorkspaceRequest.newBuilder()
                .setWorkspace(workspace)
                .setUpdateMask(Masks.of(field))
                .build());
  }

  private String resetMail(Mailbox mail, String address) {
    nobody.recovery().requestPasswordReset("", address);
    return mail.take(address.toLowerCase(Locale.ROOT), "Reset your password");
  }

  @Test
  void mailedLinkSetsAPasswordOnceAndEndsTheSignIns() {
    assertRefused(
        ERROR_REASON_WRONG_STATE, () -> nobody.recovery().requestPasswordReset("", email));
    Boardwire signedIn =
        server.connect(options -> options.signIn(nobody.auth().logIn(email, TestServer.PASSWORD)));
    try (Mailbox mail = useMail()) {
      nobody.recovery().requestPasswordReset("", "stranger@example.com");
      String text = resetMail(mail, email.toUpperCase(Locale.ROOT));
      String link = Mailbox.linkIn(text);

      assertThat(Http.get(link).body()).contains(email, "New password");
      assertThat(Http.submit(link, "password", "short").status()).isEqualTo(400);
      assertThat(Http.submit(link, "password", NEW_PASSWORD).body()).contains("has been set");

      assertThat(Http.submit(link, "password", NEW_PASSWORD).body())
          .as("a second tap")
          .contains("has been set");
      assertThat(Http.submit(link, "password", "another long password").status()).isEqualTo(404);
      assertThat(Http.get(link).status()).isEqualTo(404);
      assertRefused(
          ERROR_REASON_WRONG_CREDENTIALS,
          () -> nobody.recovery().resetPassword(Mailbox.codeIn(text), "a third password"));
      assertRefused(
          ERROR_REASON_WRONG_CREDENTIALS, () -> nobody.auth().logIn(email, TestServer.PASSWORD));
      assertRefused(ERROR_REASON_INVALID_TOKEN, () -> signedIn.auth().whoAmI());
      assertThat(nobody.auth().logIn(email, NEW_PASSWORD).getAccessToken()).isNotEmpty();
      assertThat(ana.client().auth().whoAmI().getMember().getEmailVerified()).isTrue();
      assertThat(mail.recipients()).containsExactly(email);
      assertThat(new StoredData(server).tablesWith(Mailbox.codeIn(text))).isEmpty();
    }
  }

  @Test
  void codeEndsWithItsHourOrItsAddressAndServesOnePurpose() {
    try (Mailbox mail = useMail()) {
      String late = Mailbox.codeIn(resetMail(mail, email));
      server.clock().advance(Duration.ofHours(1));
      assertRefused(
          ERROR_REASON_WRONG_CREDENTIALS,
          () -> nobody.recovery().resetPassword(late, NEW_PASSWORD));

      ana.client().recovery().requestVerification();
      String verifying = Mailbox.codeIn(mail.take(email, "Verify your address"));
      assertRefused(
          ERROR_REASON_WRONG_CREDENTIALS,
          () -> nobody.recovery().resetPassword(verifying, NEW_PASSWORD));
      assertRefused(
          ERROR_REASON_WRONG_CREDENTIALS, () -> admin.recovery().verifyAddress(verifying));
      assertThat(ana.client().recovery().verifyAddress(verifying).getEmailVerified()).isTrue();

      String outdated = Mailbox.codeIn(resetMail(mail, email));
      assertThat(
              admin
                  .members()
                  .update(ana.member().toBuilder().setEmail("new-" + email).build(), "email")
                  .getEmailVerified())
          .isFalse();
      assertRefused(
          ERROR_REASON_WRONG_CREDENTIALS,
          () -> nobody.recovery().resetPassword(outdated, NEW_PASSWORD));
    }
  }

  @Test
  void ownerOfAnAddressLocksOutWhoeverRegisteredWithIt() {
    String address = "owner@example.com";
    setWorkspace(
        admin,
        Workspace.newBuilder().setRegistration(Registration.REGISTRATION_OPEN),
        "registration");
    try (Mailbox mail = useMail()) {
      String id =
          nobody
              .auth()
              .register(
                  RegisterRequest.newBuilder()
                      .setEmail(address)
                      .setName("Squatter")
                      .setPassword(TestServer.PASSWORD)
                      .build())
              .getMember()
              .getId();
      mail.take(address, "Verify your address");
      Boardwire squatter =
          server.connect(
              server
                  .connect(
                      options -> options.signIn(nobody.auth().logIn(address, TestServer.PASSWORD)))
                  .tokens()
                  .create(id, "Kept")
                  .getSecret());

      nobody.recovery().resetPassword(Mailbox.codeIn(resetMail(mail, address)), NEW_PASSWORD);

      assertRefused(ERROR_REASON_INVALID_TOKEN, () -> squatter.auth().whoAmI());
    }
  }

  @Test
  void onlyAnAdminDecidesWhereResetsAreMailed() {
    admin
        .roles()
        .grant(
            RoleClient.grantOf(
                admin.roles().create("Steward", "manage_workspace").getId(), ana.id()));
    assertInvalid(
        "workspace.mail_channel_id",
        "SMTP or SES",
        () ->
            setWorkspace(
                admin, Workspace.newBuilder().setMailChannelId("mesh"), "mail_channel_id"));
    try (Mailbox mail = useMail()) {
      assertRefused(
          ERROR_REASON_PERMISSION_DENIED,
          () -> setWorkspace(ana.client(), Workspace.newBuilder(), "mail_channel_id"));
      assertRefused(
          ERROR_REASON_PERMISSION_DENIED,
          () ->
              server
                  .connect(EveryRpcTest.tokenWithAllBut(admin, PERMISSION_AUDIT))
                  .channels()
                  .delete(mail.channelId));
    }
  }

  @Test
  void impersonatorsChangesNameBothAndTheyCannotAnswerOrMintATokenOrOutstay() {
    TestMember boss = server.newMember(WORKSPACE_ROLE_ADMIN);
    admin.boards().setMember(board.id(), ana.id(), SCOPE_ROLE_EDITOR);
    Session session = admin.sessions().ask(ana.id(), "Approve?").open();
    Boardwire asAna =
        server.connect(boss.client().tokens().impersonate(ana.id(), "Support").getSecret());
    long before = board.revision();

    asAna.cards().create(board.laneId("Todo"), "For Ana");

    assertThat(board.changesAfter(before))
        .extracting(Change::getActorId, Change::getImpersonatorId)
        .containsExactly(tuple(ana.id(), boss.id()));
    assertThat(
            Rows.column(
                admin
                    .grids()
                    .select("changes")
                    .where(Where.choice("impersonator").is(boss.id()))
                    .columns("impersonator"),
                "impersonator"))
        .containsExactly(boss.member().getName());
    assertThat(ana.client().tokens().list(ana.id())).extracting(Token::getName).contains("Support");
    Boardwire asBoss = server.connect(admin.tokens().impersonate(boss.id(), "Chain").getSecret());
    assertThat(
            asAna
                .sessions()
                .ask("role:admin", "Agreed?")
                .also(boss.id())
                .also(server.newMember(WORKSPACE_ROLE_MEMBER).id())
                .barAsker()
                .open()
                .getSubjectIdsList())
        .doesNotContain(boss.id());
    List<org.junit.jupiter.api.function.Executable> forbidden =
        List.of(
            () -> asAna.sessions().answer(session.getId(), Replies.text("Yes")),
            () -> asAna.inbox().listItems().toList(),
            () -> asAna.tokens().create(ana.id(), "Kept"),
            () ->
                asAna
                    .auth()
                    .changePassword(
                        ChangePasswordRequest.newBuilder()
                            .setCurrentPassword(TestServer.PASSWORD)
                            .setNewPassword(NEW_PASSWORD)
                            .build()),
            () -> asAna.members().createServiceAccount("As the admin"),
            () ->
                asBoss
                    .members()
                    .create(
                        CreateMemberRequest.newBuilder()
                            .setMember(
                                Member.newBuilder().setName("Way in").setEmail("mine@example.com"))
                            .build()),
            () -> asBoss.tokens().impersonate(ana.id(), "Chain"));
    forbidden.forEach(call -> assertRefused(ERROR_REASON_PERMISSION_DENIED, call));

    server.clock().advance(Duration.ofHours(1));
    assertThatThrownBy(() -> asAna.auth().whoAmI())
        .isInstanceOf(BoardwireException.Unauthenticated.class);
    Subscription watch =
        server
            .connect(boss.client().tokens().impersonate(ana.id(), "Again").getSecret())
            .feed()
            .watch(new Recorder());
    admin
        .members()
        .update(boss.member().toBuilder().setRole(WORKSPACE_ROLE_MEMBER).build(), "role");
    assertRefused(ERROR_REASON_INVALID_TOKEN, watch::awaitEnd);
  }

  @Test
  void impersonatorCannotApproveWhatTheyBroughtToAGate() {
    TestMember boss = server.newMember(WORKSPACE_ROLE_ADMIN);
    TestMember other = server.newMember(WORKSPACE_ROLE_MEMBER);
    admin.boards().setMember(board.id(), ana.id(), SCOPE_ROLE_EDITOR);
    Gate.Builder gate =
        GateClient.approval(
            board.laneId("Doing"),
            board.laneId("Done"),
            board.laneId("Todo"),
            boss.id(),
            other.id());
    gate.getTermsBuilder().getQuorumBuilder().setBarsAsker(true);
    admin.gates().set(gate.build());

    server
        .connect(boss.client().tokens().impersonate(ana.id(), "Help").getSecret())
        .cards()
        .move(card.getId(), board.laneId("Doing"), Places.last());

    assertThat(other.awaitQuestion().getSession().getSubjectIdsList()).containsExactly(other.id());
  }

  @Test
  void deactivationEndsTokensForGoodAndEscalatesOpenQuestions() {
    TestMember deputy = server.newMember(WORKSPACE_ROLE_MEMBER);
    Session escalating =
        admin
            .sessions()
            .ask(ana.id(), "Deploy?")
            .escalateAfter(Duration.ofDays(3), deputy.id())
            .open();
    Session alone = admin.sessions().ask(ana.id(), "Only you?").open();

    admin.members().update(ana.member().toBuilder().setDeactivated(true).build(), "deactivated");

    assertThat(deputy.awaitQuestion().getSessionId()).isEqualTo(escalating.getId());
    assertThat(admin.sessions().await(alone).session().getReason()).contains("deactivated");
    admin.members().update(ana.member(), "deactivated");
    assertRefused(ERROR_REASON_INVALID_TOKEN, () -> ana.client().auth().whoAmI());
    assertThat(nobody.auth().logIn(email, TestServer.PASSWORD).getAccessToken()).isNotEmpty();
  }

  @Test
  void erasureLeavesNothingOfAPersonInAnyTableButTheirCards(@TempDir Path folder)
      throws IOException {
    String address = "zephyrine@example.com";
    setWorkspace(
        admin,
        Workspace.newBuilder().setRegistration(Registration.REGISTRATION_INVITATION),
        "registration");
    String code =
        admin
            .members()
            .createInvitation(
                CreateInvitationRequest.newBuilder()
                    .setInvitation(Invitation.newBuilder().setEmail(address))
                    .build())
            .getCode();
    Member member =
        nobody
            .auth()
            .register(
                RegisterRequest.newBuilder()
                    .setEmail(address)
                    .setName("Zephyrine")
                    .setPassword(TestServer.PASSWORD)
                    .setInvitationCode(code)
                    .build())
            .getMember();
    admin.members().update(member.toBuilder().setBirthDate("1971-03-04").build(), "birth_date");
    admin.boards().setMember(board.id(), member.getId(), SCOPE_ROLE_EDITOR);
    Boardwire hers =
        server.connect(
            options -> options.signIn(nobody.auth().logIn(address, TestServer.PASSWORD)));
    hers.tokens().create(member.getId(), "Zephyrine's laptop");
    hers.cards().create(board.laneId("Todo"), "The team's card");
    hers.comments().create(card.getId(), "Zephyrine was here");
    hers.comments().delete(hers.comments().create(card.getId(), "Zephyrine regrets this").getId());
    hers.attachments()
        .upload(
            card.getId(),
            Files.writeString(folder.resolve("Zephyrine.txt"), "Zephyrine's passport"));
    String activityId =
        admin
            .activities()
            .create(
                Activity.newBuilder()
                    .setName("Archery")
                    .setTermDays(9)
                    .setApproverPermission("manage_roles"))
            .getId();
    admin
        .authorizations()
        .deny(hers.authorizations().request(activityId).getId(), "Zephyrine missed");
    hers.authorizations().request(activityId);
    long before = board.revision();

    assertThat(admin.members().erase(member.getId()).getMember().getName())
        .isEqualTo("Erased member");

    assertRefused(ERROR_REASON_INVALID_TOKEN, () -> hers.auth().whoAmI());
    StoredData stored = new StoredData(server);
    server.awaitBackgroundWork();
    // Files that nothing refers to are swept later.
    server.clock().advance(Duration.ofDays(1));
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(() -> assertThat(stored.tablesWith("ephyrine")).isEmpty());
    assertThat(stored.ask("select date from birth_dates")).isEmpty();
    assertThat(board.titlesIn("Todo")).contains("The team's card");
    assertThat(board.revision()).isGreaterThan(before);
    assertThat(Streams.events(Streams.history(admin)))
        .filteredOn(event -> event.getResource().getMember().getId().equals(member.getId()))
        .extracting(event -> event.getResource().getMember().getName())
        .containsOnly("", "Erased member");
    assertRefused(ERROR_REASON_WRONG_STATE, () -> admin.members().update(member, "deactivated"));
    assertRefused(
        ERROR_REASON_LAST_ADMIN,
        () -> {
          TestMember only = server.newWorkspace();
          only.client().members().erase(only.id());
        });
  }

  @Test
  void secondTapOnSetThePasswordInABrowserReportsNoFailure() {
    try (Mailbox mail = useMail();
        Page page = Chromium.newPage(new Browser.NewPageOptions().setJavaScriptEnabled(false))) {
      page.navigate(Mailbox.linkIn(resetMail(mail, email)));
      page.getByLabel("New password").fill(NEW_PASSWORD);
      // The first tap has reached the server, and the browser drops its answer for that of the
      // second.
      Http.submit(page.url(), "password", NEW_PASSWORD);

      page.getByText("Set the password").click();

      assertThat(page.locator("main").innerText()).contains("has been set");
    }
  }
}
