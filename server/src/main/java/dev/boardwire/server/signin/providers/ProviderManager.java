package dev.boardwire.server.signin.providers;

import static dev.boardwire.server.platform.schema.Tables.IDENTITY_PROVIDERS;

import com.google.common.collect.Lists;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.ExternalIdentities;
import dev.boardwire.server.access.rights.AccessChecks;
import dev.boardwire.server.asking.channels.connector.CredentialVault;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.http.HttpUrls;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.server.platform.secrets.KeyRing;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.CreateProviderRequest;
import dev.boardwire.v1.DeleteProviderRequest;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.ProviderKind;
import dev.boardwire.v1.UnlinkMemberRequest;
import dev.boardwire.v1.UpdateProviderRequest;
import java.util.List;
import java.util.Locale;
import org.jooq.impl.DSL;

/** The rules of identity providers. */
public final class ProviderManager {
  static final Store<IdentityProvider> PROVIDER =
      new Store<>(IDENTITY_PROVIDERS, IdentityProvider.getDefaultInstance(), "last_failure");
  static final String GITHUB = "https://github.com";

  private static final EditableFields<IdentityProvider> EDITABLE =
      new EditableFields<>(
          IdentityProvider.getDefaultInstance(),
          "name",
          "client_id",
          "creates_members",
          "domains",
          "trusts_addresses");

  private final CredentialVault vault;
  private final OutboundHttp http;

  public ProviderManager(KeyRing keys, OutboundHttp http) {
    vault = new CredentialVault(keys, CredentialVault.SecretKind.PROVIDERS);
    this.http = http;
  }

  IdentityProvider create(WriteContext context, CreateProviderRequest request) {
    IdentityProvider given = request.getProvider();
    Texts.require("provider.id", given.getId());
    if (context.find(PROVIDER, given.getId()).isPresent()) {
      throw Refusal.taken("provider.id", given.getId());
    }
    context.requireRoom(PROVIDER, DSL.noCondition(), Limits.PROVIDERS, "The workspace");
    boolean isGitHub = given.getKind() == ProviderKind.PROVIDER_KIND_GITHUB;
    String issuer = isGitHub && given.getIssuer().isBlank() ? GITHUB : given.getIssuer().strip();
    http.check("provider.issuer", issuer);
    if (!HttpUrls.isSafe(issuer) || issuer.contains("?")) {
      throw Refusal.invalid(
          "provider.issuer", "must be an https address with no query, unless it is on loopback");
    }
    IdentityProvider draft =
        EDITABLE.pick(given).toBuilder()
            .setId(given.getId())
            .setIssuer(isGitHub ? issuer.replaceFirst("/$", "") : issuer)
            .setKind(isGitHub ? given.getKind() : ProviderKind.PROVIDER_KIND_OPENID)
            .build();
    return context.create(
        PROVIDER, "", withSecret(context, checked(context, draft), request.getClientSecret()));
  }

  IdentityProvider update(WriteContext context, UpdateProviderRequest request) {
    IdentityProvider current = context.get(PROVIDER, request.getProvider().getId());
    context.checkVersion(request, current);
    boolean isOnlyTheSecret =
        request.hasClientSecret() && request.getUpdateMask().getPathsCount() == 0;
    IdentityProvider edited =
        checked(
            context,
            isOnlyTheSecret
                ? current
                : EDITABLE.apply(current, request.getProvider(), request.getUpdateMask()));
    return context.update(
        PROVIDER,
        "",
        request.hasClientSecret()
            ? withSecret(context, edited, request.getClientSecret())
            : edited);
  }

  void delete(WriteContext context, DeleteProviderRequest request) {
    IdentityProvider provider = context.get(PROVIDER, request.getProviderId());
    context.checkVersion(request, provider);
    context.delete(PROVIDER, "", provider);
    vault.remove(context, provider.getId());
    ProviderErrorLog.forget(context, provider.getId());
    if (context
        .firstIds(PROVIDER, IDENTITY_PROVIDERS.ISSUER.eq(provider.getIssuer()), 1)
        .isEmpty()) {
      ExternalIdentities.forgetIssuer(context, provider.getIssuer());
    }
  }

  static void unlink(WriteContext context, UnlinkMemberRequest request) {
    AccessChecks.requireUnlimited(context, "decide how people sign in");
    ExternalIdentities.unlink(
        context, context.get(AccessStores.MEMBER, request.getMemberId()).getId());
  }

  private static IdentityProvider checked(WriteContext context, IdentityProvider given) {
    AccessChecks.requireUnlimited(context, "decide how people sign in");
    Texts.require("provider.client_id", given.getClientId());
    return given.toBuilder()
        .setName(given.getName().isBlank() ? given.getId() : given.getName())
        .setClientId(given.getClientId().strip())
        .clearDomains()
        .addAllDomains(
            Lists.transform(given.getDomainsList(), domain -> domain.toLowerCase(Locale.ROOT)))
        .build();
  }

  private IdentityProvider withSecret(
      WriteContext context, IdentityProvider provider, String secret) {
    vault.write(
        context,
        provider.getId(),
        ChannelCredentials.newBuilder().setPassword(secret.strip()).build());
    return provider.toBuilder().setSecretVersion(provider.getSecretVersion() + 1).build();
  }

  OAuthClient connect(ReadContext context, String id) {
    return new OAuthClient(
        context.workspaceId(),
        context.get(PROVIDER, id),
        vault.read(context, id).get().getPassword());
  }

  /** Returns what anyone may know of them. */
  public static List<IdentityProvider> offered(ReadContext context) {
    EditableFields<IdentityProvider> shown =
        new EditableFields<>(
            IdentityProvider.getDefaultInstance(), "id", "name", "kind", "issuer", "client_id");
    return context.list(PROVIDER, DSL.noCondition()).stream().map(shown::pick).toList();
  }
}
