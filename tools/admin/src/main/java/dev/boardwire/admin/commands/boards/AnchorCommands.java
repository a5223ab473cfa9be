package dev.boardwire.admin.commands.boards;

import static java.util.stream.Collectors.groupingBy;

import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.Anchor;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.ListAnchorsRequest;
import dev.boardwire.v1.Place;
import dev.boardwire.v1.UpdateAnchorRequest;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for anchors. */
@Command(
    description =
        "Pin comments to places in a card's image, video, audio, text, PDF or spreadsheet.",
    footer = {
      "",
      "Examples:",
      "  boardwire card body Roadmap 1 video --url https://example.com/cut.mp4",
      "  boardwire anchor add Roadmap 1 \"Too dark\" --time 12-15 --area 40,30,200,100",
      "  boardwire anchor list Roadmap 1 --time 12.5"
    })
public final class AnchorCommands extends BaseCommand {
  public AnchorCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "list", description = "List a card's anchors, or those at a place.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Option(names = "--open", description = "Only those that are not resolved.") boolean open,
      @Mixin AnchorPlaceOptions place) {
    ListAnchorsRequest.Builder request =
        ListAnchorsRequest.newBuilder().setCardId(names().card(board, card).getId());
    place.toPlace().ifPresent(request::setAt);
    Map<String, List<Comment>> threads =
        wire().comments().list(request.getCardId()).stream()
            .collect(groupingBy(Comment::getAnchorId));
    output.list(
        wire().anchors().list((open ? request.setResolved(false) : request).build()),
        "PLACE, STATE, COMMENTS, FIRST, ID",
        anchor -> {
          List<Comment> thread = threads.getOrDefault(anchor.getId(), List.of());
          return List.of(
              AnchorPlaceOptions.describe(anchor.getPlace()),
              Formats.list(
                  anchor.getResolved() ? "resolved" : "open",
                  Formats.flag(anchor.getMisplaced(), "misplaced")),
              thread.size(),
              thread.isEmpty() ? "" : thread.get(0).getText(),
              anchor.getId());
        });
  }

  @Command(name = "add", description = "Start a thread at a place.")
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "TEXT", description = "Its first comment.") String text,
      @Mixin AnchorPlaceOptions place) {
    Place at =
        place
            .toPlace()
            .orElseThrow(
                () ->
                    CommandException.wrongUsage(
                        "Say where, with --area, --time, --cells or --text"));
    Anchor anchor = wire().anchors().create(names().card(board, card).getId(), at, text);
    output.result(
        anchor, "Added the anchor " + anchor.getId() + ", " + AnchorPlaceOptions.describe(at));
  }

  @Command(name = "reply", description = "Add a comment to a thread.")
  void reply(
      @Parameters(paramLabel = "ANCHOR", description = "The anchor's id.") String id,
      @Parameters(paramLabel = "TEXT", description = "What to say.") String text) {
    Comment comment = wire().anchors().reply(wire().anchors().get(id), text);
    output.result(comment, "Added the comment " + comment.getId());
  }

  @Command(name = "move", description = "Pin a thread to another place.")
  void move(
      @Parameters(paramLabel = "ANCHOR", description = "The anchor's id.") String id,
      @Mixin AnchorPlaceOptions place) {
    Anchor.Builder draft = Anchor.newBuilder().setId(id);
    FieldMask mask =
        new UpdateMaskBuilder().set("place", place.toPlace().orElse(null), draft::setPlace).mask();
    output.result(
        wire()
            .anchors()
            .update(UpdateAnchorRequest.newBuilder().setAnchor(draft).setUpdateMask(mask).build())
            .getAnchor(),
        "Moved the anchor");
  }

  @Command(name = "resolve", description = "Mark a thread as resolved.")
  void resolve(@Parameters(paramLabel = "ANCHOR", description = "The anchor's id.") String id) {
    output.result(wire().anchors().resolve(id, true), "Resolved the anchor");
  }

  @Command(name = "reopen", description = "Open a resolved thread again.")
  void reopen(@Parameters(paramLabel = "ANCHOR", description = "The anchor's id.") String id) {
    output.result(wire().anchors().resolve(id, false), "Reopened the anchor");
  }

  @Command(name = "delete", description = "Put an anchor in the trash. Its comments go with it.")
  void delete(@Parameters(paramLabel = "ANCHOR", description = "The anchor's id.") String id) {
    trashed(wire().anchors().delete(id), "the anchor", id);
  }
}
