package dev.boardwire.server.transfer.boards;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.api.BoardAutomations;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.Board;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A board that is ready to be staged: its rows have their ids, ranks and counts. */
public interface PreparedBoard {
  /** A card with a higher number gets a new one, so that later cards do not run out of them. */
  int HIGHEST_KEPT_NUMBER = 1_000_000_000;

  Board board();

  int lastCardNumber();

  /** Returns the headings of the columns that a sheet was read by, under their roles. */
  default Map<String, String> columns() {
    return Map.of();
  }

  /** Sets up its gates, rules and schedules once it is shown, and returns the warnings of that. */
  default List<String> installAutomation(WriteContext context, BoardAutomations automations) {
    return List.of();
  }

  /** How many rows {@link #read} will hand over. */
  long rowCount();

  /** Hands over every row, each after whatever holds it. */
  void read(Consumer<Message> rows);

  /** Complete only after {@link #read}. */
  List<String> warnings();
}
