package dev.boardwire.admin;

import com.google.protobuf.FieldMask;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.CreateAttachmentRequest;
import dev.boardwire.v1.UpdateAttachmentRequest;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for attachments. */
@Command(
    description = "Attach links to cards.",
    footer = {
      "",
      "Example:",
      "  boardwire attachment add Roadmap 1 https://example.com/plan.pdf --name Plan"
    })
final class AttachmentCommands extends Commands {
  AttachmentCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "list", description = "List a card's attachments.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String card) {
    output.list(
        wire().attachments().list(names().card(board, card).getId()),
        "NAME, URL, ID",
        link -> List.of(link.getName(), link.getUrl(), link.getId()));
  }

  @Command(name = "add", description = "Attach a link.")
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "URL", description = "The address.") String url,
      @Option(names = "--name", paramLabel = "NAME", description = "What to call it.")
          @Nullable String name) {
    Attachment.Builder draft =
        Attachment.newBuilder()
            .setCardId(names().card(board, card).getId())
            .setUrl(url)
            .setName(Objects.requireNonNullElse(name, ""));
    Attachment link =
        wire()
            .attachments()
            .create(CreateAttachmentRequest.newBuilder().setAttachment(draft).build())
            .getAttachment();
    output.result(link, "Attached " + Text.quote(link.getName()));
  }

  @Command(name = "update", description = "Change an attachment.")
  void update(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "ATTACHMENT", description = "The attachment's name or id.")
          String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Option(names = "--url", paramLabel = "URL", description = "A new address.")
          @Nullable String url) {
    Attachment.Builder draft = Attachment.newBuilder();
    FieldMask mask =
        new Edit().set("name", newName, draft::setName).set("url", url, draft::setUrl).mask();
    draft.setId(names().attachment(names().card(board, card), name).getId());
    Attachment link =
        wire()
            .attachments()
            .update(
                UpdateAttachmentRequest.newBuilder()
                    .setAttachment(draft)
                    .setUpdateMask(mask)
                    .build())
            .getAttachment();
    output.result(link, "Updated " + Text.quote(link.getName()));
  }

  @Command(name = "delete", description = "Put an attachment in the trash.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "ATTACHMENT", description = "The attachment's name or id.")
          String name) {
    Attachment link = names().attachment(names().card(board, card), name);
    trashed(wire().attachments().delete(link.getId()), Text.quote(link.getName()), link.getId());
  }
}
