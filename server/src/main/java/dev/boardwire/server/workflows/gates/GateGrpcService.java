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
import dev.boardwire.v1.ListGatesResponse;
import dev.boardwire.v1.SetGateRequest;
import dev.boardwire.v1.SetGateResponse;
import java.util.concurrent.CompletableFuture;
import org.jooq.Condition;

/** Serves gates. */
public final class GateGrpcService implements RpcService {

  private final Paginator pages;
  private final BoardOperations workflow;
  private final GateManager gates;
  private final ValidationPool judges;

  public GateGrpcService(
      Paginator pages, BoardOperations workflow, GateManager gates, ValidationPool judges) {

    this.pages = pages;
    this.workflow = workflow;
    this.gates = gates;
    this.judges = judges;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.preparedWrite(GateServiceGrpc.getSetGateMethod(), this::setGate);
    rpcs.read(GateServiceGrpc.getGetGateMethod(), this::getGate);
    rpcs.read(GateServiceGrpc.getListGatesMethod(), this::listGates);
    rpcs.writeVoid(GateServiceGrpc.getDeleteGateMethod(), this::deleteGate);
  }

  private CompletableFuture<Command<SetGateResponse>> setGate(
      Caller caller, SetGateRequest request) {
    return judges
        .check(caller, "gate.terms", request.getGate().getTerms())
        .thenApply(
            terms ->
                change ->
                    SetGateResponse.newBuilder()
                        .setGate(gates.set(change, request, terms))
                        .build());
  }

  private GetGateResponse getGate(ReadContext reading, GetGateRequest request) {
    return GetGateResponse.newBuilder().setGate(gates.open(reading, request.getLaneId())).build();
  }

  private ListGatesResponse listGates(ReadContext reading, ListGatesRequest request) {
    Condition onBoard =
        GATES.BOARD_ID.eq(workflow.openBoard(reading, request.getBoardId()).getId());
    var page =
        pages.listFilled(
            reading,
            request,
            GateManager.GATE,
            onBoard,
            gate -> workflow.findLane(reading, gate.getId()).map(lane -> gate));
    return ListGatesResponse.newBuilder()
        .addAllGates(page.items())
        .setNextPageToken(page.nextToken())
        .build();
  }

  private void deleteGate(WriteContext change, DeleteGateRequest request) {
    Gate gate = gates.open(change, request.getLaneId());
    change.checkVersion(request, gate);
    GateManager.remove(change, gate);
  }
}
