package dev.boardwire.server.boards;

import static dev.boardwire.server.platform.schema.Tables.LANES;

import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.v1.CreateLaneRequest;
import dev.boardwire.v1.CreateLaneResponse;
import dev.boardwire.v1.DeleteLaneRequest;
import dev.boardwire.v1.DeleteLaneResponse;
import dev.boardwire.v1.GetLaneRequest;
import dev.boardwire.v1.GetLaneResponse;
import dev.boardwire.v1.LaneServiceGrpc;
import dev.boardwire.v1.ListLanesRequest;
import dev.boardwire.v1.ListLanesResponse;
import dev.boardwire.v1.MoveLaneRequest;
import dev.boardwire.v1.MoveLaneResponse;
import dev.boardwire.v1.UpdateLaneRequest;
import dev.boardwire.v1.UpdateLaneResponse;
import io.grpc.stub.StreamObserver;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Serves lanes. */
final class LaneGrpcService extends LaneServiceGrpc.LaneServiceImplBase {
  private final Writer writer;
  private final Reader reader;
  private final Pages pages;
  private final Parts parts;

  LaneGrpcService(Writer writer, Reader reader, Pages pages, Parts parts) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.parts = parts;
  }

  @Override
  public void createLane(CreateLaneRequest request, StreamObserver<CreateLaneResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateLaneResponse.newBuilder()
                .setLane(parts.lanes.create(change, request.getLane(), request.getPlacement()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getLane(GetLaneRequest request, StreamObserver<GetLaneResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetLaneResponse.newBuilder()
                .setLane(parts.lanes.get(reading, request.getLaneId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listLanes(ListLanesRequest request, StreamObserver<ListLanesResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          Condition filter =
              request.getIncludeArchived() ? DSL.noCondition() : LANES.ARCHIVED.isFalse();
          var page = parts.lanes.list(reading, pages, request, request.getBoardId(), filter);
          return ListLanesResponse.newBuilder()
              .addAllLanes(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void updateLane(UpdateLaneRequest request, StreamObserver<UpdateLaneResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateLaneResponse.newBuilder()
                .setLane(
                    parts.lanes.update(change, request, request.getLane(), request.getUpdateMask()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void moveLane(MoveLaneRequest request, StreamObserver<MoveLaneResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            MoveLaneResponse.newBuilder()
                .setLane(
                    parts.lanes.move(change, request, request.getLaneId(), request.getPlacement()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteLane(DeleteLaneRequest request, StreamObserver<DeleteLaneResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          Trash.put(change, parts.lanes, request, request.getLaneId());
          return DeleteLaneResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}
