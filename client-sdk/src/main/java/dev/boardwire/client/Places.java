package dev.boardwire.client;

import dev.boardwire.v1.Placement;

/** Placements, for the requests that put a thing among its siblings. */
public final class Places {
  private Places() {}

  public static Placement first() {
    return Placement.newBuilder().setFirst(true).build();
  }

  public static Placement last() {
    return Placement.newBuilder().setLast(true).build();
  }

  public static Placement before(String siblingId) {
    return Placement.newBuilder().setBeforeId(siblingId).build();
  }

  public static Placement after(String siblingId) {
    return Placement.newBuilder().setAfterId(siblingId).build();
  }
}
