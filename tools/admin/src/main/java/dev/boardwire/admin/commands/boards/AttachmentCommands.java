package dev.boardwire.admin.commands.boards;

import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.DownloadTarget;
import dev.boardwire.admin.support.FileUploader;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.client.AttachmentClient;
import dev.boardwire.client.Listing;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.AttachmentUrl;
import dev.boardwire.v1.CreateAttachmentRequest;
import dev.boardwire.v1.ListAttachmentsRequest;
import dev.boardwire.v1.UpdateAttachmentRequest;
import dev.boardwire.v1.UploadAttachmentRequest;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for attachments. */
@Command(
    description = "Attach links and files to cards and epics.",
    footer = {
      "",
      "Examples:",
      "  boardwire attachment add Roadmap 1 https://example.com/plan.pdf --name Plan",
      "  boardwire attachment upload Roadmap Launch budget.xlsx --epic",
      "  boardwire attachment download Roadmap Launch budget.xlsx --epic"
    })
public final class AttachmentCommands extends BaseCommand {
  public AttachmentCommands(Invocation invocation) {
    super(invocation);
  }

  /** The card or the epic. */
  static final class Holder {
    @Parameters(index = "0", paramLabel = "BOARD", description = "The board's name or id.")
    String board = "";

    @Parameters(index = "1", paramLabel = "CARD", description = "The card's number, title or id.")
    String name = "";

    @Option(names = "--epic", description = "CARD names an epic instead.")
    boolean isEpic;

    Attachment.Builder draft(NameResolver names) {
      return isEpic
          ? Attachment.newBuilder().setEpicId(names.epic(names.board(board).getId(), name).getId())
          : Attachment.newBuilder().setCardId(names.card(board, name).getId());
    }
  }

  private Listing<Attachment> allOn(Holder holder) {
    Attachment.Builder place = holder.draft(names());
    return wire()
        .attachments()
        .list(
            ListAttachmentsRequest.newBuilder()
                .setCardId(place.getCardId())
                .setEpicId(place.getEpicId())
                .build());
  }

  private Attachment find(Holder holder, String name) {
    return NameResolver.pick(
        "attachment", name, "attachment list BOARD CARD", allOn(holder), Attachment::getName);
  }

  @Command(name = "list", description = "List the attachments.")
  void list(@Mixin Holder holder) {
    output.list(
        allOn(holder),
        "NAME, URL OR SIZE, ID",
        each -> List.of(each.getName(), Formats.whereabouts(each), each.getId()));
  }

  @Command(name = "add", description = "Attach a link.")
  void add(
      @Mixin Holder holder,
      @Parameters(index = "2", paramLabel = "URL", description = "The address.") String url,
      @Option(
              names = "--name",
              paramLabel = "NAME",
              defaultValue = "",
              description = "What to call it.")
          String name) {
    Attachment link =
        wire()
            .attachments()
            .create(
                CreateAttachmentRequest.newBuilder()
                    .setAttachment(holder.draft(names()).setUrl(url).setName(name))
                    .build())
            .getAttachment();
    output.result(link, "Attached " + TerminalText.quote(link.getName()));
  }

  @Command(name = "upload", description = "Attach a file of up to 100 MiB.")
  void upload(
      @Mixin Holder holder,
      @Parameters(
              index = "2",
              paramLabel = "FILE",
              description = "The file, or - for standard input.")
          Path file,
      @Option(
              names = "--name",
              paramLabel = "NAME",
              description = "What to call it. Default: the file's name.")
          @Nullable String name) {
    UploadAttachmentRequest request =
        UploadAttachmentRequest.newBuilder()
            .setAttachment(
                holder
                    .draft(names())
                    .setName(Objects.requireNonNullElse(name, String.valueOf(file.getFileName()))))
            .build();
    Attachment stored =
        new FileUploader(invocation, AttachmentClient.MOST_BYTES, "Name a file.")
            .run(file, (path, progress) -> wire().attachments().upload(path, request, progress));
    output.result(
        stored,
        "Attached " + TerminalText.quote(stored.getName()) + ", " + Formats.whereabouts(stored));
  }

  @Command(
      name = "download",
      description = "Save an attachment's file, once its hash has been checked.")
  void download(
      @Mixin Holder holder,
      @Parameters(
              index = "2",
              paramLabel = "ATTACHMENT",
              description = "The attachment's name or id.")
          String name,
      @Mixin DownloadTarget destination) {
    Attachment attachment = find(holder, name);
    Path target =
        destination.save(
            attachment.getName(), file -> wire().attachments().download(attachment.getId(), file));
    output.note("Saved " + target + ", " + Formats.whereabouts(attachment));
    if (output.isJson()) {
      output.json(JsonOutput.of(attachment));
    }
  }

  @Command(
      name = "url",
      description = "Print an address at which a browser can read a file for some minutes.")
  void url(
      @Mixin Holder holder,
      @Parameters(
              index = "2",
              paramLabel = "ATTACHMENT",
              description = "The attachment's name or id.")
          String name,
      @Option(names = "--thumbnail", description = "That of a picture's small copy.")
          boolean isThumbnail) {
    AttachmentUrl found = wire().attachments().urlsOf(List.of(find(holder, name).getId())).get(0);
    if (isThumbnail && found.getThumbnailUrl().isEmpty()) {
      throw new CommandException(
          TerminalText.quote(name) + " has no thumbnail",
          "Only PNG, JPEG and GIF pictures of up to 32 MiB have one.");
    }
    output.result(found, isThumbnail ? found.getThumbnailUrl() : found.getUrl());
  }

  @Command(name = "update", description = "Change an attachment.")
  void update(
      @Mixin Holder holder,
      @Parameters(
              index = "2",
              paramLabel = "ATTACHMENT",
              description = "The attachment's name or id.")
          String name,
      @Option(names = "--name", paramLabel = "NAME", description = "A new name.")
          @Nullable String newName,
      @Option(names = "--url", paramLabel = "URL", description = "A new address.")
          @Nullable String url) {
    Attachment.Builder draft = Attachment.newBuilder();
    FieldMask mask =
        new UpdateMaskBuilder()
            .set("name", newName, draft::setName)
            .set("url", url, draft::setUrl)
            .mask();
    Attachment saved =
        wire()
            .attachments()
            .update(
                UpdateAttachmentRequest.newBuilder()
                    .setAttachment(draft.setId(find(holder, name).getId()))
                    .setUpdateMask(mask)
                    .build())
            .getAttachment();
    output.result(saved, "Updated " + TerminalText.quote(saved.getName()));
  }

  @Command(name = "delete", description = "Put an attachment in the trash.")
  void delete(
      @Mixin Holder holder,
      @Parameters(
              index = "2",
              paramLabel = "ATTACHMENT",
              description = "The attachment's name or id.")
          String name) {
    Attachment attachment = find(holder, name);
    trashed(
        wire().attachments().delete(attachment.getId()),
        TerminalText.quote(attachment.getName()),
        attachment.getId());
  }
}
