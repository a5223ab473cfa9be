package dev.boardwire.server.boards.board;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERS;
import static dev.boardwire.server.platform.schema.Tables.MEMBERSHIPS;

import com.google.protobuf.Message;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.cards.BoardFieldManager;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.resource.Located;
import dev.boardwire.server.boards.rpc.ResourceRpcs;
import dev.boardwire.server.engine.feed.PresenceTracker;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.IdRegistry;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.PacedStream;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardServiceGrpc;
import dev.boardwire.v1.CreateBoardFieldRequest;
import dev.boardwire.v1.CreateBoardFieldResponse;
import dev.boardwire.v1.CreateBoardRequest;
import dev.boardwire.v1.CreateBoardResponse;
import dev.boardwire.v1.DeleteBoardFieldRequest;
import dev.boardwire.v1.DeleteBoardFieldResponse;
import dev.boardwire.v1.DeleteBoardRequest;
import dev.boardwire.v1.GetBoardRequest;
import dev.boardwire.v1.GetBoardResponse;
import dev.boardwire.v1.ListBoardMembersRequest;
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
import dev.boardwire.v1.Placement;
import dev.boardwire.v1.RemoveBoardMemberRequest;
import dev.boardwire.v1.SetBoardMemberRequest;
import dev.boardwire.v1.SetBoardMemberResponse;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import dev.boardwire.v1.UpdateBoardFieldResponse;
import dev.boardwire.v1.UpdateBoardRequest;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Serves boards and their members. */
public final class BoardGrpcService implements RpcService {

  private final ReadExecutor reader;
  private final Paginator pages;
  private final BoardResources resources;
  private final RootResource boards;
  private final BoardFieldManager fields;
  private final Database database;

  public BoardGrpcService(
      ReadExecutor reader,
      Paginator pages,
      BoardResources resources,
      BoardFieldManager fields,
      Database database) {

    this.reader = reader;
    this.pages = pages;
    this.resources = resources;
    boards = resources.get(RootResource.class);
    this.fields = fields;
    this.database = database;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.write(BoardServiceGrpc.getCreateBoardMethod(), this::createBoard);
    rpcs.read(BoardServiceGrpc.getGetBoardMethod(), this::getBoard);
    rpcs.read(BoardServiceGrpc.getListBoardsMethod(), this::listBoards);
    rpcs.readStream(BoardServiceGrpc.getLoadBoardMethod(), this::loadBoard);
    rpcs.read(BoardServiceGrpc.getListBoardWatchersMethod(), this::listBoardWatchers);
    rpcs.async(BoardServiceGrpc.getMarkBoardViewedMethod(), this::markBoardViewed);
    rpcs.write(BoardServiceGrpc.getSetBoardMemberMethod(), this::setBoardMember);
    rpcs.writeVoid(BoardServiceGrpc.getRemoveBoardMemberMethod(), this::removeBoardMember);
    rpcs.list(BoardServiceGrpc.getListBoardMembersMethod(), this::listBoardMembers);
    rpcs.write(BoardServiceGrpc.getCreateBoardFieldMethod(), this::createBoardField);
    rpcs.preparedWrite(BoardServiceGrpc.getUpdateBoardFieldMethod(), this::planUpdateBoardField);
    // A commit's earlier steps can have made the field or its values.
    rpcs.step(
        BoardServiceGrpc.getUpdateBoardFieldMethod(),
        (caller, request) ->
            CompletableFuture.completedFuture(
                updateBoardField(
                    request, (context, board) -> fields.edit(context, board, request))));
    rpcs.write(BoardServiceGrpc.getDeleteBoardFieldMethod(), this::deleteBoardField);

    ResourceRpcs<Board> standard = new ResourceRpcs<>(rpcs, boards);
    standard.update(
        BoardServiceGrpc.getUpdateBoardMethod(),
        UpdateBoardRequest::getBoard,
        UpdateBoardRequest::getUpdateMask);
    standard.delete(BoardServiceGrpc.getDeleteBoardMethod(), DeleteBoardRequest::getBoardId);
  }

  private CreateBoardResponse createBoard(WriteContext context, CreateBoardRequest request) {
    String id = IdRegistry.take(context, boards.store, "", request.getBoardId());
    return CreateBoardResponse.newBuilder()
        .setBoard(
            boards.add(context, id, request.getBoard(), List.of(), context.caller().memberId()))
        .addAllLanes(addAll(context, resources.lanes(), id, "lanes", request.getLanesList()))
        .addAllLabels(addAll(context, resources.labels(), id, "labels", request.getLabelsList()))
        .build();
  }

  private static <M extends Message> List<M> addAll(
      WriteContext context, BoardResource<M> kind, String boardId, String path, List<M> given) {
    Located<M> place = new Located<>(kind.store.prototype(), boardId, "", false);
    List<M> added = new ArrayList<>();
    for (M each : given) {
      try {
        String id =
            IdRegistry.take(context, "id", kind.store.noun(), boardId, kind.store.idOf(each));
        M draft =
            kind.draft(
                context,
                place,
                ProtoFields.edit(each, builder -> ProtoFields.set(builder, "board_id", boardId)),
                Placement.getDefaultInstance());
        added.add(
            kind.add(
                context,
                place,
                ProtoFields.edit(draft, builder -> ProtoFields.set(builder, "id", id))));
      } catch (Refusal refusal) {
        throw refusal.within(path + "[" + added.size() + "]", kind.store.noun() + ".");
      }
    }
    return added;
  }

