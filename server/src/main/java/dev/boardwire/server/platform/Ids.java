package dev.boardwire.server.platform;

import com.fasterxml.uuid.Generators;
import com.fasterxml.uuid.NoArgGenerator;
import java.util.UUID;

/** Makes ids: UUIDs of version 7, which sort by when they were made. */
public final class Ids {
  /** Stands in a key for "nobody" or "no workspace". */
  public static final String NONE = new UUID(0, 0).toString();

  private static final NoArgGenerator GENERATOR = Generators.timeBasedEpochGenerator();

  private Ids() {}

  public static String next() {
    return GENERATOR.generate().toString();
  }
}
