package dev.boardwire.client;

import com.google.protobuf.FieldMask;
import java.util.List;

/** Field masks, for the requests that update a thing. */
public final class Masks {
  private Masks() {}

  /** Returns an update mask of these field paths. */
  public static FieldMask of(String... fields) {
    return FieldMask.newBuilder().addAllPaths(List.of(fields)).build();
  }
}
