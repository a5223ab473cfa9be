package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateGrantRequest;
import dev.boardwire.v1.CreatePermissionRequest;
import dev.boardwire.v1.CreateRoleRequest;
import dev.boardwire.v1.ExplainRequest;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.ListGrantsRequest;
import dev.boardwire.v1.ListPermissionsRequest;
import dev.boardwire.v1.PermissionDefinition;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.UpdateRoleRequest;
import java.util.List;

/** The workspace's own roles and permissions, and who holds them where. */
public final class RoleClient extends RoleCalls {
  RoleClient(Transport transport) {
    super(transport);
  }

  /** Adds a role. Permissions are named like {@code "add_cards"}. */
  @CanIgnoreReturnValue
  public Role create(String name, String... permissions) {
    return create(
            CreateRoleRequest.newBuilder()
                .setRole(Role.newBuilder().setName(name).addAllPermissions(List.of(permissions)))
                .build())
        .getRole();
  }

  /** Saves the named fields of a role. */
  @CanIgnoreReturnValue
  public Role update(Role role, String... fields) {
    return update(
            UpdateRoleRequest.newBuilder().setRole(role).setUpdateMask(Masks.of(fields)).build())
        .getRole();
  }

  /** Adds a permission of the workspace's own. */
  @CanIgnoreReturnValue
  public PermissionDefinition createPermission(String name, String description) {
    return createPermission(
            CreatePermissionRequest.newBuilder()
                .setDefinition(
                    PermissionDefinition.newBuilder().setName(name).setDescription(description))
                .build())
        .getDefinition();
  }

  /** Lists the permissions that a role can hold. */
  public List<PermissionDefinition> listPermissions() {
    return listPermissions(ListPermissionsRequest.getDefaultInstance()).getPermissionsList();
  }

  /**
   * Returns a grant that applies everywhere and for good, to narrow and then {@link #grant give}.
   */
  public static Grant.Builder grantOf(String roleId, String memberId) {
    return Grant.newBuilder().setRoleId(roleId).setMemberId(memberId);
  }

  /** Grants a role to a member. */
  @CanIgnoreReturnValue
  public Grant grant(Grant.Builder grant) {
    return createGrant(CreateGrantRequest.newBuilder().setGrant(grant).build()).getGrant();
  }

  /** Lists a member's grants. */
  public Listing<Grant> listGrants(String memberId) {
    return listGrants(ListGrantsRequest.newBuilder().setMemberId(memberId).build());
  }

  /** Tells whether a member holds a permission in a branch or, for the empty string, everywhere. */
  public boolean holds(String memberId, String permission, String branchId) {
    ExplainRequest.Builder request =
        ExplainRequest.newBuilder().setMemberId(memberId).setPermission(permission);
    return explain((branchId.isEmpty() ? request : request.setBranchId(branchId)).build())
        .getAllowed();
  }
}
