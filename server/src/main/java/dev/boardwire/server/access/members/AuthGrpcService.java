package dev.boardwire.server.access.members;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.PasswordAuthenticator.Account;
import dev.boardwire.server.access.rights.AccessChecks;
import dev.boardwire.server.access.tokens.OpaqueSecret;
import dev.boardwire.server.access.tokens.SecretHashes;
import dev.boardwire.server.access.tokens.SignInManager;
import dev.boardwire.server.access.tokens.TokenManager;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.AuthServiceGrpc;
import dev.boardwire.v1.ChangePasswordRequest;
import dev.boardwire.v1.ChangePasswordResponse;
import dev.boardwire.v1.Invitation;
import dev.boardwire.v1.LogInRequest;
import dev.boardwire.v1.LogInResponse;
import dev.boardwire.v1.LogOutRequest;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.RefreshRequest;
import dev.boardwire.v1.RefreshResponse;
import dev.boardwire.v1.RegisterRequest;
import dev.boardwire.v1.RegisterResponse;
import dev.boardwire.v1.SignIn;
import dev.boardwire.v1.Token;
import dev.boardwire.v1.TokenKind;
import dev.boardwire.v1.WhoAmIRequest;
import dev.boardwire.v1.WhoAmIResponse;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Serves registering and signing in. Passwords are hashed and checked outside any transaction. */
public final class AuthGrpcService implements RpcService {

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final WorkspaceManager workspaces;
  private final MemberManager members;
  private final PasswordHasher passwords;
  private final PasswordWrites passwordWrites;
  private final PasswordAuthenticator accounts;
  private final SignInManager signIns;

  public AuthGrpcService(
      WriteExecutor writer,
      ReadExecutor reader,
      WorkspaceManager workspaces,
      MemberManager members,
      PasswordHasher passwords,
      SignInManager signIns) {
    this.writer = writer;
    this.reader = reader;
    this.workspaces = workspaces;
    this.members = members;
    this.passwords = passwords;
    this.signIns = signIns;
    passwordWrites = new PasswordWrites(writer, reader, passwords);
    accounts = new PasswordAuthenticator(reader, passwords);
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.async(AuthServiceGrpc.getRegisterMethod(), this::register);
    rpcs.async(AuthServiceGrpc.getLogInMethod(), this::logIn);
    rpcs.async(AuthServiceGrpc.getRefreshMethod(), this::refresh);
    rpcs.writeVoid(AuthServiceGrpc.getLogOutMethod(), this::logOut);
    rpcs.async(AuthServiceGrpc.getChangePasswordMethod(), this::changePassword);
    rpcs.read(AuthServiceGrpc.getWhoAmIMethod(), this::whoAmI);
  }

  private CompletableFuture<RegisterResponse> register(Caller anonymous, RegisterRequest request) {
    return reader
        .offload(() -> anonymous.trustedAs(workspaceOf(request), ""))
        .thenCompose(caller -> registerIn(caller, request));
  }

  private CompletableFuture<RegisterResponse> registerIn(Caller caller, RegisterRequest request) {
    // Several people can claim one address, but a second account with the same password could never
    // log in.
    return reader
        .offload(() -> accounts.find(caller.workspaceId(), request.getEmail()))
        .thenCompose(
            found ->
                accounts.firstWith(
                    request.getInvitationCode().isEmpty() ? found : List.of(),
                    request.getPassword()))
        .thenCompose(
            twin ->
                passwordWrites.submit(
                    caller,
                    request,
                    request.getPassword(),
                    hash -> context -> register(context, request, hash, twin.isPresent()),
                    (RegisterResponse response) -> response.getMember().getId()));
  }

  private String workspaceOf(RegisterRequest request) {
    if (request.getInvitationCode().isEmpty()) {
      return workspaces.serverIn(request.getWorkspace()).workspaceId();
    }
    return InvitationManager.codeIn(request)
        .map(OpaqueSecret::workspaceId)
        .filter(workspaces::exists)
        .orElseThrow(InvitationManager::notValid);
  }

  private RegisterResponse register(
      WriteContext context, RegisterRequest request, String passwordHash, boolean hasTwin) {
    Optional<Invitation> invitation = InvitationManager.admit(context, request);
    if (hasTwin) {
      throw Refusal.taken("member.email", request.getEmail());
    }
    Member.Builder draft =
        Member.newBuilder().setName(request.getName()).setEmail(request.getEmail());
    invitation.ifPresent(used -> draft.setRole(used.getRole()));
    Member member =
        members.create(
            context,
            draft.build(),
            Optional.of(passwordHash),
            added -> added.setSelfRegistered(invitation.isEmpty()));
    invitation.ifPresent(used -> InvitationManager.remove(context, used));
    return RegisterResponse.newBuilder().setMember(member).setRevision(context.revision()).build();
  }

