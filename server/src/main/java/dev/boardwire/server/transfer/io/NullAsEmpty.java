package dev.boardwire.server.transfer.io;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads a member that a file's JSON lacks, or has as null, as an empty one. */
public final class NullAsEmpty {
  private NullAsEmpty() {}

  public static String text(@Nullable String text) {
    return text == null ? "" : text;
  }

  public static boolean isSet(@Nullable Boolean flag) {
    return Boolean.TRUE.equals(flag);
  }

  public static <T> List<T> all(@Nullable List<T> list) {
    return list == null ? List.of() : list.stream().filter(Objects::nonNull).toList();
  }
}
