package dev.boardwire.server.identity;

import dev.boardwire.server.access.Members;
import dev.boardwire.server.access.SignIns;
import dev.boardwire.server.access.Workspaces;
import dev.boardwire.server.changes.Methods;
import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Workers;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.secrets.Keys;
import dev.boardwire.v1.AuthorizationCode;
import dev.boardwire.v1.FindProvidersResponse;
import dev.boardwire.v1.LogInWithProviderRequest;
import dev.boardwire.v1.LogInWithProviderResponse;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.ProviderKind;
import dev.boardwire.v1.SignOnServiceGrpc;
import dev.boardwire.v1.StartDeviceLogInRequest;
import dev.boardwire.v1.StartDeviceLogInResponse;
import io.grpc.BindableService;
import java.time.Clock;
import java.util.Map;
import org.jooq.impl.DSL;
import tools.jackson.databind.JsonNode;

/** Serves providers, and signing in through them. Providers are called outside any transaction. */
public final class SignOns implements AutoCloseable {
  private static final int USUAL_INTERVAL_SECONDS = 5;

  private final Writer writer;
  private final Reader reader;
  private final Workspaces workspaces;
  private final SignIns signIns;
  private final Providers providers;
  private final Admission admission;
  private final ProviderCalls calls;
  private final OpenId openId;
  private final Workers workers = new Workers("sign-ins through providers", 8, 128);

  public SignOns(
      Writer writer,
      Reader reader,
      Workspaces workspaces,
      Members members,
      SignIns signIns,
      Keys keys,
      OutboundHttp http,
      Clock clock) {
    this.writer = writer;
    this.reader = reader;
    this.workspaces = workspaces;
    this.signIns = signIns;
    providers = new Providers(keys, http);
    admission = new Admission(members);
    calls = new ProviderCalls(http);
    openId = new OpenId(calls, clock);
  }

  public BindableService service(Pages pages) {
    return new Methods(SignOnServiceGrpc.getServiceDescriptor(), writer, reader)
        .write(SignOnServiceGrpc.getCreateProviderMethod(), providers::create)
        .list(
            SignOnServiceGrpc.getListProvidersMethod(),
            (reading, request) ->
                pages.list(reading, request, Providers.PROVIDER, DSL.noCondition()))
        .write(SignOnServiceGrpc.getUpdateProviderMethod(), providers::update)
        .apply(SignOnServiceGrpc.getDeleteProviderMethod(), providers::delete)
        .apply(SignOnServiceGrpc.getUnlinkMemberMethod(), Providers::unlink)
        .run(
            SignOnServiceGrpc.getFindProvidersMethod(),
            workers,
            (anonymous, request) ->
                FindProvidersResponse.newBuilder()
                    .addAllProviders(
                        reader.run(workspaces.serverIn(request.getWorkspace()), Providers::offered))
                    .build())
        .run(
            SignOnServiceGrpc.getStartDeviceLogInMethod(),
            workers,
            (anonymous, request) -> startDeviceLogIn(request))
        .run(
            SignOnServiceGrpc.getLogInWithProviderMethod(),
            workers,
            (anonymous, request) -> logInWithProvider(request));
  }

  private Client clientOf(String workspace, String providerId) {
    return reader.run(
        workspaces.serverIn(workspace), reading -> providers.connect(reading, providerId));
  }

  private Protocol protocolOf(Client client) {
    return client.provider().getKind() == ProviderKind.PROVIDER_KIND_GITHUB
        ? new GitHub(calls)
        : openId;
  }

  private StartDeviceLogInResponse startDeviceLogIn(StartDeviceLogInRequest request) {
    Client client = clientOf(request.getWorkspace(), request.getProviderId());
    Protocol.Endpoints endpoints = protocolOf(client).endpointsOf(client);
    if (endpoints.device().isEmpty()) {
      throw ProviderCalls.failed("It has no device flow. Sign in with an ID token from it");
    }
    JsonNode answer =
        calls.post(client, endpoints, endpoints.device(), Map.of("scope", endpoints.scope()));
    requireNoError(answer);
    // Google has its own name for it.
    String address =
        ProviderCalls.text(
            answer, answer.has("verification_url") ? "verification_url" : "verification_uri");
    if (ProviderCalls.text(answer, "device_code").isEmpty() || address.isEmpty()) {
      throw ProviderCalls.failed("Its answer has no device code, or no address");
    }
    return StartDeviceLogInResponse.newBuilder()
        .setDeviceCode(ProviderCalls.text(answer, "device_code"))
        .setUserCode(ProviderCalls.text(answer, "user_code"))
        .setVerificationUri(address)
        .setIntervalSeconds(Math.max(1, answer.path("interval").asInt(USUAL_INTERVAL_SECONDS)))
        .setExpiresInSeconds(answer.path("expires_in").asInt(0))
        .build();
  }

  private LogInWithProviderResponse logInWithProvider(LogInWithProviderRequest request) {
    Client client = clientOf(request.getWorkspace(), request.getProviderId());
    if (request.hasIdToken()) {
      if (client.provider().getKind() == ProviderKind.PROVIDER_KIND_GITHUB) {
        throw Refusal.invalid(
            "id_token", "cannot be used with GitHub, which takes a code or the device flow");
      }
      return signIn(
          client, openId.verify(client, request.getIdToken().strip(), request.getNonce()));
    }
    Protocol protocol = protocolOf(client);
    Protocol.Endpoints endpoints = protocol.endpointsOf(client);
    JsonNode answer = calls.post(client, endpoints, endpoints.token(), grantOf(request));
    String error = ProviderCalls.text(answer, "error");
    if (error.equals("authorization_pending") || error.equals("slow_down")) {
      return LogInWithProviderResponse.newBuilder().setSlowDown(error.equals("slow_down")).build();
    }
    requireNoError(answer);
    return signIn(client, protocol.identify(client, answer, request.getNonce()));
  }

  private static Map<String, String> grantOf(LogInWithProviderRequest request) {
    AuthorizationCode code = request.getCode();
    return request.hasCode()
        ? Map.of(
            "grant_type",
            "authorization_code",
            "code",
            code.getCode(),
            "redirect_uri",
            code.getRedirectUri(),
            "code_verifier",
            code.getCodeVerifier())
        : Map.of(
            "grant_type",
            "urn:ietf:params:oauth:grant-type:device_code",
            "device_code",
            request.getDeviceCode());
  }

  private static void requireNoError(JsonNode answer) {
    if (answer.has("error")) {
      throw Refusal.wrongCredentials(
          "The provider answered " + Texts.quote(ProviderCalls.text(answer, "error")));
    }
  }

  private LogInWithProviderResponse signIn(Client client, Protocol.Person person) {
    return writer.run(
        Caller.system(client.workspaceId()),
        change -> {
          Member member = admission.admit(change, client.provider(), person);
          if (member.getDeactivated()) {
            throw Refusal.wrongCredentials("The account has been deactivated");
          }
          return LogInWithProviderResponse.newBuilder()
              .setMember(member)
              .setSignIn(signIns.begin(change, member.getId()))
              .setRevision(change.revision())
              .build();
        });
  }

  @Override
  public void close() {
    workers.close();
  }
}
