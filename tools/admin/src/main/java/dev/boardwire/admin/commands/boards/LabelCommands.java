package dev.boardwire.admin.commands.boards;

import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.UpdateLabelRequest;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for labels. */
@Command(
    description = "Add and change the labels of a board.",
    footer = {"", "Example:", "  boardwire label add Roadmap Bug --color \"#C9372C\""})
public final class LabelCommands extends BaseCommand {
  public LabelCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "list", description = "List a board's labels.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board) {
    output.list(
        wire().labels().list(names().board(board).getId()),
        "NAME, COLOR, CARDS, ID",
        label -> List.of(label.getName(), label.getColor(), label.getUseCount(), label.getId()));
  }

  @Command(name = "add", description = "Add a label.")
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "NAME", description = "Its name.") String name,
      @Option(names = "--color", paramLabel = "COLOR", description = "#RRGGBB.")
          @Nullable String color) {
    output.result(
        wire()
            .labels()
            .create(names().board(board).getId(), name, Objects.requireNonNullElse(color, "")),
        "Added the label " + TerminalText.quote(name));
  }

  @Command(name = "update", description = "Change a label.")
  void update(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LABEL", description = "The label's name or id.") String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Option(names = "--color", paramLabel = "COLOR", description = "#RRGGBB, or empty for none.")
          @Nullable String color) {
    Label.Builder draft = Label.newBuilder();
    FieldMask mask =
        new UpdateMaskBuilder()
            .set("name", newName, draft::setName)
            .set("color", color, draft::setColor)
            .mask();
    draft.setId(names().label(names().board(board).getId(), name).getId());
    Label label =
        wire()
            .labels()
            .update(UpdateLabelRequest.newBuilder().setLabel(draft).setUpdateMask(mask).build())
            .getLabel();
    output.result(label, "Updated the label " + TerminalText.quote(Formats.of(label)));
  }

  @Command(name = "delete", description = "Take a label off its cards, and put it in the trash.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "LABEL", description = "The label's name or id.") String name) {
    Label label = names().label(names().board(board).getId(), name);
    trashed(
        wire().labels().delete(label.getId()),
        "the label " + TerminalText.quote(Formats.of(label)),
        label.getId());
  }
}
