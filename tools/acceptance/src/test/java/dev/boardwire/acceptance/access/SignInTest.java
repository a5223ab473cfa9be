package dev.boardwire.acceptance.access;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_ALREADY_EXISTS;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_TOKEN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_REGISTRATION_CLOSED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_REQUEST_ID_REUSED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_TOKEN_EXPIRED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_WRONG_CREDENTIALS;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_AUDITOR;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.AuthClient;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Masks;
import dev.boardwire.client.SignInStore;
import dev.boardwire.client.Subscription;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.ChangePasswordRequest;
import dev.boardwire.v1.CreateInvitationRequest;
import dev.boardwire.v1.CreateMemberRequest;
import dev.boardwire.v1.Invitation;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LogOutRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.RefreshRequest;
import dev.boardwire.v1.RegisterRequest;
import dev.boardwire.v1.Registration;
import dev.boardwire.v1.SignIn;
import dev.boardwire.v1.UpdateWorkspaceRequest;
import dev.boardwire.v1.Workspace;
import dev.boardwire.v1.WorkspaceRole;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SignInTest {
  private static final String PASSWORD = "correct horse battery";

  @RegisterExtension static final TestServer server = new TestServer();

  private final String email = UUID.randomUUID() + "@example.com";
  private final Boardwire anonymous = server.connect("");

  private static void setRegistration(Registration registration) {
    server
        .client()
        .workspaces()
        .update(
            UpdateWorkspaceRequest.newBuilder()
                .setWorkspace(Workspace.newBuilder().setRegistration(registration))
                .setUpdateMask(Masks.of("registration"))
                .build());
  }

  private RegisterRequest.Builder registration() {
    return RegisterRequest.newBuilder().setEmail(email).setName("Ana").setPassword(PASSWORD);
  }

  private SignIn addAndLogIn() {
    server
        .client()
        .members()
        .create(
            CreateMemberRequest.newBuilder()
                .setMember(Member.newBuilder().setName("Ana").setEmail(email))
                .setPassword(PASSWORD)
                .build());
    return anonymous.auth().logIn(email, PASSWORD);
  }

  private SignIn refresh(SignIn tokens) {
    return anonymous
        .auth()
        .refresh(RefreshRequest.newBuilder().setRefreshToken(tokens.getRefreshToken()).build())
        .getSignIn();
  }

  private static String emailOf(SignIn tokens) {
    return server.connect(tokens.getAccessToken()).auth().whoAmI().getMember().getEmail();
  }

  private String invite(WorkspaceRole role) {
    setRegistration(Registration.REGISTRATION_INVITATION);
    return server
        .client()
        .members()
        .createInvitation(
            CreateInvitationRequest.newBuilder()
                .setInvitation(Invitation.newBuilder().setEmail(email).setRole(role))
                .build())
        .getCode();
  }

  @Test
  void newWorkspaceIsClosedToRegistration() {
    String slug = server.newWorkspace().client().workspaces().get().getSlug();

    assertRefused(
        ERROR_REASON_REGISTRATION_CLOSED,
        () -> anonymous.auth().register(registration().setWorkspace(slug).build()));
  }

  @Test
  void personWhoRegistersGetsAStarterBoardAndNoOther() {
    setRegistration(Registration.REGISTRATION_OPEN);

    Member member = anonymous.auth().register(registration().build()).getMember();

    Boardwire ana =
        server.connect(
            anonymous
                .auth()
                .logIn(" " + email.toUpperCase(Locale.ROOT), PASSWORD)
                .getAccessToken());
    assertThat(member.getRole()).isEqualTo(WORKSPACE_ROLE_MEMBER);
    List<Board> boards = ana.boards().list().toList();
    assertThat(boards).extracting(Board::getName).containsExactly("Roadmap");
    assertThat(ana.lanes().list(boards.get(0).getId()))
        .extracting(Lane::getName)
        .containsExactly("Now", "Next", "Later");
    assertRefused(
        ERROR_REASON_ALREADY_EXISTS, () -> anonymous.auth().register(registration().build()));
  }

  @Test
  void invitationWorksOnceAndOnlyForItsAddress() {
    RegisterRequest invited =
        registration().setInvitationCode(invite(WORKSPACE_ROLE_AUDITOR)).build();

    assertRefused(
        ERROR_REASON_REGISTRATION_CLOSED, () -> anonymous.auth().register(registration().build()));
    assertRefused(
        ERROR_REASON_REGISTRATION_CLOSED,
        () -> anonymous.auth().register(invited.toBuilder().setEmail("other@example.com").build()));
    assertThat(anonymous.auth().register(invited).getMember().getRole())
        .isEqualTo(WORKSPACE_ROLE_AUDITOR);
    assertRefused(ERROR_REASON_REGISTRATION_CLOSED, () -> anonymous.auth().register(invited));
  }

  @Test
  void invitationExpiresAfterAWeek() {
    RegisterRequest invited =
        registration().setInvitationCode(invite(WORKSPACE_ROLE_MEMBER)).build();

    server.clock().advance(Duration.ofDays(7));

    assertRefused(ERROR_REASON_REGISTRATION_CLOSED, () -> anonymous.auth().register(invited));
  }

  @Test
  void wrongPasswordAndUnknownAddressGetTheSameAnswer() {
    addAndLogIn();

    var wrong =
        assertRefused(
            ERROR_REASON_WRONG_CREDENTIALS,
            () -> anonymous.auth().logIn(email, "another password"));
    var unknown =
        assertRefused(
            ERROR_REASON_WRONG_CREDENTIALS,
            () -> anonymous.auth().logIn("nobody@example.com", PASSWORD));

    assertThat(wrong).hasMessage(unknown.getMessage());
  }

  @Test
  void accessTokenExpiresAndARefreshGivesAnother() {
    SignIn first = addAndLogIn();
    assertThat(emailOf(first)).isEqualTo(email);

    server.clock().advance(Duration.ofMinutes(15));

    assertRefused(ERROR_REASON_TOKEN_EXPIRED, () -> emailOf(first));
    SignIn second = refresh(first);
    assertThat(second.getRefreshToken()).isNotEqualTo(first.getRefreshToken());
    assertThat(emailOf(second)).isEqualTo(email);
  }

  @Test
  void refreshCanBeRetriedAtOnceButItsReuseLaterEndsTheSignIn() {
    SignIn first = addAndLogIn();
    SignIn second = refresh(first);
    assertThat(refresh(first)).isEqualTo(second);

    server.clock().advance(Duration.ofSeconds(31));

    assertRefused(ERROR_REASON_INVALID_TOKEN, () -> refresh(first));
    assertRefused(ERROR_REASON_INVALID_TOKEN, () -> refresh(second));
    assertRefused(ERROR_REASON_INVALID_TOKEN, () -> emailOf(second));
  }

  @Test
  void clientRefreshesByItselfForCallsAndForAnOpenWatch() {
    SignIn tokens = addAndLogIn();
    Boardwire ana = server.connect(options -> options.signIn(tokens));
    TestBoard board = TestBoard.create(ana, "Mine", "Todo");
    try (LiveBoard live = ana.boards().live(board.id())) {
      for (int round = 0; round < 3; round++) {
        server.clock().advance(Duration.ofMinutes(20));
        Concurrently.run(8, index -> board.addCard("Todo", "Card"));
        Streams.assertCurrent(live, board);
      }
      assertThat(live.content().allCards()).hasSize(24);
    }
  }

  @Test
  void watchEndsWhenItsAccessTokenExpires() {
    Subscription watch =
        server.connect(addAndLogIn().getAccessToken()).feed().watch(new Recorder());

    server.clock().advance(Duration.ofMinutes(15));

    assertRefused(ERROR_REASON_TOKEN_EXPIRED, watch::awaitEnd);
  }

  @Test
  void signInEndsAfterThirtyDays() {
    SignIn tokens = addAndLogIn();

    server.clock().advance(Duration.ofDays(30));

    assertThatThrownBy(() -> refresh(tokens))
        .isInstanceOf(BoardwireException.Unauthenticated.class);
    await()
        .until(
            () ->
                new StoredData(server)
                    .ask("select id from tokens where id = ?::uuid", tokens.getTokenId())
                    .isEmpty());
  }

  @Test
  void loggingOutEndsBothTokensAtOnce() {
    SignIn tokens = addAndLogIn();

    server.connect(tokens.getAccessToken()).auth().logOut(LogOutRequest.getDefaultInstance());

    assertRefused(ERROR_REASON_INVALID_TOKEN, () -> emailOf(tokens));
    assertRefused(ERROR_REASON_INVALID_TOKEN, () -> refresh(tokens));
  }

  @Test
  void changingThePasswordNeedsTheOldOneAndEndsOtherSignIns() {
    SignIn here = addAndLogIn();
    SignIn elsewhere = anonymous.auth().logIn(email, PASSWORD);
    AuthClient auth = server.connect(here.getAccessToken()).auth();
    var change = ChangePasswordRequest.newBuilder().setNewPassword("caf\u00e9 au lait");

    assertRefused(
        ERROR_REASON_WRONG_CREDENTIALS,
        () -> auth.changePassword(change.setCurrentPassword("a guess").build()));
    auth.changePassword(change.setCurrentPassword(PASSWORD).build());

    assertThat(emailOf(here)).isEqualTo(email);
    assertRefused(ERROR_REASON_INVALID_TOKEN, () -> emailOf(elsewhere));
    assertRefused(ERROR_REASON_WRONG_CREDENTIALS, () -> anonymous.auth().logIn(email, PASSWORD));
    assertThat(emailOf(anonymous.auth().logIn(email, "cafe\u0301 au lait"))).isEqualTo(email);
  }

  @Test
  void repeatOfARequestIdCountsOnlyWithTheSamePassword() {
    setRegistration(Registration.REGISTRATION_OPEN);
    RegisterRequest register = registration().setRequestId(email).build();
    assertThat(anonymous.auth().register(register)).isEqualTo(anonymous.auth().register(register));
    assertRefused(
        ERROR_REASON_REQUEST_ID_REUSED,
        () ->
            anonymous
                .auth()
                .register(register.toBuilder().setPassword("another password").build()));

    AuthClient auth =
        server.connect(anonymous.auth().logIn(email, PASSWORD).getAccessToken()).auth();
    var change =
        ChangePasswordRequest.newBuilder()
            .setRequestId("once")
            .setCurrentPassword(PASSWORD)
            .setNewPassword("second password");
    assertThat(auth.changePassword(change.build())).isEqualTo(auth.changePassword(change.build()));
    assertRefused(
        ERROR_REASON_REQUEST_ID_REUSED,
        () ->
            auth.changePassword(
                change
                    .setCurrentPassword("second password")
                    .setNewPassword("third password")
                    .build()));
  }

  @Test
  void clientStaysWhoItIsWhenSomeoneElseLogsInToItsStore() {
    SignIn first = addAndLogIn();
    SignIn second = anonymous.auth().logIn(email, PASSWORD);
    SignInStore store = SignInStore.inMemory(first);
    Boardwire client = server.connect(options -> options.signIn(store));

    store.save(second);
    server.clock().advance(Duration.ofMinutes(15));

    assertThat(client.auth().whoAmI().getToken().getId()).isEqualTo(first.getTokenId());
    assertThat(store.load()).isEqualTo(second);
  }

  @Test
  void refusesAnAccessTokenThatWasAlteredOrIsUnsigned() {
    List<String> parts = List.of(addAndLogIn().getAccessToken().split("\\."));
    Base64.Encoder encoder = Base64.getUrlEncoder().withoutPadding();
    String claims = new String(Base64.getUrlDecoder().decode(parts.get(1)), UTF_8);
    String altered =
        encoder.encodeToString(claims.replace("\"exp\":", "\"exp\":1").getBytes(UTF_8));
    String unsigned = encoder.encodeToString("{\"alg\":\"none\"}".getBytes(UTF_8));

    for (String token :
        List.of(
            parts.get(0) + "." + altered + "." + parts.get(2),
            unsigned + "." + parts.get(1) + ".")) {
      assertRefused(ERROR_REASON_INVALID_TOKEN, () -> server.connect(token).auth().whoAmI());
    }
  }

  @Test
  void databaseHoldsNoSecret() {
    String code = invite(WORKSPACE_ROLE_MEMBER);
    SignIn tokens = addAndLogIn();
    String apiToken =
        server.connect(tokens.getAccessToken()).tokens().create("", "Mine").getSecret();
    String otherAdminToken = server.newWorkspace().token();
    StoredData stored = new StoredData(server);

    assertThat(stored.tablesWith(email)).contains("members", "changes", "requests");
    assertThat(stored.tablesWith("$argon2id$")).containsExactly("secret_hashes");
    assertThat(
            List.of(
                PASSWORD,
                code,
                tokens.getAccessToken(),
                tokens.getRefreshToken(),
                apiToken,
                otherAdminToken,
                server.adminToken()))
        .allSatisfy(secret -> assertThat(stored.tablesWith(secret)).isEmpty());
  }

  @Test
  void signInOutlastsAStoreThatOnceFailsToSave() {
    TestMember person = server.newPerson("Saver", WORKSPACE_ROLE_MEMBER);
    SignInStore kept =
        SignInStore.inMemory(
            server.client().auth().logIn(person.member().getEmail(), TestServer.PASSWORD));
    AtomicBoolean isFull = new AtomicBoolean(true);
    SignInStore store =
        new SignInStore() {
          @Override
          public SignIn load() {
            return kept.load();
          }

          @Override
          public void save(SignIn tokens) {
            if (isFull.get()) {
              throw new IllegalStateException("The disk is full");
            }
            kept.save(tokens);
          }
        };
    Boardwire wire = server.connect(options -> options.signIn(store));

    server.clock().advance(Duration.ofHours(2));
    assertThatThrownBy(() -> wire.auth().whoAmI()).hasMessage("The disk is full");
    server.clock().advance(Duration.ofHours(2));
    assertThatThrownBy(() -> wire.auth().whoAmI()).hasMessage("The disk is full");
    isFull.set(false);

    assertThat(wire.auth().whoAmI().getMember().getId()).isEqualTo(person.id());
    server.clock().advance(Duration.ofHours(2));
    assertThat(server.connect(options -> options.signIn(kept)).auth().whoAmI().getMember().getId())
        .isEqualTo(person.id());
  }
}
