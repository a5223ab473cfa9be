package dev.boardwire.admin.commands.access;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.ProviderKind;
import dev.boardwire.v1.UpdateProviderRequest;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for identity providers. */
@Command(
    description = "Let people sign in through OpenID Connect or GitHub.",
    footer = {
      "",
      "Examples:",
      "  boardwire provider add google --issuer https://accounts.google.com --client-id ID --secret",
      "  boardwire provider add github --github --client-id ID"
    })
public final class ProviderCommands extends BaseCommand {
  public ProviderCommands(Invocation invocation) {
    super(invocation);
  }

  /** The fields that both adding and updating can set. */
  static final class Details {
    @Option(
        names = "--client-id",
        paramLabel = "ID",
        description = "The client that you have registered there.")
    @Nullable String clientId;

    @Option(names = "--secret", description = "Ask for the client's secret.")
    boolean secret;

    @Option(names = "--name", paramLabel = "NAME", description = "The name that people see.")
    @Nullable String name;

    @Option(
        names = "--creates-members",
        negatable = true,
        description = "Add people at their first sign-in.")
    @Nullable Boolean createsMembers;

    @Option(
        names = "--domain",
        paramLabel = "DOMAIN",
        description = "Only addresses there: repeat it for each, or give it empty for any.")
    @Nullable List<String> domains;

    @Option(
        names = "--trust-addresses",
        negatable = true,
        description =
            "Take its addresses even if unverified. Only where people cannot choose their own.")
    @Nullable Boolean trustsAddresses;

    @CanIgnoreReturnValue
    UpdateMaskBuilder applyTo(IdentityProvider.Builder provider) {
      return new UpdateMaskBuilder()
          .set("client_id", clientId, provider::setClientId)
          .set("name", name, provider::setName)
          .set("creates_members", createsMembers, provider::setCreatesMembers)
          .set("trusts_addresses", trustsAddresses, provider::setTrustsAddresses)
          .setList("domains", domains, provider::addAllDomains);
    }
  }

  @Command(name = "list", description = "List the providers.")
  void list() {
    output.list(
        wire().signOn().listProviders(),
        "ID, KIND, ISSUER, ADDS MEMBERS, DOMAINS, LAST ERROR",
        provider ->
            List.of(
                provider.getId(),
                Formats.of(provider.getKind()),
                provider.getIssuer(),
                provider.getCreatesMembers() ? "yes" : "no",
                Formats.list(
                    String.join(", ", provider.getDomainsList()),
                    Formats.flag(provider.getTrustsAddresses(), "unverified too")),
                Formats.list(
                    times.of(provider.getLastFailure().getTime()),
                    provider.getLastFailure().getDetail())));
  }

  @Command(name = "add", description = "Add a provider.")
  void add(
      @Parameters(paramLabel = "ID", description = "A short name, such as google.") String id,
      @Option(
              names = "--issuer",
              paramLabel = "URL",
              description = "Its issuer, or a GitHub Enterprise Server's address.",
              defaultValue = "")
          String issuer,
      @Option(names = "--github", description = "It is GitHub, and not OpenID Connect.")
          boolean isGitHub,
      @Mixin Details details) {
    IdentityProvider.Builder draft =
        IdentityProvider.newBuilder()
            .setId(id)
            .setIssuer(issuer)
            .setKind(
                isGitHub ? ProviderKind.PROVIDER_KIND_GITHUB : ProviderKind.PROVIDER_KIND_OPENID);
    details.applyTo(draft);
    IdentityProvider provider =
        wire().signOn().createProvider(draft, details.secret ? readSecret() : "");
    output.result(
        provider, "Added the provider. People sign in with: boardwire login --with " + id);
    if (provider.getCreatesMembers() && provider.getDomainsCount() == 0) {
      output.warn("Anyone with an account there can join. Narrow that with --domain.");
    }
  }

  @Command(name = "update", description = "Change a provider.")
  void update(
      @Parameters(paramLabel = "ID", description = "The provider.") String id,
      @Mixin Details details) {
    UpdateProviderRequest.Builder request = UpdateProviderRequest.newBuilder();
    UpdateMaskBuilder edit = details.applyTo(request.getProviderBuilder().setId(id));
    if (!edit.isEmpty() || !details.secret) {
      request.setUpdateMask(edit.mask());
    }
    if (details.secret) {
      request.setClientSecret(readSecret());
    }
    output.result(
        wire().signOn().updateProvider(request.build()).getProvider(),
        "Updated the provider " + id);
  }

  private String readSecret() {
    return invocation.readPassword("The client's secret");
  }

  @Command(name = "delete", description = "Stop sign-ins through a provider.")
  void delete(@Parameters(paramLabel = "ID", description = "The provider.") String id) {
    output.result(wire().signOn().deleteProvider(id), "Deleted the provider " + id);
  }

  @Command(
      name = "unlink",
      description = "Forget a member's accounts at providers, so that their address counts again.")
  void unlink(
      @Parameters(paramLabel = "MEMBER", description = "A handle, address, name or id.")
          String name) {
    Member member = names().member(name);
    output.result(wire().signOn().unlinkMember(member.getId()), "Unlinked @" + member.getHandle());
  }
}
