package dev.boardwire.admin.commands.workflows;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Table;

/** The board or the table whose rules a command is about. The other of the two has no id. */
record RuleScope(Board board, Table table) {
  /** A board counts before a table of the same name, unless a table is asked for. */
  static RuleScope find(BaseCommand command, String name, boolean isTable) {
    if (!isTable) {
      try {
        return new RuleScope(command.names().board(name), Table.getDefaultInstance());
      } catch (CommandException | BoardwireException.NotFound noBoard) {
        if (command.wire().tables().list().stream()
            .noneMatch(
                table ->
                    table.getName().equalsIgnoreCase(name)
                        || table.getId().equalsIgnoreCase(name))) {
          throw noBoard;
        }
      }
    }
    return new RuleScope(Board.getDefaultInstance(), command.gridNames().table(name));
  }

  String id() {
    return board.getId() + table.getId();
  }

  boolean isBoard() {
    return table.getId().isEmpty();
  }

  /** Returns the board's id for an option that needs one, or refuses. */
  String boardIdFor(String option) {
    if (!isBoard()) {
      throw CommandException.wrongUsage(
          option
              + " is for a board's rule, and "
              + TerminalText.quote(table.getName())
              + " is a table");
    }
    return board.getId();
  }
}
