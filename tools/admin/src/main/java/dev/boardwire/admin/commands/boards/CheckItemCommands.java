package dev.boardwire.admin.commands.boards;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.FieldMask;
import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.admin.support.PlacementOptions;
import dev.boardwire.admin.support.UpdateMaskBuilder;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.CreateCheckItemRequest;
import dev.boardwire.v1.Moment;
import dev.boardwire.v1.MoveCheckItemRequest;
import dev.boardwire.v1.UpdateCheckItemRequest;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for the items of checklists. */
@Command(
    description = "Add, tick and order the items of checklists.",
    footer = {
      "",
      "Examples:",
      "  boardwire item add Roadmap 1 Steps \"Ask for a quote\"",
      "  boardwire item update Roadmap 1 \"Ask for a quote\" --done"
    })
public final class CheckItemCommands extends BaseCommand {
  public CheckItemCommands(Invocation invocation) {
    super(invocation);
  }

  /** The fields of an item that both adding and updating can set. */
  static final class Details {
    @Option(names = "--done", negatable = true, description = "Tick it, or untick it.")
    @Nullable Boolean done;

    @Option(names = "--due", paramLabel = "WHEN", description = "A day, a time, or none.")
    @Nullable Moment due;

    @Option(
        names = "--assignee",
        paramLabel = "MEMBER",
        description = "Who does it, or empty for nobody.")
    @Nullable String assignee;

    @CanIgnoreReturnValue
    UpdateMaskBuilder applyTo(CheckItem.Builder item, NameResolver names) {
      return new UpdateMaskBuilder()
          .set("done", done, item::setDone)
          .setMoment("due", due, item::setDue)
          .set(
              "assignee_id",
              assignee,
              name -> item.setAssigneeId(name.isEmpty() ? "" : names.member(name).getId()))
          .set("assignee_name", assignee, name -> item.clearAssigneeName());
    }
  }

  @Command(name = "list", description = "List the items of all a card's checklists.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String card) {
    Map<String, String> checklistNames = new LinkedHashMap<>();
    wire()
        .checklists()
        .list(names().card(board, card).getId())
        .forEach(checklist -> checklistNames.put(checklist.getId(), checklist.getName()));
    output.list(
        checklistNames.keySet().stream()
            .flatMap(id -> wire().checklists().listCheckItems(id).stream())
            .toList(),
        "CHECKLIST, DONE, TEXT, DUE, ID",
        item ->
            List.of(
                checklistNames.getOrDefault(item.getChecklistId(), ""),
                Formats.flag(item.getDone(), "yes"),
                item.getText(),
                times.of(item.getDue()),
                item.getId()));
  }

  @Command(name = "add", description = "Add an item to a checklist.")
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String cardName,
      @Parameters(paramLabel = "CHECKLIST", description = "The checklist's name or id.")
          String checklist,
      @Parameters(paramLabel = "TEXT", description = "What to do.") String text,
      @Mixin PlacementOptions place,
      @Mixin Details details) {
    Card card = names().card(board, cardName);
    CheckItem.Builder draft =
        CheckItem.newBuilder()
            .setChecklistId(names().checklist(card, checklist).getId())
            .setText(text);
    details.applyTo(draft, names());
    CreateCheckItemRequest request =
        CreateCheckItemRequest.newBuilder()
            .setCheckItem(draft)
            .setPlacement(place.toPlacement(other -> names().item(card, other)))
            .build();
    output.result(
        wire().checklists().createCheckItem(request).getCheckItem(),
        "Added the item " + TerminalText.quote(text));
  }

  @Command(name = "update", description = "Change or tick an item.")
  void update(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "ITEM", description = "The item's text or id.") String name,
      @Option(names = "--text", paramLabel = "TEXT", description = "A new text.")
          @Nullable String text,
      @Mixin Details details) {
    CheckItem.Builder draft = CheckItem.newBuilder();
    FieldMask mask = details.applyTo(draft, names()).set("text", text, draft::setText).mask();
    draft.setId(names().item(names().card(board, card), name).getId());
    CheckItem item =
        wire()
            .checklists()
            .updateCheckItem(
                UpdateCheckItemRequest.newBuilder().setCheckItem(draft).setUpdateMask(mask).build())
            .getCheckItem();
    output.result(item, "Updated the item " + TerminalText.quote(item.getText()));
  }

  @Command(
      name = "move",
      description = "Move an item within its checklist, or to another of the same card.")
  void move(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String cardName,
      @Parameters(paramLabel = "ITEM", description = "The item's text or id.") String name,
      @Option(
              names = "--to",
              paramLabel = "CHECKLIST",
              description = "The checklist, if it is another.")
          @Nullable String checklist,
      @Mixin PlacementOptions place) {
    Card card = names().card(board, cardName);
    MoveCheckItemRequest request =
        MoveCheckItemRequest.newBuilder()
            .setCheckItemId(names().item(card, name).getId())
            .setChecklistId(checklist == null ? "" : names().checklist(card, checklist).getId())
            .setPlacement(place.toPlacement(other -> names().item(card, other)))
            .build();
    CheckItem item = wire().checklists().moveCheckItem(request).getCheckItem();
    output.result(item, "Moved the item " + TerminalText.quote(item.getText()));
  }

  @Command(name = "delete", description = "Put an item in the trash.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "ITEM", description = "The item's text or id.") String name) {
    CheckItem item = names().item(names().card(board, card), name);
    trashed(
        wire().checklists().deleteCheckItem(item.getId()),
        "the item " + TerminalText.quote(item.getText()),
        item.getId());
  }
}
