package dev.boardwire.server.workflows.recordboards;

import dev.boardwire.server.engine.read.QueryRunner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.AddRecordRequest;
import dev.boardwire.v1.AddRecordResponse;
import dev.boardwire.v1.FindRecordsRequest;
import dev.boardwire.v1.FindRecordsResponse;
import dev.boardwire.v1.GetRecordBoardRequest;
import dev.boardwire.v1.GetRecordBoardResponse;
import dev.boardwire.v1.RecordBoardServiceGrpc;
import dev.boardwire.v1.SetRecordBoardRequest;
import dev.boardwire.v1.SetRecordBoardResponse;

/** Serves record boards. */
public final class RecordBoardGrpcService implements RpcService {

  private final QueryRunner queries;
  private final RecordBoardManager boards;

  public RecordBoardGrpcService(QueryRunner queries, RecordBoardManager boards) {

    this.queries = queries;
    this.boards = boards;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(RecordBoardServiceGrpc.getSetRecordBoardMethod(), this::setRecordBoard);
    rpcs.read(RecordBoardServiceGrpc.getGetRecordBoardMethod(), this::getRecordBoard);
    rpcs.writeVoid(RecordBoardServiceGrpc.getDeleteRecordBoardMethod(), boards::delete);
    rpcs.read(RecordBoardServiceGrpc.getFindRecordsMethod(), queries, this::findRecords);
    rpcs.write(RecordBoardServiceGrpc.getAddRecordMethod(), this::addRecord);
  }

  private SetRecordBoardResponse setRecordBoard(
      WriteContext context, SetRecordBoardRequest request) {
    return SetRecordBoardResponse.newBuilder().setRecordBoard(boards.set(context, request)).build();
  }

  private GetRecordBoardResponse getRecordBoard(
      ReadContext context, GetRecordBoardRequest request) {
    return GetRecordBoardResponse.newBuilder()
        .setRecordBoard(boards.open(context, request.getBoardId()))
        .build();
  }

  private FindRecordsResponse findRecords(ReadContext context, FindRecordsRequest request) {
    return FindRecordsResponse.newBuilder()
        .addAllRecords(boards.search(context, request.getBoardId(), request.getSearch()))
        .build();
  }

  private AddRecordResponse addRecord(WriteContext context, AddRecordRequest request) {
    return AddRecordResponse.newBuilder().setCard(boards.add(context, request)).build();
  }
}
