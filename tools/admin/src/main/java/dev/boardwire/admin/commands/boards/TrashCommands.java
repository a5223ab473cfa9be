package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.output.Formats;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.BoardOrTable;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.admin.support.TrashOptions;
import dev.boardwire.v1.ListTrashItemsRequest;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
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
      description =
          "List a board's or a table's trash or, with neither, the deleted boards and tables.")
  void list(
      @Parameters(
              paramLabel = "BOARD",
              arity = "0..1",
              description = "The board's or the table's name or id.")
          @Nullable String name,
      @Option(names = "--table", description = BoardOrTable.TABLE_HELP) boolean isTable) {
    output.list(
        itemsOf(name, isTable),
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
      @Mixin Place place,
      @Mixin TrashOptions options) {
    options.restore(this, name, idOf(name, place));
  }

  @Command(
      name = "purge",
      description = "Destroy a deleted thing now, with its history. This cannot be undone.")
  void purge(
      @Parameters(paramLabel = "THING", description = "Its id or title.") String name,
      @Mixin Place place) {
    output.result(
        wire().trash().purgeItem(idOf(name, place)), "Purged " + TerminalText.quote(name));
  }

  private Iterable<TrashItem> itemsOf(@Nullable String name, boolean isTable) {
    if (name == null) {
      return Stream.of(
              TrashKind.TRASH_KIND_BOARD, TrashKind.TRASH_KIND_TABLE, TrashKind.TRASH_KIND_VIEW)
          .flatMap(
              kind ->
                  wire()
                      .trash()
                      .listItems(ListTrashItemsRequest.newBuilder().setKind(kind).build())
                      .stream())
          .toList();
    }
    BoardOrTable place = BoardOrTable.find(this, name, isTable);
    return place.isBoard()
        ? wire().trash().listItems(place.id())
        : wire().trash().listInTable(place.id());
  }

  /** Where to look for a title. */
  static final class Place {
    @Option(
        names = "--board",
        paramLabel = "BOARD",
        description = "Where to look for a title. Default: among deleted boards and tables.")
    @Nullable String board;

    @Option(names = "--table", paramLabel = "TABLE", description = "Or the table to look in.")
    @Nullable String table;
  }

  private String idOf(String name, Place place) {
    return TrashOptions.idOf(
        "thing",
        name,
        () -> itemsOf(place.table != null ? place.table : place.board, place.table != null));
  }
}
