package dev.boardwire.server.boards.history;

import static dev.boardwire.server.platform.schema.Tables.SNAPSHOTS;

import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.v1.CreateSnapshotRequest;
import dev.boardwire.v1.CreateSnapshotResponse;
import dev.boardwire.v1.DeleteSnapshotRequest;
import dev.boardwire.v1.DeleteSnapshotResponse;
import dev.boardwire.v1.ListSnapshotsRequest;
import dev.boardwire.v1.ListSnapshotsResponse;
import dev.boardwire.v1.SnapshotServiceGrpc;
import io.grpc.stub.StreamObserver;

/** Serves snapshots. */
public final class SnapshotGrpcService extends SnapshotServiceGrpc.SnapshotServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final SnapshotManager snapshots;

  public SnapshotGrpcService(
      WriteExecutor writer, ReadExecutor reader, Paginator pages, SnapshotManager snapshots) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.snapshots = snapshots;
  }

  @Override
  public void createSnapshot(
      CreateSnapshotRequest request, StreamObserver<CreateSnapshotResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateSnapshotResponse.newBuilder()
                .setSnapshot(snapshots.create(change, request.getSnapshot()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void listSnapshots(
      ListSnapshotsRequest request, StreamObserver<ListSnapshotsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page =
              pages.list(
                  reading,
                  request,
                  SnapshotManager.STORE,
                  snapshots.listedOn(reading, request.getBoardId()),
                  SNAPSHOTS.REVISION);
          return ListSnapshotsResponse.newBuilder()
              .addAllSnapshots(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void deleteSnapshot(
      DeleteSnapshotRequest request, StreamObserver<DeleteSnapshotResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          snapshots.delete(change, request);
          return DeleteSnapshotResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}
