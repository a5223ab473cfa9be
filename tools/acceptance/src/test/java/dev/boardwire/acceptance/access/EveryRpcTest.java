package dev.boardwire.acceptance.access;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_TOKEN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_PERMISSION_DENIED;
import static dev.boardwire.v1.Permission.PERMISSION_ADD_CARDS;
import static dev.boardwire.v1.Permission.PERMISSION_ANONYMOUS;
import static dev.boardwire.v1.Permission.PERMISSION_ANSWER;
import static dev.boardwire.v1.Permission.PERMISSION_ASK;
import static dev.boardwire.v1.Permission.PERMISSION_AUDIT;
import static dev.boardwire.v1.Permission.PERMISSION_COMMENT;
import static dev.boardwire.v1.Permission.PERMISSION_CREATE_BOARDS;
import static dev.boardwire.v1.Permission.PERMISSION_CREATE_TABLES;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_CARDS;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_RECORDS;
import static dev.boardwire.v1.Permission.PERMISSION_EXPORT;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_LABELS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_OWN_ACCOUNT;
import static dev.boardwire.v1.Permission.PERMISSION_OPERATE;
import static dev.boardwire.v1.Permission.PERMISSION_PUBLISH;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_READ_SESSIONS;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;
import static dev.boardwire.v1.Permission.PERMISSION_READ_WORKSPACE;
import static dev.boardwire.v1.Permission.PERMISSION_SAVE_VIEWS;
import static dev.boardwire.v1.Permission.PERMISSION_SIGNED_IN;
import static dev.boardwire.v1.Permission.PERMISSION_SUBSCRIBE;
import static dev.boardwire.v1.Permission.PERMISSION_UNSPECIFIED;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_AUDITOR;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Descriptors;
import com.google.protobuf.Message;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.GenericClient;
import dev.boardwire.client.Masks;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.CreateTokenRequest;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.PermissionProto;
import dev.boardwire.v1.Registration;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.UpdateWorkspaceRequest;
import dev.boardwire.v1.Workspace;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Walks the contract, so that a new RPC is tested without being listed anywhere. */
class EveryRpcTest {
  @RegisterExtension static final TestServer server = new TestServer();

  /** These name nothing, and succeed only with a sign-in or a mailbox, as other tests show. */
  private static final Set<String> ABOUT_THE_CALLER =
      Set.of("LogOut", "RequestVerification", "VerifyAddress");

  private static TestMember stranger;
  private static TestMember bystander;
  private static TestMember subject;
  private static TestMember auditor;
  private static TestMember viewer;
  private static TestMember editor;
  private static String spareWorkspaceId;

  private static List<Boardwire> nobodies;

  private final Map<Permission, Boardwire> narrowClients = new EnumMap<>(Permission.class);
  private SampleRequests kept;

  @BeforeAll
  static void addPeople() {
    nobodies = List.of(server.connect(""), server.connect("bwt_wrong"));
    stranger = server.newWorkspace();
    spareWorkspaceId = server.newWorkspace().client().workspaces().get().getId();
    bystander = server.newMember(WORKSPACE_ROLE_MEMBER);
    subject = server.newMember(WORKSPACE_ROLE_MEMBER);
    auditor = server.newMember(WORKSPACE_ROLE_AUDITOR);
    viewer = server.newMember(WORKSPACE_ROLE_MEMBER);
    editor = server.newMember(WORKSPACE_ROLE_MEMBER);
    for (Boardwire admin : List.of(server.client(), stranger.client())) {
      admin
          .workspaces()
          .update(
              UpdateWorkspaceRequest.newBuilder()
                  .setWorkspace(
                      Workspace.newBuilder().setRegistration(Registration.REGISTRATION_INVITATION))
                  .setUpdateMask(Masks.of("registration"))
                  .build());
    }
  }

  private static Stream<Descriptors.MethodDescriptor> rpcs() {
    return GenericClient.services().stream().flatMap(service -> service.getMethods().stream());
  }

