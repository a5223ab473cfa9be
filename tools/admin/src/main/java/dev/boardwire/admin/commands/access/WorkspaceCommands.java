package dev.boardwire.admin.commands.access;

import com.google.protobuf.FieldMask;
import dev.boardwire.admin.commands.grids.GridOptions;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.CreateWorkspaceRequest;
import dev.boardwire.v1.CreateWorkspaceResponse;
import dev.boardwire.v1.Registration;
import dev.boardwire.v1.StorageUse;
import dev.boardwire.v1.UpdateWorkspaceRequest;
import dev.boardwire.v1.Workspace;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for workspaces. */
@Command(
    description = "Change your workspace or, as the operator, create others.",
    footer = {
      "",
      "Examples:",
      "  boardwire workspace update --registration open",
      "  boardwire workspace create acme \"Acme Ltd\""
    })
public final class WorkspaceCommands extends BaseCommand {
  public WorkspaceCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "show", description = "Show your workspace.")
  void show() {
    Workspace workspace = wire().workspaces().get();
    output.result(
        workspace,
        "%s (%s), registration: %s%s"
            .formatted(
                workspace.getName(),
                workspace.getSlug(),
                Formats.of(workspace.getRegistration()),
                Formats.flag(
                    !workspace.getMailChannelId().isEmpty(),
                    ", mail channel: " + workspace.getMailChannelId())));
  }

  @Command(name = "update", description = "Change your workspace.")
  void update(
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String name,
      @Option(
              names = "--registration",
              paramLabel = "WHO",
              description = "closed, invitation or open.")
          @Nullable Registration registration,
      @Option(
              names = "--row-controls",
              paramLabel = "PLACE",
              description = GridOptions.ROW_CONTROLS_HELP)
          @Nullable String rowControls,
      @Option(
              names = "--mail-channel",
              paramLabel = "ID",
              description = "The SMTP or SES channel for password resets, or empty for none.")
          @Nullable String mailChannel) {
    Workspace.Builder draft = Workspace.newBuilder();
    FieldMask mask =
        new UpdateMaskBuilder()
            .set("name", name, draft::setName)
            .set("registration", registration, draft::setRegistration)
            .set("mail_channel_id", mailChannel, draft::setMailChannelId)
            .set(
                "row_controls",
                rowControls,
                place -> draft.setRowControls(GridOptions.toRowControls(place)))
            .mask();
    output.result(
        wire()
            .workspaces()
            .update(
                UpdateWorkspaceRequest.newBuilder().setWorkspace(draft).setUpdateMask(mask).build())
            .getWorkspace(),
        "Updated the workspace");
  }

  @Command(name = "list", description = "List all workspaces. For the operator.")
  void list() {
    output.list(
        wire().workspaces().list(),
        "SLUG, NAME, CREATED, ID",
        workspace ->
            List.of(
                workspace.getSlug(),
                workspace.getName(),
                times.of(workspace.getCreateTime()),
                workspace.getId()));
  }

  @Command(
      name = "create",
      description = "Create a workspace, and print its admin's token. For the operator.")
  void create(
      @Parameters(paramLabel = "SLUG", description = "A short name, by which people sign in.")
          String slug,
      @Parameters(paramLabel = "NAME", arity = "0..1", description = "The name that people see.")
          @Nullable String name,
      @Option(
              names = "--admin-email",
              paramLabel = "ADDRESS",
              description = "The address of its admin.")
          @Nullable String adminEmail) {
    CreateWorkspaceResponse created =
        wire()
            .workspaces()
            .create(
                CreateWorkspaceRequest.newBuilder()
                    .setWorkspace(
                        Workspace.newBuilder()
                            .setSlug(slug)
                            .setName(Objects.requireNonNullElse(name, slug)))
                    .setAdminEmail(Objects.requireNonNullElse(adminEmail, ""))
                    .build());
    showSecret(created, created.getAdminToken(), "Its admin uses it as BOARDWIRE_TOKEN.");
  }

  @Command(name = "storage", description = "Measure what your workspace stores.")
  void storage() {
    StorageUse use = wire().storage().measure();
    output.result(
        use,
        Formats.size(use.getTotalBytes())
            + (use.getQuotaBytes() == 0
                ? ", with no quota"
                : " of " + Formats.size(use.getQuotaBytes())));
    if (!output.isJson()) {
      output.field("Files", Formats.size(use.getFileBytes()));
      output.field("Records", Formats.size(use.getRecordBytes()));
      output.field("History", Formats.size(use.getHistoryBytes()));
      output.field("Other", Formats.size(use.getOtherBytes()));
    }
  }

  @Command(
      name = "quota",
      description = "Set the most that a workspace may store. For the operator.")
  void quota(
      @Parameters(paramLabel = "WORKSPACE", description = "Its slug or id.") String name,
      @Parameters(paramLabel = "SIZE", description = "Such as 500MiB or 20GB, or none.")
          String size) {
    long bytes = size.equals("none") ? 0 : Converters.size(size);
    Workspace workspace = wire().storage().setQuota(named(name).getId(), bytes);
    output.result(
        workspace,
        workspace.getSlug() + (bytes == 0 ? " has no quota" : " may store " + Formats.size(bytes)));
  }

  private Workspace named(String name) {
    return NameResolver.pick(
        "workspace", name, "workspace list", wire().workspaces().list(), Workspace::getSlug);
  }

  @Command(
      name = "delete",
      description = "Destroy a workspace and all in it. This cannot be undone. For the operator.")
  void delete(
      @Parameters(paramLabel = "WORKSPACE", description = "Its slug or id.") String name,
      @Option(names = "--yes", description = "Confirm it.") boolean confirmed) {
    if (!confirmed) {
      throw CommandException.wrongUsage(
          "Deleting a workspace cannot be undone. Add --yes to confirm it");
    }
    Workspace workspace = named(name);
    output.result(
        wire().workspaces().delete(workspace.getId()),
        "Deleted the workspace " + workspace.getSlug());
  }
}
