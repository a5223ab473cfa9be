package dev.boardwire.admin;

import dev.boardwire.admin.commands.access.AccountCommands;
import dev.boardwire.admin.commands.access.ActivityCommands;
import dev.boardwire.admin.commands.access.AuthorizationCommands;
import dev.boardwire.admin.commands.access.BranchCommands;
import dev.boardwire.admin.commands.access.InvitationCommands;
import dev.boardwire.admin.commands.access.MemberCommands;
import dev.boardwire.admin.commands.access.PermissionCommands;
import dev.boardwire.admin.commands.access.PreferenceCommands;
import dev.boardwire.admin.commands.access.ProviderCommands;
import dev.boardwire.admin.commands.access.RecoveryCommands;
import dev.boardwire.admin.commands.access.RoleCommands;
import dev.boardwire.admin.commands.access.TokenCommands;
import dev.boardwire.admin.commands.access.WorkspaceCommands;
import dev.boardwire.admin.commands.asking.AnswerCommand;
import dev.boardwire.admin.commands.asking.AskCommand;
import dev.boardwire.admin.commands.asking.ChannelCommands;
import dev.boardwire.admin.commands.asking.InboxCommand;
import dev.boardwire.admin.commands.asking.SessionCommands;
import dev.boardwire.admin.commands.boards.AnchorCommands;
import dev.boardwire.admin.commands.boards.AttachmentCommands;
import dev.boardwire.admin.commands.boards.BoardCommands;
import dev.boardwire.admin.commands.boards.BoardTransferCommands;
import dev.boardwire.admin.commands.boards.CardBodyCommand;
import dev.boardwire.admin.commands.boards.CardCommands;
import dev.boardwire.admin.commands.boards.CardLinkCommand;
import dev.boardwire.admin.commands.boards.CheckItemCommands;
import dev.boardwire.admin.commands.boards.ChecklistCommands;
import dev.boardwire.admin.commands.boards.ClaimCommands;
import dev.boardwire.admin.commands.boards.ClaimRunCommand;
import dev.boardwire.admin.commands.boards.CommentCommands;
import dev.boardwire.admin.commands.boards.EpicCommands;
import dev.boardwire.admin.commands.boards.FlowCommand;
import dev.boardwire.admin.commands.boards.HistoryCommands;
import dev.boardwire.admin.commands.boards.LabelCommands;
import dev.boardwire.admin.commands.boards.LaneCommands;
import dev.boardwire.admin.commands.boards.SearchCommand;
import dev.boardwire.admin.commands.boards.SnapshotCommands;
import dev.boardwire.admin.commands.boards.TemplateCommands;
import dev.boardwire.admin.commands.boards.TrashCommands;
import dev.boardwire.admin.commands.boards.WikiCommands;
import dev.boardwire.admin.commands.grids.GridCommands;
import dev.boardwire.admin.commands.grids.ViewCommands;
import dev.boardwire.admin.commands.messaging.ExportCommands;
import dev.boardwire.admin.commands.messaging.MessageCommands;
import dev.boardwire.admin.commands.messaging.PublishCommand;
import dev.boardwire.admin.commands.messaging.SubscribeCommand;
import dev.boardwire.admin.commands.messaging.WatchCommand;
import dev.boardwire.admin.commands.operations.BackupCommand;
import dev.boardwire.admin.commands.operations.CacheCommands;
import dev.boardwire.admin.commands.operations.CallCommand;
import dev.boardwire.admin.commands.operations.CommitCommand;
import dev.boardwire.admin.commands.operations.DeliveryCommands;
import dev.boardwire.admin.commands.operations.DoctorCommand;
import dev.boardwire.admin.commands.operations.KeyCommands;
import dev.boardwire.admin.commands.tables.FieldCommands;
import dev.boardwire.admin.commands.tables.RecordCommands;
import dev.boardwire.admin.commands.tables.ScoreCommand;
import dev.boardwire.admin.commands.tables.TableCommands;
import dev.boardwire.admin.commands.workflows.FollowCommands;
import dev.boardwire.admin.commands.workflows.GateCommands;
import dev.boardwire.admin.commands.workflows.PackCommands;
import dev.boardwire.admin.commands.workflows.RecordBoardCommands;
import dev.boardwire.admin.commands.workflows.RuleCommands;
import dev.boardwire.admin.commands.workflows.ScheduleCommands;
import dev.boardwire.admin.demo.DemoCommand;
import dev.boardwire.admin.mcp.McpCommand;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.support.Invocation;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.UsageMessageSpec;

