package dev.boardwire.server.boards.epics;

import dev.boardwire.server.boards.rpc.ResourceRpcs;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.v1.CreateEpicRequest;
import dev.boardwire.v1.DeleteEpicRequest;
import dev.boardwire.v1.Epic;
import dev.boardwire.v1.EpicServiceGrpc;
import dev.boardwire.v1.GetEpicRequest;
import dev.boardwire.v1.MoveEpicRequest;
import dev.boardwire.v1.UpdateEpicRequest;

/** Serves epics. */
public record EpicGrpcService(EpicResource epics, Paginator pages) implements RpcService {
  @Override
  public void register(RpcRegistry rpcs) {
    ResourceRpcs<Epic> standard = new ResourceRpcs<>(rpcs, epics);
    standard.create(
        EpicServiceGrpc.getCreateEpicMethod(),
        CreateEpicRequest::getEpic,
        CreateEpicRequest::getEpicId);
    standard.get(EpicServiceGrpc.getGetEpicMethod(), GetEpicRequest::getEpicId);
    standard.list(EpicServiceGrpc.getListEpicsMethod(), pages);
    standard.update(
        EpicServiceGrpc.getUpdateEpicMethod(),
        UpdateEpicRequest::getEpic,
        UpdateEpicRequest::getUpdateMask);
    standard.move(EpicServiceGrpc.getMoveEpicMethod(), MoveEpicRequest::getEpicId);
    standard.delete(EpicServiceGrpc.getDeleteEpicMethod(), DeleteEpicRequest::getEpicId);
  }
}
