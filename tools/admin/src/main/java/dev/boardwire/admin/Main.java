package dev.boardwire.admin;

import static java.util.Objects.requireNonNull;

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
import dev.boardwire.admin.commands.boards.CheckItemCommands;
import dev.boardwire.admin.commands.boards.ChecklistCommands;
import dev.boardwire.admin.commands.boards.ClaimCommands;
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
import dev.boardwire.admin.commands.operations.DeliveryCommands;
import dev.boardwire.admin.commands.operations.DoctorCommand;
import dev.boardwire.admin.commands.operations.KeyCommands;
import dev.boardwire.admin.commands.tables.FieldCommands;
import dev.boardwire.admin.commands.tables.RecordCommands;
import dev.boardwire.admin.commands.tables.ScoreCommand;
import dev.boardwire.admin.commands.tables.TableCommands;
import dev.boardwire.admin.commands.workflows.GateCommands;
import dev.boardwire.admin.commands.workflows.PackCommands;
import dev.boardwire.admin.commands.workflows.RecordBoardCommands;
import dev.boardwire.admin.demo.DemoCommand;
import dev.boardwire.admin.mcp.McpCommand;
import dev.boardwire.admin.output.Advice;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Console;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.OverrideOption;
import dev.boardwire.admin.support.TimeZoneOption;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.Version;
import java.time.ZoneId;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** Parses a command line, runs it, and turns whatever goes wrong into a line or two. */
@Command(
    name = "boardwire",
    description =
        "Boards and tables that people and programs share, and questions from programs to people.",
    synopsisSubcommandLabel = "COMMAND",
    footer = {
      "  serve       Run a server.",
      "  restore     Fill an empty database from a backup.",
      "  bench       Measure speed against bare SQL and etcd (from a checkout).",
      "",
      "Name things by id or by unique name, and cards also by number. Examples:",
      "  boardwire card add Roadmap Now \"Book the venue\"",
      "  boardwire card move Roadmap 1 Next",
      "  boardwire board show Roadmap --watch",
      "",
      "The server is the one on $BOARDWIRE_DATA, or $BOARDWIRE_URL with $BOARDWIRE_TOKEN."
    })
public final class Main {
  private static final int REFUSED = 1;
  private static final int WRONG_USAGE = 2;

