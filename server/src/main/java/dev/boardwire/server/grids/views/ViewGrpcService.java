package dev.boardwire.server.grids.views;

import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.grids.query.ResolvedGrid;
import dev.boardwire.server.grids.query.SavedViews;
import dev.boardwire.v1.CreateViewRequest;
import dev.boardwire.v1.CreateViewResponse;
import dev.boardwire.v1.GetViewRequest;
import dev.boardwire.v1.GetViewResponse;
import dev.boardwire.v1.GridView;
import dev.boardwire.v1.ListViewsRequest;
import dev.boardwire.v1.UpdateViewRequest;
import dev.boardwire.v1.UpdateViewResponse;
import dev.boardwire.v1.ViewServiceGrpc;

/** Serves saved views. */
public final class ViewGrpcService implements RpcService {

  private final Paginator pages;

  public ViewGrpcService(Paginator pages) {

    this.pages = pages;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(ViewServiceGrpc.getCreateViewMethod(), this::createView);
    rpcs.read(ViewServiceGrpc.getGetViewMethod(), this::getView);
    rpcs.list(ViewServiceGrpc.getListViewsMethod(), this::listViews);
    rpcs.write(ViewServiceGrpc.getUpdateViewMethod(), this::updateView);
    rpcs.writeVoid(ViewServiceGrpc.getDeleteViewMethod(), ViewManager::delete);
    rpcs.writeVoid(ViewServiceGrpc.getSetDefaultViewMethod(), ViewManager::setDefault);
  }

  private CreateViewResponse createView(WriteContext context, CreateViewRequest request) {
    return CreateViewResponse.newBuilder()
        .setView(ViewManager.create(context, request.getViewId(), request.getView()))
        .build();
  }

  private GetViewResponse getView(ReadContext context, GetViewRequest request) {
    return GetViewResponse.newBuilder()
        .setView(
            SavedViews.get(
                context, ViewManager.gridOf(context, request.getViewId()), request.getViewId()))
        .build();
  }

  private Paginator.Page<GridView> listViews(ReadContext context, ListViewsRequest request) {
    return pages.list(
        context,
        request,
        SavedViews.VIEW,
        ViewManager.visibleIn(context, ResolvedGrid.of(context, request.getGridId()).id()));
  }

  private UpdateViewResponse updateView(WriteContext context, UpdateViewRequest request) {
    return UpdateViewResponse.newBuilder().setView(ViewManager.update(context, request)).build();
  }
}
