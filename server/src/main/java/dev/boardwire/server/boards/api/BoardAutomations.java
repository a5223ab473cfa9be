package dev.boardwire.server.boards.api;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.BoardAutomation;
import java.util.List;
import java.util.function.BinaryOperator;

/** Reads and sets up a board's gates, rules and schedules, for templates, copies and files. */
public interface BoardAutomations {
  BoardAutomation read(ReadContext context, String boardId);

  /** Returns them as a file holds them: with members by their handles, and no owners. */
  BoardAutomation readForFile(ReadContext context, String boardId);

  /** Checks what a file holds, as far as that is too slow for a workspace's lock. */
  BoardAutomation checkedFromFile(BoardAutomation given);

  /**
   * Sets them up on a new board, with the caller as their owner.
   *
   * @param newIdOf takes a noun such as "lane" and an old id, and gives the new one or the empty
   *     string
   * @return a warning for each that is switched off
   */
  List<String> install(
      WriteContext context,
      String boardId,
      BoardAutomation automation,
      BinaryOperator<String> newIdOf);
}
