package dev.boardwire.admin.mcp;

import com.google.gson.JsonObject;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.CommandRunner;
import dev.boardwire.admin.support.Invocation;
import java.io.IOException;
import picocli.CommandLine.Command;

/** Serves the Model Context Protocol on standard input and output. */
@Command(
    description =
        "Serve an AI agent over MCP, on standard input and output, with your token's permissions.",
    footer = {
      "",
      "With neither a token nor a login, it acts as a service account of its own.",
      "In an agent's settings:",
      "  {\"command\": \"boardwire\", \"args\": [\"mcp\"], \"env\": {\"BOARDWIRE_TOKEN\": \"...\"}}"
    })
public final class McpCommand extends BaseCommand implements Runnable {
  private final CommandRunner runner;

  public McpCommand(Invocation invocation, CommandRunner runner) {
    super(invocation);
    this.runner = runner;
  }

  @Override
  public void run() {
    output.setEndless();
    try (McpIdentity identity = new McpIdentity(invocation);
        McpServer server = new McpServer(new McpTools(identity, runner).all(), this::send)) {
      server.serve(invocation.in());
    } catch (IOException exception) {
      throw new CommandException("Standard input cannot be read: " + exception.getMessage(), "");
    }
  }

  private synchronized void send(JsonObject message) {
    output.json(message);
    output.flush();
  }
}
