package dev.boardwire.server.tables.schema;

import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;

import com.google.protobuf.Message;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.content.fields.Scores;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.FairExecutor;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.ComputeScoresRequest;
import dev.boardwire.v1.ComputeScoresResponse;
import dev.boardwire.v1.CreateFieldRequest;
import dev.boardwire.v1.CreateFieldResponse;
import dev.boardwire.v1.CreateTableRequest;
import dev.boardwire.v1.CreateTableResponse;
import dev.boardwire.v1.DeleteFieldRequest;
import dev.boardwire.v1.DeleteFieldResponse;
import dev.boardwire.v1.GetTableRequest;
import dev.boardwire.v1.GetTableResponse;
import dev.boardwire.v1.ListTableMembersRequest;
import dev.boardwire.v1.ListTablesRequest;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.RemoveTableMemberRequest;
import dev.boardwire.v1.Score;
import dev.boardwire.v1.SetTableMemberRequest;
import dev.boardwire.v1.SetTableMemberResponse;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableServiceGrpc;
import dev.boardwire.v1.UpdateFieldRequest;
import dev.boardwire.v1.UpdateFieldResponse;
import dev.boardwire.v1.UpdateTableRequest;
import dev.boardwire.v1.UpdateTableResponse;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;

/** Serves tables, their fields and their members. */
public final class TableGrpcService implements RpcService, AutoCloseable {

  private final Paginator pages;
  private final TableFieldManager fields;
  private final WorkerPool workers = new WorkerPool("field changes", 4);
  private final FairExecutor executor = new FairExecutor("field changes", workers, 2, 256);

  public TableGrpcService(Paginator pages, TableFieldManager fields) {

    this.pages = pages;
    this.fields = fields;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(TableServiceGrpc.getCreateTableMethod(), this::createTable);
    rpcs.read(TableServiceGrpc.getGetTableMethod(), this::getTable);
    rpcs.list(TableServiceGrpc.getListTablesMethod(), this::listTables);
    rpcs.write(TableServiceGrpc.getUpdateTableMethod(), this::updateTable);
    rpcs.writeVoid(
        TableServiceGrpc.getDeleteTableMethod(),
        (context, request) ->
            TableManager.delete(context, openToChange(context, request, request.getTableId())));
    rpcs.async(TableServiceGrpc.getCreateFieldMethod(), this::createField);
    rpcs.async(TableServiceGrpc.getUpdateFieldMethod(), this::updateField);
    rpcs.write(TableServiceGrpc.getDeleteFieldMethod(), this::deleteField);
    rpcs.write(TableServiceGrpc.getSetTableMemberMethod(), this::setTableMember);
    rpcs.writeVoid(TableServiceGrpc.getRemoveTableMemberMethod(), this::removeTableMember);
    rpcs.list(TableServiceGrpc.getListTableMembersMethod(), this::listTableMembers);
    rpcs.read(TableServiceGrpc.getComputeScoresMethod(), this::computeScores);
  }

  private CreateTableResponse createTable(WriteContext context, CreateTableRequest request) {
    return CreateTableResponse.newBuilder()
        .setTable(TableManager.create(context, request.getTable(), request.getTableId()))
        .build();
  }

  private GetTableResponse getTable(ReadContext context, GetTableRequest request) {
    return GetTableResponse.newBuilder()
        .setTable(TableManager.open(context, request.getTableId()))
        .build();
  }

  private Paginator.Page<Table> listTables(ReadContext context, ListTablesRequest request) {
    return pages.list(
        context, request, TableManager.TABLE, TableManager.readable(context, request.getName()));
  }

  private static Table openToChange(WriteContext context, Message request, String id) {
    Table table = TableManager.open(context, id);
    context.checkVersion(request, table);
    return table;
  }

  private UpdateTableResponse updateTable(WriteContext context, UpdateTableRequest request) {
    Texts.require("table.id", request.getTable().getId());
    return UpdateTableResponse.newBuilder()
        .setTable(
            TableManager.update(
                context,
                openToChange(context, request, request.getTable().getId()),
                request.getTable(),
                request.getUpdateMask()))
        .build();
  }

  private CompletableFuture<CreateFieldResponse> createField(
      Caller caller, CreateFieldRequest request) {
    return editField(
        caller,
        request,
        () ->
            context ->
                TableFieldManager.adding(
                    context,
                    openToChange(context, request, request.getTableId()),
                    request.getField()),
        (table, revision) ->
            CreateFieldResponse.newBuilder().setTable(table).setRevision(revision).build());
  }

  private CompletableFuture<UpdateFieldResponse> updateField(
      Caller caller, UpdateFieldRequest request) {
    return editField(
        caller,
        request,
        () -> {
          var update = fields.survey(caller, request);
          return context ->
              TableFieldManager.updating(
                  context, openToChange(context, request, request.getTableId()), update);
        },
        (table, revision) ->
            UpdateFieldResponse.newBuilder().setTable(table).setRevision(revision).build());
  }

  private <R extends Message> CompletableFuture<R> editField(
      Caller caller,
      Message request,
      Supplier<Function<WriteContext, TableFieldManager.Edit>> plan,
      BiFunction<Table, Long, R> respond) {
    return CompletableFuture.supplyAsync(
        () -> fields.apply(caller, request, plan.get(), respond), executor.of(caller.memberId()));
  }

  private DeleteFieldResponse deleteField(WriteContext context, DeleteFieldRequest request) {
    return DeleteFieldResponse.newBuilder()
        .setTable(
            TableFieldManager.remove(
                context, openToChange(context, request, request.getTableId()), request.getKey()))
        .build();
  }

  private SetTableMemberResponse setTableMember(
      WriteContext context, SetTableMemberRequest request) {
    return SetTableMemberResponse.newBuilder()
        .setMembership(
            MembershipManager.giveOnTable(
                context,
                TableManager.open(context, request.getTableId()).getId(),
                request.getMemberId(),
                request.getRole()))
        .build();
  }

  private void removeTableMember(WriteContext context, RemoveTableMemberRequest request) {
    MembershipManager.remove(
        context, TableManager.open(context, request.getTableId()).getId(), request.getMemberId());
  }

  private Paginator.Page<Membership> listTableMembers(
      ReadContext context, ListTableMembersRequest request) {
    return pages.list(
        context,
        request,
        AccessStores.MEMBERSHIP,
        MEMBERSHIPS.SCOPE_ID.eq(TableManager.open(context, request.getTableId()).getId()));
  }

  private ComputeScoresResponse computeScores(ReadContext context, ComputeScoresRequest request) {
    Score score = Scores.checked("score", request.getScore());
    return ComputeScoresResponse.newBuilder()
        .addAllWeights(score.getWeightsList())
        .addAllScores(Scores.of(context, score, request.getRowsList()))
        .build();
  }

  @Override
  public void close() {
    workers.close();
  }
}
