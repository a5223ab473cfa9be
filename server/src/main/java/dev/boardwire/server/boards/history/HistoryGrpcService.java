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
import dev.boardwire.server.tables.history.TableUndoPlan;
import dev.boardwire.server.tables.schema.TableManager;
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
import java.util.function.Predicate;

/** Serves history. Replays run on threads of their own, and never under a workspace's lock. */
public final class HistoryGrpcService implements RpcService, AutoCloseable {
  private static final int MAX_TRIES = 5;

  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final BoardResources resources;
  private final BoardReplayer replayer;
  private final WorkerPool workers = new WorkerPool("readings of history", 2, 256);

  public HistoryGrpcService(
      WriteExecutor writer,
      ReadExecutor reader,
      Paginator pages,
      BoardResources resources,
      BoardReplayer replayer) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.resources = resources;
    this.replayer = replayer;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.read(HistoryServiceGrpc.getListActivityMethod(), this::listActivity);
    rpcs.readStream(HistoryServiceGrpc.getLoadPastBoardMethod(), this::loadPastBoard);
    rpcs.async(HistoryServiceGrpc.getRestoreBoardMethod(), this::restoreBoard);
    rpcs.async(HistoryServiceGrpc.getUndoMethod(), this::undo);
    rpcs.async(HistoryServiceGrpc.getRedoMethod(), this::redo);
  }

  private ListActivityResponse listActivity(ReadContext context, ListActivityRequest request) {
    String scopeId =
        request.getTableId().isEmpty()
            ? resources.boards().authorize(context, request.getBoardId()).boardId()
            : TableManager.openInstead(context, request).getId();
    long through = pages.positionIn(context, request).map(Long::valueOf).orElse(context.revision());
    Paginator.Page<dev.boardwire.v1.Change> page =
        pages.collect(
            context,
            request,
            visitor -> readActivity(context, scopeId, request, through, visitor),
            last -> Long.toString(last.getRevision() - 1));
    return ListActivityResponse.newBuilder()
        .addAllChanges(page.items())
        .setNextPageToken(page.nextToken())
        .build();
  }

  private void readActivity(
      ReadContext context,
      String scopeId,
      ListActivityRequest request,
      long through,
      Predicate<dev.boardwire.v1.Change> visitor) {
    String cardId = request.getCardId();
    String resourceId = request.getResourceId();
    if (!resourceId.isEmpty()) {
      if (!cardId.isEmpty()) {
        throw Refusal.invalid("resource_id", "cannot be given with a card_id");
      }
      LogScanner.about(
          context,
          Set.of(resourceId),
          through,
          showing(
              context,
              event ->
                  Events.scopeOf(event).equals(scopeId)
                      && Events.subjectOf(event)
                          .filter(resource -> ProtoFields.text(resource, "id").equals(resourceId))
                          .isPresent(),
              visitor));
      return;
    }
    if (cardId.isEmpty()) {
      new LogScanner(context, 0, through)
          .newestFirst(
              Set.of(scopeId),
              showing(context, event -> Events.scopeOf(event).equals(scopeId), visitor));
      return;
    }
    if (context
        .find(BoardStores.CARD, cardId)
        .filter(card -> card.getBoardId().equals(scopeId))
        .isEmpty()) {
      throw Refusal.notFound("card", cardId);
    }
    Set<String> ids = resources.idsUnder(context, resources.cards(), cardId);
    LogScanner.about(
        context,
        ids,
        through,
        showing(
            context,
            event ->
                Events.subjectOf(event)
                    .filter(resource -> ids.contains(ProtoFields.text(resource, "id")))
                    .isPresent(),
            visitor));
  }

  private static Predicate<dev.boardwire.v1.Change> showing(
      ReadContext context, Predicate<Event> isWanted, Predicate<dev.boardwire.v1.Change> visitor) {
    return change -> {
      List<Event> shown =
          change.getEventsList().stream()
              .filter(
                  event ->
                      event.getType() != EventType.EVENT_TYPE_DERIVED
                          && !event.getCarried()
                          && !event.getResource().getSnapshot().getAutomatic()
                          && isWanted.test(event)
                          && context.rights().maySee(event))
              .toList();
      return shown.isEmpty()
          || visitor.test(change.toBuilder().clearEvents().addAllEvents(shown).build());
    };
  }

  private void loadPastBoard(
      ReadContext context,
      LoadPastBoardRequest request,
      PacedStream<LoadPastBoardResponse> stream) {
    try (HistoricalBoard past =
        replayer.at(
            context,
            resources.boards().authorize(context, request.getBoardId()).boardId(),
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
        (context, board) -> {
          try (HistoricalBoard past = replayer.at(context, board.getId(), request.getRevision())) {
            RestorePlan rollback = new RestorePlan(context, resources, board, past);
            return change -> {
              rollback.seen.requireUnchanged(change);
              RejectedValues rejected;
              try {
                rejected = Restoration.apply(change, resources, rollback.targets);
              } catch (Refusal.ChangeTooLarge tooLarge) {
                throw RestorePlan.tooLarge();
              }
              if (!request.getDropValues()) {
                rejected.requireNone("Restore it into a new board, or with drop_values");
              }
              return RestoreBoardResponse.newBuilder()
                  .addAllWarnings(rollback.warnings())
                  .addAllWarnings(rejected.warning().stream().toList())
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
    if (!ProtoFields.text(request, "table_id").isEmpty()) {
      return workers.submit(
          () -> {
            Command<R> command =
                Command.planned(
                    reader,
                    caller,
                    context -> {
                      TableUndoPlan reversal =
                          new TableUndoPlan(
                              context, TableManager.openInstead(context, request).getId(), isRedo);
                      return change -> response.apply(reversal.apply(change), change.revision());
                    });
            return WorkerPool.await(
                writer.<R>submit(
                    caller,
                    request,
                    change -> {
                      TableManager.openInstead(change, request);
                      return command.apply(change);
                    }));
          });
    }
    return planAndApply(
        caller,
        request,
        ProtoFields.text(request, "board_id"),
        (context, board) -> {
          UndoStack stack = new UndoStack(context, resources, board.getId());
          UndoPlan reversal = new UndoPlan(stack, stack.top(isRedo), replayer);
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
                Command.planned(
                    reader,
                    caller,
                    context -> planning.apply(context, resources.boards().get(context, boardId)));
            try {
              return WorkerPool.await(
                  writer.<R>submit(
                      caller,
                      request,
                      change -> {
                        resources.boards().authorize(change, boardId);
                        return command.apply(change);
                      }));
            } catch (Refusal refusal) {
              if (refusal.reason() != ErrorReason.ERROR_REASON_STALE_VERSION
                  || tries == MAX_TRIES) {
                throw refusal;
              }
            }
          }
        });
  }

  @Override
  public void close() {
    workers.close();
  }
}