/** Lists every top-level command, under the headings and in the order that the help shows. */
final class CommandCatalog {
  private final Map<String, Supplier<Object>> commands = new LinkedHashMap<>();
  private final Map<String, List<String>> namesByHeading = new LinkedHashMap<>();
  private List<String> current = new ArrayList<>();

  CommandCatalog(Invocation invocation) {
    group("First steps");
    add("serve", () -> ofLauncher("Run a server."));
    add("demo", () -> new DemoCommand(invocation));
    add("whoami", () -> new AccountCommands.WhoAmI(invocation));
    add("doctor", () -> new DoctorCommand(invocation));

    group("Boards");
    add(
        "board",
        () ->
            new CommandLine(new BoardCommands(invocation))
                .addSubcommand("field", new FieldCommands(invocation, true))
                .addSubcommand("records", new RecordBoardCommands(invocation))
                .addSubcommand("import", new BoardTransferCommands.Import(invocation))
                .addSubcommand("export", new BoardTransferCommands.Export(invocation))
                .addSubcommand("duplicate", new BoardTransferCommands.Duplicate(invocation))
                .addSubcommand("restore", new HistoryCommands.Restore(invocation)));
    add(
        "lane",
        () ->
            new CommandLine(new LaneCommands(invocation))
                .addSubcommand("gate", new GateCommands(invocation)));
    add(
        "card",
        () ->
            new CommandLine(new CardCommands(invocation))
                .addSubcommand("body", new CardBodyCommand(invocation))
                .addSubcommand("link", new CardLinkCommand.Link(invocation))
                .addSubcommand("unlink", new CardLinkCommand.Unlink(invocation)));
    add("label", () -> new LabelCommands(invocation));
    add("checklist", () -> new ChecklistCommands(invocation));
    add("item", () -> new CheckItemCommands(invocation));
    add("comment", () -> new CommentCommands(invocation));
    add("attachment", () -> new AttachmentCommands(invocation));
    add("anchor", () -> new AnchorCommands(invocation));
    add("epic", () -> new EpicCommands(invocation));
    add("wiki", () -> new WikiCommands(invocation));
    add("template", () -> new TemplateCommands(invocation));
    add("search", () -> new SearchCommand(invocation));
    add(
        "claim",
        () ->
            new CommandLine(new ClaimCommands(invocation))
                .addSubcommand("run", new ClaimRunCommand(invocation)));
    add("flow", () -> new FlowCommand(invocation));

    group("Rules and schedules");
    add("rule", () -> new RuleCommands(invocation));
    add("schedule", () -> new ScheduleCommands(invocation));
    add("follow", () -> new FollowCommands(invocation));

    group("History");
    add("history", () -> new HistoryCommands.History(invocation));
    add("undo", () -> new HistoryCommands.Undo(invocation));
    add("redo", () -> new HistoryCommands.Redo(invocation));
    add("snapshot", () -> new SnapshotCommands(invocation));
    add("trash", () -> new TrashCommands(invocation));

    group("Asking people");
    add("ask", () -> new AskCommand(invocation));
    add("inbox", () -> new InboxCommand(invocation));
    add("answer", () -> new AnswerCommand(invocation));
    add("session", () -> new SessionCommands(invocation));
    add("channel", () -> new ChannelCommands(invocation));

    group("Tables and grids");
    add(
        "table",
        () ->
            new CommandLine(new TableCommands(invocation))
                .addSubcommand("field", new FieldCommands(invocation, false)));
    add("record", () -> new RecordCommands(invocation));
    add("grid", () -> new GridCommands(invocation));
    add("view", () -> new ViewCommands(invocation));
    add("score", () -> new ScoreCommand(invocation));
    add("pack", () -> new PackCommands(invocation));

    group("Events and messages");
    add("watch", () -> new WatchCommand(invocation));
    add("export", () -> new ExportCommands(invocation));
    add("publish", () -> new PublishCommand(invocation));
    add("subscribe", () -> new SubscribeCommand(invocation));
    add("messages", () -> new MessageCommands(invocation));

    group("Your account");
    add("register", () -> new AccountCommands.Register(invocation));
    add("login", () -> new AccountCommands.LogIn(invocation));
    add("logout", () -> new AccountCommands.LogOut(invocation));
    add("password", () -> new AccountCommands.Password(invocation));
    add("recovery", () -> new RecoveryCommands(invocation));
    add("preferences", () -> new PreferenceCommands(invocation));

    group("People and permissions");
    add("workspace", () -> new WorkspaceCommands(invocation));
    add("member", () -> new MemberCommands(invocation));
    add("invitation", () -> new InvitationCommands(invocation));
    add("token", () -> new TokenCommands(invocation));
    add("role", () -> new RoleCommands(invocation));
    add("permission", () -> new PermissionCommands(invocation));
    add("branch", () -> new BranchCommands(invocation));
    add("activity", () -> new ActivityCommands(invocation));
    add("authorization", () -> new AuthorizationCommands(invocation));
    add("provider", () -> new ProviderCommands(invocation));

    group("Operations");
    add("backup", () -> new BackupCommand(invocation));
    add("restore", () -> ofLauncher("Fill an empty database from a backup."));
    add("deliveries", () -> new DeliveryCommands(invocation));
    add("key", () -> new KeyCommands(invocation));
    add("cache", () -> new CacheCommands(invocation));
    add("bench", () -> ofLauncher("Measure speed against bare SQL and etcd (from a checkout)."));

    group("Agents and scripts");
    add("mcp", () -> new McpCommand(invocation));
    add("commit", () -> new CommitCommand(invocation));
    add("call", () -> new CallCommand(invocation));
    add("completion", CompletionCommand::new);
  }

