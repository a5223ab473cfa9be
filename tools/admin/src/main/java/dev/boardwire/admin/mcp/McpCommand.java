package dev.boardwire.admin.mcp;

import com.google.gson.JsonParser;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.JsonText;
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

  public McpCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    output.setEndless();
    try (McpIdentity identity = new McpIdentity(invocation);
        StdioTransport server = new StdioTransport(identity, this::send)) {
      server.serve(invocation.in());
    } catch (IOException exception) {
      throw new CommandException("Standard input cannot be read: " + exception.getMessage(), "");
    }
  }

  private synchronized void send(Object message) {
    output.json(JsonParser.parseString(JsonText.write(message)));
    output.flush();
  }
}
