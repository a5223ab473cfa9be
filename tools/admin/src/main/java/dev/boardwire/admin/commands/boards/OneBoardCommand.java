package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import picocli.CommandLine.Parameters;

/** A command about one board. */
abstract class OneBoardCommand extends BaseCommand implements Runnable {
  @Parameters(index = "0", paramLabel = "BOARD", description = "The board's name or id.")
  String board = "";

  OneBoardCommand(Invocation invocation) {
    super(invocation);
  }

  final String boardId() {
    return names().board(board).getId();
  }
}