  private void group(String heading) {
    current = new ArrayList<>();
    namesByHeading.put(heading, current);
  }

  private void add(String name, Supplier<Object> command) {
    commands.put(name, command);
    current.add(name);
  }

  /** Describes a command that the launcher script runs, so that help and completion know of it. */
  private static CommandSpec ofLauncher(String description) {
    Runnable refusal =
        () -> {
          throw CommandException.wrongUsage("This command must be the first argument");
        };
    CommandSpec command = CommandSpec.wrapWithoutInspection(refusal);
    command.usageMessage().description(description);
    return command;
  }

  /** Adds the commands that these arguments can need. Reading a command's annotations is slow. */
  void addTo(CommandLine root, String... arguments) {
    if (arguments.length > 0
        && commands.containsKey(arguments[0])
        && !arguments[0].equals("completion")) {
      commands.keySet().retainAll(Set.of(arguments[0]));
    }
    commands.forEach((name, command) -> root.addSubcommand(name, command.get()));
    root.getHelpSectionMap().remove(UsageMessageSpec.SECTION_KEY_COMMAND_LIST_HEADING);
    root.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_COMMAND_LIST, this::describe);
  }

  private String describe(CommandLine.Help help) {
    StringBuilder text = new StringBuilder();
    namesByHeading.forEach(
        (heading, names) -> {
          Map<String, CommandLine.Help> group = new LinkedHashMap<>();
          names.forEach(name -> group.put(name, help.subcommands().get(name)));
          text.append(help.createHeading("%n%s:%n", heading)).append(help.commandList(group));
        });
    return text.toString();
  }
}
