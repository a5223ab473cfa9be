package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateEpicRequest;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.UpdateEpicRequest;

/** Groups cards into epics. */
public final class EpicClient extends EpicCalls {
  EpicClient(Transport transport) {
    super(transport);
  }

  /** Adds an epic at the end of a board's, inside a parent unless that is empty. */
  @CanIgnoreReturnValue
  public Epic create(String boardId, String name, String parentId) {
    return create(
            CreateEpicRequest.newBuilder()
                .setEpic(Epic.newBuilder().setBoardId(boardId).setName(name).setParentId(parentId))
                .build())
        .getEpic();
  }

  /** Saves the named fields of an epic that you read and changed, unless it has changed since. */
  @CanIgnoreReturnValue
  public Epic update(Epic epic, String... fields) {
    return update(
            UpdateEpicRequest.newBuilder()
                .setEpic(epic)
                .setUpdateMask(Masks.of(fields))
                .setExpectedVersion(epic.getVersion())
                .build())
        .getEpic();
  }
}
