package dev.boardwire.server.access.rights;

import static dev.boardwire.server.platform.schema.Tables.GRANTS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;

import com.google.common.collect.Sets;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Resource;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.WorkspaceRole;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What a member holds at one time, whatever token they come with: by their role in the workspace,
 * their roles on boards and tables, and their grants.
 */
public final class MemberPermissions {
  private final Member member;
  private final Map<String, ScopeRole> memberships;
  private final List<Grant> grants;
  private final PersistentMap<Role> roles;
  private final BranchTree tree;
  private final Instant time;
  private final List<Grant> current;
  private final Instant nextChange;

  MemberPermissions(
      Member member,
      Map<String, ScopeRole> memberships,
      List<Grant> grants,
      PersistentMap<Role> roles,
      BranchTree tree,
      Instant time) {
    this.member = member;
    this.memberships = memberships;
    this.grants = grants;
    this.roles = roles;
    this.tree = tree;
    this.time = time;
    current = grants.stream().filter(grant -> isCurrent(grant, time)).toList();
    nextChange =
        grants.stream()
            .flatMap(grant -> Stream.of(startOf(grant), endOf(grant)))
            .filter(time::isBefore)
            .min(Comparator.naturalOrder())
            .orElse(Instant.MAX);
  }

  /** Reads a member's permissions at the context's revision and time. */
  public static MemberPermissions of(ReadContext context, Member member) {
    Map<String, ScopeRole> memberships = new HashMap<>();
    context
        .list(AccessStores.MEMBERSHIP, MEMBERSHIPS.MEMBER_ID.eq(member.getId()))
        .forEach(membership -> memberships.put(membership.getScopeId(), membership.getRole()));
    RightsCache cache = RightsCache.of(context);
    return new MemberPermissions(
        member,
        memberships,
        context.list(AccessStores.GRANT, GRANTS.MEMBER_ID.eq(member.getId())),
        cache.rolesOf(context),
        cache.treeOf(context),
        context.now());
  }

  /** Returns the boards and tables to which the caller's token is limited, or none if it is not. */
  public static List<String> tokenScopesOf(ReadContext context) {
    return context.rights() instanceof TokenRights rights ? rights.tokenScopes() : List.of();
  }

  public static Instant startOf(Grant grant) {
    return grant.hasStartTime() ? Times.toInstant(grant.getStartTime()) : Instant.MIN;
  }

  public static Instant endOf(Grant grant) {
    return grant.hasEndTime() ? Times.toInstant(grant.getEndTime()) : Instant.MAX;
  }

  public static boolean isCurrent(Grant grant, Instant time) {
    return !time.isBefore(startOf(grant)) && time.isBefore(endOf(grant));
  }

  Member member() {
    return member;
  }

  Map<String, ScopeRole> memberships() {
    return memberships;
  }

  /** The member's grants, including those that are yet to start. */
  List<Grant> grants() {
    return grants;
  }

  BranchTree tree() {
    return tree;
  }

  Role roleOf(Grant grant) {
    return roles.entries().getOrDefault(grant.getRoleId(), Role.getDefaultInstance());
  }

  boolean isAdmin() {
    return member.getRole() == WorkspaceRole.WORKSPACE_ROLE_ADMIN;
  }

  boolean holdsEverywhere(Permission permission) {
    return holdsOn(permission, "");
  }

  /** The scope is a board, a table or a branch. Nothing is held on what they cannot read. */
  public boolean holdsOn(Permission permission, String scopeId) {
    if (!Rights.isOnBoards(permission) && !Rights.isOnTables(permission)) {
      return holdsIn(PermissionNames.of(permission), scopeId, false);
    }
    return isGivenOn(permission, scopeId) && isGivenOn(Rights.toRead(permission), scopeId);
  }

  private boolean isGivenOn(Permission permission, String scopeId) {
    return membershipGives(permission, scopeId)
        || holdsIn(PermissionNames.of(permission), tree.holderOf(scopeId), false);
  }

  boolean membershipGives(Permission permission, String scopeId) {
    return BuiltInRoles.permissionsOf(
            memberships.getOrDefault(scopeId, ScopeRole.SCOPE_ROLE_UNSPECIFIED))
        .contains(permission);
  }

  /** Tells whether they hold a permission in a branch or, for the empty string, everywhere. */
  public boolean holdsIn(String permission, String branchId, boolean withDescendants) {
    if (workspaceRoleGives(permission)) {
      return true;
    }
    for (Grant grant : current) {
      if (roleOf(grant).getPermissionsList().contains(permission)
          && applies(grant, permission, branchId, withDescendants)) {
        return true;
      }
    }
    return false;
  }

  boolean workspaceRoleGives(String permission) {
    return BuiltInRoles.gives(member.getRole(), permission);
  }

  boolean applies(Grant grant, String permission, String branchId, boolean withDescendants) {
    return tree.reaches(
        grant, PermissionNames.appliesInBranches(permission) ? branchId : "", withDescendants);
  }

  /** Returns the places where they might hold a permission that they do not hold everywhere. */
  Set<String> placesFor(Permission permission) {
    if (Rights.isInBranches(permission)) {
      return current.isEmpty() ? Set.of() : tree.branchIds();
    }
    return current.isEmpty()
        ? memberships.keySet()
        : Sets.union(memberships.keySet(), tree.heldIds());
  }

  /** Leaves out the grants that end before a time. */
  MemberPermissions lastingUntil(Instant end) {
    return withGrants(current.stream().filter(grant -> !endOf(grant).isBefore(end)).toList());
  }

  /**
   * The time at which grants are judged. It never goes back, so clocks that differ cannot revive a
   * grant.
   */
  MemberPermissions at(Instant later) {
    return later.isBefore(nextChange)
        ? this
        : new MemberPermissions(member, memberships, grants, roles, tree, later);
  }

  MemberPermissions after(Event event) {
    Resource resource = event.getResource();
    boolean stays = event.getType() != EventType.EVENT_TYPE_DELETED;
    if (isMine(resource.getMember().getId())) {
      return new MemberPermissions(resource.getMember(), memberships, grants, roles, tree, time);
    }
    if (isMine(resource.getMembership().getMemberId())) {
      Map<String, ScopeRole> changed = new HashMap<>(memberships);
      changed.compute(
          resource.getMembership().getScopeId(),
          (id, old) -> stays ? resource.getMembership().getRole() : null);
      return new MemberPermissions(member, changed, grants, roles, tree, time);
    }
    if (isMine(resource.getGrant().getMemberId())) {
      return withGrants(
          Stream.concat(
                  grants.stream()
                      .filter(other -> !other.getId().equals(resource.getGrant().getId())),
                  Stream.of(resource.getGrant()).filter(grant -> stays))
              .toList());
    }
    if (resource.hasRole()) {
      Role role = resource.getRole();
      return new MemberPermissions(
          member,
          memberships,
          grants,
          roles.with(role.getId(), Optional.of(role).filter(kept -> stays)),
          tree,
          time);
    }
    return resource.hasBranch() || resource.hasHolding()
        ? new MemberPermissions(member, memberships, grants, roles, tree.after(event), time)
        : this;
  }

  private MemberPermissions withGrants(List<Grant> others) {
    return new MemberPermissions(member, memberships, others, roles, tree, time);
  }

  boolean isMine(String memberId) {
    return member.getId().equals(memberId);
  }
}
