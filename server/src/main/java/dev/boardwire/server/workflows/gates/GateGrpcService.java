package dev.boardwire.server.workflows.gates;

import static dev.boardwire.server.platform.schema.Tables.GATES;

import dev.boardwire.server.asking.sessions.ValidationPool;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.DeleteGateRequest;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateServiceGrpc;
import dev.boardwire.v1.GetGateRequest;
import dev.boardwire.v1.GetGateResponse;
import dev.boardwire.v1.ListGatesRequest;
import dev.boardwire.v1.SetGateRequest;
import dev.boardwire.v1.SetGateResponse;
import java.util.concurrent.CompletableFuture;
import org.jooq.Condition;

/** Serves gates. */
public final class GateGrpcService implements RpcService {

  private final Paginator pages;
  private final BoardOperations boardOperations;
  private final GateManager gates;
  private final ValidationPool validation;

  public GateGrpcService(
      Paginator pages,
      BoardOperations boardOperations,
      GateManager gates,
      ValidationPool validation) {

    this.pages = pages;
    this.boardOperations = boardOperations;
    this.gates = gates;
    this.validation = validation;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.preparedWrite(GateServiceGrpc.getSetGateMethod(), this::setGate);
    rpcs.read(GateServiceGrpc.getGetGateMethod(), this::getGate);
    rpcs.list(GateServiceGrpc.getListGatesMethod(), this::listGates);
    rpcs.writeVoid(GateServiceGrpc.getDeleteGateMethod(), this::deleteGate);
  }

  private CompletableFuture<Command<SetGateResponse>> setGate(
      Caller caller, SetGateRequest request) {
    return validation
        .check(caller, "gate.terms", request.getGate().getTerms())
        .thenApply(
            terms ->
                context ->
                    SetGateResponse.newBuilder()
                        .setGate(gates.set(context, request, terms))
                        .build());
  }

  private GetGateResponse getGate(ReadContext context, GetGateRequest request) {
    return GetGateResponse.newBuilder().setGate(gates.open(context, request.getLaneId())).build();
  }

  private Paginator.Page<Gate> listGates(ReadContext context, ListGatesRequest request) {
    Condition onBoard =
        GATES.BOARD_ID.eq(boardOperations.openBoard(context, request.getBoardId()).getId());
    return pages.listFilled(
        context,
        request,
        GateManager.GATE,
        onBoard,
        gate -> boardOperations.findLane(context, gate.getId()).map(lane -> gate));
  }

  private void deleteGate(WriteContext context, DeleteGateRequest request) {
    Gate gate = gates.open(context, request.getLaneId());
    context.checkVersion(request, gate);
    GateManager.remove(context, gate);
  }
}
