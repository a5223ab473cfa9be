package dev.boardwire.server.boards;

import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.v1.CreateLabelRequest;
import dev.boardwire.v1.CreateLabelResponse;
import dev.boardwire.v1.DeleteLabelRequest;
import dev.boardwire.v1.DeleteLabelResponse;
import dev.boardwire.v1.GetLabelRequest;
import dev.boardwire.v1.GetLabelResponse;
import dev.boardwire.v1.LabelServiceGrpc;
import dev.boardwire.v1.ListLabelsRequest;
import dev.boardwire.v1.ListLabelsResponse;
import dev.boardwire.v1.UpdateLabelRequest;
import dev.boardwire.v1.UpdateLabelResponse;
import io.grpc.stub.StreamObserver;

/** Serves labels. */
final class LabelGrpcService extends LabelServiceGrpc.LabelServiceImplBase {
  private final Writer writer;
  private final Reader reader;
  private final Pages pages;
  private final Parts parts;

  LabelGrpcService(Writer writer, Reader reader, Pages pages, Parts parts) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.parts = parts;
  }

  @Override
  public void createLabel(
      CreateLabelRequest request, StreamObserver<CreateLabelResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateLabelResponse.newBuilder()
                .setLabel(parts.labels.create(change, request.getLabel()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getLabel(GetLabelRequest request, StreamObserver<GetLabelResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetLabelResponse.newBuilder()
                .setLabel(parts.labels.get(reading, request.getLabelId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listLabels(ListLabelsRequest request, StreamObserver<ListLabelsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page = parts.labels.list(reading, pages, request, request.getBoardId());
          return ListLabelsResponse.newBuilder()
              .addAllLabels(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void updateLabel(
      UpdateLabelRequest request, StreamObserver<UpdateLabelResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateLabelResponse.newBuilder()
                .setLabel(
                    parts.labels.update(
                        change, request, request.getLabel(), request.getUpdateMask()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteLabel(
      DeleteLabelRequest request, StreamObserver<DeleteLabelResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          Trash.put(change, parts.labels, request, request.getLabelId());
          return DeleteLabelResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}
