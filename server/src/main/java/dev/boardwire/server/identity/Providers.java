package dev.boardwire.server.identity;

import static dev.boardwire.server.platform.schema.Tables.IDENTITY_PROVIDERS;

import com.google.common.collect.Lists;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.OutsideIdentities;
import dev.boardwire.server.access.Tokens;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.changes.Store;
import dev.boardwire.server.channels.Vault;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.http.OutboundHttp;
import dev.boardwire.server.platform.rpc.Editable;
import dev.boardwire.server.platform.secrets.Keys;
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
final class Providers {
  static final Store<IdentityProvider> PROVIDER =
      new Store<>(IDENTITY_PROVIDERS, IdentityProvider.getDefaultInstance());
  static final String GITHUB = "https://github.com";

  private static final Editable<IdentityProvider> EDITABLE =
      new Editable<>(
          IdentityProvider.getDefaultInstance(), "name", "client_id", "creates_members", "domains");

  private final Vault vault;
  private final OutboundHttp http;

  Providers(Keys keys, OutboundHttp http) {
    vault = new Vault(keys, Vault.Kind.PROVIDERS);
    this.http = http;
  }

  IdentityProvider create(Change change, CreateProviderRequest request) {
    IdentityProvider given = request.getProvider();
    Texts.require("provider.id", given.getId());
    if (change.find(PROVIDER, given.getId()).isPresent()) {
      throw Refusal.taken("provider.id", given.getId());
    }
    change.requireRoom(PROVIDER, DSL.noCondition(), Limits.PROVIDERS, "The workspace");
    boolean isGitHub = given.getKind() == ProviderKind.PROVIDER_KIND_GITHUB;
    String issuer = isGitHub && given.getIssuer().isBlank() ? GITHUB : given.getIssuer().strip();
    http.check("provider.issuer", issuer);
    if (!ProviderCalls.isSafe(issuer) || issuer.contains("?")) {
      throw Refusal.invalid(
          "provider.issuer", "must be an https address with no query, unless it is on loopback");
    }
    IdentityProvider draft =
        EDITABLE.pick(given).toBuilder()
            .setId(given.getId())
            .setIssuer(isGitHub ? issuer.replaceFirst("/$", "") : issuer)
            .setKind(isGitHub ? given.getKind() : ProviderKind.PROVIDER_KIND_OPENID)
            .build();
    return change.create(
        PROVIDER, "", withSecret(change, checked(change, draft), request.getClientSecret()));
  }

  IdentityProvider update(Change change, UpdateProviderRequest request) {
    IdentityProvider current = change.get(PROVIDER, request.getProvider().getId());
    change.checkVersion(request, current);
    boolean isOnlyTheSecret =
        request.hasClientSecret() && request.getUpdateMask().getPathsCount() == 0;
    IdentityProvider edited =
        checked(
            change,
            isOnlyTheSecret
                ? current
                : EDITABLE.apply(current, request.getProvider(), request.getUpdateMask()));
    return change.update(
        PROVIDER,
        "",
        request.hasClientSecret() ? withSecret(change, edited, request.getClientSecret()) : edited);
  }

  void delete(Change change, DeleteProviderRequest request) {
    IdentityProvider provider = change.get(PROVIDER, request.getProviderId());
    change.checkVersion(request, provider);
    change.delete(PROVIDER, "", provider);
    vault.remove(change, provider.getId());
    if (change
        .firstIds(PROVIDER, IDENTITY_PROVIDERS.ISSUER.eq(provider.getIssuer()), 1)
        .isEmpty()) {
      OutsideIdentities.forgetIssuer(change, provider.getIssuer());
    }
  }

  static void unlink(Change change, UnlinkMemberRequest request) {
    Tokens.requireUnlimited(change, "decide how people sign in");
    OutsideIdentities.unlink(
        change, change.get(AccessStores.MEMBER, request.getMemberId()).getId());
  }

  private static IdentityProvider checked(Change change, IdentityProvider given) {
    Tokens.requireUnlimited(change, "decide how people sign in");
    Texts.require("provider.client_id", given.getClientId());
    return given.toBuilder()
        .setName(given.getName().isBlank() ? given.getId() : given.getName())
        .setClientId(given.getClientId().strip())
        .clearDomains()
        .addAllDomains(
            Lists.transform(given.getDomainsList(), domain -> domain.toLowerCase(Locale.ROOT)))
        .build();
  }

  private IdentityProvider withSecret(Change change, IdentityProvider provider, String secret) {
    vault.write(
        change,
        provider.getId(),
        ChannelCredentials.newBuilder().setPassword(secret.strip()).build());
    return provider.toBuilder().setSecretVersion(provider.getSecretVersion() + 1).build();
  }

  Client connect(Reading reading, String id) {
    return new Client(
        reading.workspaceId(),
        reading.get(PROVIDER, id),
        vault.read(reading, id).get().getPassword());
  }

  /** Returns what anyone may know of them. */
  static List<IdentityProvider> offered(Reading reading) {
    Editable<IdentityProvider> shown =
        new Editable<>(
            IdentityProvider.getDefaultInstance(), "id", "name", "kind", "issuer", "client_id");
    return reading.list(PROVIDER, DSL.noCondition()).stream().map(shown::pick).toList();
  }
}
