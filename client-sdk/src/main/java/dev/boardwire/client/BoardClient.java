package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.BoardServiceGrpc;
import dev.boardwire.v1.CreateBoardFieldRequest;
import dev.boardwire.v1.CreateBoardRequest;
import dev.boardwire.v1.CreateBoardResponse;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ListBoardsRequest;
import dev.boardwire.v1.LoadBoardRequest;
import dev.boardwire.v1.Membership;
import dev.boardwire.v1.RemoveBoardMemberRequest;
import dev.boardwire.v1.RemoveBoardMemberResponse;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.SetBoardMemberRequest;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Creates, loads and changes boards, and decides who is on them. */
public final class BoardClient extends BoardCalls {
  BoardClient(Transport transport) {
    super(transport);
  }

  /** Creates a board with these lanes, all at once. */
  @CanIgnoreReturnValue
  public CreateBoardResponse create(String name, List<String> laneNames) {
    return create(
        CreateBoardRequest.newBuilder()
            .setBoard(Board.newBuilder().setName(name))
            .addAllLanes(
                laneNames.stream().map(lane -> Lane.newBuilder().setName(lane).build()).toList())
            .build());
  }

  /** Follows who is watching a board, as rows with the column "member". Close it when done. */
  public LiveGrid liveWatchers(String boardId, LiveGrid.Listener listener) {
    return new GridClient(transport)
        .select("watchers")
        .withoutView()
        .within(Where.reference("board").is(boardId))
        .pageSize(1000)
        .live(listener);
  }

  /** Creates a board with no lanes. */
  @CanIgnoreReturnValue
  public Board create(String name) {
    return create(
            CreateBoardRequest.newBuilder().setBoard(Board.newBuilder().setName(name)).build())
        .getBoard();
  }

  /** Lists the unarchived boards that have a name, in any case. */
  public Listing<Board> named(String name) {
    return list(ListBoardsRequest.newBuilder().setName(name).build());
  }

  /** Adds a member to a board, or changes their role on it. */
  @CanIgnoreReturnValue
  public Membership setMember(String boardId, String memberId, ScopeRole role) {
    return setMember(
            SetBoardMemberRequest.newBuilder()
                .setBoardId(boardId)
                .setMemberId(memberId)
                .setRole(role)
                .build())
        .getMembership();
  }

  /** Takes a member off a board. */
  @CanIgnoreReturnValue
  public RemoveBoardMemberResponse removeMember(String boardId, String memberId) {
    return removeMember(
        RemoveBoardMemberRequest.newBuilder().setBoardId(boardId).setMemberId(memberId).build());
  }

  /** Reads a whole board, as of one revision. */
  public BoardContent load(String boardId) {
    return load(transport, boardId).content();
  }

  /** Loads a board with its contents, without blocking. */
  public CompletableFuture<BoardContent> loadAsync(String boardId) {
    return transport.inBackground(() -> load(boardId));
  }

  /** Loads a board, and keeps the copy current until it is closed. */
  public LiveBoard live(String boardId) {
    return live(boardId, (board, change) -> {});
  }

  /** Keeps a replica of a board, with a listener that hears of every change after the load. */
  public LiveBoard live(String boardId, LiveBoard.Listener listener) {
    return LiveBoard.open(transport, boardId, listener);
  }

  /** Keeps a replica of a board, without blocking for the load. */
  public CompletableFuture<LiveBoard> liveAsync(String boardId, LiveBoard.Listener listener) {
    return transport.inBackground(() -> live(boardId, listener), LiveBoard::close);
  }

  static Replica load(Transport transport, String boardId) {
    return transport.retry(transport.attempts(), attempt -> loadOnce(transport, boardId, attempt));
  }

  static Replica loadOnce(Transport transport, String boardId, Attempts attempt) {
    Replica replica = new Replica();
    BlockingStream.fetch(
        attempt,
        BoardServiceGrpc.getLoadBoardMethod(),
        Transport.options(transport.deadline()),
        LoadBoardRequest.newBuilder().setBoardId(boardId).build(),
        replica::add);
    return replica;
  }

  /** Adds a custom field to a board's cards. {@link TableClient#field} starts one. */
  @CanIgnoreReturnValue
  public Board createField(String boardId, FieldDefinition.Builder field) {
    return createField(
            CreateBoardFieldRequest.newBuilder().setBoardId(boardId).setField(field).build())
        .getBoard();
  }
}