  private static Permission permissionOf(Descriptors.MethodDescriptor rpc) {
    return rpc.getOptions().getExtension(PermissionProto.permission);
  }

  @Test
  void onlySigningInNeedsNoToken() {
    assertThat(rpcs().map(EveryRpcTest::permissionOf)).doesNotContain(PERMISSION_UNSPECIFIED);
    assertThat(
            rpcs()
                .filter(rpc -> permissionOf(rpc) == PERMISSION_ANONYMOUS)
                .map(rpc -> rpc.getName()))
        .containsExactlyInAnyOrder(
            "Register",
            "LogIn",
            "Refresh",
            "FindProviders",
            "LogInWithProvider",
            "StartDeviceLogIn",
            "RequestPasswordReset",
            "ResetPassword");
  }

  @TestFactory
  Stream<DynamicTest> refusesWhoeverLacksItsPermission() {
    return rpcs()
        .filter(rpc -> permissionOf(rpc) != PERMISSION_ANONYMOUS)
        .map(rpc -> dynamicTest(rpc.getName(), () -> check(rpc)));
  }

  /** Samples take long to make, so they serve until an RPC may have used one of them up. */
  private Samples samplesFor(Descriptors.MethodDescriptor rpc) {
    if (rpc.getService().getName().equals("InstallationService") && kept != null) {
      // Their requests name nothing.
      return kept;
    }
    if (OrganisationSamples.covers(rpc)) {
      return new OrganisationSamples(server.client());
    }
    if (kept == null || !kept.serves(rpc)) {
      SampleRequests.tidy(server.client());
      kept = new SampleRequests(server, subject, spareWorkspaceId, rpc);
      kept.share(server.client(), viewer, SCOPE_ROLE_VIEWER);
      kept.share(server.client(), editor, SCOPE_ROLE_EDITOR);
    }
    SampleRequests samples = kept;
    if (!rpc.getName()
        .matches(
            "(Get|List|Watch|Load|Query|Describe|Find|Export|Create|Update|Batch|Import|Move).*")) {
      kept = null;
    }
    return samples;
  }

  private void check(Descriptors.MethodDescriptor rpc) {
    Samples samples = samplesFor(rpc);
    Message request = samples.of(rpc.getInputType());
    Permission needed = permissionOf(rpc);
    Boardwire narrow =
        narrowClients.computeIfAbsent(
            needed, missing -> server.connect(tokenWithAllBut(server.client(), missing)));
    long before = server.client().auth().whoAmI().getRevision();
    Consumer<Boardwire> call = client -> firstResponse(client, rpc, request);

    nobodies.forEach(
        nobody -> assertRefused(ERROR_REASON_INVALID_TOKEN, () -> call.accept(nobody)));
    if (needed == PERMISSION_OPERATE) {
      assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> call.accept(stranger.client()));
    } else if (samples.isNamedIn(request)) {
      assertRefused(ERROR_REASON_NOT_FOUND, () -> call.accept(stranger.client()));
    } else if (!ABOUT_THE_CALLER.contains(rpc.getName())) {
      assertThat(samples.isNamedIn(firstResponse(stranger.client(), rpc, request))).isFalse();
    }
    if (samples.isPrivateIn(request) || isOnABoard(needed) || isPersonal(rpc)) {
      assertRefused(ERROR_REASON_NOT_FOUND, () -> call.accept(bystander.client()));
    }
    for (TestMember weak : tooWeakFor(needed)) {
      assertRefused(ERROR_REASON_PERMISSION_DENIED, () -> call.accept(weak.client()));
    }
    if (needed != PERMISSION_SIGNED_IN) {

      assertRefused(
          needed == PERMISSION_READ_BOARD || needed == PERMISSION_READ_TABLE
              ? ERROR_REASON_NOT_FOUND
              : ERROR_REASON_PERMISSION_DENIED,
          () -> call.accept(narrow));
    }
    assertThat(server.client().auth().whoAmI().getRevision())
        .as("the revision after all the refusals")
        .isEqualTo(before);

