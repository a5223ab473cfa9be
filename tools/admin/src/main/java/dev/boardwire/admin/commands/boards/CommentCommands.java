package dev.boardwire.admin.commands.boards;

import dev.boardwire.admin.support.BaseCommand;
import dev.boardwire.admin.support.Invocation;
import dev.boardwire.client.Masks;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.UpdateCommentRequest;
import java.util.List;
import java.util.function.UnaryOperator;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The commands for comments. */
@Command(
    description = "Comment on cards.",
    footer = {"", "Example:", "  boardwire comment add Roadmap 1 \"@ana can you look at this?\""})
public final class CommentCommands extends BaseCommand {
  public CommentCommands(Invocation invocation) {
    super(invocation);
  }

  @Command(name = "list", description = "List a card's comments, oldest first.")
  void list(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.")
          String card) {
    UnaryOperator<String> handles = names().handles();
    output.list(
        wire().comments().list(names().card(board, card).getId()),
        "TIME, AUTHOR, TEXT, ID",
        comment ->
            List.of(
                times.of(comment.getCreateTime()),
                CardView.authorOf(comment, handles),
                comment.getText(),
                comment.getId()));
  }

  @Command(name = "add", description = "Add a comment.")
  void add(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "TEXT", description = "What to say.") String text) {
    Comment comment = wire().comments().create(names().card(board, card).getId(), text);
    output.result(comment, "Added the comment " + comment.getId());
  }

  @Command(name = "edit", description = "Change a comment of your own.")
  void edit(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "COMMENT", description = "The comment's id.") String name,
      @Parameters(paramLabel = "TEXT", description = "What to say instead.") String text) {
    Comment.Builder draft =
        Comment.newBuilder()
            .setId(names().comment(names().card(board, card), name).getId())
            .setText(text);
    output.result(
        wire()
            .comments()
            .update(
                UpdateCommentRequest.newBuilder()
                    .setComment(draft)
                    .setUpdateMask(Masks.of("text"))
                    .build())
            .getComment(),
        "Changed the comment");
  }

  @Command(name = "delete", description = "Put a comment in the trash.")
  void delete(
      @Parameters(paramLabel = "BOARD", description = "The board's name or id.") String board,
      @Parameters(paramLabel = "CARD", description = "The card's number, title or id.") String card,
      @Parameters(paramLabel = "COMMENT", description = "The comment's id.") String name) {
    String id = names().comment(names().card(board, card), name).getId();
    trashed(wire().comments().delete(id), "the comment", id);
  }
}
