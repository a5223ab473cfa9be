package dev.boardwire.server.tables.records;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.BatchWriteRecordsRequest;
import dev.boardwire.v1.BatchWriteRecordsResponse;
import dev.boardwire.v1.CreateRecordRequest;
import dev.boardwire.v1.CreateRecordResponse;
import dev.boardwire.v1.DeleteRecordRequest;
import dev.boardwire.v1.DeleteRecordResponse;
import dev.boardwire.v1.GetRecordRequest;
import dev.boardwire.v1.GetRecordResponse;
import dev.boardwire.v1.ListRecordsRequest;
import dev.boardwire.v1.ListRecordsResponse;
import dev.boardwire.v1.RecordServiceGrpc;
import dev.boardwire.v1.RecordWrite;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.UpdateRecordRequest;
import dev.boardwire.v1.UpdateRecordResponse;
import dev.boardwire.v1.UpsertRecordRequest;
import dev.boardwire.v1.UpsertRecordResponse;
import io.grpc.stub.StreamObserver;
import java.util.function.Predicate;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Serves records. */
public final class RecordGrpcService extends RecordServiceGrpc.RecordServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;

  public RecordGrpcService(WriteExecutor writer, ReadExecutor reader, Paginator pages) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
  }

  @CanIgnoreReturnValue
  private static TableRecord write(
      WriteContext change, Message request, RecordWrite.Builder write) {
    if (ProtoFields.has(request, "expected_version")) {
      write.setExpectedVersion((Long) ProtoFields.get(request, "expected_version"));
    }
    return RecordBatch.writeOne(
        change, TableManager.open(change, ProtoFields.text(request, "table_id")), write.build());
  }

  @Override
  public void createRecord(
      CreateRecordRequest request, StreamObserver<CreateRecordResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateRecordResponse.newBuilder()
                .setRecord(
                    write(
                        change,
                        request,
                        RecordWrite.newBuilder().putAllValues(request.getValuesMap())))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getRecord(GetRecordRequest request, StreamObserver<GetRecordResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetRecordResponse.newBuilder()
                .setRecord(
                    new RecordTable(TableManager.open(reading, request.getTableId()))
                        .get(reading, request.getRecordId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listRecords(
      ListRecordsRequest request, StreamObserver<ListRecordsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          RecordTable records = new RecordTable(TableManager.open(reading, request.getTableId()));
          Condition rest =
              DSL.condition(
                  "{0} > {1}::uuid",
                  records.id(), DSL.val(pages.positionIn(reading, request).orElse(Ids.NONE)));
          var page =
              pages.collect(
                  reading,
                  request,
                  (Predicate<TableRecord> taker) ->
                      records.scan(reading, rest, Paginator.sizeOf(request) + 1, taker));
          return ListRecordsResponse.newBuilder()
              .addAllRecords(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void updateRecord(
      UpdateRecordRequest request, StreamObserver<UpdateRecordResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateRecordResponse.newBuilder()
                .setRecord(
                    write(
                        change,
                        request,
                        RecordWrite.newBuilder()
                            .setUpdateId(request.getRecordId())
                            .putAllAddValues(request.getAddValuesMap())
                            .putAllRemoveValues(request.getRemoveValuesMap())
                            .putAllValues(request.getValuesMap())))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void upsertRecord(
      UpsertRecordRequest request, StreamObserver<UpsertRecordResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpsertRecordResponse.newBuilder()
                .setRecord(
                    write(
                        change,
                        request,
                        RecordWrite.newBuilder()
                            .setMatchKey(request.getMatchKey())
                            .putAllValues(request.getValuesMap())))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteRecord(
      DeleteRecordRequest request, StreamObserver<DeleteRecordResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          write(change, request, RecordWrite.newBuilder().setDeleteId(request.getRecordId()));
          return DeleteRecordResponse.newBuilder().setRevision(change.revision()).build();
        });
  }

  @Override
  public void batchWriteRecords(
      BatchWriteRecordsRequest request, StreamObserver<BatchWriteRecordsResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            BatchWriteRecordsResponse.newBuilder()
                .addAllRecords(
                    RecordBatch.writeAll(
                        change,
                        TableManager.open(change, request.getTableId()),
                        request.getWritesList()))
                .setRevision(change.revision())
                .build());
  }
}
