package dev.boardwire.server.engine.read;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Sql;
import java.time.Duration;
import java.util.function.Supplier;
import org.jooq.exception.DataAccessException;

/** Bounds the statements of a read. */
public final class StatementTimeout {
  private static final String CANCELLED = "57014";

  public static final String GRID_ADVICE =
      "Narrow it, or on a table save it as a view, which is then indexed";

  private StatementTimeout() {}

  /** Returns the statement that sets it for a transaction. */
  public static String setting(Duration limit) {
    return "set local statement_timeout = " + limit.toMillis();
  }

  /** Runs work that is under the {@link #setting}, and refuses it with advice if time runs out. */
  @CanIgnoreReturnValue
  public static <R> R explaining(Duration limit, String advice, Supplier<R> work) {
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
