package dev.boardwire.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.UUID;
import java.util.stream.Stream;

/** Derives ids from keys, so that whoever creates a thing under the same key creates it once. */
public final class Keys {
  private Keys() {}

  /**
   * Returns the id that these parts always give, such as {@code idOf("payout", refundId)}. It is a
   * UUID of version 8: the first 16 bytes of the SHA-256 of the parts in UTF-8, each followed by a
   * zero byte, with the version and variant bits set.
   *
   * @throws IllegalArgumentException if there is no part, or one is empty or holds a NUL character
   */
  public static String idOf(String... parts) {
    if (parts.length == 0
        || Stream.of(parts).anyMatch(part -> part.isEmpty() || part.contains("\0"))) {
      throw new IllegalArgumentException(
          "A key needs parts that are not empty, and hold no NUL character");
    }
    ByteBuffer hash =
        ByteBuffer.wrap(
            Downloads.sha256().digest((String.join("\0", parts) + "\0").getBytes(UTF_8)));
    return new UUID(
            (hash.getLong() & ~0xF000L) | 0x8000L, (hash.getLong() & ~(3L << 62)) | (1L << 63))
        .toString();
  }

  /**
   * Returns the id of a board's card with a key, as {@code boardwire card add --key} derives it.
   */
  public static String cardIdOf(String boardId, String key) {
    return idOf("card", boardId, key);
  }
}
