package dev.boardwire.server.boards.checklists;

import dev.boardwire.server.boards.rpc.ResourceRpcs;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.v1.CheckItem;
import dev.boardwire.v1.Checklist;
import dev.boardwire.v1.ChecklistServiceGrpc;
import dev.boardwire.v1.CreateCheckItemRequest;
import dev.boardwire.v1.CreateChecklistRequest;
import dev.boardwire.v1.DeleteCheckItemRequest;
import dev.boardwire.v1.DeleteChecklistRequest;
import dev.boardwire.v1.GetCheckItemRequest;
import dev.boardwire.v1.GetChecklistRequest;
import dev.boardwire.v1.MoveChecklistRequest;
import dev.boardwire.v1.UpdateCheckItemRequest;
import dev.boardwire.v1.UpdateChecklistRequest;

/** Serves checklists and their items. */
public record ChecklistGrpcService(
    ChecklistResource checklists, CheckItemResource items, Paginator pages) implements RpcService {
  @Override
  public void register(RpcRegistry rpcs) {
    ResourceRpcs<Checklist> listRpcs = new ResourceRpcs<>(rpcs, checklists);
    listRpcs.create(
        ChecklistServiceGrpc.getCreateChecklistMethod(),
        CreateChecklistRequest::getChecklist,
        CreateChecklistRequest::getChecklistId);
    listRpcs.get(ChecklistServiceGrpc.getGetChecklistMethod(), GetChecklistRequest::getChecklistId);
    listRpcs.list(ChecklistServiceGrpc.getListChecklistsMethod(), pages);
    listRpcs.update(
        ChecklistServiceGrpc.getUpdateChecklistMethod(),
        UpdateChecklistRequest::getChecklist,
        UpdateChecklistRequest::getUpdateMask);
    listRpcs.move(
        ChecklistServiceGrpc.getMoveChecklistMethod(), MoveChecklistRequest::getChecklistId);
    listRpcs.delete(
        ChecklistServiceGrpc.getDeleteChecklistMethod(), DeleteChecklistRequest::getChecklistId);

    ResourceRpcs<CheckItem> itemRpcs = new ResourceRpcs<>(rpcs, items);
    itemRpcs.create(
        ChecklistServiceGrpc.getCreateCheckItemMethod(),
        CreateCheckItemRequest::getCheckItem,
        CreateCheckItemRequest::getCheckItemId);
    itemRpcs.get(ChecklistServiceGrpc.getGetCheckItemMethod(), GetCheckItemRequest::getCheckItemId);
    itemRpcs.list(ChecklistServiceGrpc.getListCheckItemsMethod(), pages);
    itemRpcs.update(
        ChecklistServiceGrpc.getUpdateCheckItemMethod(),
        UpdateCheckItemRequest::getCheckItem,
        UpdateCheckItemRequest::getUpdateMask);
    itemRpcs.delete(
        ChecklistServiceGrpc.getDeleteCheckItemMethod(), DeleteCheckItemRequest::getCheckItemId);
    itemRpcs.write(ChecklistServiceGrpc.getMoveCheckItemMethod(), items::move);
  }
}
