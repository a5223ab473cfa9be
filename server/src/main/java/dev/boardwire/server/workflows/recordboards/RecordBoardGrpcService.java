package dev.boardwire.server.workflows.recordboards;

import dev.boardwire.server.engine.read.QueryRunner;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.v1.AddRecordRequest;
import dev.boardwire.v1.AddRecordResponse;
import dev.boardwire.v1.DeleteRecordBoardRequest;
import dev.boardwire.v1.DeleteRecordBoardResponse;
import dev.boardwire.v1.FindRecordsRequest;
import dev.boardwire.v1.FindRecordsResponse;
import dev.boardwire.v1.GetRecordBoardRequest;
import dev.boardwire.v1.GetRecordBoardResponse;
import dev.boardwire.v1.RecordBoardServiceGrpc;
import dev.boardwire.v1.SetRecordBoardRequest;
import dev.boardwire.v1.SetRecordBoardResponse;
import io.grpc.stub.StreamObserver;

/** Serves record boards. */
public final class RecordBoardGrpcService
    extends RecordBoardServiceGrpc.RecordBoardServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final QueryRunner queries;
  private final RecordBoardManager boards;

  public RecordBoardGrpcService(
      WriteExecutor writer, ReadExecutor reader, QueryRunner queries, RecordBoardManager boards) {
    this.writer = writer;
    this.reader = reader;
    this.queries = queries;
    this.boards = boards;
  }

  @Override
  public void setRecordBoard(
      SetRecordBoardRequest request, StreamObserver<SetRecordBoardResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            SetRecordBoardResponse.newBuilder()
                .setRecordBoard(boards.set(change, request))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getRecordBoard(
      GetRecordBoardRequest request, StreamObserver<GetRecordBoardResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetRecordBoardResponse.newBuilder()
                .setRecordBoard(boards.open(reading, request.getBoardId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void deleteRecordBoard(
      DeleteRecordBoardRequest request, StreamObserver<DeleteRecordBoardResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          boards.delete(change, request);
          return DeleteRecordBoardResponse.newBuilder().setRevision(change.revision()).build();
        });
  }

  @Override
  public void findRecords(
      FindRecordsRequest request, StreamObserver<FindRecordsResponse> responses) {
    queries.reply(
        responses,
        reading ->
            FindRecordsResponse.newBuilder()
                .addAllRecords(boards.search(reading, request.getBoardId(), request.getSearch()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void addRecord(AddRecordRequest request, StreamObserver<AddRecordResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            AddRecordResponse.newBuilder()
                .setCard(boards.add(change, request))
                .setRevision(change.revision())
                .build());
  }
}
