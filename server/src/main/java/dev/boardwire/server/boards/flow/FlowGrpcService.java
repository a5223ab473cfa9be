package dev.boardwire.server.boards.flow;

import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.QueryRunner;
import dev.boardwire.v1.FlowServiceGrpc;
import dev.boardwire.v1.MeasureFlowRequest;
import dev.boardwire.v1.MeasureFlowResponse;
import io.grpc.stub.StreamObserver;

/** Serves the measures of flow. */
public final class FlowGrpcService extends FlowServiceGrpc.FlowServiceImplBase {
  private static final int USUAL_DAYS = 30;

  private final QueryRunner queries;
  private final BoardResources parts;

  public FlowGrpcService(QueryRunner queries, BoardResources parts) {
    this.queries = queries;
    this.parts = parts;
  }

  @Override
  public void measureFlow(
      MeasureFlowRequest request, StreamObserver<MeasureFlowResponse> responses) {
    queries.reply(
        responses,
        "The board has too much history",
        reading ->
            FlowCalculator.measure(
                reading,
                parts.boards().open(reading, request.getBoardId()).boardId(),
                request.getDays() == 0 ? USUAL_DAYS : request.getDays(),
                PreferenceManager.zoneOf(reading, "time_zone", request.getTimeZone())));
  }
}
