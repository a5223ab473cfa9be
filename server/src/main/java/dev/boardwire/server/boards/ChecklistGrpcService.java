package dev.boardwire.server.boards;

import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.v1.ChecklistServiceGrpc;
import dev.boardwire.v1.CreateCheckItemRequest;
import dev.boardwire.v1.CreateCheckItemResponse;
import dev.boardwire.v1.CreateChecklistRequest;
import dev.boardwire.v1.CreateChecklistResponse;
import dev.boardwire.v1.DeleteCheckItemRequest;
import dev.boardwire.v1.DeleteCheckItemResponse;
import dev.boardwire.v1.DeleteChecklistRequest;
import dev.boardwire.v1.DeleteChecklistResponse;
import dev.boardwire.v1.GetCheckItemRequest;
import dev.boardwire.v1.GetCheckItemResponse;
import dev.boardwire.v1.GetChecklistRequest;
import dev.boardwire.v1.GetChecklistResponse;
import dev.boardwire.v1.ListCheckItemsRequest;
import dev.boardwire.v1.ListCheckItemsResponse;
import dev.boardwire.v1.ListChecklistsRequest;
import dev.boardwire.v1.ListChecklistsResponse;
import dev.boardwire.v1.MoveCheckItemRequest;
import dev.boardwire.v1.MoveCheckItemResponse;
import dev.boardwire.v1.MoveChecklistRequest;
import dev.boardwire.v1.MoveChecklistResponse;
import dev.boardwire.v1.UpdateCheckItemRequest;
import dev.boardwire.v1.UpdateCheckItemResponse;
import dev.boardwire.v1.UpdateChecklistRequest;
import dev.boardwire.v1.UpdateChecklistResponse;
import io.grpc.stub.StreamObserver;

/** Serves checklists and their items. */
final class ChecklistGrpcService extends ChecklistServiceGrpc.ChecklistServiceImplBase {
  private final Writer writer;
  private final Reader reader;
  private final Pages pages;
  private final Parts parts;

  ChecklistGrpcService(Writer writer, Reader reader, Pages pages, Parts parts) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.parts = parts;
  }

  @Override
  public void createChecklist(
      CreateChecklistRequest request, StreamObserver<CreateChecklistResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateChecklistResponse.newBuilder()
                .setChecklist(
                    parts.checklists.create(change, request.getChecklist(), request.getPlacement()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getChecklist(
      GetChecklistRequest request, StreamObserver<GetChecklistResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetChecklistResponse.newBuilder()
                .setChecklist(parts.checklists.get(reading, request.getChecklistId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listChecklists(
      ListChecklistsRequest request, StreamObserver<ListChecklistsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page = parts.checklists.list(reading, pages, request, request.getCardId());
          return ListChecklistsResponse.newBuilder()
              .addAllChecklists(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void updateChecklist(
      UpdateChecklistRequest request, StreamObserver<UpdateChecklistResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateChecklistResponse.newBuilder()
                .setChecklist(
                    parts.checklists.update(
                        change, request, request.getChecklist(), request.getUpdateMask()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void moveChecklist(
      MoveChecklistRequest request, StreamObserver<MoveChecklistResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            MoveChecklistResponse.newBuilder()
                .setChecklist(
                    parts.checklists.move(
                        change, request, request.getChecklistId(), request.getPlacement()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteChecklist(
      DeleteChecklistRequest request, StreamObserver<DeleteChecklistResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          Trash.put(change, parts.checklists, request, request.getChecklistId());
          return DeleteChecklistResponse.newBuilder().setRevision(change.revision()).build();
        });
  }

  @Override
  public void createCheckItem(
      CreateCheckItemRequest request, StreamObserver<CreateCheckItemResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateCheckItemResponse.newBuilder()
                .setCheckItem(
                    parts.checkItems.create(change, request.getCheckItem(), request.getPlacement()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getCheckItem(
      GetCheckItemRequest request, StreamObserver<GetCheckItemResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetCheckItemResponse.newBuilder()
                .setCheckItem(parts.checkItems.get(reading, request.getCheckItemId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listCheckItems(
      ListCheckItemsRequest request, StreamObserver<ListCheckItemsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page = parts.checkItems.list(reading, pages, request, request.getChecklistId());
          return ListCheckItemsResponse.newBuilder()
              .addAllCheckItems(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void updateCheckItem(
      UpdateCheckItemRequest request, StreamObserver<UpdateCheckItemResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateCheckItemResponse.newBuilder()
                .setCheckItem(
                    parts.checkItems.update(
                        change, request, request.getCheckItem(), request.getUpdateMask()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void moveCheckItem(
      MoveCheckItemRequest request, StreamObserver<MoveCheckItemResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            MoveCheckItemResponse.newBuilder()
                .setCheckItem(parts.checkItems.move(change, request))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteCheckItem(
      DeleteCheckItemRequest request, StreamObserver<DeleteCheckItemResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          Trash.put(change, parts.checkItems, request, request.getCheckItemId());
          return DeleteCheckItemResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}
