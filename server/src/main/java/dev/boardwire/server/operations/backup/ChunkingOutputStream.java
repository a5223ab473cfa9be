package dev.boardwire.server.operations.backup;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/** Hands on what is written to it in chunks of one size, and at a flush the rest. */
final class ChunkingOutputStream extends OutputStream {
  interface ChunkConsumer {
    void take(ByteString chunk) throws IOException;
  }

  private final ByteBuffer buffer = ByteBuffer.allocate(BackupFormat.PART_BYTES);
  private final ChunkConsumer consumer;

  ChunkingOutputStream(ChunkConsumer consumer) {
    this.consumer = consumer;
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    for (int done = 0; done < length; ) {
      int count = Math.min(length - done, buffer.remaining());
      buffer.put(bytes, offset + done, count);
      done += count;
      if (!buffer.hasRemaining()) {
        flush();
      }
    }
  }

  @Override
  public void flush() throws IOException {
    if (buffer.position() > 0) {
      consumer.take(ByteString.copyFrom(buffer.flip()));
      buffer.clear();
    }
  }
}
