package dev.boardwire.server.boards;

import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.v1.AttachmentServiceGrpc;
import dev.boardwire.v1.CreateAttachmentRequest;
import dev.boardwire.v1.CreateAttachmentResponse;
import dev.boardwire.v1.DeleteAttachmentRequest;
import dev.boardwire.v1.DeleteAttachmentResponse;
import dev.boardwire.v1.GetAttachmentRequest;
import dev.boardwire.v1.GetAttachmentResponse;
import dev.boardwire.v1.ListAttachmentsRequest;
import dev.boardwire.v1.ListAttachmentsResponse;
import dev.boardwire.v1.UpdateAttachmentRequest;
import dev.boardwire.v1.UpdateAttachmentResponse;
import io.grpc.stub.StreamObserver;

/** Serves attachments. */
final class AttachmentGrpcService extends AttachmentServiceGrpc.AttachmentServiceImplBase {
  private final Writer writer;
  private final Reader reader;
  private final Pages pages;
  private final Parts parts;

  AttachmentGrpcService(Writer writer, Reader reader, Pages pages, Parts parts) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.parts = parts;
  }

  @Override
  public void createAttachment(
      CreateAttachmentRequest request, StreamObserver<CreateAttachmentResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateAttachmentResponse.newBuilder()
                .setAttachment(parts.attachments.create(change, request.getAttachment()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getAttachment(
      GetAttachmentRequest request, StreamObserver<GetAttachmentResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetAttachmentResponse.newBuilder()
                .setAttachment(parts.attachments.get(reading, request.getAttachmentId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listAttachments(
      ListAttachmentsRequest request, StreamObserver<ListAttachmentsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page = parts.attachments.list(reading, pages, request, request.getCardId());
          return ListAttachmentsResponse.newBuilder()
              .addAllAttachments(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void updateAttachment(
      UpdateAttachmentRequest request, StreamObserver<UpdateAttachmentResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateAttachmentResponse.newBuilder()
                .setAttachment(
                    parts.attachments.update(
                        change, request, request.getAttachment(), request.getUpdateMask()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteAttachment(
      DeleteAttachmentRequest request, StreamObserver<DeleteAttachmentResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          Trash.put(change, parts.attachments, request, request.getAttachmentId());
          return DeleteAttachmentResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}
