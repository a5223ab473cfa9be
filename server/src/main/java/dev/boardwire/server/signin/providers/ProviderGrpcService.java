package dev.boardwire.server.signin.providers;

import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.access.tokens.SignInManager;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.v1.AuthorizationCode;
import dev.boardwire.v1.CreateProviderRequest;
import dev.boardwire.v1.CreateProviderResponse;
import dev.boardwire.v1.FindProvidersResponse;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.ListProvidersRequest;
import dev.boardwire.v1.LogInWithProviderRequest;
import dev.boardwire.v1.LogInWithProviderResponse;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.ProviderKind;
import dev.boardwire.v1.SignOnServiceGrpc;
import dev.boardwire.v1.StartDeviceLogInRequest;
import dev.boardwire.v1.StartDeviceLogInResponse;
import dev.boardwire.v1.UpdateProviderRequest;
import dev.boardwire.v1.UpdateProviderResponse;
import java.time.Clock;
import java.util.Map;
import org.jooq.impl.DSL;
import tools.jackson.databind.JsonNode;

/** Serves providers, and signing in through them. Providers are called outside any transaction. */
public final class ProviderGrpcService implements RpcService, AutoCloseable {

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final WorkspaceManager workspaces;
  private final SignInManager signIns;
  private final ProviderManager providers;
  private final ProviderAccountLinker admission;
  private final ProviderHttpClient calls;
  private final OpenIdProtocol openId;
  private final WorkerPool workers = new WorkerPool("sign-ins through providers", 8, 128);

  public ProviderGrpcService(
      WriteExecutor writer,
      ReadExecutor reader,
      Paginator pages,
      WorkspaceManager workspaces,
      MemberManager members,
      SignInManager signIns,
      KeyRing keys,
      OutboundHttp http,
      Clock clock) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.workspaces = workspaces;
    this.signIns = signIns;
    providers = new ProviderManager(keys, http);
    admission = new ProviderAccountLinker(members);
    calls = new ProviderHttpClient(http);
    openId = new OpenIdProtocol(calls, clock);
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(SignOnServiceGrpc.getCreateProviderMethod(), this::createProvider);
    rpcs.list(SignOnServiceGrpc.getListProvidersMethod(), this::listProviders);
    rpcs.write(SignOnServiceGrpc.getUpdateProviderMethod(), this::updateProvider);
    rpcs.writeVoid(SignOnServiceGrpc.getDeleteProviderMethod(), providers::delete);
    rpcs.writeVoid(SignOnServiceGrpc.getUnlinkMemberMethod(), ProviderManager::unlink);
    rpcs.blocking(
        SignOnServiceGrpc.getFindProvidersMethod(),
        workers,
        (anonymous, request) ->
            FindProvidersResponse.newBuilder()
                .addAllProviders(
                    reader.run(
                        workspaces.serverIn(request.getWorkspace()), ProviderManager::offered))
                .build());
    rpcs.blocking(
        SignOnServiceGrpc.getStartDeviceLogInMethod(),
        workers,
        (anonymous, request) -> startDeviceLogIn(request));
    rpcs.blocking(
        SignOnServiceGrpc.getLogInWithProviderMethod(),
        workers,
        (anonymous, request) -> logInWithProvider(request));
  }

  private CreateProviderResponse createProvider(
      WriteContext context, CreateProviderRequest request) {
    return CreateProviderResponse.newBuilder()
        .setProvider(providers.create(context, request))
        .build();
  }

  private Paginator.Page<IdentityProvider> listProviders(
      ReadContext context, ListProvidersRequest request) {
    return pages.list(context, request, ProviderManager.PROVIDER, DSL.noCondition());
  }

  private UpdateProviderResponse updateProvider(
      WriteContext context, UpdateProviderRequest request) {
    return UpdateProviderResponse.newBuilder()
        .setProvider(providers.update(context, request))
        .build();
  }

  private OAuthClient clientOf(String workspace, String providerId) {
    return reader.run(
        workspaces.serverIn(workspace), context -> providers.connect(context, providerId));
  }

  private SignInProtocol protocolOf(OAuthClient client) {
    return client.provider().getKind() == ProviderKind.PROVIDER_KIND_GITHUB
        ? new GitHubProtocol(calls)
        : openId;
  }

  private StartDeviceLogInResponse startDeviceLogIn(StartDeviceLogInRequest request) {
    OAuthClient client = clientOf(request.getWorkspace(), request.getProviderId());
    return new DeviceFlow(calls, client, protocolOf(client).endpointsOf(client)).start();
  }

  private LogInWithProviderResponse logInWithProvider(LogInWithProviderRequest request) {
    OAuthClient client = clientOf(request.getWorkspace(), request.getProviderId());
    if (request.hasIdToken()) {
      if (client.provider().getKind() == ProviderKind.PROVIDER_KIND_GITHUB) {
        throw Refusal.invalid(
            "id_token", "cannot be used with GitHub, which takes a code or the device flow");
      }
      return signIn(
          client, openId.verify(client, request.getIdToken().strip(), request.getNonce()));
    }
    SignInProtocol protocol = protocolOf(client);
    SignInProtocol.Endpoints endpoints = protocol.endpointsOf(client);
    JsonNode answer =
        request.hasCode()
            ? calls.post(client, endpoints, endpoints.token(), grantOf(request.getCode()))
            : new DeviceFlow(calls, client, endpoints).poll(request.getDeviceCode());
    String error = ProviderHttpClient.text(answer, "error");
    if (error.equals("authorization_pending") || error.equals("slow_down")) {
      return LogInWithProviderResponse.newBuilder().setSlowDown(error.equals("slow_down")).build();
    }
    ProviderHttpClient.requireNoError(answer);
    return signIn(client, protocol.identify(client, answer, request.getNonce()));
  }

  private static Map<String, String> grantOf(AuthorizationCode code) {
    return Map.of(
        "grant_type",
        "authorization_code",
        "code",
        code.getCode(),
        "redirect_uri",
        code.getRedirectUri(),
        "code_verifier",
        code.getCodeVerifier());
  }

  private LogInWithProviderResponse signIn(OAuthClient client, SignInProtocol.Person person) {
    return writer.run(
        Caller.system(client.workspaceId()),
        context -> {
          Member member = admission.admit(context, client.provider(), person);
          if (member.getDeactivated()) {
            throw Refusal.wrongCredentials("The account has been deactivated");
          }
          return LogInWithProviderResponse.newBuilder()
              .setMember(member)
              .setSignIn(signIns.begin(context, member.getId()))
              .setRevision(context.revision())
              .build();
        });
  }

  @Override
  public void close() {
    workers.close();
  }
}
