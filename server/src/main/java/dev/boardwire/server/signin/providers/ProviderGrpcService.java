package dev.boardwire.server.signin.providers;

import dev.boardwire.server.access.members.WorkspaceManager;
import dev.boardwire.server.access.tokens.SignInManager;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.v1.CreateProviderRequest;
import dev.boardwire.v1.CreateProviderResponse;
import dev.boardwire.v1.FindProvidersResponse;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.ListProvidersRequest;
import dev.boardwire.v1.LogInWithProviderRequest;
import dev.boardwire.v1.LogInWithProviderResponse;
import dev.boardwire.v1.SignOnServiceGrpc;
import dev.boardwire.v1.StartDeviceLogInRequest;
import dev.boardwire.v1.StartDeviceLogInResponse;
import dev.boardwire.v1.UpdateProviderRequest;
import dev.boardwire.v1.UpdateProviderResponse;
import java.util.Optional;
import org.jooq.impl.DSL;
import tools.jackson.databind.JsonNode;

/** Serves providers, and signing in through them. */
public final class ProviderGrpcService implements RpcService, AutoCloseable {
  private final ReadExecutor reader;
  private final Paginator pages;
  private final WorkspaceManager workspaces;
  private final SignInManager signIns;
  private final ProviderManager providers;

  private final ProviderSignIns identities;
  private final WorkerPool workers = new WorkerPool("sign-ins through providers", 8, 128);

  public ProviderGrpcService(
      ReadExecutor reader,
      Paginator pages,
      WorkspaceManager workspaces,
      SignInManager signIns,
      ProviderManager providers,
      ProviderSignIns identities) {
    this.reader = reader;
    this.pages = pages;
    this.workspaces = workspaces;
    this.signIns = signIns;
    this.providers = providers;
    this.identities = identities;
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
    return pages.listFilled(
        context,
        request,
        ProviderManager.PROVIDER,
        DSL.noCondition(),
        provider -> Optional.of(ProviderErrorLog.addTo(context, provider)));
  }

  private UpdateProviderResponse updateProvider(
      WriteContext context, UpdateProviderRequest request) {
    return UpdateProviderResponse.newBuilder()
        .setProvider(providers.update(context, request))
        .build();
  }

  private StartDeviceLogInResponse startDeviceLogIn(StartDeviceLogInRequest request) {
    return identities
        .deviceFlow(
            identities.clientOf(
                workspaces.serverIn(request.getWorkspace()), request.getProviderId()))
        .start();
  }

  private LogInWithProviderResponse logInWithProvider(LogInWithProviderRequest request) {
    OAuthClient client =
        identities.clientOf(workspaces.serverIn(request.getWorkspace()), request.getProviderId());
    if (request.hasIdToken()) {
      return signIn(client, identities.verify(client, request.getIdToken(), request.getNonce()));
    }
    JsonNode answer =
        request.hasCode()
            ? identities.redeem(client, request.getCode())
            : identities.deviceFlow(client).poll(request.getDeviceCode());
    String error = ProviderHttpClient.text(answer, "error");
    if (error.equals("authorization_pending") || error.equals("slow_down")) {
      return LogInWithProviderResponse.newBuilder().setSlowDown(error.equals("slow_down")).build();
    }
    return signIn(client, identities.identify(client, answer, request.getNonce()));
  }

  private LogInWithProviderResponse signIn(OAuthClient client, SignInProtocol.Person person) {
    return identities.admit(
        client,
        person,
        (context, member) ->
            LogInWithProviderResponse.newBuilder()
                .setMember(member)
                .setSignIn(signIns.begin(context, member.getId()))
                .setRevision(context.revision())
                .build());
  }

  @Override
  public void close() {
    workers.close();
  }
}
