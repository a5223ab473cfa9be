package dev.boardwire.server.access.rights;

import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.WorkspaceRole;
import java.time.Instant;
import java.util.Collection;
import java.util.Locale;

/** Holds the rule that nobody gives more than they have. */
public final class DelegationRules {
  private DelegationRules() {}

  /**
   * Refuses unless the caller, with this token, holds each of the permissions where a grant of them
   * would apply, and until it would end.
   */
  public static void requireHolds(
      ReadContext context, Collection<String> permissions, Grant place) {
    TokenRights rights = TokenRights.of(context);
    for (String permission : permissions) {
      if (PermissionNames.builtIn(permission)
              .filter(builtIn -> !rights.tokenAllows(builtIn))
              .isPresent()
          || !covers(rights.permissions(), permission, place)) {
        throw lacks(
            permission,
            place.getBranchId().isEmpty()
                ? "everywhere"
                : place.getIncludeDescendants()
                    ? "in that branch and all below it"
                    : "in that branch");
      }
      if (!covers(
          rights.permissions().lastingUntil(MemberPermissions.endOf(place)), permission, place)) {
        throw lacks(permission, "for as long as that");
      }
    }
  }

  /** Refuses a caller who gives a permission everywhere and for good without holding it so. */
  public static void requireHolds(ReadContext context, Collection<String> permissions) {
    requireHolds(context, permissions, Grant.getDefaultInstance());
  }

  /**
   * Refuses a move that would bring a subtree under a grant of the caller's own that gives them
   * more there.
   */
  public static void requireNoGain(ReadContext context, String branchId, String newParentId) {
    MemberPermissions own = TokenRights.of(context).permissions();
    for (Grant grant : own.grants()) {
      if (own.tree().reaches(grant, newParentId, true)
          && !own.tree().reaches(grant, branchId, true)) {
        requireHolds(
            context,
            own.roleOf(grant).getPermissionsList(),
            grant.toBuilder().setBranchId(branchId).build());
      }
    }
  }

  private static boolean covers(MemberPermissions permissions, String permission, Grant place) {
    boolean givesNothing =
        !place.getBranchId().isEmpty() && !PermissionNames.appliesInBranches(permission);
    return givesNothing
        || permissions.holdsIn(permission, place.getBranchId(), place.getIncludeDescendants());
  }

  /**
   * Refuses unless the caller holds all of a role on a board or a table. To give it to themselves,
   * they must hold it for good, or they could outlast their own term.
   */
  public static void requireMayGive(
      ReadContext context, String scopeId, boolean isTable, ScopeRole role, String memberId) {
    MemberPermissions own = TokenRights.of(context).permissions();
    boolean isToSelf = own.isMine(memberId.toLowerCase(Locale.ROOT));
    MemberPermissions counted = isToSelf ? own.lastingUntil(Instant.MAX) : own;
    for (Permission permission : BuiltInRoles.permissionsOf(role)) {
      if (Rights.isOnTables(permission) == isTable && !counted.holdsOn(permission, scopeId)) {
        throw lacks(PermissionNames.of(permission), isToSelf ? "there with no end" : "there");
      }
    }
  }

  /**
   * Refuses unless the caller may make or change a member with this role. A limited token can look
   * after plain members, but cannot make a way around its own limits.
   */
  public static void requireMayGrant(
      ReadContext context, WorkspaceRole role, boolean withCredential) {
    if (context.caller().isVouchedFor()) {
      return;
    }
    boolean isPlain = role == WorkspaceRole.WORKSPACE_ROLE_MEMBER;
    if (withCredential || !isPlain) {
      AccessChecks.requireUnlimited(
          context, withCredential ? "let a new person in" : "make or change admins or auditors");
    }
    MemberPermissions own = TokenRights.of(context).permissions().lastingUntil(Instant.MAX);
    if (!BuiltInRoles.permissionsOf(role).stream().allMatch(own::holdsEverywhere)) {
      throw Refusal.denied(
          "To add or change a member with that role, you must hold all that it allows");
    }
  }

  /** Refuses a way in for a member who holds anything that the caller does not. */
  public static void requireMayActAs(ReadContext context, Member member) {
    MemberPermissions own = TokenRights.of(context).permissions();
    if (own.isAdmin() || own.isMine(member.getId())) {
      return;
    }
    requireMayGrant(context, member.getRole(), false);
    requireMayGiveTopics(context, Member.getDefaultInstance(), member);
    MemberPermissions theirs = MemberPermissions.of(context, member);
    theirs
        .grants()
        .forEach(grant -> requireHolds(context, theirs.roleOf(grant).getPermissionsList(), grant));
    for (Membership membership :
        context.list(AccessStores.MEMBERSHIP, MEMBERSHIPS.MEMBER_ID.eq(member.getId()))) {
      requireMayGive(
          context,
          membership.getScopeId(),
          !membership.getTableId().isEmpty(),
          membership.getRole(),
          own.member().getId());
    }
  }

  public static void requireMayGiveTopics(ReadContext context, Member before, Member after) {
    if (!TokenRights.of(context).permissions().isAdmin()
        && !(before.getPublishTopicsList().containsAll(after.getPublishTopicsList())
            && before.getReadTopicsList().containsAll(after.getReadTopicsList()))) {
      throw Refusal.denied("Only an admin can give access to the gateway's messages");
    }
  }

  private static Refusal lacks(String permission, String where) {
    return Refusal.denied(
        "Nobody gives more than they hold, and you do not hold " + permission + " " + where);
  }
}
