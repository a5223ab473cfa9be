package dev.boardwire.server.platform.database;

import java.nio.ByteBuffer;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.function.Consumer;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyOut;

/**
 * Reads a query's rows through {@code COPY}. Unlike a cursor, it holds one row at a time, and lets
 * the database work on while the visitor does.
 */
final class BinaryCopy {
  /** A signature, flags, and the length of an extension that no version has. */
  private static final int HEADER_BYTES = 19;

  private BinaryCopy() {}

  /** Passes over the number of dimensions, flags, the type, and the bounds of each dimension. */
  static void skipArrayHeader(ByteBuffer row) {
    row.position(row.position() + Integer.BYTES * (3 + 2 * row.getInt(row.position())));
  }

  /** Hands over each row's values. The visitor must not use the connection. */
  static void run(Connection connection, String query, Consumer<ByteBuffer> consumer) {
    try {
      CopyOut copy =
          connection
              .unwrap(PGConnection.class)
              .getCopyAPI()
              .copyOut("copy (" + query + ") to stdout (format binary)");
      try {
        int skipped = HEADER_BYTES;
        for (byte[] message = copy.readFromCopy(); message != null; message = copy.readFromCopy()) {
          ByteBuffer row = ByteBuffer.wrap(message).position(skipped);
          skipped = 0;
          if (row.getShort() >= 0) {
            consumer.accept(row);
          }
        }
      } finally {
        if (copy.isActive()) {
          // A cancellation could arrive late, and hit the connection's next user.
          connection.abort(Runnable::run);
        }
      }
    } catch (SQLException exception) {
      throw Sql.unchecked(exception);
    }
  }
}
