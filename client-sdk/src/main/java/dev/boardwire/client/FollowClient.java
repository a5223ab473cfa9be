package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.AddFollowRequest;
import dev.boardwire.v1.Follow;

/** Has you told of assignments, comments, moves and overdue cards. */
public final class FollowClient extends FollowCalls {
  FollowClient(Transport transport) {
    super(transport);
  }

  /** Has you follow a board, unless you do already. */
  @CanIgnoreReturnValue
  public Follow followBoard(String boardId) {
    return add(AddFollowRequest.newBuilder().setBoardId(boardId).build()).getFollow();
  }

  /** Has you follow a card, unless you do already. */
  @CanIgnoreReturnValue
  public Follow followCard(String cardId) {
    return add(AddFollowRequest.newBuilder().setCardId(cardId).build()).getFollow();
  }
}
