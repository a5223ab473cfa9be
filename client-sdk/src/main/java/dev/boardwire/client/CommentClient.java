package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CreateCommentRequest;
import dev.boardwire.v1.ListCommentsRequest;

/** Writes and reads the comments on cards. */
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

  /** Lists a card's comments, oldest first. */
  public Listing<Comment> list(String cardId) {
    return list(ListCommentsRequest.newBuilder().setCardId(cardId).build());
  }
}