  private final Invocation invocation;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = TimeZoneOption.NAME,
      paramLabel = "ZONE",
      scope = ScopeType.INHERIT,
      description = "The zone of days and times. Default: your preference, or else this machine's.")
  @Nullable ZoneId zone;

  @Option(names = "--version", versionHelp = true, description = "Show the version.")
  boolean version;

  private Main(Invocation invocation) {
    this.invocation = invocation;
  }

  @Option(names = "--json", scope = ScopeType.INHERIT, description = "Print JSON, for scripts.")
  void setJson(boolean json) {
    invocation.output().setJson(json);
  }

  public static void main(String[] arguments) {
    System.exit(run(Console.ofProcess(), System.getenv(), arguments));
  }

  /** Returns the exit status. */
  public static int run(Console console, Map<String, String> environment, String... arguments) {
    try (Invocation invocation = new Invocation(console, environment)) {
      TimeZoneOption.find(arguments).ifPresent(invocation::setZone);
      CommandLine commandLine = new CommandLine(new Main(invocation));
      Map<String, Supplier<Object>> commands = commands(invocation);
      // Reading a command's annotations is slow, so where one is named the others are left out.
      if (arguments.length > 0
          && commands.containsKey(arguments[0])
          && !arguments[0].equals("completion")) {
        commands.keySet().retainAll(Set.of(arguments[0]));
      }
      commands.forEach((name, command) -> commandLine.addSubcommand(name, command.get()));
      OverrideOption.addTo(commandLine);
      Converters.register(commandLine, invocation::zone);
      commandLine.getCommandSpec().version("Boardwire " + Version.CURRENT);
      int status =
          commandLine
              // An argument that starts with @ is a mention, and not a file to read.
              .setExpandAtFiles(false)
              .setExecutionStrategy(parsed -> execute(invocation, parsed))
              .setUsageHelpWidth(100)
              .setOut(console.out())
              .setErr(console.err())
              .setColorScheme(
                  CommandLine.Help.defaultColorScheme(
                      invocation.output().hasColor()
                          ? CommandLine.Help.Ansi.ON
                          : CommandLine.Help.Ansi.OFF))
              .setParameterExceptionHandler((failure, given) -> wrongUsage(invocation, failure))
              .setExecutionExceptionHandler(
                  (failure, command, parsed) -> failed(invocation, command, failure))
              .execute(arguments);
      return status == 0 && !invocation.output().finish() ? REFUSED : status;
    }
  }

  private static Map<String, Supplier<Object>> commands(Invocation invocation) {
    Map<String, Supplier<Object>> commands = new LinkedHashMap<>();
    commands.put("demo", () -> new DemoCommand(invocation));
    commands.put("ask", () -> new AskCommand(invocation));
    commands.put("inbox", () -> new InboxCommand(invocation));
    commands.put("answer", () -> new AnswerCommand(invocation));
    commands.put("session", () -> new SessionCommands(invocation));
    commands.put("channel", () -> new ChannelCommands(invocation));
    commands.put(
        "board",
        () ->
            new CommandLine(new BoardCommands(invocation))
                .addSubcommand("field", new FieldCommands(invocation, true))
                .addSubcommand("records", new RecordBoardCommands(invocation))
                .addSubcommand("import", new BoardTransferCommands.Import(invocation))
                .addSubcommand("export", new BoardTransferCommands.Export(invocation))
                .addSubcommand("duplicate", new BoardTransferCommands.Duplicate(invocation))
                .addSubcommand("restore", new HistoryCommands.Restore(invocation)));
    commands.put(
        "lane",
        () ->
            new CommandLine(new LaneCommands(invocation))
                .addSubcommand("gate", new GateCommands(invocation)));
    commands.put(
        "card",
        () ->
            new CommandLine(new CardCommands(invocation))
                .addSubcommand("body", new CardBodyCommand(invocation)));
    commands.put("label", () -> new LabelCommands(invocation));
    commands.put("checklist", () -> new ChecklistCommands(invocation));
    commands.put("item", () -> new CheckItemCommands(invocation));
    commands.put("comment", () -> new CommentCommands(invocation));
    commands.put("attachment", () -> new AttachmentCommands(invocation));
    commands.put("anchor", () -> new AnchorCommands(invocation));
    commands.put("epic", () -> new EpicCommands(invocation));
    commands.put("wiki", () -> new WikiCommands(invocation));
    commands.put("claim", () -> new ClaimCommands(invocation));
    commands.put("search", () -> new SearchCommand(invocation));
    commands.put("undo", () -> new HistoryCommands.Reverse(invocation, false));
    commands.put("redo", () -> new HistoryCommands.Reverse(invocation, true));
    commands.put("history", () -> new HistoryCommands.History(invocation));
    commands.put("snapshot", () -> new SnapshotCommands(invocation));
    commands.put("flow", () -> new FlowCommand(invocation));
    commands.put("template", () -> new TemplateCommands(invocation));
    commands.put("trash", () -> new TrashCommands(invocation));
    commands.put(
        "table",
        () ->
            new CommandLine(new TableCommands(invocation))
                .addSubcommand("field", new FieldCommands(invocation, false)));
    commands.put("record", () -> new RecordCommands(invocation));
    commands.put("grid", () -> new GridCommands(invocation));
    commands.put("view", () -> new ViewCommands(invocation));
    commands.put("score", () -> new ScoreCommand(invocation));
    commands.put("pack", () -> new PackCommands(invocation));
    commands.put("watch", () -> new WatchCommand(invocation));
    commands.put("publish", () -> new PublishCommand(invocation));
    commands.put("subscribe", () -> new SubscribeCommand(invocation));
    commands.put("messages", () -> new MessageCommands(invocation));
    commands.put("export", () -> new ExportCommands(invocation));
    commands.put("member", () -> new MemberCommands(invocation));
    commands.put("branch", () -> new BranchCommands(invocation));
    commands.put("role", () -> new RoleCommands(invocation));
    commands.put("permission", () -> new PermissionCommands(invocation));
    commands.put("activity", () -> new ActivityCommands(invocation));
    commands.put("authorization", () -> new AuthorizationCommands(invocation));
    commands.put("provider", () -> new ProviderCommands(invocation));
    commands.put("invitation", () -> new InvitationCommands(invocation));
    commands.put("token", () -> new TokenCommands(invocation));
    commands.put("workspace", () -> new WorkspaceCommands(invocation));
    commands.put("preferences", () -> new PreferenceCommands(invocation));
    commands.put("register", () -> new AccountCommands.Register(invocation));
    commands.put("login", () -> new AccountCommands.LogIn(invocation));
    commands.put("logout", () -> new AccountCommands.LogOut(invocation));
    commands.put("password", () -> new AccountCommands.Password(invocation));
    commands.put("recovery", () -> new RecoveryCommands(invocation));
    commands.put("whoami", () -> new AccountCommands.WhoAmI(invocation));
    commands.put("mcp", () -> new McpCommand(invocation));
    commands.put("doctor", () -> new DoctorCommand(invocation));
    commands.put("backup", () -> new BackupCommand(invocation));
    commands.put("deliveries", () -> new DeliveryCommands(invocation));
    commands.put("key", () -> new KeyCommands(invocation));
    commands.put("cache", () -> new CacheCommands(invocation));
    commands.put("call", () -> new CallCommand(invocation));
    commands.put("completion", Completion::new);
    return commands;
  }

  /** The parser refuses a second value of a plain option, but adds a second pair to the first. */
  private static int execute(Invocation invocation, CommandLine.ParseResult parsed) {
    invocation.setOverrideReason(OverrideOption.reasonIn(parsed));
    for (CommandLine command : parsed.asCommandLineList()) {
      for (CommandLine.Model.OptionSpec option : command.getParseResult().matchedOptions()) {
        if (option.arity().max() == 2 && option.stringValues().size() > 2) {
          throw new CommandLine.ParameterException(
              command, option.longestName() + " can be given only once");
        }
      }
    }
    return new CommandLine.RunLast().execute(parsed);
  }

  private static int wrongUsage(Invocation invocation, CommandLine.ParameterException failure) {
    CommandLine command = failure.getCommandLine();
    // Reading a time asks the server for the user's zone.
    if (failure.getCause() instanceof CommandException
        || failure.getCause() instanceof BoardwireException) {
      return failed(invocation, command, (Exception) failure.getCause());
    }
    String message = String.valueOf(failure.getMessage());
    if (message.startsWith("Missing required subcommand")) {
      message = "Say what to do: " + String.join(", ", command.getSubcommands().keySet());
    } else if (failure instanceof CommandLine.UnmatchedArgumentException unmatched
        && !unmatched.getSuggestions().isEmpty()) {
      message += ". Did you mean " + unmatched.getSuggestions().get(0) + "?";
    }
    invocation
        .output()
        .error(message, "See: " + command.getCommandSpec().qualifiedName() + " --help");
    return WRONG_USAGE;
  }

  private static int failed(Invocation invocation, CommandLine command, Exception failure) {
    if (failure instanceof CommandLine.TypeConversionException wrong) {
      return wrongUsage(
          invocation,
          new CommandLine.ParameterException(command, "A type or a role " + wrong.getMessage()));
    }
    if (failure instanceof CommandException problem) {
      if (problem.isWrongUsage()) {
        return wrongUsage(
            invocation, new CommandLine.ParameterException(command, problem.getMessage()));
      }
      invocation.output().error(String.valueOf(problem.getMessage()), problem.nextStep());
    } else if (failure instanceof BoardwireException refusal) {
      invocation.output().error(String.valueOf(refusal.getMessage()), Advice.nextStep(refusal));
    } else {
      invocation.output().error("Something unexpected went wrong: " + failure, "");
    }
    return REFUSED;
  }

  @Command(
      description = "Print a completion script for bash or zsh.",
      footer = {"", "Example:", "  source <(boardwire completion)"})
  static final class Completion implements Runnable {
    @CommandLine.Spec CommandLine.Model.@Nullable CommandSpec self;

    @Override
    public void run() {
      CommandLine root = requireNonNull(self).root().commandLine();
      // The launcher runs these.
      List.of("serve", "restore", "bench")
          .forEach(name -> root.addSubcommand(name, CommandLine.Model.CommandSpec.create()));
      root.getOut().print(AutoComplete.bash("boardwire", root));
    }
  }
}
