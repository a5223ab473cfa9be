package dev.boardwire.server.boards.flow;

import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.read.QueryRunner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.v1.FlowServiceGrpc;
import dev.boardwire.v1.MeasureFlowRequest;
import dev.boardwire.v1.MeasureFlowResponse;

/** Serves the measures of flow. */
public record FlowGrpcService(QueryRunner queries, BoardResources resources) implements RpcService {
  private static final int DEFAULT_DAYS = 30;

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.read(
        FlowServiceGrpc.getMeasureFlowMethod(),
        queries.advising("The board has too much history"),
        this::measureFlow);
  }

  private MeasureFlowResponse measureFlow(ReadContext context, MeasureFlowRequest request) {
    return FlowCalculator.measure(
        context,
        resources.boards().authorize(context, request.getBoardId()).boardId(),
        request.getDays() == 0 ? DEFAULT_DAYS : request.getDays(),
        PreferenceManager.zoneOf(context, "time_zone", request.getTimeZone()));
  }
}
