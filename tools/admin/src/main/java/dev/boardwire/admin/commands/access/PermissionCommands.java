package dev.boardwire.admin.commands.access;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.v1.ExplainRequest;
import dev.boardwire.v1.ExplainResponse;
import dev.boardwire.v1.ListEffectivePermissionsRequest;
import dev.boardwire.v1.ListEffectivePermissionsResponse;
import dev.boardwire.v1.PermissionDefinition;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for permissions. */
@Command(
    description = "List permissions, add your own, and ask who holds one.",
    footer = {
      "",
      "Examples:",
      "  boardwire permission add approve_marshals",
      "  boardwire permission explain add_cards ana --board Roadmap"
    })
public final class PermissionCommands extends BaseCommand {
  public PermissionCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "list", description = "List the permissions that a role can have.")
  void list() {
    output.list(
        wire().roles().listPermissions(),
        "NAME, KIND, DESCRIPTION",
        permission ->
            List.of(
                permission.getName(),
                permission.getId().isEmpty() ? "built-in" : "own",
                permission.getDescription()));
  }

  @Command(name = "add", description = "Add a permission of the workspace's own.")
  void add(
      @Parameters(paramLabel = "NAME", description = "Lower-case letters, digits and _ . -")
          String name,
      @Option(
              names = "--description",
              paramLabel = "TEXT",
              description = "What it allows.",
              defaultValue = "")
          String description) {
    output.result(
        wire().roles().createPermission(name, description), "Added the permission " + name);
  }

  @Command(name = "delete", description = "Delete one of the workspace's own, which nothing uses.")
  void delete(@Parameters(paramLabel = "NAME", description = "Its name or id.") String name) {
    List<PermissionDefinition> own =
        wire().roles().listPermissions().stream()
            .filter(permission -> !permission.getId().isEmpty())
            .toList();
    PermissionDefinition permission =
        NameResolver.pick(
            "permission of the workspace's own called",
            name,
            "permission list",
            own,
            PermissionDefinition::getName);
    output.result(
        wire().roles().deletePermission(permission.getId()),
        "Deleted the permission " + permission.getName());
  }

  @Command(
      name = "mine",
      description = "List what you may do: everywhere, or on a board or a table.")
  void mine(
      @Option(names = "--board", paramLabel = "BOARD", description = "On a board.")
          @Nullable String board,
      @Option(names = "--table", paramLabel = "TABLE", description = "On a table.")
          @Nullable String table) {
    ListEffectivePermissionsResponse found =
        wire()
            .roles()
            .listEffectivePermissions(
                ListEffectivePermissionsRequest.newBuilder()
                    .setBoardId(board == null ? "" : names().board(board).getId())
                    .setTableId(table == null ? "" : gridNames().table(table).getId())
                    .build());
    if (output.isJson()) {
      output.json(JsonOutput.of(found));
    } else {
      found.getPermissionsList().forEach(output::line);
    }
  }

  @Command(name = "explain", description = "Say whether a member holds a permission, and why.")
  void explain(
      @Parameters(index = "0", paramLabel = "PERMISSION", description = "Such as add_cards.")
          String permission,
      @Parameters(index = "1", arity = "0..1", paramLabel = "MEMBER", description = "Default: you.")
          @Nullable String member,
      @Option(names = "--board", paramLabel = "BOARD", description = "On a board.")
          @Nullable String board,
      @Option(names = "--table", paramLabel = "TABLE", description = "On a table.")
          @Nullable String table,
      @Option(
              names = "--branch",
              paramLabel = "BRANCH",
              description = "In a branch. Default: everywhere.")
          @Nullable String branch) {
    if (Stream.of(board, table, branch).filter(Objects::nonNull).count() > 1) {
      throw CommandException.wrongUsage("Give only one of --board, --table and --branch");
    }
    ExplainRequest.Builder request =
        ExplainRequest.newBuilder().setPermission(permission).setMemberId(names().memberId(member));
    Optional.ofNullable(board).ifPresent(name -> request.setBoardId(names().board(name).getId()));
    Optional.ofNullable(table)
        .ifPresent(name -> request.setTableId(gridNames().table(name).getId()));
    Optional.ofNullable(branch)
        .ifPresent(name -> request.setBranchId(organisation().branch(name).getId()));
    ExplainResponse answer = wire().roles().explain(request.build());
    output.result(answer, answer.getAllowed() ? "Yes." : "No.");
    if (!output.isJson()) {
      answer
          .getReasonsList()
          .forEach(
              reason ->
                  output.line((reason.getAllows() ? "  + " : "  - ") + reason.getText() + "."));
    }
  }
}
