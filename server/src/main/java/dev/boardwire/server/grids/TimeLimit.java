package dev.boardwire.server.grids;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Sql;
import java.time.Duration;
import java.util.function.Supplier;
import org.jooq.exception.DataAccessException;

/** Bounds the statements of a read. */
final class TimeLimit {
  private static final String CANCELLED = "57014";

  static final String GRID_ADVICE =
      "Narrow it, or on a table save it as a view, which is then indexed";

  private TimeLimit() {}

  /** Returns the statement that sets it for a transaction. */
  static String setting(Duration limit) {
    return "set local statement_timeout = " + limit.toMillis();
  }

  /** Runs work that is under the {@link #setting}, and refuses it with advice if time runs out. */
  @CanIgnoreReturnValue
  static <R> R explaining(Duration limit, String advice, Supplier<R> work) {
    try {
      return work.get();
    } catch (DataAccessException failure) {
      if (Sql.hasState(failure, CANCELLED)) {
        throw Refusal.overLimit(
            "The query took over %d s. %s".formatted(limit.toSeconds(), advice));
      }
      throw failure;
    }
  }
}
