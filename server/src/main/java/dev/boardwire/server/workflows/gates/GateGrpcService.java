package dev.boardwire.server.workflows.gates;

import static dev.boardwire.server.platform.schema.Tables.GATES;

import dev.boardwire.server.asking.sessions.ValidationPool;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Responses;
import dev.boardwire.v1.DeleteGateRequest;
import dev.boardwire.v1.DeleteGateResponse;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.GateServiceGrpc;
import dev.boardwire.v1.GetGateRequest;
import dev.boardwire.v1.GetGateResponse;
import dev.boardwire.v1.ListGatesRequest;
import dev.boardwire.v1.ListGatesResponse;
import dev.boardwire.v1.SetGateRequest;
import dev.boardwire.v1.SetGateResponse;
import io.grpc.stub.StreamObserver;
import org.jooq.Condition;

/** Serves gates. */
public final class GateGrpcService extends GateServiceGrpc.GateServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final BoardOperations workflow;
  private final GateManager gates;
  private final ValidationPool judges;

  public GateGrpcService(
      WriteExecutor writer,
      ReadExecutor reader,
      Paginator pages,
      BoardOperations workflow,
      GateManager gates,
      ValidationPool judges) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.workflow = workflow;
    this.gates = gates;
    this.judges = judges;
  }

  @Override
  public void setGate(SetGateRequest request, StreamObserver<SetGateResponse> responses) {
    Caller caller = Caller.current();
    Responses.reply(
        responses,
        judges
            .check(caller, "gate.terms", request.getGate().getTerms())
            .thenCompose(
                terms ->
                    writer.submit(
                        caller,
                        request,
                        change ->
                            SetGateResponse.newBuilder()
                                .setGate(gates.set(change, request, terms))
                                .setRevision(change.revision())
                                .build())));
  }

  @Override
  public void getGate(GetGateRequest request, StreamObserver<GetGateResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetGateResponse.newBuilder()
                .setGate(gates.open(reading, request.getLaneId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listGates(ListGatesRequest request, StreamObserver<ListGatesResponse> responses) {
    reader.reply(
        responses,
        reading -> {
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
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void deleteGate(DeleteGateRequest request, StreamObserver<DeleteGateResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          Gate gate = gates.open(change, request.getLaneId());
          change.checkVersion(request, gate);
          GateManager.remove(change, gate);
          return DeleteGateResponse.newBuilder().setRevision(change.revision()).build();
        });
  }
}
