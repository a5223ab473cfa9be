package dev.boardwire.admin.commands.boards;

import static java.util.stream.Collectors.joining;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.FieldAssignments;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Specialism;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Gives a card its specialism. */
@Command(
    description = "Give a card a typed body, in place of the one that it has.",
    footer = {
      "",
      "Example:",
      "  boardwire card body Roadmap 1 video --url https://example.com/cut.mp4 --set duration_seconds=90"
    })
public final class CardBodyCommand extends BaseCommand implements Runnable {
  @Parameters(index = "0", paramLabel = "BOARD", description = "The board's name or id.")
  String board = "";

  @Parameters(index = "1", paramLabel = "CARD", description = "The card's number, title or id.")
  String name = "";

  @Parameters(
      index = "2",
      paramLabel = "TYPE",
      description = "task, image, video, audio, script, pdf, spreadsheet or none.")
  String type = "";

  @Option(names = "--url", paramLabel = "URL", description = "Where the asset is.")
  String url = "";

  @Option(
      names = "--attachment",
      paramLabel = "ATTACHMENT",
      description = "The card's attachment that is the asset.")
  @Nullable String attachment;

  @Option(
      names = "--asset-version",
      paramLabel = "NAME",
      description = "Which version of the asset it is.")
  String version = "";

  @Option(names = "--client-json", paramLabel = "JSON", description = "Any JSON, for clients.")
  String clientJson = "";

  @Option(
      names = "--set",
      paramLabel = "FIELD=VALUE",
      description = "One of the type's own fields. Repeat it for more.")
  Map<String, String> values = new LinkedHashMap<>();

  public CardBodyCommand(Invocation invocation) {
    super(invocation);
  }

  @Override
  public void run() {
    List<FieldDescriptor> types = Specialism.getDescriptor().getRealOneofs().get(0).getFields();
    Card.Builder card = names().card(board, name).toBuilder().clearSpecialism();
    if (!type.equals("none")) {
      FieldDescriptor field =
          types.stream()
              .filter(each -> each.getName().equalsIgnoreCase(type))
              .findAny()
              .orElseThrow(
                  () ->
                      CommandException.wrongUsage(
                          "TYPE must be none, or one of "
                              + types.stream()
                                  .map(FieldDescriptor::getName)
                                  .collect(joining(", "))));
      Specialism.Builder body =
          card.getSpecialismBuilder()
              .setUrl(url)
              .setClientJson(clientJson)
              .setAssetVersion(version)
              .setAttachmentId(
                  attachment == null ? "" : names().attachment(card.build(), attachment).getId());
      Message.Builder medium = body.newBuilderForField(field);
      values.forEach(
          (path, value) -> FieldAssignments.set(medium, path, invocation.textOrInput(value)));
      card.setSpecialism(body.setField(field, medium.build()));
    }
    output.result(
        wire().cards().update(card.build(), "specialism"), "Updated " + Formats.of(card.build()));
  }
}
