package dev.boardwire.server.access.members;

import static dev.boardwire.server.platform.schema.Tables.INVITATIONS;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.DelegationRules;
import dev.boardwire.server.access.tokens.SecretHashes;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.WorkspaceRole;

/** The first step of an erasure, in which a person's account stops saying who they were. */
final class MemberAnonymizer {
  private MemberAnonymizer() {}

  static Member anonymize(WriteContext context, String memberId) {
    Member current = context.get(AccessStores.MEMBER, memberId);
    DelegationRules.requireMayGrant(context, current.getRole(), false);
    if (current.getKind() != MemberKind.MEMBER_KIND_PERSON) {
      throw Refusal.invalid("member_id", "must be a person. Deactivate a service account instead");
    }
    String id = current.getId();
    Member blank =
        current.toBuilder()
            .setName("Erased member")
            .setHandle("erased-" + id.replace("-", ""))
            .setRole(WorkspaceRole.WORKSPACE_ROLE_MEMBER)
            .setDeactivated(true)
            .setErased(true)
            .clearAwayUntil()
            .clearDeputyId()
            .clearEmail()
            .clearBranchId()
            .clearPreferredChannelId()
            .clearPublishTopics()
            .clearReadTopics()
            .build();
    Member erased = MemberManager.replace(context, current, BirthDates.store(context, blank, ""));
    context
        .list(
            AccessStores.INVITATION,
            INVITATIONS.EMAIL.eq(MemberManager.confirmedAddressOf(current)))
        .forEach(invitation -> InvitationManager.remove(context, invitation));
    SecretHashes.remove(context, id);
    return erased;
  }
}
