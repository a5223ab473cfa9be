package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateLaneRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.UpdateLaneRequest;

/** Creates, changes and orders the lanes of a board. */
public final class LaneClient extends LaneCalls {
  LaneClient(Transport transport) {
    super(transport);
  }

  /** Adds a lane at the end of a board. */
  @CanIgnoreReturnValue
  public Lane create(String boardId, String name) {
    return create(
            CreateLaneRequest.newBuilder()
                .setLane(Lane.newBuilder().setBoardId(boardId).setName(name))
                .build())
        .getLane();
  }

  /**
   * Saves the named fields of a lane that you read and changed.
   *
   * @throws BoardwireException.StaleVersion if it has changed since you read it
   */
  @CanIgnoreReturnValue
  public Lane update(Lane lane, String... fields) {
    return update(
            UpdateLaneRequest.newBuilder()
                .setLane(lane)
                .setUpdateMask(Masks.of(fields))
                .setExpectedVersion(lane.getVersion())
                .build())
        .getLane();
  }
}
