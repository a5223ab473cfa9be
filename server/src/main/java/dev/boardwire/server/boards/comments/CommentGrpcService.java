package dev.boardwire.server.boards.comments;

import static dev.boardwire.server.platform.schema.Tables.COMMENTS;

import dev.boardwire.server.boards.rpc.ResourceRpcs;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.v1.Comment;
import dev.boardwire.v1.CommentServiceGrpc;
import dev.boardwire.v1.CreateCommentRequest;
import dev.boardwire.v1.DeleteCommentRequest;
import dev.boardwire.v1.GetCommentRequest;
import dev.boardwire.v1.UpdateCommentRequest;
import org.jooq.impl.DSL;

/** Serves comments. */
public record CommentGrpcService(CommentResource comments, Paginator pages) implements RpcService {
  @Override
  public void register(RpcRegistry rpcs) {
    ResourceRpcs<Comment> standard = new ResourceRpcs<>(rpcs, comments);
    standard.create(
        CommentServiceGrpc.getCreateCommentMethod(),
        CreateCommentRequest::getComment,
        CreateCommentRequest::getCommentId);
    standard.get(CommentServiceGrpc.getGetCommentMethod(), GetCommentRequest::getCommentId);
    standard.list(
        CommentServiceGrpc.getListCommentsMethod(),
        pages,
        request ->
            request.getAnchorId().isEmpty()
                ? DSL.noCondition()
                : COMMENTS.ANCHOR_ID.eq(request.getAnchorId()));
    standard.update(
        CommentServiceGrpc.getUpdateCommentMethod(),
        UpdateCommentRequest::getComment,
        UpdateCommentRequest::getUpdateMask);
    standard.delete(
        CommentServiceGrpc.getDeleteCommentMethod(), DeleteCommentRequest::getCommentId);
  }
}
