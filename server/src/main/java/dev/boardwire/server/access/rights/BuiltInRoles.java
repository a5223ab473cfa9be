package dev.boardwire.server.access.rights;

import static dev.boardwire.v1.Permission.PERMISSION_ADD_CARDS;
import static dev.boardwire.v1.Permission.PERMISSION_ANSWER;
import static dev.boardwire.v1.Permission.PERMISSION_ASK;
import static dev.boardwire.v1.Permission.PERMISSION_AUDIT;
import static dev.boardwire.v1.Permission.PERMISSION_COMMENT;
import static dev.boardwire.v1.Permission.PERMISSION_CREATE_BOARDS;
import static dev.boardwire.v1.Permission.PERMISSION_CREATE_TABLES;
import static dev.boardwire.v1.Permission.PERMISSION_DELETE_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_CARDS;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_RECORDS;
import static dev.boardwire.v1.Permission.PERMISSION_EXPORT;
import static dev.boardwire.v1.Permission.PERMISSION_EXPORT_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_EXPORT_TABLE;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_BOARD_MEMBERS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_LABELS;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_LANES;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_OWN_ACCOUNT;
import static dev.boardwire.v1.Permission.PERMISSION_MANAGE_TABLE;
import static dev.boardwire.v1.Permission.PERMISSION_PUBLISH;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;
import static dev.boardwire.v1.Permission.PERMISSION_READ_SESSIONS;
import static dev.boardwire.v1.Permission.PERMISSION_READ_TABLE;
import static dev.boardwire.v1.Permission.PERMISSION_READ_WORKSPACE;
import static dev.boardwire.v1.Permission.PERMISSION_SAVE_VIEWS;
import static dev.boardwire.v1.Permission.PERMISSION_SUBSCRIBE;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_ADMIN;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_UNSPECIFIED;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_ADMIN;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_AUDITOR;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_UNSPECIFIED;

import dev.boardwire.v1.Permission;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.WorkspaceRole;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** The built-in roles, as sets of permissions. An admin holds every one there is. */
public final class BuiltInRoles {
  private static final Set<Permission> VIEWER =
      plus(
          Set.of(),
          PERMISSION_READ_BOARD,
          PERMISSION_COMMENT,
          PERMISSION_READ_TABLE,
          PERMISSION_EXPORT_BOARD,
          PERMISSION_EXPORT_TABLE);
  private static final Set<Permission> EDITOR =
      plus(
          VIEWER,
          PERMISSION_ADD_CARDS,
          PERMISSION_EDIT_CARDS,
          PERMISSION_MANAGE_LABELS,
          PERMISSION_EDIT_RECORDS);
  private static final Set<Permission> SCOPE_ADMIN =
      plus(
          EDITOR,
          PERMISSION_MANAGE_LANES,
          PERMISSION_EDIT_BOARD,
          PERMISSION_MANAGE_BOARD_MEMBERS,
          PERMISSION_DELETE_BOARD,
          PERMISSION_MANAGE_TABLE);

  private static final Set<Permission> ANYONE =
      plus(
          Set.of(),
          PERMISSION_READ_WORKSPACE,
          PERMISSION_MANAGE_OWN_ACCOUNT,
          PERMISSION_READ_SESSIONS,
          PERMISSION_ANSWER,
          PERMISSION_PUBLISH,
          PERMISSION_SUBSCRIBE,
          PERMISSION_EXPORT,
          PERMISSION_SAVE_VIEWS);
  private static final Set<Permission> MEMBER =
      plus(ANYONE, PERMISSION_CREATE_BOARDS, PERMISSION_CREATE_TABLES, PERMISSION_ASK);
  private static final Set<Permission> AUDITOR =
      plus(
          ANYONE,
          PERMISSION_AUDIT,
          PERMISSION_READ_BOARD,
          PERMISSION_READ_TABLE,
          PERMISSION_EXPORT_BOARD,
          PERMISSION_EXPORT_TABLE);
  private static final Set<Permission> ADMIN =
      Collections.unmodifiableSet(
          EnumSet.complementOf(
              EnumSet.of(Permission.PERMISSION_UNSPECIFIED, Permission.UNRECOGNIZED)));

  private BuiltInRoles() {}

  /** Returns what a role allows everywhere in its workspace. */
  public static Set<Permission> permissionsOf(WorkspaceRole role) {
    return switch (role) {
      case WORKSPACE_ROLE_ADMIN -> ADMIN;
      case WORKSPACE_ROLE_AUDITOR -> AUDITOR;
      case WORKSPACE_ROLE_MEMBER -> MEMBER;
      case WORKSPACE_ROLE_UNSPECIFIED, UNRECOGNIZED -> Set.of();
    };
  }

  /** Tells whether a role holds a permission, which may be one of the workspace's own. */
  static boolean gives(WorkspaceRole role, String permission) {
    return role == WorkspaceRole.WORKSPACE_ROLE_ADMIN
        || PermissionNames.builtIn(permission).filter(permissionsOf(role)::contains).isPresent();
  }

  /** Returns what a role allows on its board or table. */
  public static Set<Permission> permissionsOf(ScopeRole role) {
    return switch (role) {
      case SCOPE_ROLE_ADMIN -> SCOPE_ADMIN;
      case SCOPE_ROLE_EDITOR -> EDITOR;
      case SCOPE_ROLE_VIEWER -> VIEWER;
      case SCOPE_ROLE_UNSPECIFIED, UNRECOGNIZED -> Set.of();
    };
  }

  private static Set<Permission> plus(Set<Permission> base, Permission... more) {
    Set<Permission> all = EnumSet.copyOf(List.of(more));
    all.addAll(base);
    return Collections.unmodifiableSet(all);
  }
}
