package dev.boardwire.admin.commands.operations;

import com.google.protobuf.Descriptors;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.JsonRequests;
import dev.boardwire.admin.support.TextFiles;
import dev.boardwire.client.GenericClient;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Reaches any RPC, in protobuf's own JSON. */
@Command(
    description = "Call any RPC. With no arguments, list them.",
    footer = {"", "Example:", "  boardwire call BoardService/ListBoards '{\"pageSize\": 5}'"})
public final class CallCommand extends BaseCommand implements Runnable {

  @Parameters(index = "0", arity = "0..1", paramLabel = "SERVICE/METHOD", description = "The RPC.")
  String name = "";

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "JSON",
      description = "The request, or - to read it from standard input.")
  String json = "{}";

  public CallCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    List<Descriptors.MethodDescriptor> rpcs =
        GenericClient.services().stream()
            .flatMap(service -> service.getMethods().stream())
            .toList();
    if (name.isEmpty()) {
      rpcs.forEach(rpc -> output.line(nameOf(rpc)));
      return;
    }
    Descriptors.MethodDescriptor rpc =
        rpcs.stream()
            .filter(
                each ->
                    nameOf(each).equalsIgnoreCase(name.replaceFirst("^/?boardwire\\.v1\\.", "")))
            .findAny()
            .orElseThrow(
                () ->
                    CommandException.wrongUsage(
                        "There is no RPC "
                            + TerminalText.quote(name)
                            + ". \"boardwire call\" lists them"));
    wire().generic().call(rpc, parse(rpc), this::print);
  }

  private static String nameOf(Descriptors.MethodDescriptor rpc) {
    return rpc.getService().getName() + "/" + rpc.getName();
  }

  private Message parse(Descriptors.MethodDescriptor rpc) {
    DynamicMessage.Builder request = DynamicMessage.newBuilder(rpc.getInputType());
    JsonRequests.parse(
        "The JSON",
        json.equals("-")
            ? TextFiles.read("Standard input", invocation.in(), JsonRequests.MAX_BYTES)
            : json,
        request);
    return request.build();
  }

  private void print(Message response) {
    try {
      JsonFormat.Printer printer =
          output.isJson()
              ? JsonFormat.printer().omittingInsignificantWhitespace()
              : JsonFormat.printer();
      output.raw(JsonOutput.escapeUnsafe(printer.print(response)) + "\n");
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException(exception);
    }
    if (!output.flush()) {
      throw new CommandException("Standard output was closed", "");
    }
  }
}
