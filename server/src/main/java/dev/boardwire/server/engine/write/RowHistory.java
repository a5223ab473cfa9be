package dev.boardwire.server.engine.write;

import static dev.boardwire.server.platform.schema.Tables.PAST_ROWS;

import com.google.common.collect.Iterables;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Resource;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;

/** Whole things as they were at a revision, for what history needs and the log does not list. */
public final class RowHistory {
  /** The revision under which a staged board's first contents are kept. */
  public static final long IMPORTED = 0;

  private static final int COPIED_ROWS = 500;
  private static final int REMOVED_ROWS = 2000;

  /** Few, since each can be megabytes. */
  private static final int FETCHED_ROWS = 32;

  private static final String PUT =
      """
      insert into past_rows (workspace_id, board_id, revision, id, body)
      select ?::uuid, ?::uuid, ?, id::uuid, body from %s
      on conflict do nothing"""
          .formatted(Sql.given("id", "body bytea"));

  private RowHistory() {}

  public static void put(
      WriteContext context, String boardId, long revision, List<? extends Message> things) {
    if (things.isEmpty()) {
      return;
    }
    context
        .sql()
        .connection(
            connection ->
                new Pipeline(connection)
                    .add(
                        PUT,
                        context.workspaceId(),
                        boardId,
                        revision,
                        things.stream()
                            .map(resource -> ProtoFields.text(resource, "id"))
                            .toArray(String[]::new),
                        things.stream()
                            .map(resource -> Events.wrap(resource).toByteArray())
                            .toArray(byte[][]::new))
                    .run());
  }

  /** Keeps things as the change leaves them. */
  static void copy(WriteContext context, String boardId, Store<?> store, Collection<String> ids) {
    RowBatcher<Message> steps =
        new RowBatcher<>(step -> put(context, boardId, context.revision(), step));
    for (List<String> some : Iterables.partition(ids, COPIED_ROWS)) {
      context.scan(
          store,
          Sql.isAnyOf(store.idColumn(), some),
          row -> {
            steps.add(row);
            return true;
          });
    }
    steps.finish();
  }

  public static void read(
      ReadContext context, String boardId, long revision, Consumer<Message> consumer) {
    try (var rows =
        context
            .sql()
            .select(PAST_ROWS.BODY)
            .from(PAST_ROWS)
            .where(onBoard(context.workspaceId(), boardId), PAST_ROWS.REVISION.eq(revision))
            .fetchSize(FETCHED_ROWS)
            .fetchLazy()) {
      for (var row : rows) {
        Events.contentOf(Resource.parseFrom(row.value1())).ifPresent(consumer);
      }
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException("A past row is damaged", exception);
    }
  }

  public static Condition onBoard(String workspaceId, String boardId) {
    return PAST_ROWS.WORKSPACE_ID.eq(workspaceId).and(PAST_ROWS.BOARD_ID.eq(boardId));
  }

  public static void remove(
      WriteContext context, Collection<String> ids, Predicate<String> isBoardInReach) {
    // The workspace is kept from the planner, which might otherwise walk all its rows by the key.
    Condition ofThem =
        Sql.isAnyOf(PAST_ROWS.ID, ids)
            .and("{0}::text = {1}", PAST_ROWS.WORKSPACE_ID, DSL.val(context.workspaceId()));
    DSLContext sql = context.sql();
    List<String> boardIds =
        sql
            .selectDistinct(PAST_ROWS.BOARD_ID)
            .from(PAST_ROWS)
            .where(ofThem)
            .fetch(PAST_ROWS.BOARD_ID)
            .stream()
            .filter(isBoardInReach)
            .toList();
    if (!boardIds.isEmpty()) {
      sql.deleteFrom(PAST_ROWS).where(ofThem, Sql.isAnyOf(PAST_ROWS.BOARD_ID, boardIds)).execute();
    }
  }

  /** Removes a part of a board's, and tells whether there may be more. */
  public static boolean removeSomeOf(WriteContext context, String boardId) {
    return Sql.deleteSome(
            context.sql(), PAST_ROWS, onBoard(context.workspaceId(), boardId), REMOVED_ROWS)
        == REMOVED_ROWS;
  }
}
