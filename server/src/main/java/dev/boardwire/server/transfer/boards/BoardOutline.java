package dev.boardwire.server.transfer.boards;

import com.google.protobuf.Message;
import dev.boardwire.v1.Board;
import java.util.function.Consumer;

/**
 * A board as a file or another board has it. Its ids can be any text, and its rows need no ranks or
 * counts. An {@link BoardAssembler} sees to those.
 */
public interface BoardOutline {
  Board board();

  /**
   * Hands over the same rows at each call, each after whatever holds it, and siblings in order
   * unless they have ranks.
   */
  void read(Consumer<Message> rows);
}
