package dev.boardwire.admin.commands.operations;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.ClearCachesResponse;
import dev.boardwire.v1.InspectCachesResponse;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The commands for the nodes' caches. */
@Command(
    description = "Look at every node's caches of rights. For the operator.",
    footer = {"", "Example:", "  boardwire cache clear roles"})
public final class CacheCommands extends BaseCommand {
  public CacheCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "stats", description = "Show each node's entries, hits and misses.")
  void stats() {
    InspectCachesResponse answer = wire().caches().inspect();
    if (output.isJson()) {
      output.json(JsonOutput.of(answer));
    } else {
      output.table(
          "GROUP, ENTRIES, HITS, MISSES, NODE",
          answer.getNodesList().stream()
              .flatMap(
                  node ->
                      node.getGroupsList().stream()
                          .map(
                              group ->
                                  List.<Object>of(
                                      group.getName(),
                                      group.getEntries(),
                                      group.getHits(),
                                      group.getMisses(),
                                      node.getNode())))
              .toList());
    }
    requireAll(answer.getSilentNodes());
  }

  @Command(
      name = "clear",
      description = "Empty caches on every node. None is ever stale, so this only frees memory.")
  void clear(
      @Parameters(
              paramLabel = "GROUP",
              arity = "0..1",
              description = "permissions, roles or branches. Default: all.",
              defaultValue = "")
          String group) {
    ClearCachesResponse answer = wire().caches().clear(group);
    output.result(
        answer,
        "Cleared "
            + (group.isEmpty() ? "every cache" : group)
            + " on "
            + TerminalText.count(answer.getNodesCount(), "node"));
    requireAll(answer.getSilentNodes());
  }

  private static void requireAll(int silentNodes) {
    if (silentNodes > 0) {
      throw new CommandException(
          TerminalText.count(silentNodes, "node") + " did not answer",
          "Look at the nodes' logs, then try again.");
    }
  }
}
