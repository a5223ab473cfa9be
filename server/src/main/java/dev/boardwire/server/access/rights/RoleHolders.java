package dev.boardwire.server.access.rights;

import static dev.boardwire.server.platform.schema.Tables.GRANTS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERS;
import static dev.boardwire.server.platform.schema.Tables.ROLES;

import com.google.common.collect.Lists;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.MemberKind;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.WorkspaceRole;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Finds the active people who have one of the workspace's own roles, or hold a permission. */
public final class RoleHolders {
  private RoleHolders() {}

  public static Optional<Role> roleNamed(ReadContext context, String name) {
    return context.list(AccessStores.ROLE, Sql.sameText(ROLES.NAME, name)).stream().findAny();
  }

  public static List<Role> rolesWith(ReadContext context, String permission) {
    return RightsCache.of(context).rolesOf(context).entries().values().stream()
        .filter(role -> role.getPermissionsList().contains(permission))
        .sorted(Comparator.comparing(Role::getId))
        .toList();
  }

  /**
   * Returns the oldest of those who match and have a role now. A question is in no branch, so only
   * a grant for everywhere counts.
   */
  public static List<String> idsWith(
      ReadContext context, String roleName, Condition condition, int max) {
    Condition hasIt =
        roleNamed(context, roleName)
            .map(
                role ->
                    isGranted(
                        context, GRANTS.ROLE_ID.eq(role.getId()).and(GRANTS.BRANCH_ID.isNull())))
            .orElse(DSL.falseCondition());
    return context.firstIds(
        AccessStores.MEMBER, DSL.and(isActivePerson(), hasIt, condition), max, MEMBERS.ID);
  }

  /**
   * Matches the members who may hold a permission. {@link MemberPermissions#holdsIn} has the last
   * word on each.
   */
  public static Condition holding(ReadContext context, String permission, String branchId) {
    List<String> ancestry =
        PermissionNames.appliesInBranches(permission)
            ? BranchTree.of(context).withAncestors(branchId)
            : List.of();
    Condition reaches =
        DSL.or(
            GRANTS.BRANCH_ID.isNull(),
            Sql.isAnyOf(GRANTS.BRANCH_ID, ancestry.stream().limit(1).toList()),
            Sql.isAnyOf(GRANTS.BRANCH_ID, ancestry).and(GRANTS.INCLUDE_DESCENDANTS.isTrue()));
    List<Short> workspaceRoles =
        Stream.of(WorkspaceRole.values())
            .filter(role -> BuiltInRoles.gives(role, permission))
            .map(role -> (short) role.getNumber())
            .toList();
    return isActivePerson()
        .and(
            MEMBERS
                .ROLE
                .in(workspaceRoles)
                .or(
                    isGranted(
                        context,
                        reaches.and(
                            Sql.isAnyOf(
                                GRANTS.ROLE_ID,
                                Lists.transform(rolesWith(context, permission), Role::getId))))));
  }

  public static Condition isActivePerson() {
    return MEMBERS
        .KIND
        .eq((short) MemberKind.MEMBER_KIND_PERSON_VALUE)
        .and(MEMBERS.DEACTIVATED.isFalse());
  }

  private static Condition isGranted(ReadContext context, Condition grant) {
    return MEMBERS.ID.in(
        DSL.select(GRANTS.MEMBER_ID)
            .from(GRANTS)
            .where(
                AccessStores.GRANT.in(context),
                grant,
                GRANTS.START_TIME.isNull().or(GRANTS.START_TIME.le(context.now())),
                GRANTS.END_TIME.isNull().or(GRANTS.END_TIME.gt(context.now()))));
  }
}
