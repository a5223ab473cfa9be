package dev.boardwire.server.access.rights;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableBiMap;
import dev.boardwire.server.engine.read.Rights;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.v1.Permission;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Roles name permissions by text, so that built-in ones and a workspace's own are alike. */
public final class PermissionNames {
  private static final Set<Permission> NEVER_IN_ROLES =
      EnumSet.of(
          Permission.PERMISSION_UNSPECIFIED,
          Permission.PERMISSION_ANONYMOUS,
          Permission.PERMISSION_SIGNED_IN,
          Permission.PERMISSION_OPERATE,
          Permission.UNRECOGNIZED);

  /**
   * The permissions that only admins may hold, since each is a way to act or to answer as anyone.
   */
  private static final Set<Permission> ONLY_FOR_ADMINS =
      EnumSet.of(Permission.PERMISSION_ADMINISTER, Permission.PERMISSION_MANAGE_CHANNELS);

  private static final ImmutableBiMap<Permission, String> NAMES =
      Stream.of(Permission.values())
          .collect(
              ImmutableBiMap.toImmutableBiMap(
                  permission -> permission, permission -> Enums.wordFor(permission)));

  private PermissionNames() {}

  public static String of(Permission permission) {
    return requireNonNull(NAMES.get(permission));
  }

  public static Optional<Permission> builtIn(String name) {
    return Optional.ofNullable(NAMES.inverse().get(name));
  }

  /** Returns the built-in ones that a role can have. */
  public static List<String> grantable() {
    return NAMES.keySet().stream()
        .filter(
            permission ->
                !NEVER_IN_ROLES.contains(permission) && !ONLY_FOR_ADMINS.contains(permission))
        .map(PermissionNames::of)
        .toList();
  }

  public static boolean isOnlyForAdmins(String name) {
    return builtIn(name).filter(ONLY_FOR_ADMINS::contains).isPresent();
  }

  /** Tells whether a grant in a branch gives it. The others count only when granted everywhere. */
  public static boolean appliesInBranches(String name) {
    return builtIn(name).map(Rights::isScoped).orElse(true);
  }

  /** Returns those that only admins or the operator hold. */
  public static List<String> neverGranted() {
    return Stream.concat(ONLY_FOR_ADMINS.stream(), Stream.of(Permission.PERMISSION_OPERATE))
        .map(PermissionNames::of)
        .toList();
  }
}
