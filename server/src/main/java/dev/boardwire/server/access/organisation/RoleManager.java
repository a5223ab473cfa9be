package dev.boardwire.server.access.organisation;

import static dev.boardwire.server.platform.schema.Tables.ACTIVITIES;
import static dev.boardwire.server.platform.schema.Tables.GRANTS;
import static dev.boardwire.server.platform.schema.Tables.PERMISSION_DEFINITIONS;
import static dev.boardwire.server.platform.schema.Tables.ROLES;
import static java.util.stream.Collectors.toSet;

import com.google.protobuf.Message;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.rights.DelegationRules;
import dev.boardwire.server.access.rights.PermissionNames;
import dev.boardwire.server.access.rights.RoleHolders;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.rpc.EditableFields;
import dev.boardwire.v1.CreatePermissionRequest;
import dev.boardwire.v1.CreateRoleRequest;
import dev.boardwire.v1.DeletePermissionRequest;
import dev.boardwire.v1.DeleteRoleRequest;
import dev.boardwire.v1.PermissionDefinition;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.UpdateRoleRequest;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** The rules of the workspace's own roles and permissions. */
public final class RoleManager {
  private static final Store<PermissionDefinition> PERMISSION =
      new Store<>(PERMISSION_DEFINITIONS, PermissionDefinition.getDefaultInstance());
  private static final EditableFields<Role> EDITABLE =
      new EditableFields<>(Role.getDefaultInstance(), "description", "permissions");

  private RoleManager() {}

  static List<PermissionDefinition> permissions(ReadContext context) {
    return Stream.concat(
            PermissionNames.grantable().stream()
                .map(name -> PermissionDefinition.newBuilder().setName(name).build()),
            context.list(PERMISSION, DSL.noCondition()).stream()
                .sorted(Comparator.comparing(PermissionDefinition::getName)))
        .toList();
  }

  /** Returns names as they are stored, once each, or refuses one that no role can have. */
  public static List<String> checkedPermissions(
      ReadContext context, String field, List<String> given) {
    Set<String> known =
        permissions(context).stream().map(PermissionDefinition::getName).collect(toSet());
    List<String> names =
        given.stream().map(name -> name.strip().toLowerCase(Locale.ROOT)).distinct().toList();
    for (String name : names) {
      if (!known.contains(name)) {
        throw Refusal.invalid(
            field, Texts.quote(name) + " is not a permission that a role can have");
      }
    }
    return names;
  }

  static PermissionDefinition createPermission(
      WriteContext context, CreatePermissionRequest request) {
    String name = request.getDefinition().getName();
    Texts.require("definition.name", name);
    if (PermissionNames.builtIn(name).isPresent()
        || !context.firstIds(PERMISSION, PERMISSION_DEFINITIONS.NAME.eq(name), 1).isEmpty()) {
      throw Refusal.taken("definition.name", name);
    }
    context.requireRoom(PERMISSION, DSL.noCondition(), Limits.PERMISSIONS, "The workspace");
    return context.create(
        PERMISSION,
        "",
        PermissionDefinition.newBuilder()
            .setName(name)
            .setDescription(request.getDefinition().getDescription())
            .build());
  }

  static void deletePermission(WriteContext context, DeletePermissionRequest request) {
    PermissionDefinition permission = context.get(PERMISSION, request.getPermissionId());
    List<Role> roles = RoleHolders.rolesWith(context, permission.getName());
    if (!roles.isEmpty()) {
      throw Refusal.inUse("The role " + Texts.quote(roles.get(0).getName()) + " has it");
    }
    requireNoActivity(context, ACTIVITIES.APPROVER_PERMISSION.eq(permission.getName()));
    context.delete(PERMISSION, "", permission);
  }

  private static void requireNoActivity(ReadContext context, Condition usesIt) {
    String name =
        context
            .sql()
            .select(ACTIVITIES.NAME)
            .from(ACTIVITIES)
            .where(
                ACTIVITIES.WORKSPACE_ID.eq(context.workspaceId()),
                ACTIVITIES.DELETE_TIME.isNull(),
                usesIt)
            .limit(1)
            .fetchOne(ACTIVITIES.NAME);
    if (name != null) {
      throw Refusal.inUse("The activity " + Texts.quote(name) + " uses it");
    }
  }

  static Role create(WriteContext context, CreateRoleRequest request) {
    String id = IdRegistry.take(context, AccessStores.ROLE, "", request.getRoleId());
    context.requireRoom(AccessStores.ROLE, DSL.noCondition(), Limits.ROLES, "The workspace");
    return context.create(
        AccessStores.ROLE,
        "",
        checked(context, EDITABLE.and("name").pick(request.getRole())).toBuilder()
            .setId(id)
            .build());
  }

  static Role update(WriteContext context, UpdateRoleRequest request) {
    Role current = open(context, request, request.getRole().getId());
    return context.update(
        AccessStores.ROLE,
        "",
        checked(context, EDITABLE.apply(current, request.getRole(), request.getUpdateMask())));
  }

  static void delete(WriteContext context, DeleteRoleRequest request) {
    Role role = open(context, request, request.getRoleId());
    if (!context.firstIds(AccessStores.GRANT, GRANTS.ROLE_ID.eq(role.getId()), 1).isEmpty()) {
      throw Refusal.inUse("The role is granted. Revoke its grants first");
    }
    requireNoActivity(context, ACTIVITIES.ROLE_ID.eq(role.getId()));
    context.delete(AccessStores.ROLE, "", role);
  }

  private static Role open(WriteContext context, Message request, String id) {
    Role role = context.get(AccessStores.ROLE, id);
    DelegationRules.requireHolds(context, role.getPermissionsList());
    context.checkVersion(request, role);
    return role;
  }

  private static Role checked(WriteContext context, Role given) {
    List<String> permissions =
        checkedPermissions(context, "role.permissions", given.getPermissionsList());
    Role role =
        given.toBuilder()
            .setName(given.getName().strip())
            .clearPermissions()
            .addAllPermissions(permissions)
            .build();
    if (role.getName().matches("(?i)admin|auditor|member")) {
      throw Refusal.taken("role.name", Texts.quote(role.getName()));
    }
    if (permissions.contains("audit")
        && !permissions.containsAll(List.of("read_board", "read_table"))) {
      throw Refusal.invalid(
          "role.permissions",
          "must have read_board and read_table beside audit, since sessions show cards and records");
    }
    context.requireFreeName(AccessStores.ROLE, role, ROLES.NAME, DSL.noCondition());
    DelegationRules.requireHolds(context, permissions);
    return role;
  }
}
