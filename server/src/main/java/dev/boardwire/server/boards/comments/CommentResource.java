package dev.boardwire.server.boards.comments;

import static dev.boardwire.server.platform.schema.Tables.COMMENTS;

import dev.boardwire.server.access.members.MemberManager;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.resource.ResourceType;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashKind;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** The rules of comments. */
public final class CommentResource extends BoardResource<Comment> {
  /** An @ that is not in the middle of a word or an address, then a handle. */
  private static final Pattern MENTION =
      Pattern.compile("(?<![\\w.@/-])@([A-Za-z0-9](?:[\\w.-]{0,62}[A-Za-z0-9])?)");

  private static final int MAX_MENTIONS = 100;

  public CommentResource(CardResource cards) {
    super(
        new ResourceType<>(
                BoardStores.COMMENT, TrashKind.TRASH_KIND_COMMENT, Permission.PERMISSION_COMMENT)
            .in(cards, COMMENTS.CARD_ID)
            .editable("text", "anchor_id")
            .references("anchor_id", BoardStores.ANCHOR)
            .exported("author_name")
            .searched("text"));
  }

  @Override
  public void check(Comment comment) {
    Texts.require(path("text"), comment.getText());
  }

  @Override
  protected Comment resolve(WriteContext context, Located<Comment> current, Comment edited) {
    if (!current.value().getId().isEmpty() && !isByCaller(context, current.value())) {
      throw Refusal.denied("Only its author can edit a comment");
    }
    if (!edited.getAnchorId().equals(current.value().getAnchorId())) {
      if (!current.value().getId().isEmpty()) {
        throw Refusal.invalid(path("anchor_id"), "cannot be changed");
      }
      if (!isOnCard(context, BoardStores.ANCHOR, edited.getAnchorId(), current.cardId())) {
        throw Refusal.invalid(path("anchor_id"), "is not an anchor of this card");
      }
    }
    return edited.toBuilder()
        .setAuthorId(context.caller().memberId())
        .clearMentionedMemberIds()
        .addAllMentionedMemberIds(mentioned(context, current.boardId(), edited.getText()))
        .build();
  }

  private static List<String> mentioned(ReadContext context, String boardId, String text) {
    List<String> handles =
        MENTION
            .matcher(text)
            .results()
            .map(match -> match.group(1).toLowerCase(Locale.ROOT))
            .distinct()
            .limit(MAX_MENTIONS)
            .toList();
    if (handles.isEmpty()) {
      return List.of();
    }
    return MemberManager.withHandles(context, handles).stream()
        .filter(member -> MembershipManager.mayRead(context, member, boardId))
        .sorted(Comparator.comparing(member -> handles.indexOf(member.getHandle())))
        .map(Member::getId)
        .toList();
  }

  @Override
  public String titleOf(Comment comment) {
    return comment.getText();
  }

  @Override
  public void checkMayDelete(WriteContext context, Located<Comment> found) {
    requireOwnOrAdmin(context, found, found.value().getAuthorId());
  }

  private static boolean isByCaller(WriteContext context, Comment comment) {
    return comment.getAuthorId().equals(context.caller().memberId());
  }
}
