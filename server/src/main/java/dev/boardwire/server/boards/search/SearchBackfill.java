package dev.boardwire.server.boards.search;

import static dev.boardwire.server.platform.schema.Tables.SEARCH_ENTRIES;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.tasks.Task;
import dev.boardwire.server.platform.tasks.TaskHandler;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * Indexes the cards and comments that a workspace had before search did. A migration schedules it.
 */
public record SearchBackfill(WriteExecutor writer, SearchIndex index) implements TaskHandler {
  private static final int STEP_ROWS = 100;

  @Override
  public String kind() {
    return "search catch-up";
  }

  @Override
  public Optional<Duration> run(Task task) {
    for (Store<?> store : List.of(BoardStores.CARD, BoardStores.COMMENT)) {
      String last = Ids.NONE;
      while (!last.isEmpty()) {
        String after = last;
        last =
            writer.run(Caller.system(task.workspaceId()), context -> step(context, store, after));
      }
    }
    return Optional.empty();
  }

  @Override
  public Duration maxRunTime() {
    return Duration.ofDays(1);
  }

  /** Returns the last id that it has seen to, or the empty string at the end. */
  private String step(WriteContext context, Store<?> store, String after) {
    Condition isMissing =
        DSL.notExists(
            DSL.selectOne()
                .from(SEARCH_ENTRIES)
                .where(SearchIndex.ENTRY.in(context), SEARCH_ENTRIES.ID.eq(store.idColumn())));
    List<String> ids =
        context.firstIds(
            store, store.idColumn().gt(after).and(isMissing), STEP_ROWS, store.idColumn());
    context.prefetch(store, ids);
    String last = "";
    for (int next = 0, bytes = 0; next < ids.size() && bytes < Limits.MEBIBYTE; next++) {
      last = ids.get(next);
      Message resource = context.get(store, last);
      index.add(context, resource);
      bytes += resource.getSerializedSize();
    }
    return last;
  }
}
