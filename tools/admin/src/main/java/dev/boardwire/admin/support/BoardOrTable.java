package dev.boardwire.admin.support;

import dev.boardwire.admin.output.CommandException;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Table;

/** The board or the table that a command is about. The other of the two has no id. */
public record BoardOrTable(Board board, Table table) {
  public static final String TABLE_HELP = "The name is a table's, though a board has it too.";

  /** A board counts before a table of the same name, unless a table is asked for. */
  public static BoardOrTable find(BaseCommand command, String name, boolean isTable) {
    if (!isTable) {
      try {
        return new BoardOrTable(command.names().board(name), Table.getDefaultInstance());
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
    return new BoardOrTable(Board.getDefaultInstance(), command.gridNames().table(name));
  }

  public String id() {
    return board.getId() + table.getId();
  }

  public boolean isBoard() {
    return table.getId().isEmpty();
  }

  /** Returns the board's id for an option that needs one, or refuses. */
  public String boardIdFor(String option) {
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
