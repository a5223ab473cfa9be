package dev.boardwire.server.boards.history;

import static dev.boardwire.server.platform.schema.Tables.SNAPSHOTS;

import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.CreateSnapshotRequest;
import dev.boardwire.v1.CreateSnapshotResponse;
import dev.boardwire.v1.ListSnapshotsRequest;
import dev.boardwire.v1.Snapshot;
import dev.boardwire.v1.SnapshotServiceGrpc;

/** Serves snapshots. */
public final class SnapshotGrpcService implements RpcService {

  private final Paginator pages;
  private final SnapshotManager snapshots;

  public SnapshotGrpcService(Paginator pages, SnapshotManager snapshots) {

    this.pages = pages;
    this.snapshots = snapshots;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(SnapshotServiceGrpc.getCreateSnapshotMethod(), this::createSnapshot);
    rpcs.list(SnapshotServiceGrpc.getListSnapshotsMethod(), this::listSnapshots);
    rpcs.writeVoid(SnapshotServiceGrpc.getDeleteSnapshotMethod(), snapshots::delete);
  }

  private CreateSnapshotResponse createSnapshot(
      WriteContext context, CreateSnapshotRequest request) {
    return CreateSnapshotResponse.newBuilder()
        .setSnapshot(snapshots.create(context, request.getSnapshot(), request.getSnapshotId()))
        .build();
  }

  private Paginator.Page<Snapshot> listSnapshots(
      ReadContext context, ListSnapshotsRequest request) {
    return pages.list(
        context,
        request,
        SnapshotManager.STORE,
        snapshots.listedOn(context, request.getBoardId()),
        SNAPSHOTS.REVISION);
  }
}