  private CompletableFuture<LogInResponse> logIn(Caller anonymous, LogInRequest request) {
    return reader
        .offload(
            () ->
                workspaces
                    .find(request.getWorkspace())
                    .map(id -> accounts.find(id, request.getEmail()))
                    .orElse(List.of()))
        .thenCompose(found -> accounts.verify(found, request.getPassword()))
        .thenCompose(account -> logIn(anonymous, account, request));
  }

  /** The password was checked outside the lock, and may have been changed since. */
  private static void requireUnchanged(WriteContext context, Account account) {
    if (!PasswordAuthenticator.of(context, account.memberId()).equals(account)) {
      throw PasswordAuthenticator.wrongCredentials();
    }
  }

  private CompletableFuture<LogInResponse> logIn(
      Caller anonymous, Account account, LogInRequest request) {
    Command<LogInResponse> start =
        context -> {
          requireUnchanged(context, account);
          return LogInResponse.newBuilder()
              .setSignIn(
                  SignIn.newBuilder().setTokenId(SignInManager.start(context, account.memberId())))
              .setMember(context.get(AccessStores.MEMBER, account.memberId()))
              .setRevision(context.revision())
              .build();
        };
    // The tokens are added after the result has been remembered.
    return writer
        .submit(anonymous.trustedAs(account.workspaceId(), account.memberId()), request, start)
        .thenApply(
            response -> {
              String tokenId = response.getSignIn().getTokenId();
              return response.toBuilder()
                  .setSignIn(signIns.issue(account.workspaceId(), account.memberId(), tokenId, 0))
                  .build();
            });
  }

  private CompletableFuture<RefreshResponse> refresh(Caller caller, RefreshRequest request) {
    return reader.offload(
        () ->
            RefreshResponse.newBuilder()
                .setSignIn(signIns.refresh(request.getRefreshToken()))
                .build());
  }

  private void logOut(WriteContext context, LogOutRequest request) {
    Token token = context.get(AccessStores.TOKEN, context.caller().tokenId());
    if (token.getKind() != TokenKind.TOKEN_KIND_SIGN_IN
        && token.getKind() != TokenKind.TOKEN_KIND_IMPERSONATION) {
      throw Refusal.denied("This is an API token, which is not signed in. Revoke it instead");
    }
    TokenManager.revoke(context, token);
  }

  private CompletableFuture<ChangePasswordResponse> changePassword(
      Caller caller, ChangePasswordRequest request) {
    return reader
        .submit(caller, context -> PasswordAuthenticator.of(context, caller.memberId()))
        .thenCompose(account -> changePassword(caller, account, request));
  }

  private CompletableFuture<ChangePasswordResponse> changePassword(
      Caller caller, Account account, ChangePasswordRequest request) {
    // A mismatch is refused in the command, since a retry of a success also has the old password.
    return passwords
        .matches(request.getCurrentPassword(), account.passwordHash())
        .thenCompose(
            matches ->
                passwordWrites.submit(
                    caller,
                    request,
                    request.getNewPassword(),
                    hash -> setPassword(account, matches, hash),
                    response -> account.memberId()));
  }

  private static Command<ChangePasswordResponse> setPassword(
      Account account, boolean matches, String hash) {
    return context -> {
      if (context.get(AccessStores.MEMBER, account.memberId()).getKind()
          != MemberKind.MEMBER_KIND_PERSON) {
        throw Refusal.denied("A service account has no password");
      }
      AccessChecks.requireUnlimited(context, "set a password");
      if (!EmailCodes.maySetPassword(context, account.memberId())) {
        throw Refusal.denied(
            "You sign in through an identity provider, and so cannot have a password");
      }
      if (account.passwordHash().isPresent() && !matches) {
        throw Refusal.wrongCredentials("The current password is wrong");
      }
      requireUnchanged(context, account);
      SignInManager.endAllOf(context, account.memberId());
      SecretHashes.put(context, account.memberId(), hash);
      return ChangePasswordResponse.newBuilder().setRevision(context.revision()).build();
    };
  }

  private WhoAmIResponse whoAmI(ReadContext context, WhoAmIRequest request) {
    return WhoAmIResponse.newBuilder()
        .setMember(
            BirthDates.fill(context, context.get(AccessStores.MEMBER, context.caller().memberId())))
        .setWorkspace(context.get(AccessStores.WORKSPACE, context.workspaceId()))
        .setToken(context.get(AccessStores.TOKEN, context.caller().tokenId()))
        .build();
  }
}
