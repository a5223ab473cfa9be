package dev.boardwire.server.grids;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.changes.Reading;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.Sql;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jooq.exception.DataAccessException;

/** Bounds the statements of a read. */
final class TimeLimit {
  private static final String CANCELLED = "57014";

  static final String GRID_ADVICE =
      "Narrow it, or on a table save it as a view, which is then indexed";

  private TimeLimit() {}

  static Consumer<Pipeline> setting(Duration limit) {
    return pipeline -> pipeline.add("set local statement_timeout = " + limit.toMillis());
  }

  /** For a read that is under way. */
  @CanIgnoreReturnValue
  static <R> R run(Reading reading, Duration limit, String advice, Supplier<R> work) {
    reading
        .sql()
        .connection(
            connection -> setting(limit).andThen(Pipeline::run).accept(new Pipeline(connection)));
    return explaining(limit, advice, work);
  }

  /** For a read that has the {@link #setting} already. */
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
