package dev.boardwire.admin.support;

import dev.boardwire.client.Boardwire;
import dev.boardwire.v1.Activity;
import dev.boardwire.v1.Branch;
import dev.boardwire.v1.Role;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the branch, role or activity that a user named. */
public final class OrganisationResolver {
  private final Boardwire wire;

  OrganisationResolver(Boardwire wire) {
    this.wire = wire;
  }

  public Branch branch(String name) {
    return NameResolver.pick(
        "branch", name, "branch list", wire.branches().list(), Branch::getName);
  }

  /** Takes nothing, or the empty string, for no branch. */
  public String branchId(@Nullable String name) {
    return name == null || name.isEmpty() ? "" : branch(name).getId();
  }

  public Role role(String name) {
    return NameResolver.pick("role", name, "role list", wire.roles().list(), Role::getName);
  }

  public Activity activity(String name) {
    return NameResolver.pick(
        "activity", name, "activity list", wire.activities().list(), Activity::getName);
  }

  public UnaryOperator<String> branchNames() {
    return NameResolver.remembering(id -> wire.branches().get(id).getName());
  }

  public UnaryOperator<String> roleNames() {
    Map<String, String> all =
        wire.roles().list().stream().collect(Collectors.toMap(Role::getId, Role::getName));
    return id -> all.getOrDefault(id, "");
  }

  public UnaryOperator<String> activityNames() {
    return NameResolver.remembering(id -> wire.activities().get(id).getName());
  }
}