    // The refusals prove nothing unless the request itself is good.
    if (!ABOUT_THE_CALLER.contains(rpc.getName())) {
      call.accept(server.client());
    }
    if (rpc.getName().equals("PauseDeliveries")) {
      server.client().installation().resumeDeliveries();
    }
  }

  /**
   * Tells whether it is about a session, an inbox, an authorization or an export, which no role
   * opens to a plain member.
   */
  private static boolean isPersonal(Descriptors.MethodDescriptor rpc) {
    return rpc.getName()
        .matches(
            "(?!Open)\\w+Session(Entries)?|DeleteInboxItem|(?!Request)\\w+Authorization|(?!Create)\\w+Export");
  }

  private static boolean isOnABoard(Permission permission) {
    return permission == Permission.PERMISSION_EXPORT_BOARD
        || (permission.getNumber() >= Permission.PERMISSION_READ_BOARD_VALUE
            && permission.getNumber() <= Permission.PERMISSION_DELETE_BOARD_VALUE);
  }

  /** The table of roles in docs/access.md. */
  private static List<TestMember> tooWeakFor(Permission permission) {
    return switch (permission) {
      case PERMISSION_SIGNED_IN,
          PERMISSION_READ_WORKSPACE,
          PERMISSION_MANAGE_OWN_ACCOUNT,
          PERMISSION_READ_SESSIONS,
          PERMISSION_ANSWER,
          PERMISSION_PUBLISH,
          PERMISSION_SUBSCRIBE,
          PERMISSION_EXPORT,
          PERMISSION_SAVE_VIEWS,
          PERMISSION_EXPORT_BOARD,
          PERMISSION_READ_TABLE,
          PERMISSION_READ_BOARD ->
          List.of();
      case PERMISSION_CREATE_BOARDS, PERMISSION_CREATE_TABLES, PERMISSION_ASK, PERMISSION_COMMENT ->
          List.of(auditor);
      case PERMISSION_MANAGE_AUTHORIZATIONS -> List.of(auditor);
      case PERMISSION_AUDIT -> List.of(editor);
      case PERMISSION_ADD_CARDS,
          PERMISSION_EDIT_CARDS,
          PERMISSION_MANAGE_LABELS,
          PERMISSION_EDIT_RECORDS ->
          List.of(auditor, viewer);
      default -> List.of(auditor, viewer, editor);
    };
  }

  static String tokenWithAllBut(Boardwire admin, Permission missing) {
    Set<Permission> held =
        EnumSet.complementOf(EnumSet.of(missing, PERMISSION_UNSPECIFIED, Permission.UNRECOGNIZED));
    if (missing == PERMISSION_READ_WORKSPACE) {
      held.removeAll(Set.of(PERMISSION_READ_BOARD, PERMISSION_READ_TABLE));
    }
    if (missing == PERMISSION_READ_SESSIONS) {
      held.removeAll(Set.of(PERMISSION_ASK, PERMISSION_ANSWER));
    }
    return admin
        .tokens()
        .create(
            CreateTokenRequest.newBuilder()
                .setToken(Token.newBuilder().setName("Narrow").addAllPermissions(held))
                .build())
        .getSecret();
  }

  @CanIgnoreReturnValue
  private static Message firstResponse(
      Boardwire client, Descriptors.MethodDescriptor rpc, Message request) {
    List<Message> responses = new ArrayList<>();
    try {
      client
          .generic()
          .call(
              rpc,
              request,
              response -> {
                responses.add(response);
                if (rpc.getName().matches("Watch.*|Await.*|Subscribe|Consume.*")) {
                  throw new CancellationException();
                }
              });
    } catch (CancellationException enough) {
      // A watch would never end.
    }
    return responses.get(0);
  }
}
