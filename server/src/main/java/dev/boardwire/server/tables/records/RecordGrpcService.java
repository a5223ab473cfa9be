package dev.boardwire.server.tables.records;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.tables.schema.RecordTable;
import dev.boardwire.server.tables.schema.TableManager;
import dev.boardwire.v1.BatchWriteRecordsRequest;
import dev.boardwire.v1.BatchWriteRecordsResponse;
import dev.boardwire.v1.CreateRecordRequest;
import dev.boardwire.v1.CreateRecordResponse;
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
import java.util.function.Predicate;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Serves records. */
public final class RecordGrpcService implements RpcService {

  private final Paginator pages;

  public RecordGrpcService(Paginator pages) {

    this.pages = pages;
  }

  @CanIgnoreReturnValue
  private static TableRecord write(
      WriteContext change, Message request, RecordWrite.Builder write) {
    if (CommonField.EXPECTED_VERSION.isSet(request)) {
      write.setExpectedVersion((Long) ProtoFields.get(request, "expected_version"));
    }
    return RecordBatch.writeOne(
        change, TableManager.open(change, ProtoFields.text(request, "table_id")), write.build());
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(RecordServiceGrpc.getCreateRecordMethod(), this::createRecord);
    rpcs.read(RecordServiceGrpc.getGetRecordMethod(), this::getRecord);
    rpcs.read(RecordServiceGrpc.getListRecordsMethod(), this::listRecords);
    rpcs.write(RecordServiceGrpc.getUpdateRecordMethod(), this::updateRecord);
    rpcs.write(RecordServiceGrpc.getUpsertRecordMethod(), this::upsertRecord);
    rpcs.writeVoid(
        RecordServiceGrpc.getDeleteRecordMethod(),
        (change, request) ->
            write(change, request, RecordWrite.newBuilder().setDeleteId(request.getRecordId())));
    rpcs.write(RecordServiceGrpc.getBatchWriteRecordsMethod(), this::batchWriteRecords);
  }

  private CreateRecordResponse createRecord(WriteContext change, CreateRecordRequest request) {
    return CreateRecordResponse.newBuilder()
        .setRecord(
            write(change, request, RecordWrite.newBuilder().putAllValues(request.getValuesMap())))
        .build();
  }

  private GetRecordResponse getRecord(ReadContext reading, GetRecordRequest request) {
    return GetRecordResponse.newBuilder()
        .setRecord(
            new RecordTable(TableManager.open(reading, request.getTableId()))
                .get(reading, request.getRecordId()))
        .build();
  }

  private ListRecordsResponse listRecords(ReadContext reading, ListRecordsRequest request) {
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
        .build();
  }

  private UpdateRecordResponse updateRecord(WriteContext change, UpdateRecordRequest request) {
    return UpdateRecordResponse.newBuilder()
        .setRecord(
            write(
                change,
                request,
                RecordWrite.newBuilder()
                    .setUpdateId(request.getRecordId())
                    .putAllAddValues(request.getAddValuesMap())
                    .putAllRemoveValues(request.getRemoveValuesMap())
                    .putAllValues(request.getValuesMap())))
        .build();
  }

  private UpsertRecordResponse upsertRecord(WriteContext change, UpsertRecordRequest request) {
    return UpsertRecordResponse.newBuilder()
        .setRecord(
            write(
                change,
                request,
                RecordWrite.newBuilder()
                    .setMatchKey(request.getMatchKey())
                    .putAllValues(request.getValuesMap())))
        .build();
  }

  private BatchWriteRecordsResponse batchWriteRecords(
      WriteContext change, BatchWriteRecordsRequest request) {
    return BatchWriteRecordsResponse.newBuilder()
        .addAllRecords(
            RecordBatch.writeAll(
                change, TableManager.open(change, request.getTableId()), request.getWritesList()))
        .build();
  }
}
