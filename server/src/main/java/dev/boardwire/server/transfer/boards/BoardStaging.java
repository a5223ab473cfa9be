package dev.boardwire.server.transfer.boards;

import static dev.boardwire.server.platform.schema.Tables.SEARCH_ENTRIES;

import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardAutomations;
import dev.boardwire.server.boards.board.RootResource;
import dev.boardwire.server.boards.counts.EpicTree;
import dev.boardwire.server.boards.counts.WipLimits;
import dev.boardwire.server.boards.links.LinkTracker;
import dev.boardwire.server.boards.resource.ActivityTracker;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.search.SearchIndex;
import dev.boardwire.server.boards.trash.PurgeTask;
import dev.boardwire.server.content.files.FileStore;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.RowHistory;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.v1.Attachment;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Lane;
import dev.boardwire.v1.ScopeRole;
import dev.boardwire.v1.TrashKind;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/**
 * Builds a large board out of sight, in many small commands, and then shows it in one.
 *
 * <p>Until then the board counts as deleted, with a purge scheduled that each step puts off. So
 * whatever stops the work, a crash included, what was staged is cleared away.
 */
public final class BoardStaging {
  private static final Duration TIMEOUT = Duration.ofMinutes(10);
  private static final int ROWS_WORTH_ANALYSING = 5000;

  private final BoardResources resources;
  private final SearchIndex search;
  private final Database database;
  private final BoardAutomations automations;

  public BoardStaging(
      BoardResources resources,
      SearchIndex search,
      Database database,
      BoardAutomations automations) {
    this.automations = automations;
    this.search = search;
    this.resources = resources;
    this.database = database;
  }

  public BoardAutomations automations() {
    return automations;
  }

  /** Starts a board with the given one's id, editable fields and custom fields. */
  public Board begin(WriteContext context, Board given, int lastCardNumber) {
    Board board =
        withTimesOf(
                given,
                context.stampNew(
                    resources.get(RootResource.class).prepare(context, given, given.getId())))
            .toBuilder()
            .addAllFields(given.getFieldsList())
            .setDeleteTime(context.time())
            .build();
    context.insertWithoutEvent(BoardStores.BOARD, board);
    BoardTally tally = context.get(BoardStores.TALLY, board.getId());
    context.saveWithoutEvent(
        BoardStores.TALLY, tally.toBuilder().setLastCardNumber(lastCardNumber).build());
    context.schedule(purgeOf(context, board.getId()), TIMEOUT);
    return board;
  }

  /**
   * Adds parts that have their ids, ranks and counts, each after whatever holds it. One keeps the
   * times that it has.
   */
  public int add(WriteContext context, String boardId, List<Message> rows) {
    requireAlive(context, boardId);
    context.schedule(purgeOf(context, boardId), TIMEOUT);
    if (rows.stream().anyMatch(row -> row instanceof Card card && card.getBlockerIdsCount() > 0)) {
      LinkTracker.noteBlockerOn(context, boardId);
    }
    List<Message> stored =
        rows.stream().map(row -> insert(context, resources.of(row), row)).toList();
    RowHistory.put(
        context,
        boardId,
        RowHistory.IMPORTED,
        stored.stream().filter(row -> resources.replicated().contains(resources.of(row))).toList());
    return rows.size();
  }

  private <M extends Message> Message insert(
      WriteContext context, BoardResource<M> kind, Message given) {
    M row =
        kind.cast(
            given instanceof Lane lane
                ? WipLimits.withCardCount(lane, lane.getCardCount())
                : given);
    if (given instanceof Attachment attachment) {
      FileStore.requireWhole(context, attachment.getSha256(), attachment.getSizeBytes());
    }
    M stamped = withTimesOf(row, context.stampNew(row));
    context.insertWithoutEvent(kind.store, stamped);
    search.add(context, stamped);
    return stamped;
  }

  private static <M extends Message> M withTimesOf(M given, M stamped) {
    return ProtoFields.edit(
        stamped,
        builder ->
            CommonField.TIMES.forEach(
                time ->
                    time.get(given, Timestamp.class).ifPresent(value -> time.set(builder, value))));
  }

  /** Updates the planner's statistics, which would otherwise lag behind this many new rows. */
  public void analyse(long addedRows) {
    if (addedRows >= ROWS_WORTH_ANALYSING) {
      Stream.concat(
              resources.all().stream().map(kind -> kind.store.table()), Stream.of(SEARCH_ENTRIES))
          .forEach(table -> database.sql().execute("analyze (skip_locked) {0}", table));
    }
  }

  /** Shows the board, with the caller as its admin. */
  public void publish(WriteContext context, String boardId) {
    requireAlive(context, boardId);
    Board board = context.get(BoardStores.BOARD, boardId).toBuilder().clearDeleteTime().build();
    context.saveWithoutEvent(BoardStores.BOARD, board);
    context.record(Events.of(EventType.EVENT_TYPE_CREATED, boardId, board));
    context.record(Events.reload(boardId));
    MembershipManager.set(
        context, boardId, context.caller().memberId(), ScopeRole.SCOPE_ROLE_ADMIN);
    EpicTree.countImported(context, boardId);
    ActivityTracker.onBoard(context, boardId);
    context.cancel(purgeOf(context, boardId));
  }

  /** Clears away what was staged, now. It leaves alone a board that has been shown. */
  public boolean abandon(WriteContext context, String boardId) {
    context.schedule(purgeOf(context, boardId), Duration.ZERO);
    return true;
  }

  private static void requireAlive(WriteContext context, String boardId) {
    if (context.find(BoardStores.TALLY, boardId).isEmpty()) {
      throw Refusal.unavailable("The import stalled for too long, and has been cleared away");
    }
  }

  private static Task purgeOf(ReadContext context, String boardId) {
    return PurgeTask.taskFor(context, TrashKind.TRASH_KIND_BOARD, boardId, List.of());
  }
}
