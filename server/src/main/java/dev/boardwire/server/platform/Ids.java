package dev.boardwire.server.platform;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.uuid.Generators;
import com.fasterxml.uuid.NoArgGenerator;
import com.google.common.base.CharMatcher;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.UUID;

/** Makes ids: UUIDs of version 7, which sort by when they were made. */
public final class Ids {
  /** Stands in a key for "nobody" or "no workspace". */
  public static final String NONE = new UUID(0, 0).toString();

  public static final String EXPRESSION = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}";

  private static final NoArgGenerator GENERATOR = Generators.timeBasedEpochGenerator();

  private static final int CHARACTERS = NONE.length();
  private static final CharMatcher DIGIT = CharMatcher.anyOf("0123456789abcdef").precomputed();

  private Ids() {}

  /** Returns the one id that these parts always give, for a row that is found without a search. */
  public static String of(String... parts) {
    return UUID.nameUUIDFromBytes(String.join("\0", parts).getBytes(UTF_8)).toString();
  }

  /** Tells whether it is a UUID, written as the database writes one. */
  public static boolean isUuid(String text) {
    // Every write comes by here, and a regular expression takes several times as long.
    boolean fits = text.length() == CHARACTERS;
    for (int index = 0; fits && index < CHARACTERS; index++) {
      char found = text.charAt(index);
      fits = NONE.charAt(index) == '-' ? found == '-' : DIGIT.matches(found);
    }
    return fits;
  }

  public static byte[] toBytes(String id) {
    UUID uuid = UUID.fromString(id);
    return ByteBuffer.allocate(2 * Long.BYTES)
        .putLong(uuid.getMostSignificantBits())
        .putLong(uuid.getLeastSignificantBits())
        .array();
  }

  public static String read(ByteBuffer bytes) {
    return new UUID(bytes.getLong(), bytes.getLong()).toString();
  }

  public static String next() {
    return GENERATOR.generate().toString();
  }

  /** Returns when an id from {@link #next} was made. */
  public static Instant timeOf(String id) {
    return Instant.ofEpochMilli(UUID.fromString(id).getMostSignificantBits() >>> 16);
  }
}
