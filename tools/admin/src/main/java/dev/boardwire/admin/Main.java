package dev.boardwire.admin;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import dev.boardwire.admin.output.Advice;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Console;
import dev.boardwire.admin.support.Converters;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.OverrideOption;
import dev.boardwire.admin.support.TimeZoneOption;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.Version;
import java.lang.reflect.Method;
import java.time.ZoneId;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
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
      new CommandCatalog(invocation).addTo(commandLine, arguments);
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
    CommandLine last = requireNonNull(Iterables.getLast(parsed.asCommandLineList()));
    Object command = last.getCommand();
    if (!(command instanceof Runnable || command instanceof Callable || command instanceof Method)
        && parsed.asCommandLineList().stream()
            .noneMatch(each -> each.isUsageHelpRequested() || each.isVersionHelpRequested())) {
      throw new CommandLine.ParameterException(
          last, "Say what to do: " + String.join(", ", last.getSubcommands().keySet()));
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
    if (failure instanceof CommandLine.UnmatchedArgumentException unmatched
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
}
