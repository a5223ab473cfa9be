package dev.boardwire.server.boards.trash;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.TRASH_ITEMS;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import dev.boardwire.server.access.members.MembershipManager;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.resource.BoardResource;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.search.SearchIndex;
import dev.boardwire.server.content.files.FileStore;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.LogRedactor;
import dev.boardwire.server.engine.write.RowHistory;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jooq.DSLContext;

/**
 * Destroys a deleted thing, innermost parts first, and blanks their content in the log. Each step
 * is a small command of its own, so other writes go on between them.
 */
public final class PurgeTask implements TaskHandler {
  private static final String KIND = "purge";
  private static final int STEP_ROWS = 200;
  private static final int STEPS_PER_RUN = 50;

  private final WriteExecutor writer;
  private final BoardResources resources;
  private final Copies copies;

  /** What other features have copied out of cards. */
  public interface Copies {
    /** Blanks a part of it, and tells whether there was any, and so may be more. */
    boolean erase(WriteContext context, Set<String> cardIds, Predicate<String> isBoardInReach);

    /** Erases what the gates of these lanes showed of cards that were purged elsewhere. */
    boolean eraseAtGates(WriteContext context, Set<String> laneIds);
  }

  public PurgeTask(WriteExecutor writer, BoardResources resources, Copies copies) {
    this.copies = copies;
    this.writer = writer;
    this.resources = resources;
  }

  /**
   * The payload is the kind, and then the boards to which the actor's token was limited, if any.
   */
  public static Task taskFor(
      ReadContext context, TrashKind kind, String id, List<String> tokenScopes) {
    String payload =
        Stream.concat(Stream.of(kind.name()), tokenScopes.stream()).collect(joining(" "));
    return new Task(context.workspaceId(), KIND, id, ByteString.copyFromUtf8(payload));
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Optional<Duration> run(Task task) {
    Caller system = Caller.system(task.workspaceId());
    List<String> payload = List.of(task.payload().toStringUtf8().split(" ", -1));
    BoardResource<?> root = resources.of(TrashKind.valueOf(payload.get(0)));
    List<String> tokenScopes = payload.subList(1, payload.size());
    String id = task.key();
    Optional<Duration> wait = writer.run(system, context -> begin(context, root, id));
    if (wait.isEmpty() || !wait.get().isZero()) {
      return wait;
    }
    int steps = 0;
    for (BoardResource<?> kind : Lists.reverse(resources.all())) {
      while (kind.isUnder(root)
          && writer.run(system, context -> step(context, kind, root, id, tokenScopes))) {
        if (++steps == STEPS_PER_RUN) {
          return Optional.of(Duration.ZERO);
        }
      }
    }
    return Optional.empty();
  }

  /** Passes the point of no return, or says how long that must wait, or that it never will be. */
  private static Optional<Duration> begin(WriteContext context, BoardResource<?> root, String id) {
    if (context.find(root.store, id).filter(row -> CommonField.DELETE_TIME.isSet(row)).isEmpty()) {
      return Optional.empty();
    }
    TrashItem item = context.find(TrashBin.ITEM, id).orElse(null);
    if (item != null) {
      Instant purgeTime = Times.toInstant(item.getPurgeTime());
      if (purgeTime.isAfter(context.now())) {
        return Optional.of(Duration.between(context.now(), purgeTime));
      }
      Trash.condemn(context, root, item);
    }
    // An import that is still staging this board learns from this that it is too late.
    context.deleteWithoutEvent(BoardStores.TALLY, id);
    return Optional.of(Duration.ZERO);
  }

  /**
   * Asked for the cards of a board's lanes, the planner would look through the workspace's for each
   * step.
   */
  private List<String> nextIds(
      WriteContext context, BoardResource<?> kind, BoardResource<?> root, String rootId) {
    return kind.equals(resources.cards()) && root.equals(resources.boards())
        ? context.inIndexOrder(
            () -> context.firstIds(kind.store, CARDS.BOARD_ID.eq(rootId), STEP_ROWS, CARDS.NUMBER))
        : context.firstIds(kind.store, kind.under(context, root, rootId, false), STEP_ROWS);
  }

  /** Tells whether there may be more of this kind of part. */
  private boolean step(
      WriteContext context,
      BoardResource<?> kind,
      BoardResource<?> root,
      String rootId,
      List<String> tokenScopes) {
    Store<?> store = kind.store;
    Set<String> ids = Set.copyOf(nextIds(context, kind, root, rootId));
    if (ids.isEmpty()) {
      return false;
    }
    if (kind.dropSomeReferencesTo(context, ids)) {
      return true;
    }
    PurgeReach reach =
        new PurgeReach(context, root.locate(context, rootId).orElseThrow(), tokenScopes);
    if (kind.equals(resources.cards()) && copies.erase(context, ids, reach)) {
      return true;
    }
    if (kind.equals(resources.lanes()) && copies.eraseAtGates(context, ids)) {
      return true;
    }
    boolean hasMore = LogRedactor.blank(context, ids, reach);
    if (kind.equals(resources.of(BoardStores.ATTACHMENT))) {
      reach.spared().forEach(boardId -> FileStore.keepForHistory(context, boardId, ids));
    }
    if (hasMore
        || (kind.equals(resources.boards()) && FileStore.releaseSomeFromHistory(context, rootId))) {
      return true;
    }
    if (kind.equals(resources.boards())
        && MembershipManager.removeSome(context, rootId, STEP_ROWS)) {
      return true;
    }
    if (kind.equals(resources.boards()) && RowHistory.removeSomeOf(context, rootId)) {
      return true;
    }
    kind.beforePurge(context, ids);
    SearchIndex.remove(context, ids);
    DSLContext sql = context.sql();
    sql.deleteFrom(store.table())
        .where(store.in(context), Sql.isAnyOf(store.idColumn(), ids))
        .execute();
    sql.deleteFrom(TRASH_ITEMS)
        .where(TrashBin.ITEM.in(context), Sql.isAnyOf(TRASH_ITEMS.ID, ids))
        .execute();
    return ids.size() == STEP_ROWS;
  }
}
