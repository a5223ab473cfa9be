package dev.boardwire.server.boards.board;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;

import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.feed.PresenceTracker;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Responses;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardServiceGrpc;
import dev.boardwire.v1.CreateBoardFieldRequest;
import dev.boardwire.v1.CreateBoardFieldResponse;
import dev.boardwire.v1.CreateBoardRequest;
import dev.boardwire.v1.CreateBoardResponse;
import dev.boardwire.v1.DeleteBoardFieldRequest;
import dev.boardwire.v1.DeleteBoardFieldResponse;
import dev.boardwire.v1.GetBoardRequest;
import dev.boardwire.v1.GetBoardResponse;
import dev.boardwire.v1.ListBoardMembersRequest;
import dev.boardwire.v1.ListBoardMembersResponse;
import dev.boardwire.v1.ListBoardWatchersRequest;
import dev.boardwire.v1.ListBoardWatchersResponse;
import dev.boardwire.v1.ListBoardsRequest;
import dev.boardwire.v1.ListBoardsResponse;
import dev.boardwire.v1.LoadBoardRequest;
import dev.boardwire.v1.LoadBoardResponse;
import dev.boardwire.v1.MarkBoardViewedRequest;
import dev.boardwire.v1.MarkBoardViewedResponse;
import dev.boardwire.v1.Member;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.RemoveBoardMemberRequest;
import dev.boardwire.v1.RemoveBoardMemberResponse;
import dev.boardwire.v1.SetBoardMemberRequest;
import dev.boardwire.v1.SetBoardMemberResponse;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import dev.boardwire.v1.UpdateBoardFieldResponse;
import io.grpc.stub.StreamObserver;
import java.util.Comparator;
import java.util.List;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Serves boards and their members. */
public final class BoardGrpcService extends BoardServiceGrpc.BoardServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final BoardResources parts;
  private final Database database;

  public BoardGrpcService(
      WriteExecutor writer,
      ReadExecutor reader,
      Paginator pages,
      BoardResources parts,
      Database database) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.parts = parts;
    this.database = database;
  }

  @Override
  public void createBoard(
      CreateBoardRequest request, StreamObserver<CreateBoardResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateBoardResponse.newBuilder()
                .setBoard(
                    parts.boards.add(
                        change, request.getBoard(), List.of(), change.caller().memberId()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void getBoard(GetBoardRequest request, StreamObserver<GetBoardResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          Board board =
              request.hasBoardId()
                  ? parts.boards.get(reading, request.getBoardId())
                  : parts.boards.getByShortLink(reading, request.getShortLink());
          return GetBoardResponse.newBuilder()
              .setBoard(BoardSummaries.fill(reading, List.of(board)).get(0))
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void listBoards(ListBoardsRequest request, StreamObserver<ListBoardsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          Condition listed =
              DSL.and(
                  reading.rights().allows(Permission.PERMISSION_READ_BOARD, BOARDS.ID),
                  BOARDS.DELETE_TIME.isNull(),
                  request.getIncludeArchived() ? DSL.noCondition() : BOARDS.ARCHIVED.isFalse(),
                  request.getName().isEmpty()
                      ? DSL.noCondition()
                      : Sql.sameText(BOARDS.NAME, request.getName()));
          var page = pages.list(reading, request, BoardStores.BOARD, listed);
          return ListBoardsResponse.newBuilder()
              .addAllBoards(BoardSummaries.fill(reading, page.items()))
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void loadBoard(LoadBoardRequest request, StreamObserver<LoadBoardResponse> responses) {
    reader.stream(
        responses,
        (reading, stream) -> BoardLoader.load(reading, parts, request.getBoardId(), stream));
  }

  @Override
  public void listBoardWatchers(
      ListBoardWatchersRequest request, StreamObserver<ListBoardWatchersResponse> responses) {
    reader.reply(
        responses,
        reading ->
            ListBoardWatchersResponse.newBuilder()
                .addAllMembers(
                    reading
                        .list(
                            AccessStores.MEMBER,
                            MEMBERS.ID.in(
                                PresenceTracker.watchersOf(
                                    reading,
                                    parts.boards.open(reading, request.getBoardId()).boardId())))
                        .stream()
                        .sorted(Comparator.comparing(Member::getName))
                        .toList())
                .build());
  }

  @Override
  public void markBoardViewed(
      MarkBoardViewedRequest request, StreamObserver<MarkBoardViewedResponse> responses) {
    Responses.reply(
        responses,
        reader
            .submit(
                Caller.current(),
                reading ->
                    BoardSummaries.markViewed(
                        reading, parts.boards.open(reading, request.getBoardId()).boardId()))
            .thenCompose(mark -> reader.offload(() -> database.sql().execute(mark)))
            .thenApply(marked -> MarkBoardViewedResponse.getDefaultInstance()));
  }

  @Override
  public void setBoardMember(
      SetBoardMemberRequest request, StreamObserver<SetBoardMemberResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          String boardId = parts.boards.open(change, request.getBoardId()).boardId();
          change.checkVersion(
              request,
              MembershipManager.find(change, boardId, request.getMemberId())
                  .orElse(Membership.getDefaultInstance()));
          return SetBoardMemberResponse.newBuilder()
              .setMembership(
                  MembershipManager.give(change, boardId, request.getMemberId(), request.getRole()))
              .setRevision(change.revision())
              .build();
        });
  }

  @Override
  public void removeBoardMember(
      RemoveBoardMemberRequest request, StreamObserver<RemoveBoardMemberResponse> responses) {
    writer.reply(
        request,
        responses,
        change -> {
          String boardId = parts.boards.open(change, request.getBoardId()).boardId();
          MembershipManager.remove(change, boardId, request.getMemberId());
          return RemoveBoardMemberResponse.newBuilder().setRevision(change.revision()).build();
        });
  }

  @Override
  public void listBoardMembers(
      ListBoardMembersRequest request, StreamObserver<ListBoardMembersResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          String boardId = parts.boards.open(reading, request.getBoardId()).boardId();
          var page =
              pages.list(
                  reading, request, AccessStores.MEMBERSHIP, MEMBERSHIPS.SCOPE_ID.eq(boardId));
          return ListBoardMembersResponse.newBuilder()
              .addAllMemberships(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void createBoardField(
      CreateBoardFieldRequest request, StreamObserver<CreateBoardFieldResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            CreateBoardFieldResponse.newBuilder()
                .setBoard(
                    parts.fields.add(
                        change,
                        parts.boards.openToChange(change, request, request.getBoardId()).value(),
                        request.getField()))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void updateBoardField(
      UpdateBoardFieldRequest request, StreamObserver<UpdateBoardFieldResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            UpdateBoardFieldResponse.newBuilder()
                .setBoard(
                    parts.fields.edit(
                        change,
                        parts.boards.openToChange(change, request, request.getBoardId()).value(),
                        request))
                .setRevision(change.revision())
                .build());
  }

  @Override
  public void deleteBoardField(
      DeleteBoardFieldRequest request, StreamObserver<DeleteBoardFieldResponse> responses) {
    writer.reply(
        request,
        responses,
        change ->
            DeleteBoardFieldResponse.newBuilder()
                .setBoard(
                    parts.fields.remove(
                        change,
                        parts.boards.openToChange(change, request, request.getBoardId()).value(),
                        request.getKey()))
                .setRevision(change.revision())
                .build());
  }
}
