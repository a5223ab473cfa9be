package dev.boardwire.server.platform.brokers;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.primitives.Bytes;
import dev.boardwire.server.platform.Limits;
import io.nats.client.support.IncomingHeadersProcessor;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What NATS sends, with the headers of messages made readable for the client library. NATS passes
 * on any bytes as headers, and the library gives up its whole connection over one that it cannot
 * parse.
 */
final class NatsHeaderRepair extends InputStream {
  private static final byte[] UNREADABLE =
      ("NATS/1.0\r\n" + NatsBroker.UNREADABLE_HEADERS + ": true\r\n\r\n").getBytes(ISO_8859_1);

  /** A line that announces a message: its start, the size of any headers, and the whole size. */
  private static final Pattern MESSAGE =
      Pattern.compile("(?s)(?:(HMSG .*) ([0-9]+)|MSG .*) ([0-9]+)\r\n");

  private static final Pattern UNPRINTABLE = Pattern.compile("[^\\x20-\\x7E\t\r\n]");

  private final InputStream source;
  private InputStream head = InputStream.nullInputStream();
  private int payloadLeft;

  NatsHeaderRepair(InputStream source) {
    this.source = new BufferedInputStream(source, 64 * Limits.KIBIBYTE);
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    if (head.available() == 0 && payloadLeft == 0) {
      head = new ByteArrayInputStream(nextHead());
    }
    if (head.available() > 0 || payloadLeft == 0) {
      return head.read(target, offset, length);
    }
    int count = source.read(target, offset, Math.min(length, payloadLeft));
    payloadLeft -= Math.max(0, count);
    return count;
  }

  /** Reads a line of the protocol, with any headers that it announces. */
  private byte[] nextHead() throws IOException {
    String line = readLine();
    Matcher message = MESSAGE.matcher(line);
    if (!message.matches()) {
      return line.getBytes(ISO_8859_1);
    }
    int headerBytes = message.group(2) == null ? 0 : Integer.parseInt(message.group(2));
    int bodyBytes = Integer.parseInt(message.group(3)) - headerBytes;
    payloadLeft = bodyBytes + "\r\n".length();
    if (message.group(2) == null) {
      return line.getBytes(ISO_8859_1);
    }
    byte[] headers = repair(source.readNBytes(headerBytes));
    String announcement =
        message.group(1) + " " + headers.length + " " + (headers.length + bodyBytes) + "\r\n";
    return Bytes.concat(announcement.getBytes(ISO_8859_1), headers);
  }

  private String readLine() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int next = source.read(); next >= 0; next = source.read()) {
      line.append((char) next);
      if (next == '\n') {
        break;
      }
    }
    return line.toString();
  }

  /** Percent-encodes what is not ASCII. If that is not enough, a mark replaces all the headers. */
  private static byte[] repair(byte[] headers) {
    byte[] encoded =
        UNPRINTABLE
            .matcher(new String(headers, ISO_8859_1))
            .replaceAll(found -> "%%%02X".formatted((int) found.group().charAt(0)))
            .getBytes(ISO_8859_1);
    try {
      return new IncomingHeadersProcessor(encoded).getSerializedLength() == encoded.length
          ? encoded
          : UNREADABLE;
    } catch (RuntimeException malformed) {
      return UNREADABLE;
    }
  }
}
