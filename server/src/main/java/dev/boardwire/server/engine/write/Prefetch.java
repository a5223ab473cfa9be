package dev.boardwire.server.engine.write;

import dev.boardwire.server.engine.ordering.Ordering;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.store.WorkingSet;
import dev.boardwire.v1.Placement;

/** Collects what the commands of a group will read. It changes their speed, never their result. */
public final class Prefetch {
  private final WorkingSet rows;

  Prefetch(WorkingSet rows) {
    this.rows = rows;
  }

  public void row(Store<?> store, String id) {
    if (!id.isEmpty()) {
      rows.expect(store, id);
    }
  }

  /** Expects the sibling that a placement names, and the one on its far side. */
  public void placement(Ordering<?> ordering, Placement placement) {
    String anchorId = Ordering.anchorOf(placement);
    if (!anchorId.isEmpty()) {
      rows.expect(ordering.store(), anchorId);
      rows.neighboursIn(ordering).expect(anchorId, placement.hasAfterId());
    }
  }
}
