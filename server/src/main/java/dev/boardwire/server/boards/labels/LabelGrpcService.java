package dev.boardwire.server.boards.labels;

import dev.boardwire.server.boards.rpc.ResourceRpcs;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.v1.CreateLabelRequest;
import dev.boardwire.v1.DeleteLabelRequest;
import dev.boardwire.v1.GetLabelRequest;
import dev.boardwire.v1.Label;
import dev.boardwire.v1.LabelServiceGrpc;
import dev.boardwire.v1.UpdateLabelRequest;

/** Serves labels. */
public record LabelGrpcService(LabelResource labels, Paginator pages) implements RpcService {
  @Override
  public void register(RpcRegistry rpcs) {
    ResourceRpcs<Label> standard = new ResourceRpcs<>(rpcs, labels);
    standard.create(
        LabelServiceGrpc.getCreateLabelMethod(),
        CreateLabelRequest::getLabel,
        CreateLabelRequest::getLabelId);
    standard.get(LabelServiceGrpc.getGetLabelMethod(), GetLabelRequest::getLabelId);
    standard.list(LabelServiceGrpc.getListLabelsMethod(), pages);
    standard.update(
        LabelServiceGrpc.getUpdateLabelMethod(),
        UpdateLabelRequest::getLabel,
        UpdateLabelRequest::getUpdateMask);
    standard.delete(LabelServiceGrpc.getDeleteLabelMethod(), DeleteLabelRequest::getLabelId);
  }
}
