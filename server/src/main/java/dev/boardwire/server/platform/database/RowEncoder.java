package dev.boardwire.server.platform.database;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.UnsafeByteOperations;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;

/**
 * Turns rows in PostgreSQL's binary form into serialised messages. That is several times faster
 * than setting a builder's fields by reflection, and a row that is only passed on to a client never
 * has to become an object.
 */
final class RowEncoder {
  private final List<MappedColumn> columns;
  private final Buffer whole = new Buffer();
  private final Buffer part = new Buffer();

  /** The columns of one part are next to each other. */
  RowEncoder(List<MappedColumn> columns) {
    this.columns = columns;
  }

  /** Takes what {@code record_send} gives: a count, then each value with its type and length. */
  ByteString encodeRecord(byte[] record) {
    return encode(ByteBuffer.wrap(record).position(Integer.BYTES), Integer.BYTES);
  }

  /** Takes a row of a binary {@code COPY}, after its count: each value with its length. */
  ByteString encodeCopied(ByteBuffer row) {
    return encode(row, 0);
  }

  private ByteString encode(ByteBuffer row, int typeBytes) {
    try {
      boolean hasPart = false;
      for (int index = 0; index < columns.size(); index++) {
        FieldDescriptor holder = columns.get(index).part();
        int length = row.position(row.position() + typeBytes).getInt();
        if (length >= 0) {
          columns.get(index).encode(row, length, holder == null ? whole.output : part.output);
          hasPart |= holder != null;
        }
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
