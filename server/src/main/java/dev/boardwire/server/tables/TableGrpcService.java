package dev.boardwire.server.tables;

import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;

import com.google.protobuf.Message;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.Memberships;
import dev.boardwire.server.changes.Change;
import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.fields.Scores;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Turns;
import dev.boardwire.server.platform.Workers;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Replies;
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
  private final Writer writer;
  private final Reader reader;
  private final Pages pages;
  private final TableFields fields;
  private final Workers workers = new Workers("field changes", 4);
  private final Turns turns = new Turns("field changes", workers, 2, 256);

  public TableGrpcService(Writer writer, Reader reader, Pages pages, TableFields fields) {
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
                .setTable(UserTables.create(change, request.getTable()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getTable(GetTableRequest request, StreamObserver<GetTableResponse> responses) {
    reader.reply(
        responses,
        reading ->
            GetTableResponse.newBuilder()
                .setTable(UserTables.open(reading, request.getTableId()))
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
                  UserTables.TABLE,
                  UserTables.readable(reading, request.getName()));
          return ListTablesResponse.newBuilder()
              .addAllTables(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  private static Table openToChange(Change change, Message request, String id) {
    Table table = UserTables.open(change, id);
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
                    UserTables.update(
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
          UserTables.delete(change, openToChange(change, request, request.getTableId()));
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
            TableFields.adding(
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
            TableFields.updating(
                change, openToChange(change, request, request.getTableId()), request),
        (table, revision) ->
            UpdateFieldResponse.newBuilder().setTable(table).setRevision(revision).build());
  }

  private <R extends Message> void editField(
      Message request,
      StreamObserver<R> responses,
      Function<Change, TableFields.Edit> plan,
      BiFunction<Table, Long, R> respond) {
    Caller caller = Caller.current();
    Replies.reply(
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
                    TableFields.remove(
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
                    Memberships.giveOnTable(
                        change,
                        UserTables.open(change, request.getTableId()).getId(),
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
          Memberships.remove(
              change, UserTables.open(change, request.getTableId()).getId(), request.getMemberId());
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
                  MEMBERSHIPS.SCOPE_ID.eq(UserTables.open(reading, request.getTableId()).getId()));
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
