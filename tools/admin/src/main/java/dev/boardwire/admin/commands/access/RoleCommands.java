package dev.boardwire.admin.commands.access;

import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.client.Finder;
import dev.boardwire.client.RoleClient;
import dev.boardwire.v1.CreateRoleRequest;
import dev.boardwire.v1.Grant;
import dev.boardwire.v1.ListGrantsRequest;
import dev.boardwire.v1.Moment;
import dev.boardwire.v1.Role;
import dev.boardwire.v1.UpdateRoleRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for the workspace's own roles, and for grants of them. */
@Command(
    description = "Define roles, and grant them everywhere or in branches.",
    footer = {
      "",
      "Examples:",
      "  boardwire role add Planner read_board add_cards manage_lanes",
      "  boardwire role grant Planner ana --branch North --below --until 2027-12-31"
    })
public final class RoleCommands extends BaseCommand {
  public RoleCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "list", description = "List the workspace's own roles.")
  void list() {
    output.list(
        wire().roles().list(),
        "NAME, DESCRIPTION, PERMISSIONS",
        role ->
            List.of(
                role.getName(),
                role.getDescription(),
                String.join(", ", role.getPermissionsList())));
  }

  @Command(name = "add", description = "Add a role.")
  void add(
      @Parameters(index = "0", paramLabel = "NAME", description = "A name that no other has.")
          String name,
      @Parameters(
              index = "1..*",
              paramLabel = "PERMISSION",
              description = "See: boardwire permission list")
          @Nullable List<String> permissions,
      @Option(
              names = "--description",
              paramLabel = "TEXT",
              description = "What it is for.",
              defaultValue = "")
          String description) {
    Role role =
        wire()
            .roles()
            .create(
                CreateRoleRequest.newBuilder()
                    .setRole(
                        Role.newBuilder()
                            .setName(name)
                            .setDescription(description)
                            .addAllPermissions(Objects.requireNonNullElse(permissions, List.of())))
                    .build())
            .getRole();
    output.result(
        role,
        "Added the role "
            + TerminalText.quote(role.getName())
            + ", with "
            + TerminalText.count(role.getPermissionsCount(), "permission"));
  }

  @Command(name = "update", description = "Change a role, for all who have it.")
  void update(
      @Parameters(paramLabel = "ROLE", description = "Its name or id.") String name,
      @Option(names = "--description", paramLabel = "TEXT", description = "What it is for.")
          @Nullable String description,
      @Option(
              names = "--add",
              paramLabel = "PERMISSION",
              description = "Give it this. Repeat it for more.")
          @Nullable List<String> added,
      @Option(names = "--remove", paramLabel = "PERMISSION", description = "Take this from it.")
          @Nullable List<String> removed) {
    Role current = organisation().role(name);
    Role.Builder draft = current.toBuilder();
    FieldMask mask =
        new UpdateMaskBuilder()
            .set("description", description, draft::setDescription)
            .set(
                "permissions",
                removed,
                given -> draft.clearPermissions().addAllPermissions(without(current, given)))
            .set("permissions", added, draft::addAllPermissions)
            .mask();
    Role role =
        wire()
            .roles()
            .update(
                UpdateRoleRequest.newBuilder()
                    .setRole(draft)
                    .setUpdateMask(mask)
                    .setExpectedVersion(current.getVersion())
                    .build())
            .getRole();
    output.result(role, "Updated " + TerminalText.quote(role.getName()));
  }

  private static List<String> without(Role role, List<String> removed) {
    List<String> kept = new ArrayList<>(role.getPermissionsList());
    for (String permission : removed) {
      if (!kept.removeIf(permission::equalsIgnoreCase)) {
        throw new CommandException(
            "The role does not have " + TerminalText.quote(permission), "See: boardwire role list");
      }
    }
    return kept;
  }

  @Command(name = "delete", description = "Delete a role that nobody has.")
  void delete(@Parameters(paramLabel = "ROLE", description = "Its name or id.") String name) {
    Role role = organisation().role(name);
    output.result(
        wire().roles().delete(role.getId()),
        "Deleted the role " + TerminalText.quote(role.getName()));
  }

  @Command(name = "grant", description = "Give a member a role.")
  void grant(
      @Parameters(paramLabel = "ROLE", description = "Its name or id.") String role,
      @Parameters(paramLabel = "MEMBER", description = "A handle, address, name or id.")
          String member,
      @Option(
              names = "--branch",
              paramLabel = "BRANCH",
              description = "Only there. Default: everywhere.")
          @Nullable String branch,
      @Option(names = "--below", description = "And in all the branches below it.") boolean below,
      @Option(names = "--from", paramLabel = "WHEN", description = "A day or a time. Default: now.")
          @Nullable Moment from,
      @Option(
              names = "--until",
              paramLabel = "WHEN",
              description = "Its last day, or the time that it ends. Default: never.")
          @Nullable Moment until) {
    if (below && branch == null) {
      throw CommandException.wrongUsage("--below needs --branch");
    }
    Grant.Builder draft =
        RoleClient.grantOf(organisation().role(role).getId(), names().member(member).getId())
            .setBranchId(organisation().branchId(branch))
            .setIncludeDescendants(below);
    new UpdateMaskBuilder()
        .setMoment(
            "start_time",
            from,
            moment -> draft.setStartTime(Converters.timeOf(moment, 0, invocation::zone)))
        .setMoment(
            "end_time",
            until,
            moment -> draft.setEndTime(Converters.timeOf(moment, 1, invocation::zone)));
    Grant grant = wire().roles().grant(draft);
    output.result(
        grant,
        "Granted %s to %s %s%s%s"
            .formatted(
                TerminalText.quote(role),
                names().handles().apply(grant.getMemberId()),
                placeOf(grant, organisation().branchNames()),
                Formats.flag(grant.hasStartTime(), ", from " + times.of(grant.getStartTime())),
                Formats.flag(grant.hasEndTime(), ", until " + times.of(grant.getEndTime()))));
  }

  private static String placeOf(Grant grant, UnaryOperator<String> branchNames) {
    return grant.getBranchId().isEmpty()
        ? "everywhere"
        : "in "
            + branchNames.apply(grant.getBranchId())
            + Formats.flag(grant.getIncludeDescendants(), " and below");
  }

  @Command(name = "grants", description = "List who has which role where.")
  void grants(
      @Option(names = "--member", paramLabel = "MEMBER", description = "Only theirs.")
          @Nullable String member,
      @Option(names = "--role", paramLabel = "ROLE", description = "Only those of it.")
          @Nullable String role,
      @Option(names = "--branch", paramLabel = "BRANCH", description = "Only those made in it.")
          @Nullable String branch) {
    UnaryOperator<String> handles = names().handles();
    UnaryOperator<String> roleNames = organisation().roleNames();
    UnaryOperator<String> branchNames = organisation().branchNames();
    output.list(
        find(role, member, branch),
        "MEMBER, ROLE, WHERE, FROM, UNTIL, ID",
        grant ->
            List.of(
                handles.apply(grant.getMemberId()),
                roleNames.apply(grant.getRoleId()),
                placeOf(grant, branchNames),
                times.of(grant.getStartTime()),
                times.of(grant.getEndTime()),
                grant.getId()));
  }

  private List<Grant> find(
      @Nullable String role, @Nullable String member, @Nullable String branch) {
    return wire()
        .roles()
        .listGrants(
            ListGrantsRequest.newBuilder()
                .setRoleId(role == null ? "" : organisation().role(role).getId())
                .setMemberId(names().memberId(member))
                .setBranchId(organisation().branchId(branch))
                .build())
        .toList();
  }

  @Command(name = "revoke", description = "Take a role from a member.")
  void revoke(
      @Parameters(
              index = "0",
              paramLabel = "ROLE",
              description = "Its name, or with no member the id of a grant.")
          String role,
      @Parameters(
              index = "1",
              arity = "0..1",
              paramLabel = "MEMBER",
              description = "A handle, address, name or id.")
          @Nullable String member,
      @Option(
              names = "--branch",
              paramLabel = "BRANCH",
              description = "Where it was granted, if they have it twice.")
          @Nullable String branch) {
    if (member == null && !Finder.isId(role)) {
      throw CommandException.wrongUsage("Give a role and a member, or the id of a grant");
    }
    String id =
        member == null
            ? role
            : NameResolver.only(
                    "grant", role, "role grants", find(role, member, branch), grant -> role)
                .getId();
    output.result(wire().roles().revokeGrant(id), "Revoked the grant");
  }
}
