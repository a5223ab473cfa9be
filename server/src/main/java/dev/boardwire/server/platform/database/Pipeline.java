package dev.boardwire.server.platform.database;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.StringJoiner;

/**
 * Statements that go to the database in one round trip.
 *
 * <p>The write path runs the same few statements for every group, and round trips and rendering
 * would cost more than the statements do. So their text is made once, and they are sent from here.
 *
 * <p>Nothing is read until all is sent. So what follows a statement with a large result must be
 * small, or each side could wait for the other to read.
 */
public final class Pipeline {
  /** Takes one row of a result. */
  public interface RowReader {
    void read(ResultSet row) throws SQLException;
  }

  private final Connection connection;
  private final StringJoiner statements = new StringJoiner(";");
  private final List<Object> values = new ArrayList<>();
  private final List<RowReader> readers = new ArrayList<>();

  public Pipeline(Connection connection) {
    this.connection = connection;
  }

  @CanIgnoreReturnValue
  public Pipeline add(String statement, Object... parameters) {
    return query(statement, row -> {}, parameters);
  }

  @CanIgnoreReturnValue
  public Pipeline query(String statement, RowReader reader, Object... parameters) {
    statements.add(statement);
    Collections.addAll(values, parameters);
    readers.add(reader);
    return this;
  }

  /** Returns how many rows the statements without a result have changed. */
  @CanIgnoreReturnValue
  public long run() {
    if (readers.isEmpty()) {
      return 0;
    }
    long changed = 0;
    try (PreparedStatement statement = connection.prepareStatement(statements.toString())) {
      for (int index = 0; index < values.size(); index++) {
        // A string that is bound as text would be cast again for each row that uses it.
        if (values.get(index) instanceof String text) {
          statement.setObject(index + 1, text, Types.OTHER);
        } else {
          statement.setObject(index + 1, values.get(index));
        }
      }
      boolean hasRows = statement.execute();
      for (RowReader reader : readers) {
        if (hasRows) {
          try (ResultSet rows = statement.getResultSet()) {
            while (rows.next()) {
              reader.read(rows);
            }
          }
        } else {
          changed += statement.getLargeUpdateCount();
        }
        hasRows = statement.getMoreResults();
      }
      return changed;
    } catch (SQLException exception) {
      throw Sql.unchecked(exception);
    }
  }
}
