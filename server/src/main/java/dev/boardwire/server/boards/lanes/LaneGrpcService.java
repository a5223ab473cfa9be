package dev.boardwire.server.boards.lanes;

import static dev.boardwire.server.platform.schema.Tables.LANES;

import dev.boardwire.server.boards.rpc.ResourceRpcs;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.v1.CreateLaneRequest;
import dev.boardwire.v1.DeleteLaneRequest;
import dev.boardwire.v1.GetLaneRequest;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.LaneServiceGrpc;
import dev.boardwire.v1.MoveLaneRequest;
import dev.boardwire.v1.UpdateLaneRequest;
import org.jooq.impl.DSL;

/** Serves lanes. */
public record LaneGrpcService(LaneResource lanes, Paginator pages) implements RpcService {
  @Override
  public void register(RpcRegistry rpcs) {
    ResourceRpcs<Lane> standard = new ResourceRpcs<>(rpcs, lanes);
    standard.create(
        LaneServiceGrpc.getCreateLaneMethod(),
        CreateLaneRequest::getLane,
        CreateLaneRequest::getLaneId);
    standard.get(LaneServiceGrpc.getGetLaneMethod(), GetLaneRequest::getLaneId);
    standard.list(
        LaneServiceGrpc.getListLanesMethod(),
        pages,
        request -> request.getIncludeArchived() ? DSL.noCondition() : LANES.ARCHIVED.isFalse());
    standard.update(
        LaneServiceGrpc.getUpdateLaneMethod(),
        UpdateLaneRequest::getLane,
        UpdateLaneRequest::getUpdateMask);
    standard.move(LaneServiceGrpc.getMoveLaneMethod(), MoveLaneRequest::getLaneId);
    standard.delete(LaneServiceGrpc.getDeleteLaneMethod(), DeleteLaneRequest::getLaneId);
  }
}
