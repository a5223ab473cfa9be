package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateSnapshotRequest;
import dev.boardwire.v1.Snapshot;

/** Names points in a board's history. */
public final class SnapshotClient extends SnapshotCalls {
  SnapshotClient(Transport transport) {
    super(transport);
  }

  /** Names a board as it is now. */
  @CanIgnoreReturnValue
  public Snapshot create(String boardId, String name) {
    return create(
            CreateSnapshotRequest.newBuilder()
                .setSnapshot(Snapshot.newBuilder().setBoardId(boardId).setName(name))
                .build())
        .getSnapshot();
  }
}
