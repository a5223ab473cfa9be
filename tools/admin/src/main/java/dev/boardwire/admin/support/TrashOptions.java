package dev.boardwire.admin.support;

import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.Finder;
import dev.boardwire.v1.ListTrashItemsRequest;
import dev.boardwire.v1.RestoreTrashItemRequest;
import dev.boardwire.v1.TrashItem;
import java.util.Locale;
import java.util.function.Supplier;
import picocli.CommandLine.Option;

/** Restores what a user names among deleted things. */
public final class TrashOptions {
  @Option(
      names = "--drop-misfits",
      description = "Restore it without the values or the rules that no longer fit.")
  boolean dropsMisfits;

  /** Returns the id that a name stands for. Of several with one title, the user must choose. */
  public static String idOf(String noun, String name, Supplier<Iterable<TrashItem>> items) {
    return Finder.isId(name)
        ? name.toLowerCase(Locale.ROOT)
        : NameResolver.pick(
                "deleted " + noun,
                name,
                "trash list [BOARD or TABLE]",
                items.get(),
                TrashItem::getTitle)
            .getId();
  }

  public void restore(
      BaseCommand command, String noun, String name, ListTrashItemsRequest.Builder among) {
    restore(command, name, idOf(noun, name, () -> command.wire().trash().listItems(among.build())));
  }

  public void restore(BaseCommand command, String name, String id) {
    command.output.result(
        command
            .wire()
            .trash()
            .restoreItem(
                RestoreTrashItemRequest.newBuilder()
                    .setItemId(id)
                    .setDropMisfits(dropsMisfits)
                    .build()),
        "Restored " + TerminalText.quote(name));
  }
}
