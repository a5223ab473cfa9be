package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.CreateLabelRequest;
import dev.boardwire.v1.Label;

/** Creates and changes the labels of a board. */
public final class LabelClient extends LabelCalls {
  LabelClient(Transport transport) {
    super(transport);
  }

  /** Adds a label. The colour is {@code #RRGGBB}, or empty. */
  @CanIgnoreReturnValue
  public Label create(String boardId, String name, String color) {
    return create(
            CreateLabelRequest.newBuilder()
                .setLabel(Label.newBuilder().setBoardId(boardId).setName(name).setColor(color))
                .build())
        .getLabel();
  }
}
