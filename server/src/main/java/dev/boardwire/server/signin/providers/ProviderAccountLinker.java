package dev.boardwire.server.signin.providers;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.EmailCodes;
import dev.boardwire.server.access.members.ExternalIdentities;
import dev.boardwire.server.access.members.InvitationManager;
import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.MessageValidator;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.IdentityProvider;
import dev.boardwire.v1.Invitation;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Registration;
import dev.boardwire.v1.WorkspaceRole;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Decides which member a provider's person is, and adds one where the workspace allows that. */
final class ProviderAccountLinker {
  private final MemberManager members;

  ProviderAccountLinker(MemberManager members) {
    this.members = members;
  }

  /** Tells whether an address is at one of the domains. An empty list allows any. */
  private static boolean isAt(List<String> domains, String email) {
    return domains.isEmpty() || domains.contains(email.substring(email.lastIndexOf('@') + 1));
  }

  Member admit(WriteContext context, IdentityProvider used, SignInProtocol.Person person) {
    // It was read before the provider was called.
    if (!context.find(ProviderManager.PROVIDER, used.getId()).equals(Optional.of(used))) {
      throw Refusal.unavailable("The identity provider has just been changed");
    }
    List<String> emails =
        person.emails().stream()
            .filter(email -> isAddress(email) && isAt(used.getDomainsList(), email))
            .toList();
    if (person.subject().isEmpty() || emails.isEmpty()) {
      throw Refusal.wrongCredentials(
          "The provider has not verified an e-mail address of yours"
              + (used.getDomainsCount() == 0 ? "" : " at a domain that may sign in here"));
    }
    return ExternalIdentities.find(context, used.getIssuer(), person.subject())
        .orElseGet(() -> link(context, used, person, emails));
  }

  private static boolean isAddress(String email) {
    try {
      MessageValidator.check(Member.newBuilder().setEmail(email).build());
      return !email.isEmpty();
    } catch (Refusal malformed) {
      return false;
    }
  }

  private Member link(
      WriteContext context,
      IdentityProvider provider,
      SignInProtocol.Person person,
      List<String> emails) {
    Member member =
        emails.stream()
            .map(email -> MemberManager.signingInWith(context, email))
            // Of several who have claimed an address, none is known to be this person.
            .filter(found -> found.size() == 1)
            .map(found -> found.get(0))
            .min(Comparator.comparing(MemberManager::hasOnlyClaimedAddress))
            .orElseGet(() -> add(context, provider, person.name(), emails));
    ExternalIdentities.link(context, provider.getIssuer(), person.subject(), member.getId());
    return EmailCodes.handOver(context, member);
  }

  private Member add(
      WriteContext context, IdentityProvider provider, String givenName, List<String> emails) {
    Registration registration =
        context.get(AccessStores.WORKSPACE, context.workspaceId()).getRegistration();
    Optional<Invitation> invitation =
        registration == Registration.REGISTRATION_CLOSED
            ? Optional.empty()
            : InvitationManager.takeFor(context, emails);
    String email = invitation.map(Invitation::getEmail).orElse(emails.get(0));
    if (invitation.isEmpty()
        && !provider.getCreatesMembers()
        && registration != Registration.REGISTRATION_OPEN) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_REGISTRATION_CLOSED,
          "No member has the address " + email + ". Ask an admin to add or invite you");
    }
    String name =
        Texts.line(givenName.isBlank() ? email.substring(0, email.indexOf('@')) : givenName, 200);
    return members.createVerified(
        context,
        Member.newBuilder()
            .setEmail(email)
            .setName(name)
            .setRole(
                invitation.map(Invitation::getRole).orElse(WorkspaceRole.WORKSPACE_ROLE_MEMBER))
            .build());
  }
}