  private GetBoardResponse getBoard(ReadContext context, GetBoardRequest request) {
    Board board =
        request.hasBoardId()
            ? boards.get(context, request.getBoardId())
            : boards.getByShortLink(context, request.getShortLink());
    return GetBoardResponse.newBuilder()
        .setBoard(BoardSummaries.fill(context, List.of(board)).get(0))
        .build();
  }

  private ListBoardsResponse listBoards(ReadContext context, ListBoardsRequest request) {
    Condition listed =
        DSL.and(
            context.rights().allows(Permission.PERMISSION_READ_BOARD, BOARDS.ID),
            BOARDS.DELETE_TIME.isNull(),
            request.getIncludeArchived() ? DSL.noCondition() : BOARDS.ARCHIVED.isFalse(),
            request.getName().isEmpty()
                ? DSL.noCondition()
                : Sql.sameText(BOARDS.NAME, request.getName()));
    var page = pages.list(context, request, BoardStores.BOARD, listed);
    return ListBoardsResponse.newBuilder()
        .addAllBoards(BoardSummaries.fill(context, page.items()))
        .setNextPageToken(page.nextToken())
        .build();
  }

  private void loadBoard(
      ReadContext context, LoadBoardRequest request, PacedStream<LoadBoardResponse> stream) {
    BoardLoader.load(context, resources, request.getBoardId(), stream);
  }

  private ListBoardWatchersResponse listBoardWatchers(
      ReadContext context, ListBoardWatchersRequest request) {
    return ListBoardWatchersResponse.newBuilder()
        .addAllMembers(
            context
                .list(
                    AccessStores.MEMBER,
                    MEMBERS.ID.in(
                        PresenceTracker.watchersOf(
                            context, boards.authorize(context, request.getBoardId()).boardId())))
                .stream()
                .sorted(Comparator.comparing(Member::getName))
                .toList())
        .build();
  }

  private CompletableFuture<MarkBoardViewedResponse> markBoardViewed(
      Caller caller, MarkBoardViewedRequest request) {
    return reader
        .submit(
            caller,
            context ->
                BoardSummaries.markViewed(
                    context, boards.authorize(context, request.getBoardId()).boardId()))
        .thenCompose(mark -> reader.offload(() -> database.sql().execute(mark)))
        .thenApply(marked -> MarkBoardViewedResponse.getDefaultInstance());
  }

  private SetBoardMemberResponse setBoardMember(
      WriteContext context, SetBoardMemberRequest request) {
    String boardId = boards.authorize(context, request.getBoardId()).boardId();
    context.checkVersion(
        request,
        MembershipManager.find(context, boardId, request.getMemberId())
            .orElse(Membership.getDefaultInstance()));
    return SetBoardMemberResponse.newBuilder()
        .setMembership(
            MembershipManager.give(context, boardId, request.getMemberId(), request.getRole()))
        .build();
  }

  private void removeBoardMember(WriteContext context, RemoveBoardMemberRequest request) {
    String boardId = boards.authorize(context, request.getBoardId()).boardId();
    MembershipManager.remove(context, boardId, request.getMemberId());
  }

  private Paginator.Page<Membership> listBoardMembers(
      ReadContext context, ListBoardMembersRequest request) {
    String boardId = boards.authorize(context, request.getBoardId()).boardId();
    return pages.list(context, request, AccessStores.MEMBERSHIP, MEMBERSHIPS.SCOPE_ID.eq(boardId));
  }

  private CreateBoardFieldResponse createBoardField(
      WriteContext context, CreateBoardFieldRequest request) {
    return CreateBoardFieldResponse.newBuilder()
        .setBoard(
            fields.add(
                context,
                boards.getForEditing(context, request, request.getBoardId()).value(),
                request.getField()))
        .build();
  }

  private CompletableFuture<Command<UpdateBoardFieldResponse>> planUpdateBoardField(
      Caller caller, UpdateBoardFieldRequest request) {
    return reader.offload(
        () ->
            Command.planned(
                reader,
                caller,
                context ->
                    updateBoardField(
                        request,
                        fields.planEdit(
                            context, boards.get(context, request.getBoardId()), request))));
  }

  private Command<UpdateBoardFieldResponse> updateBoardField(
      UpdateBoardFieldRequest request, BiFunction<WriteContext, Board, Board> edit) {
    return context ->
        UpdateBoardFieldResponse.newBuilder()
            .setBoard(
                edit.apply(
                    context, boards.getForEditing(context, request, request.getBoardId()).value()))
            .build();
  }

  private DeleteBoardFieldResponse deleteBoardField(
      WriteContext context, DeleteBoardFieldRequest request) {
    return DeleteBoardFieldResponse.newBuilder()
        .setBoard(
            fields.remove(
                context,
                boards.getForEditing(context, request, request.getBoardId()).value(),
                request.getKey()))
        .build();
  }
}
