package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.BoardOrTable;
import dev.boardwire.admin.support.Invocation;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** A command about one board or one table. */
abstract class BoardOrTableCommand extends BaseCommand implements Runnable {
  @Parameters(
      index = "0",
      paramLabel = "BOARD",
      description = "The board's or the table's name or id.")
  String name = "";

  @Option(names = "--table", description = BoardOrTable.TABLE_HELP)
  boolean isTable;

  BoardOrTableCommand(Invocation invocation) {
    super(invocation);
  }

  final BoardOrTable place() {
    return BoardOrTable.find(this, name, isTable);
  }
}
