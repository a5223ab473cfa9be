package dev.boardwire.admin.commands.operations;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.JsonRequests;
import dev.boardwire.v1.CommitRequest;
import dev.boardwire.v1.CommitResponse;
import dev.boardwire.v1.Mutation;
import dev.boardwire.v1.MutationResult;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Applies a commit from a file. */
@Command(
    description = "Apply many writes from a JSON file in one revision: all of them, or none.",
    footer = {
      "",
      "The file is a CommitRequest, such as:",
      "  {\"mutations\": [",
      "    {\"createCard\": {\"card\": {\"laneId\": \"LANE_ID\", \"title\": \"Pay\"}}},",
      "    {\"publish\": {\"json\": \"{\\\"topic\\\": \\\"refunds.due\\\"}\"}}]}",
      "",
      "Example:",
      "  boardwire commit refund.json --validate-only"
    })
public final class CommitCommand extends BaseCommand implements Runnable {
  @Parameters(paramLabel = "FILE", description = "The file, or - for standard input.")
  Path file = Path.of("-");

  @Option(names = "--validate-only", description = "Try it, and store nothing.")
  boolean validateOnly;

  public CommitCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    CommitRequest.Builder request = read(invocation.fileOrInput(file, JsonRequests.MAX_BYTES));
    CommitResponse response =
        wire()
            .commits()
            .apply(request.setValidateOnly(validateOnly || request.getValidateOnly()).build());
    long skipped = response.getResultsList().stream().filter(MutationResult::getSkipped).count();
    String steps =
        TerminalText.count(response.getResultsCount() - skipped, "step")
            + Formats.flag(skipped > 0, " (" + skipped + " more had been made before)");
    output.result(
        response,
        request.getValidateOnly()
            ? "It would apply " + steps + ". Nothing was stored"
            : "Applied " + steps + " in revision " + response.getRevision());
  }

  /**
   * Reads the mutations one by one, since protobuf's parser does not say which of them is wrong.
   */
  private static CommitRequest.Builder read(String text) {
    CommitRequest.Builder request = CommitRequest.newBuilder();
    JsonElement whole = JsonRequests.treeOf("The file", text);
    JsonElement mutations =
        whole.isJsonObject() && whole.getAsJsonObject().get("mutations") instanceof JsonArray
            ? whole.getAsJsonObject().remove("mutations")
            : new JsonArray();
    JsonRequests.parse("The file", whole.toString(), request);
    for (JsonElement mutation : mutations.getAsJsonArray()) {
      String path = "mutations[" + request.getMutationsCount() + "]";
      if (mutation.isJsonObject()) {
        mutation.getAsJsonObject().keySet().forEach(name -> requireStep(path, name));
      }
      JsonRequests.parse(path, mutation.toString(), request.addMutationsBuilder());
    }
    return request;
  }

  private static void requireStep(String path, String name) {
    if (Mutation.getDescriptor().getFields().stream()
        .noneMatch(field -> field.getName().equals(name) || field.getJsonName().equals(name))) {
      throw CommandException.wrongUsage(
          "%s: %s cannot be a step of a commit. It covers boards, records, claims, questions and messages, under the names of their RPCs"
              .formatted(path, TerminalText.quote(name)));
    }
  }
}
