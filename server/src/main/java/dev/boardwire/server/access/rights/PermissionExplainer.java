package dev.boardwire.server.access.rights;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.ExplainResponse;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.Reason;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.ScopeRole;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Says why a member holds a permission in a place, or does not. The verdict itself comes from
 * {@link MemberPermissions}.
 */
public final class PermissionExplainer {
  private final ReadContext context;
  private final MemberPermissions permissions;
  private final String permission;
  private final String scopeId;
  private final String branchId;

  private PermissionExplainer(
      ReadContext context, Member member, String permission, String scopeId, String branchId) {
    this.context = context;
    this.permission = permission;
    this.scopeId = scopeId;
    permissions = MemberPermissions.of(context, member);
    this.branchId = scopeId.isEmpty() ? branchId : permissions.tree().holderOf(scopeId);
  }

  /** The place is a board or a table, or else a branch, or else everywhere. */
  public static ExplainResponse of(
      ReadContext context, Member member, String permission, String scopeId, String branchId) {
    return new PermissionExplainer(context, member, permission, scopeId, branchId).explain();
  }

  private ExplainResponse explain() {
    ExplainResponse.Builder response = ExplainResponse.newBuilder().setRevision(context.revision());
    if (permissions.member().getDeactivated()) {
      return response
          .addReasons(reason(false, "They are deactivated, and so hold nothing"))
          .build();
    }
    Optional<Permission> onScope =
        PermissionNames.builtIn(permission)
            .filter(builtIn -> Rights.isOnBoards(builtIn) || Rights.isOnTables(builtIn))
            .filter(builtIn -> !scopeId.isEmpty());
    boolean allowed =
        onScope
            .map(builtIn -> permissions.holdsOn(builtIn, scopeId))
            .orElseGet(() -> permissions.holdsIn(permission, branchId, false));

    List<Reason> reasons = new ArrayList<>();
    reasons.add(
        ofRole(
            "Their role in the workspace, " + Enums.wordFor(permissions.member().getRole()),
            permissions.workspaceRoleGives(permission)));
    onScope.ifPresent(builtIn -> reasons.add(ofMembership(builtIn)));
    permissions.grants().stream()
        .sorted(Comparator.comparing(Grant::getId))
        .map(this::ofGrant)
        .forEach(reasons::add);
    reasons.sort(Comparator.comparing(reason -> !reason.getAllows()));
    if (!allowed && reasons.get(0).getAllows()) {
      reasons.replaceAll(reason -> reason.toBuilder().setAllows(false).build());
      reasons.add(
          0, reason(false, "They cannot read it, and so nothing that they hold applies there"));
    }
    return response.setAllowed(allowed).addAllReasons(reasons).build();
  }

  private Reason ofMembership(Permission builtIn) {
    ScopeRole role = permissions.memberships().get(scopeId);
    return role == null
        ? reason(false, "They are not one of its members")
        : ofRole(
            "Their role on it, " + Enums.wordFor(role),
            permissions.membershipGives(builtIn, scopeId));
  }

  private Reason ofRole(String role, boolean gives) {
    return reason(gives, role + (gives ? ", has " : ", does not have ") + permission);
  }

  private Reason ofGrant(Grant grant) {
    Role role = permissions.roleOf(grant);
    String where =
        grant.getBranchId().isEmpty()
            ? "everywhere"
            : "in "
                + Texts.quote(context.get(AccessStores.BRANCH, grant.getBranchId()).getName())
                + (grant.getIncludeDescendants() ? " and below" : "");
    String what = "Their role " + Texts.quote(role.getName()) + ", granted " + where;
    boolean hasIt = role.getPermissionsList().contains(permission);
    Optional<String> problem = problemWith(grant).filter(any -> hasIt);
    return problem
        .map(cause -> reason(false, what + ", has " + permission + ", but " + cause))
        .orElseGet(() -> ofRole(what, hasIt))
        .toBuilder()
        .setGrantId(grant.getId())
        .build();
  }

  private Optional<String> problemWith(Grant grant) {
    if (!MemberPermissions.isCurrent(grant, context.now())) {
      return Optional.of(
          context.now().isBefore(MemberPermissions.startOf(grant))
              ? "starts on " + Times.toWords(grant.getStartTime())
              : "ended on " + Times.toWords(grant.getEndTime()));
    }
    if (permissions.applies(grant, permission, branchId, false)) {
      return Optional.empty();
    }
    return Optional.of(
        PermissionNames.appliesInBranches(permission)
            ? "does not reach there"
            : "that counts only when it is granted everywhere");
  }

  private static Reason reason(boolean allows, String text) {
    return Reason.newBuilder().setAllows(allows).setText(text).build();
  }
}
