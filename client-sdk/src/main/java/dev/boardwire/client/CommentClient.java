package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CreateCommentRequest;

/** Comments. */
public final class CommentClient extends CommentCalls {
  CommentClient(Transport transport) {
    super(transport);
  }

  /** Comments on a card. */
  @CanIgnoreReturnValue
  public Comment create(String cardId, String text) {
    return create(
            CreateCommentRequest.newBuilder()
                .setComment(Comment.newBuilder().setCardId(cardId).setText(text))
                .build())
        .getComment();
  }
}
