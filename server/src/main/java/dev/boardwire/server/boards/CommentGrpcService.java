package dev.boardwire.server.boards;

import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.v1.CommentServiceGrpc;
import dev.boardwire.v1.CreateCommentRequest;
import dev.boardwire.v1.CreateCommentResponse;
import dev.boardwire.v1.DeleteCommentRequest;
import dev.boardwire.v1.DeleteCommentResponse;
import dev.boardwire.v1.GetCommentRequest;
import dev.boardwire.v1.GetCommentResponse;
import dev.boardwire.v1.ListCommentsRequest;
import dev.boardwire.v1.ListCommentsResponse;
import dev.boardwire.v1.UpdateCommentRequest;
import dev.boardwire.v1.UpdateCommentResponse;
import io.grpc.stub.StreamObserver;

/** Serves comments. */
final class CommentGrpcService extends CommentServiceGrpc.CommentServiceImplBase {
  private final Writer writer;
  private final Reader reader;
  private final Pages pages;
  private final Parts parts;

  CommentGrpcService(Writer writer, Reader reader, Pages pages, Parts parts) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.parts = parts;
  }

  @Override
  public void createComment(
      CreateCommentRequest request, StreamObserver<CreateCommentResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateCommentResponse.newBuilder()
                .setComment(parts.comments.create(change, request.getComment()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getComment(GetCommentRequest request, StreamObserver<GetCommentResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetCommentResponse.newBuilder()
                .setComment(parts.comments.get(reading, request.getCommentId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listComments(
      ListCommentsRequest request, StreamObserver<ListCommentsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page = parts.comments.list(reading, pages, request, request.getCardId());
          return ListCommentsResponse.newBuilder()
              .addAllComments(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void updateComment(
      UpdateCommentRequest request, StreamObserver<UpdateCommentResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateCommentResponse.newBuilder()
                .setComment(
                    parts.comments.update(
                        change, request, request.getComment(), request.getUpdateMask()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteComment(
      DeleteCommentRequest request, StreamObserver<DeleteCommentResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          Trash.put(change, parts.comments, request, request.getCommentId());
          return DeleteCommentResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}
