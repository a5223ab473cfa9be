package dev.boardwire.server.grids.views;

import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.grids.query.ResolvedGrid;
import dev.boardwire.v1.CreateViewRequest;
import dev.boardwire.v1.CreateViewResponse;
import dev.boardwire.v1.DeleteViewRequest;
import dev.boardwire.v1.DeleteViewResponse;
import dev.boardwire.v1.GetViewRequest;
import dev.boardwire.v1.GetViewResponse;
import dev.boardwire.v1.ListViewsRequest;
import dev.boardwire.v1.ListViewsResponse;
import dev.boardwire.v1.SetDefaultViewRequest;
import dev.boardwire.v1.SetDefaultViewResponse;
import dev.boardwire.v1.UpdateViewRequest;
import dev.boardwire.v1.UpdateViewResponse;
import dev.boardwire.v1.ViewServiceGrpc;
import io.grpc.stub.StreamObserver;

/** Serves saved views. */
public final class ViewGrpcService extends ViewServiceGrpc.ViewServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;

  public ViewGrpcService(WriteExecutor writer, ReadExecutor reader, Paginator pages) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
  }

  @Override
  public void createView(CreateViewRequest request, StreamObserver<CreateViewResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateViewResponse.newBuilder()
                .setView(ViewManager.create(change, request.getView()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getView(GetViewRequest request, StreamObserver<GetViewResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetViewResponse.newBuilder()
                .setView(
                    ViewManager.get(
                        reading,
                        ViewManager.gridOf(reading, request.getViewId()),
                        request.getViewId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listViews(ListViewsRequest request, StreamObserver<ListViewsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page =
              pages.list(
                  reading,
                  request,
                  ViewManager.VIEW,
                  ViewManager.visibleIn(
                      reading, ResolvedGrid.of(reading, request.getGridId()).id()));
          return ListViewsResponse.newBuilder()
              .addAllViews(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void updateView(UpdateViewRequest request, StreamObserver<UpdateViewResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateViewResponse.newBuilder()
                .setView(ViewManager.update(change, request))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteView(DeleteViewRequest request, StreamObserver<DeleteViewResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          ViewManager.delete(change, request);
          return DeleteViewResponse.newBuilder().setRevision(change.revision()).build();
        });
  }

  @Override
  public void setDefaultView(
      SetDefaultViewRequest request, StreamObserver<SetDefaultViewResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          ViewManager.setDefault(change, request);
          return SetDefaultViewResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}
