package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.PlacementOptions;
import dev.boardwire.client.Masks;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.CreateChecklistRequest;
import dev.boardwire.v1.MoveChecklistRequest;
import dev.boardwire.v1.UpdateChecklistRequest;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The commands for checklists. */
@Command(
    description = "Add and order the checklists of a card.",
    footer = {"", "Example:", "  boardwire checklist add Roadmap 1 Steps"})
public final class ChecklistCommands extends BaseCommand {
  public ChecklistCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "list", description = "List a card's checklists.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String card) {
    output.list(
        wire().checklists().list(names().card(board, card).getId()),
        "NAME, ID",
        checklist -> List.of(checklist.getName(), checklist.getId()));
  }

  @Command(name = "add", description = "Add a checklist.")
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String cardName,
      @Parameters(paramLabel = "NAME", description = "Its name.") String name,
      @Mixin PlacementOptions place) {
    Card card = names().card(board, cardName);
    CreateChecklistRequest request =
        CreateChecklistRequest.newBuilder()
            .setChecklist(Checklist.newBuilder().setCardId(card.getId()).setName(name))
            .setPlacement(place.toPlacement(other -> names().checklist(card, other)))
            .build();
    output.result(
        wire().checklists().create(request).getChecklist(),
        "Added the checklist " + TerminalText.quote(name));
  }

  @Command(name = "rename", description = "Rename a checklist.")
  void rename(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "CHECKLIST", description = "The checklist's name or id.")
          String name,
      @Parameters(paramLabel = "NAME", description = "Its new name.") String newName) {
    Checklist.Builder draft =
        names().checklist(names().card(board, card), name).toBuilder().setName(newName);
    output.result(
        wire()
            .checklists()
            .update(
                UpdateChecklistRequest.newBuilder()
                    .setChecklist(draft)
                    .setUpdateMask(Masks.of("name"))
                    .build())
            .getChecklist(),
        "Renamed the checklist to " + TerminalText.quote(newName));
  }

  @Command(name = "move", description = "Move a checklist within its card.")
  void move(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String cardName,
      @Parameters(paramLabel = "CHECKLIST", description = "The checklist's name or id.")
          String name,
      @Mixin PlacementOptions place) {
    Card card = names().card(board, cardName);
    Checklist checklist =
        wire()
            .checklists()
            .move(
                MoveChecklistRequest.newBuilder()
                    .setChecklistId(names().checklist(card, name).getId())
                    .setPlacement(place.toPlacement(other -> names().checklist(card, other)))
                    .build())
            .getChecklist();
    output.result(checklist, "Moved the checklist " + TerminalText.quote(checklist.getName()));
  }

  @Command(name = "delete", description = "Put a checklist and its items in the trash.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "CHECKLIST", description = "The checklist's name or id.")
          String name) {
    Checklist checklist = names().checklist(names().card(board, card), name);
    trashed(
        wire().checklists().delete(checklist.getId()),
        "the checklist " + TerminalText.quote(checklist.getName()),
        checklist.getId());
  }
}
