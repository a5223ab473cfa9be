package dev.boardwire.server.engine.store;

import static java.util.stream.Collectors.joining;

import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.schema.DefaultSchema;
import java.util.regex.Pattern;
import org.jooq.ConnectionCallable;
import org.jooq.ExecuteListener;
import org.jooq.impl.DefaultDSLContext;

/**
 * A jOOQ context that tells a {@link WorkingSet} of each statement that may write, before it runs.
 * So authors have one way to run SQL, and cannot leave stale rows in memory by choosing wrongly.
 */
final class WriteDetectingSql extends DefaultDSLContext {
  private static final long serialVersionUID = 1;

  /** A statement that is not recognised as a query counts as a write. */
  private static final Pattern QUERY =
      Pattern.compile("(?is)[\\s(]*(select\\b|with\\b(?!.*\\b(insert|update|delete|merge)\\b))");

  private static final Pattern OWN_TABLE =
      Pattern.compile(
          DefaultSchema.DEFAULT_SCHEMA.getTables().stream()
              .map(table -> table.getName())
              .collect(joining("|", "\\b(", ")\\b")));

  private final transient WorkingSet rows;

  WriteDetectingSql(WorkingSet rows) {
    super(
        Sql.on(rows.connection())
            .configuration()
            .derive(
                ExecuteListener.onExecuteStart(
                    execution -> inspect(rows, String.valueOf(execution.sql())))));
    this.rows = rows;
  }

  private static void inspect(WorkingSet rows, String statement) {
    if (!QUERY.matcher(statement).lookingAt()) {
      // A user's table is in no store, so a write to it leaves the rows in memory true.
      rows.beforeDirectWrite(OWN_TABLE.matcher(statement).find());
    }
  }

  /** Nothing can tell what is done with the bare connection, so the worst is assumed. */
  @Override
  public <T> T connectionResult(ConnectionCallable<T> callable) {
    rows.beforeDirectWrite(true);
    return super.connectionResult(callable);
  }
}
