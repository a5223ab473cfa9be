package dev.boardwire.server.signin.providers;

import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.AuthorizationCode;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.ProviderKind;
import java.time.Clock;
import java.util.Map;
import java.util.function.BiFunction;
import tools.jackson.databind.JsonNode;

/** Finds out from a provider who someone is. Providers are called outside any transaction. */
public final class ProviderSignIns {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final ProviderManager providers;
  private final ProviderAccountLinker admission;
  private final ProviderHttpClient calls;
  private final OpenIdProtocol openId;

  public ProviderSignIns(
      WriteExecutor writer,
      ReadExecutor reader,
      ProviderManager providers,
      MemberManager members,
      OutboundHttp http,
      Clock clock) {
    this.writer = writer;
    this.reader = reader;
    this.providers = providers;
    admission = new ProviderAccountLinker(members);
    calls = new ProviderHttpClient(http, writer);
    openId = new OpenIdProtocol(calls, clock);
  }

  OAuthClient clientOf(Caller server, String providerId) {
    return reader.run(server, context -> providers.connect(context, providerId));
  }

  private SignInProtocol protocolOf(OAuthClient client) {
    return client.provider().getKind() == ProviderKind.PROVIDER_KIND_GITHUB
        ? new GitHubProtocol(calls)
        : openId;
  }

  SignInProtocol.Endpoints endpointsOf(OAuthClient client) {
    return protocolOf(client).endpointsOf(client);
  }

  DeviceFlow deviceFlow(OAuthClient client) {
    return new DeviceFlow(calls, client, endpointsOf(client));
  }

  /** Trades an authorization code for the provider's answer: tokens, or an error. */
  JsonNode redeem(OAuthClient client, AuthorizationCode code) {
    SignInProtocol.Endpoints endpoints = endpointsOf(client);
    return calls.post(
        client,
        endpoints,
        endpoints.token(),
        Map.of(
            "grant_type",
            "authorization_code",
            "code",
            code.getCode(),
            "redirect_uri",
            code.getRedirectUri(),
            "code_verifier",
            code.getCodeVerifier()));
  }

  /** Tells whose tokens a provider has answered with, or refuses its error. */
  SignInProtocol.Person identify(OAuthClient client, JsonNode answer, String nonce) {
    calls.requireNoError(client, answer);
    return protocolOf(client).identify(client, answer, nonce);
  }

  SignInProtocol.Person verify(OAuthClient client, String idToken, String nonce) {
    if (client.provider().getKind() == ProviderKind.PROVIDER_KIND_GITHUB) {
      throw Refusal.invalid(
          "id_token", "cannot be used with GitHub, which takes a code or the device flow");
    }
    return openId.verify(client, idToken.strip(), nonce);
  }

  /**
   * Finds or adds a person's member, and goes on with them in the same change. If that refuses,
   * nobody is added.
   */
  <R> R admit(
      OAuthClient client, SignInProtocol.Person person, BiFunction<WriteContext, Member, R> then) {
    return writer.run(
        Caller.system(client.workspaceId()),
        context -> {
          Member member = admission.admit(context, client.provider(), person);
          if (member.getDeactivated()) {
            throw Refusal.wrongCredentials("The account has been deactivated");
          }
          return then.apply(context, member);
        });
  }
}
