package dev.boardwire.server.transfer.boards;

import com.google.protobuf.Message;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardAutomation;
import java.util.Map;
import java.util.function.Consumer;

/**
 * A board as a file or another board has it. Its ids can be any text, and its rows need no ranks or
 * counts. A {@link BoardAssembler} sees to those.
 */
public interface BoardOutline {
  Board board();

  /** Returns the headings of the columns that a sheet was read by, under their roles. */
  default Map<String, String> columns() {
    return Map.of();
  }

  /** Returns its gates, rules and schedules, which name its rows by their ids here. */
  default BoardAutomation automation() {
    return BoardAutomation.getDefaultInstance();
  }

  /**
   * Hands over the same rows at each call, each after whatever holds it, and siblings in order
   * unless they have ranks.
   */
  void read(Consumer<Message> rows);
}
