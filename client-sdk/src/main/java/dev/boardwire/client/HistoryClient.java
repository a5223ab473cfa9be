package dev.boardwire.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.HistoryServiceGrpc;
import dev.boardwire.v1.ListActivityRequest;
import dev.boardwire.v1.LoadPastBoardRequest;
import dev.boardwire.v1.RedoRequest;
import dev.boardwire.v1.RedoResponse;
import dev.boardwire.v1.RestoreBoardRequest;
import dev.boardwire.v1.RestoreBoardResponse;
import dev.boardwire.v1.UndoRequest;
import dev.boardwire.v1.UndoResponse;
import java.util.concurrent.CompletableFuture;

/** A board's activity and its past, undo and redo. */
public final class HistoryClient extends HistoryCalls {
  HistoryClient(Transport transport) {
    super(transport);
  }

  /** Lists a board's changes, newest first. */
  public Listing<Change> listActivity(String boardId) {
    return listActivity(ListActivityRequest.newBuilder().setBoardId(boardId).build());
  }

  /** Reads a whole board as it was at a revision. */
  public BoardContent load(String boardId, long revision) {
    return transport.retry(
        transport.attempts(),
        attempt -> {
          Replica replica = new Replica();
          BlockingStream.fetch(
              attempt,
              HistoryServiceGrpc.getLoadPastBoardMethod(),
              Transport.options(transport.deadline()),
              LoadPastBoardRequest.newBuilder().setBoardId(boardId).setRevision(revision).build(),
              response -> replica.add(response.getPage()));
          return replica.content();
        });
  }

  /** Loads a board as it was at a revision, without blocking. */
  public CompletableFuture<BoardContent> loadAsync(String boardId, long revision) {
    return transport.inBackground(() -> load(boardId, revision));
  }

  /** Makes a board as it was at a revision, in one new change. */
  @CanIgnoreReturnValue
  public RestoreBoardResponse restoreBoard(String boardId, long revision) {
    return restoreBoard(
        RestoreBoardRequest.newBuilder().setBoardId(boardId).setRevision(revision).build());
  }

  /** Lists a table's changes, newest first. */
  public Listing<Change> listTableActivity(String tableId) {
    return listActivity(ListActivityRequest.newBuilder().setTableId(tableId).build());
  }

  /** Lists a record's changes, newest first. It may be in the trash. */
  public Listing<Change> listRecordActivity(String tableId, String recordId) {
    return listActivity(
        ListActivityRequest.newBuilder().setTableId(tableId).setResourceId(recordId).build());
  }

  /** Takes back the caller's latest change to a board. */
  @CanIgnoreReturnValue
  public UndoResponse undo(String boardId) {
    return undo(UndoRequest.newBuilder().setBoardId(boardId).build());
  }

  /** Takes back the caller's latest undo on a board. */
  @CanIgnoreReturnValue
  public RedoResponse redo(String boardId) {
    return redo(RedoRequest.newBuilder().setBoardId(boardId).build());
  }

  /** Takes back the caller's latest change to a table. */
  @CanIgnoreReturnValue
  public UndoResponse undoInTable(String tableId) {
    return undo(UndoRequest.newBuilder().setTableId(tableId).build());
  }

  /** Takes back the caller's latest undo on a table. */
  @CanIgnoreReturnValue
  public RedoResponse redoInTable(String tableId) {
    return redo(RedoRequest.newBuilder().setTableId(tableId).build());
  }
}
