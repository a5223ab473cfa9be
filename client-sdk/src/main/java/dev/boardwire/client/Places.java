package dev.boardwire.client;

import dev.boardwire.v1.Placement;

/** Placements, for the requests that put a thing among its siblings. */
public final class Places {
  private Places() {}

  /** Returns the place before all siblings. */
  public static Placement first() {
    return Placement.newBuilder().setFirst(true).build();
  }

  /** Returns the place after all siblings. */
  public static Placement last() {
    return Placement.newBuilder().setLast(true).build();
  }

  /** Returns the place directly before a sibling. */
  public static Placement before(String siblingId) {
    return Placement.newBuilder().setBeforeId(siblingId).build();
  }

  /** Returns the place directly after a sibling. */
  public static Placement after(String siblingId) {
    return Placement.newBuilder().setAfterId(siblingId).build();
  }
}
