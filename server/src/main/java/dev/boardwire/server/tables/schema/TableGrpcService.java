package dev.boardwire.server.tables.schema;

import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;

import com.google.protobuf.Message;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.content.fields.Scores;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.concurrent.FairExecutor;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Responses;
import dev.boardwire.v1.ComputeScoresRequest;
import dev.boardwire.v1.ComputeScoresResponse;
import dev.boardwire.v1.CreateFieldRequest;
import dev.boardwire.v1.CreateFieldResponse;
import dev.boardwire.v1.CreateTableRequest;
import dev.boardwire.v1.CreateTableResponse;
import dev.boardwire.v1.DeleteFieldRequest;
import dev.boardwire.v1.DeleteFieldResponse;
import dev.boardwire.v1.DeleteTableRequest;
import dev.boardwire.v1.DeleteTableResponse;
import dev.boardwire.v1.GetTableRequest;
import dev.boardwire.v1.GetTableResponse;
import dev.boardwire.v1.ListTableMembersRequest;
import dev.boardwire.v1.ListTableMembersResponse;
import dev.boardwire.v1.ListTablesRequest;
import dev.boardwire.v1.ListTablesResponse;
import dev.boardwire.v1.RemoveTableMemberRequest;
import dev.boardwire.v1.RemoveTableMemberResponse;
import dev.boardwire.v1.Score;
import dev.boardwire.v1.SetTableMemberRequest;
import dev.boardwire.v1.SetTableMemberResponse;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableServiceGrpc;
import dev.boardwire.v1.UpdateFieldRequest;
import dev.boardwire.v1.UpdateFieldResponse;
import dev.boardwire.v1.UpdateTableRequest;
import dev.boardwire.v1.UpdateTableResponse;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Serves tables, their fields and their members. */
public final class TableGrpcService extends TableServiceGrpc.TableServiceImplBase
    implements AutoCloseable {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final TableFieldManager fields;
  private final WorkerPool workers = new WorkerPool("field changes", 4);
  private final FairExecutor turns = new FairExecutor("field changes", workers, 2, 256);

  public TableGrpcService(
      WriteExecutor writer, ReadExecutor reader, Paginator pages, TableFieldManager fields) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.fields = fields;
  }

  @Override
  public void createTable(
      CreateTableRequest request, StreamObserver<CreateTableResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateTableResponse.newBuilder()
                .setTable(TableManager.create(change, request.getTable()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getTable(GetTableRequest request, StreamObserver<GetTableResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetTableResponse.newBuilder()
                .setTable(TableManager.open(reading, request.getTableId()))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listTables(ListTablesRequest request, StreamObserver<ListTablesResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page =
              pages.list(
                  reading,
                  request,
                  TableManager.TABLE,
                  TableManager.readable(reading, request.getName()));
          return ListTablesResponse.newBuilder()
              .addAllTables(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  private static Table openToChange(WriteContext change, Message request, String id) {
    Table table = TableManager.open(change, id);
    change.checkVersion(request, table);
    return table;
  }

  @Override
  public void updateTable(
      UpdateTableRequest request, StreamObserver<UpdateTableResponse> responses) {
    Texts.require("table.id", request.getTable().getId());
    writer.reply(
        request,
        responses,
        change ->
            UpdateTableResponse.newBuilder()
                .setTable(
                    TableManager.update(
                        change,
                        openToChange(change, request, request.getTable().getId()),
                        request.getTable(),
                        request.getUpdateMask()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteTable(
      DeleteTableRequest request, StreamObserver<DeleteTableResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          TableManager.delete(change, openToChange(change, request, request.getTableId()));
          return DeleteTableResponse.newBuilder().setRevision(change.revision()).build();
        });
  }

  @Override
  public void createField(
      CreateFieldRequest request, StreamObserver<CreateFieldResponse> responses) {
    editField(
        request,
        responses,
        change ->
            TableFieldManager.adding(
                change, openToChange(change, request, request.getTableId()), request.getField()),
        (table, revision) ->
            CreateFieldResponse.newBuilder().setTable(table).setRevision(revision).build());
  }

  @Override
  public void updateField(
      UpdateFieldRequest request, StreamObserver<UpdateFieldResponse> responses) {
    editField(
        request,
        responses,
        change ->
            TableFieldManager.updating(
                change, openToChange(change, request, request.getTableId()), request),
        (table, revision) ->
            UpdateFieldResponse.newBuilder().setTable(table).setRevision(revision).build());
  }

  private <R extends Message> void editField(
      Message request,
      StreamObserver<R> responses,
      Function<WriteContext, TableFieldManager.Edit> plan,
      BiFunction<Table, Long, R> respond) {
    Caller caller = Caller.current();
    Responses.reply(
        responses,
        CompletableFuture.supplyAsync(
            () -> fields.apply(caller, request, plan, respond), turns.of(caller.memberId())));
  }

  @Override
  public void deleteField(
      DeleteFieldRequest request, StreamObserver<DeleteFieldResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            DeleteFieldResponse.newBuilder()
                .setTable(
                    TableFieldManager.remove(
                        change,
                        openToChange(change, request, request.getTableId()),
                        request.getKey()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void setTableMember(
      SetTableMemberRequest request, StreamObserver<SetTableMemberResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            SetTableMemberResponse.newBuilder()
                .setMembership(
                    MembershipManager.giveOnTable(
                        change,
                        TableManager.open(change, request.getTableId()).getId(),
                        request.getMemberId(),
                        request.getRole()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void removeTableMember(
      RemoveTableMemberRequest request, StreamObserver<RemoveTableMemberResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          MembershipManager.remove(
              change,
              TableManager.open(change, request.getTableId()).getId(),
              request.getMemberId());
          return RemoveTableMemberResponse.newBuilder().setRevision(change.revision()).build();
        });
  }

  @Override
  public void listTableMembers(
      ListTableMembersRequest request, StreamObserver<ListTableMembersResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page =
              pages.list(
                  reading,
                  request,
                  AccessStores.MEMBERSHIP,
                  MEMBERSHIPS.SCOPE_ID.eq(
                      TableManager.open(reading, request.getTableId()).getId()));
          return ListTableMembersResponse.newBuilder()
              .addAllMemberships(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void computeScores(
      ComputeScoresRequest request, StreamObserver<ComputeScoresResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          Score score = Scores.checked("score", request.getScore());
          ComputeScoresResponse.Builder response =
              ComputeScoresResponse.newBuilder().addAllWeights(score.getWeightsList());
          request
              .getRowsList()
              .forEach(
                  row ->
                      response.addScores(
                          Scores.of(
                              "rows[" + response.getScoresCount() + "]",
                              score,
                              row.getValuesList())));
          return response.build();
        });
  }

  @Override
  public void close() {
    workers.close();
  }
}
