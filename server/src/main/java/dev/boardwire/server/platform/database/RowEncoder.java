package dev.boardwire.server.platform.database;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.UnsafeByteOperations;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;

/**
 * Turns rows into serialised messages. That is several times faster than setting a builder's fields
 * by reflection, and a row that is only passed on to a client never has to become an object.
 */
final class RowEncoder {
  private final List<Column> columns;
  private final Buffer whole = new Buffer();
  private final Buffer part = new Buffer();

  /** The columns are the first of each row, and those of one part are next to each other. */
  RowEncoder(List<Column> columns) {
    this.columns = columns;
  }

  ByteString encode(ResultSet row) throws SQLException {
    try {
      boolean hasPart = false;
      for (int index = 0; index < columns.size(); index++) {
        FieldDescriptor holder = columns.get(index).part();
        boolean hasValue =
            columns.get(index).encode(row, index + 1, holder == null ? whole.output : part.output);
        hasPart |= holder != null && hasValue;
        if (hasPart
            && (index + 1 == columns.size()
                || !Objects.equals(columns.get(index + 1).part(), holder))) {
          whole.output.writeByteArray(requireNonNull(holder).getNumber(), part.take());
          hasPart = false;
        }
      }
      return UnsafeByteOperations.unsafeWrap(whole.take());
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
  }

  private static final class Buffer {
    final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    final CodedOutputStream output = CodedOutputStream.newInstance(bytes, 512);

    byte[] take() throws IOException {
      output.flush();
      byte[] taken = bytes.toByteArray();
      bytes.reset();
      return taken;
    }
  }
}
