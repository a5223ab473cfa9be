package dev.boardwire.server.engine.write;

import com.google.protobuf.Message;
import dev.boardwire.server.engine.store.SiblingOrder;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.store.WorkingSet;

/** Collects what the commands of a group will read. It changes their speed, never their result. */
public final class Prefetch {
  private final WorkingSet rows;

  Prefetch(WorkingSet rows) {
    this.rows = rows;
  }

  public void row(Store<?> store, String id) {
    if (!id.isEmpty()) {
      rows.prefetch(store, id);
    }
  }

  /** Prefetches a row, if the id is not empty, and the ranks next to it in one direction. */
  public <M extends Message> void neighbours(SiblingOrder<M> order, String id, boolean upward) {
    if (!id.isEmpty()) {
      rows.prefetch(order.store(), id);
      rows.neighboursIn(order).expect(id, upward);
    }
  }
}
