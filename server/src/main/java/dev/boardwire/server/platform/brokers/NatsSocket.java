package dev.boardwire.server.platform.brokers;

import io.nats.client.impl.SocketDataPortWithWriteTimeout;
import java.io.IOException;
import java.io.InputStream;

/**
 * The client library's socket, read through {@link NatsHeaderRepair}. The library makes it by name.
 */
public final class NatsSocket extends SocketDataPortWithWriteTimeout {
  // The stream below is replaced when the connection turns to TLS.
  private final InputStream repaired =
      new NatsHeaderRepair(
          new InputStream() {
            @Override
            public int read() throws IOException {
              return in.read();
            }

            @Override
            public int read(byte[] target, int offset, int length) throws IOException {
              return in.read(target, offset, length);
            }
          });

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    return repaired.read(target, offset, length);
  }
}
