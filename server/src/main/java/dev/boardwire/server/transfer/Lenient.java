package dev.boardwire.server.transfer;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads a member that a file's JSON lacks, or has as null, as an empty one. */
final class Lenient {
  private Lenient() {}

  static String text(@Nullable String text) {
    return text == null ? "" : text;
  }

  static boolean isSet(@Nullable Boolean flag) {
    return Boolean.TRUE.equals(flag);
  }

  static <T> List<T> all(@Nullable List<T> list) {
    return list == null ? List.of() : list.stream().filter(Objects::nonNull).toList();
  }
}
