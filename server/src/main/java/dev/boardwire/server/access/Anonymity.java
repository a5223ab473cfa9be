package dev.boardwire.server.access;

import static dev.boardwire.server.platform.schema.Tables.INVITATIONS;

import dev.boardwire.server.changes.Change;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.WorkspaceRole;

/** The first step of an erasure, in which a person's account stops saying who they were. */
final class Anonymity {
  private Anonymity() {}

  static Member give(Change change, String memberId) {
    Member current = change.get(AccessStores.MEMBER, memberId);
    Delegation.requireMayGrant(change, current.getRole(), false);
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
            .clearEmail()
            .clearBranchId()
            .clearPreferredChannelId()
            .clearPublishTopics()
            .clearReadTopics()
            .build();
    Member erased = Members.replace(change, current, BirthDates.store(change, blank, ""));
    change
        .list(AccessStores.INVITATION, INVITATIONS.EMAIL.eq(Members.confirmedAddressOf(current)))
        .forEach(invitation -> Invitations.remove(change, invitation));
    SecretHashes.remove(change, id);
    return erased;
  }
}
