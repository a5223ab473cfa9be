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
import dev.boardwire.v1.RecordServiceGrpc;
import dev.boardwire.v1.RecordWrite;
import dev.boardwire.v1.TableRecord;
import dev.boardwire.v1.UpdateRecordRequest;
import dev.boardwire.v1.UpdateRecordResponse;
import dev.boardwire.v1.UpsertRecordRequest;
import dev.boardwire.v1.UpsertRecordResponse;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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
      WriteContext context, Message request, RecordWrite.Builder write) {
    if (CommonField.EXPECTED_VERSION.isSet(request)) {
      write.setExpectedVersion((Long) ProtoFields.get(request, "expected_version"));
    }
    return afterRules(
            context,
            List.of(
                RecordBatch.writeOne(
                    context,
                    TableManager.open(context, ProtoFields.text(request, "table_id")),
                    write.build())))
        .get(0);
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(RecordServiceGrpc.getCreateRecordMethod(), this::createRecord);
    rpcs.read(RecordServiceGrpc.getGetRecordMethod(), this::getRecord);
    rpcs.list(RecordServiceGrpc.getListRecordsMethod(), this::listRecords);
    rpcs.write(RecordServiceGrpc.getUpdateRecordMethod(), this::updateRecord);
    rpcs.write(RecordServiceGrpc.getUpsertRecordMethod(), this::upsertRecord);
    rpcs.writeVoid(
        RecordServiceGrpc.getDeleteRecordMethod(),
        (context, request) ->
            write(context, request, RecordWrite.newBuilder().setDeleteId(request.getRecordId())));
    rpcs.write(RecordServiceGrpc.getBatchWriteRecordsMethod(), this::batchWriteRecords);
  }

  private CreateRecordResponse createRecord(WriteContext context, CreateRecordRequest request) {
    return CreateRecordResponse.newBuilder()
        .setRecord(
            write(
                context,
                request,
                RecordWrite.newBuilder()
                    .setCreateId(request.getRecordId())
                    .putAllValues(request.getValuesMap())))
        .build();
  }

  private GetRecordResponse getRecord(ReadContext context, GetRecordRequest request) {
    return GetRecordResponse.newBuilder()
        .setRecord(
            RecordTable.readBy(context, TableManager.open(context, request.getTableId()))
                .get(context, request.getRecordId()))
        .build();
  }

  private Paginator.Page<TableRecord> listRecords(ReadContext context, ListRecordsRequest request) {
    RecordTable records =
        RecordTable.readBy(context, TableManager.open(context, request.getTableId()));
    Condition rest =
        DSL.condition(
            "{0} > {1}::uuid",
            records.id(), DSL.val(pages.positionIn(context, request).orElse(Ids.NONE)));
    return pages.collect(
        context,
        request,
        (Predicate<TableRecord> visitor) ->
            records.scan(context, rest, Paginator.sizeOf(request) + 1, visitor));
  }

  private UpdateRecordResponse updateRecord(WriteContext context, UpdateRecordRequest request) {
    return UpdateRecordResponse.newBuilder()
        .setRecord(
            write(
                context,
                request,
                RecordWrite.newBuilder()
                    .setUpdateId(request.getRecordId())
                    .putAllAddValues(request.getAddValuesMap())
                    .putAllRemoveValues(request.getRemoveValuesMap())
                    .putAllValues(request.getValuesMap())))
        .build();
  }

  private UpsertRecordResponse upsertRecord(WriteContext context, UpsertRecordRequest request) {
    return UpsertRecordResponse.newBuilder()
        .setRecord(
            write(
                context,
                request,
                RecordWrite.newBuilder()
                    .setMatchKey(request.getMatchKey())
                    .putAllValues(request.getValuesMap())))
        .build();
  }

  private BatchWriteRecordsResponse batchWriteRecords(
      WriteContext context, BatchWriteRecordsRequest request) {
    return BatchWriteRecordsResponse.newBuilder()
        .addAllRecords(
            afterRules(
                context,
                RecordBatch.writeAll(
                    context,
                    TableManager.open(context, request.getTableId()),
                    request.getWritesList())))
        .build();
  }

  /** Runs the rules that a write sets off, and returns its records as they leave them. */
  private static List<TableRecord> afterRules(WriteContext context, List<TableRecord> written) {
    int ownEvents = context.eventCount();
    context.react();
    Map<String, TableRecord> latest = new HashMap<>();
    context.eventsSince(ownEvents).stream()
        .filter(event -> event.getResource().hasRecord())
        .map(event -> event.getResource().getRecord())
        .forEach(record -> latest.put(record.getId(), record));
    return written.stream().map(record -> latest.getOrDefault(record.getId(), record)).toList();
  }
}
