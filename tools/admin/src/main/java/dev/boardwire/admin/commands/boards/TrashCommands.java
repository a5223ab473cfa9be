package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.NameResolver;
import dev.boardwire.client.Listing;
import dev.boardwire.v1.RestoreTrashItemRequest;
import dev.boardwire.v1.TrashItem;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands for the trash. */
@Command(
    description = "List, restore and purge deleted things.",
    footer = {
      "",
      "Examples:",
      "  boardwire trash list Roadmap",
      "  boardwire trash restore \"Book the venue\" --board Roadmap"
    })
public final class TrashCommands extends BaseCommand {
  public TrashCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(
      name = "list",
      description = "List a board's trash or, with no board, the deleted boards.")
  void list(
      @Parameters(paramLabel = "BOARD", arity = "0..1", description = "The board's name or id.")
          @Nullable String board) {
    output.list(
        itemsOf(board),
        "KIND, TITLE, DELETED, PURGED AFTER, ID",
        item ->
            List.of(
                Formats.of(item.getKind()).replace('_', ' '),
                item.getTitle(),
                times.of(item.getDeleteTime()),
                times.of(item.getPurgeTime()),
                item.getId()));
  }

  @Command(name = "restore", description = "Bring a deleted thing back, with all that it held.")
  void restore(
      @Parameters(paramLabel = "THING", description = "Its id or title.") String name,
      @Option(
              names = "--board",
              paramLabel = "BOARD",
              description = "Where to look for a title. Default: among deleted boards.")
          @Nullable String board) {
    output.result(
        wire()
            .trash()
            .restoreItem(RestoreTrashItemRequest.newBuilder().setItemId(idOf(name, board)).build()),
        "Restored " + TerminalText.quote(name));
  }

  @Command(
      name = "purge",
      description = "Destroy a deleted thing now, with its history. This cannot be undone.")
  void purge(
      @Parameters(paramLabel = "THING", description = "Its id or title.") String name,
      @Option(
              names = "--board",
              paramLabel = "BOARD",
              description = "Where to look for a title. Default: among deleted boards.")
          @Nullable String board) {
    output.result(
        wire().trash().purgeItem(idOf(name, board)), "Purged " + TerminalText.quote(name));
  }

  private Listing<TrashItem> itemsOf(@Nullable String board) {
    return board == null
        ? wire().trash().listBoards()
        : wire().trash().listItems(names().board(board).getId());
  }

  private String idOf(String name, @Nullable String board) {
    return NameResolver.isId(name)
        ? name.toLowerCase(Locale.ROOT)
        : NameResolver.pick(
                "deleted thing", name, "trash list [BOARD]", itemsOf(board), TrashItem::getTitle)
            .getId();
  }
}
