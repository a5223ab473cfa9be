package dev.boardwire.server.boards.history;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.board.BoardLoader;
import dev.boardwire.server.boards.cards.RejectedValues;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.LogScanner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.concurrent.WorkerPool;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.PacedStream;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.HistoryServiceGrpc;
import dev.boardwire.v1.ListActivityRequest;
import dev.boardwire.v1.ListActivityResponse;
import dev.boardwire.v1.LoadPastBoardRequest;
import dev.boardwire.v1.LoadPastBoardResponse;
import dev.boardwire.v1.RedoRequest;
import dev.boardwire.v1.RedoResponse;
import dev.boardwire.v1.RestoreBoardRequest;
import dev.boardwire.v1.RestoreBoardResponse;
import dev.boardwire.v1.UndoRequest;
import dev.boardwire.v1.UndoResponse;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;

/** Serves history. Replays run on threads of their own, and never under a workspace's lock. */
public final class HistoryGrpcService implements RpcService, AutoCloseable {
  private static final int MOST_TRIES = 5;

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final BoardResources parts;
  private final BoardReplayer pasts;
  private final WorkerPool workers = new WorkerPool("readings of history", 2, 256);

  public HistoryGrpcService(
      WriteExecutor writer,
      ReadExecutor reader,
      Paginator pages,
      BoardResources parts,
      BoardReplayer pasts) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.parts = parts;
    this.pasts = pasts;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.read(HistoryServiceGrpc.getListActivityMethod(), this::listActivity);
    rpcs.readStream(HistoryServiceGrpc.getLoadPastBoardMethod(), this::loadPastBoard);
    rpcs.async(HistoryServiceGrpc.getRestoreBoardMethod(), this::restoreBoard);
    rpcs.async(HistoryServiceGrpc.getUndoMethod(), this::undo);
    rpcs.async(HistoryServiceGrpc.getRedoMethod(), this::redo);
  }

  private ListActivityResponse listActivity(ReadContext reading, ListActivityRequest request) {
    String boardId = parts.boards().open(reading, request.getBoardId()).boardId();
    long through = pages.positionIn(reading, request).map(Long::valueOf).orElse(reading.revision());
    Paginator.Page<dev.boardwire.v1.Change> page =
        pages.collect(
            reading,
            request,
            taker -> readActivity(reading, boardId, request.getCardId(), through, taker),
            last -> Long.toString(last.getRevision() - 1));
    return ListActivityResponse.newBuilder()
        .addAllChanges(page.items())
        .setNextPageToken(page.nextToken())
        .build();
  }

  private void readActivity(
      ReadContext reading,
      String boardId,
      String cardId,
      long through,
      Predicate<dev.boardwire.v1.Change> taker) {
    if (cardId.isEmpty()) {
      new LogScanner(reading, 0, through)
          .newestFirst(
              Set.of(boardId),
              showing(reading, event -> event.getBoardId().equals(boardId), taker));
      return;
    }
    if (reading
        .find(BoardStores.CARD, cardId)
        .filter(card -> card.getBoardId().equals(boardId))
        .isEmpty()) {
      throw Refusal.notFound("card", cardId);
    }
    Set<String> ids = parts.idsUnder(reading, parts.cards(), cardId);
    LogScanner.about(
        reading,
        ids,
        through,
        showing(
            reading,
            event ->
                Events.subjectOf(event)
                    .filter(thing -> ids.contains(ProtoFields.text(thing, "id")))
                    .isPresent(),
            taker));
  }

  private static Predicate<dev.boardwire.v1.Change> showing(
      ReadContext reading, Predicate<Event> isWanted, Predicate<dev.boardwire.v1.Change> taker) {
    return change -> {
      List<Event> shown =
          change.getEventsList().stream()
              .filter(
                  event ->
                      event.getType() != EventType.EVENT_TYPE_DERIVED
                          && !event.getCarried()
                          && !event.getResource().getSnapshot().getAutomatic()
                          && isWanted.test(event)
                          && reading.rights().maySee(event))
              .toList();
      return shown.isEmpty()
          || taker.test(change.toBuilder().clearEvents().addAllEvents(shown).build());
    };
  }

  private void loadPastBoard(
      ReadContext reading,
      LoadPastBoardRequest request,
      PacedStream<LoadPastBoardResponse> stream) {
    try (HistoricalBoard past =
        pasts.at(
            reading,
            parts.boards().open(reading, request.getBoardId()).boardId(),
            request.getRevision())) {
      past.sendTo(
          new BoardLoader(
              past.board(),
              request.getRevision(),
              page -> stream.send(LoadPastBoardResponse.newBuilder().setPage(page).build())));
    }
  }

  private CompletableFuture<RestoreBoardResponse> restoreBoard(
      Caller caller, RestoreBoardRequest request) {
    return planAndApply(
        caller,
        request,
        request.getBoardId(),
        (reading, board) -> {
          try (HistoricalBoard past = pasts.at(reading, board.getId(), request.getRevision())) {
            RestorePlan rollback = new RestorePlan(reading, parts, board, past);
            return change -> {
              rollback.seen.requireUnchanged(change);
              RejectedValues misfits;
              try {
                misfits = Restoration.apply(change, parts, rollback.targets);
              } catch (Refusal.ChangeTooLarge tooLarge) {
                throw RestorePlan.tooLarge();
              }
              if (!request.getDropValues()) {
                misfits.requireNone("Restore it into a new board, or with drop_values");
              }
              return RestoreBoardResponse.newBuilder()
                  .addAllWarnings(rollback.warnings())
                  .addAllWarnings(misfits.warning().stream().toList())
                  .setRevision(change.revision())
                  .build();
            };
          }
        });
  }

  private CompletableFuture<UndoResponse> undo(Caller caller, UndoRequest request) {
    return reverse(
        caller,
        request,
        false,
        (reversed, revision) ->
            UndoResponse.newBuilder().setUndoneRevision(reversed).setRevision(revision).build());
  }

  private CompletableFuture<RedoResponse> redo(Caller caller, RedoRequest request) {
    return reverse(
        caller,
        request,
        true,
        (reversed, revision) ->
            RedoResponse.newBuilder().setRedoneRevision(reversed).setRevision(revision).build());
  }

  private <R extends Message> CompletableFuture<R> reverse(
      Caller caller, Message request, boolean isRedo, BiFunction<Long, Long, R> response) {
    return planAndApply(
        caller,
        request,
        ProtoFields.text(request, "board_id"),
        (reading, board) -> {
          UndoStack stack = new UndoStack(reading, parts, board.getId());
          UndoPlan reversal =
              new UndoPlan(
                  stack,
                  stack
                      .top(isRedo)
                      .orElseThrow(
                          () ->
                              new Refusal(
                                  ErrorReason.ERROR_REASON_NOTHING_TO_UNDO,
                                  "You have nothing to "
                                      + (isRedo ? "redo" : "undo")
                                      + " on this board")),
                  pasts);
          return change -> response.apply(reversal.apply(change, isRedo), change.revision());
        });
  }

  /** Makes a command in a read, and makes it afresh if the board changes before it is applied. */
  private <R extends Message> CompletableFuture<R> planAndApply(
      Caller caller,
      Message request,
      String boardId,
      BiFunction<ReadContext, Board, Command<R>> planning) {
    return workers.submit(
        () -> {
          for (int tries = 1; ; tries++) {
            Command<R> command =
                plan(
                    caller,
                    reading -> planning.apply(reading, parts.boards().get(reading, boardId)));
            try {
              return WorkerPool.await(
                  writer.<R>submit(
                      caller,
                      request,
                      change -> {
                        parts.boards().open(change, boardId);
                        return command.apply(change);
                      }));
            } catch (Refusal refusal) {
              if (refusal.reason() != ErrorReason.ERROR_REASON_STALE_VERSION
                  || tries == MOST_TRIES) {
                throw refusal;
              }
            }
          }
        });
  }

  /** A refusal goes by way of the writer, since the request may be the repeat of a success. */
  private <R> Command<R> plan(Caller caller, Function<ReadContext, Command<R>> planning) {
    try {
      return reader.run(caller, planning);
    } catch (Refusal refusal) {
      return change -> {
        throw refusal;
      };
    }
  }

  @Override
  public void close() {
    workers.close();
  }
}
