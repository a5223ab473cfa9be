package dev.boardwire.server.engine.feed;

import static dev.boardwire.server.platform.schema.Tables.PRESENCES;

import com.google.common.collect.ConcurrentHashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import com.google.common.collect.Sets;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import io.grpc.Context;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import org.jooq.DSLContext;
import org.jooq.Record1;
import org.jooq.Select;
import org.jooq.Table;
import org.jooq.impl.DSL;

/** Tells the other nodes who watches which board here. What a node stops saying lapses. */
public final class PresenceTracker implements AutoCloseable {
  private static final Duration LEASE = Duration.ofSeconds(30);
  private static final Duration RENEWAL = Duration.ofSeconds(10);

  private record Presence(String workspaceId, String boardId, String memberId) {}

  private final String nodeId = Ids.next();
  private final DSLContext sql;
  private final Clock clock;
  private final Multiset<Presence> watching = ConcurrentHashMultiset.create();
  private final PeriodicRunner ticker =
      new PeriodicRunner("note of who watches", Duration.ofMillis(500), this::publish);
  private Set<Presence> published = Set.of();
  private Instant renewAt = Instant.MIN;

  public PresenceTracker(Database database, Clock clock) {
    sql = database.sql();
    this.clock = clock;
  }

  public void start() {
    ticker.start();
  }

  /** Counts a caller as present until their call ends. */
  void note(Context call, Caller caller, String boardId) {
    Presence presence = new Presence(caller.workspaceId(), boardId, caller.memberId());
    watching.add(presence);
    call.addListener(ended -> watching.remove(presence), Runnable::run);
  }

  public static Select<Record1<String>> watchersOf(ReadContext context, String boardId) {
    return DSL.select(PRESENCES.MEMBER_ID)
        .from(PRESENCES)
        .where(
            PRESENCES.WORKSPACE_ID.eq(context.workspaceId()),
            PRESENCES.BOARD_ID.eq(boardId),
            PRESENCES.EXPIRE_TIME.gt(context.now()));
  }

  private void publish() {
    Set<Presence> present = Set.copyOf(watching.elementSet());
    Instant now = clock.instant();
    boolean isRenewal = !present.isEmpty() && !now.isBefore(renewAt);
    Set<Presence> toWrite = isRenewal ? present : Sets.difference(present, published);
    if (!toWrite.isEmpty()) {
      sql.execute(
          "insert into presences select *, {1}::uuid, {2} from {0} on conflict (workspace_id, board_id, member_id, node_id) do update set expire_time = excluded.expire_time",
          asRows(toWrite), DSL.val(nodeId), DSL.val(now.plus(LEASE)));
    }
    Set<Presence> gone = Sets.difference(published, present);
    if (!gone.isEmpty()) {
      sql.execute(
          "delete from presences where node_id = {1}::uuid and (workspace_id, board_id, member_id) in (select * from {0})",
          asRows(gone), DSL.val(nodeId));
    }
    published = present;
    if (isRenewal) {
      sql.deleteFrom(PRESENCES).where(PRESENCES.EXPIRE_TIME.lt(now.minus(LEASE))).execute();
      renewAt = now.plus(RENEWAL);
    }
  }

  private static Table<?> asRows(Set<Presence> presences) {
    List<Presence> all = List.copyOf(presences);
    return DSL.table(
        "unnest({0}, {1}, {2})",
        Sql.ids(Lists.transform(all, Presence::workspaceId)),
        Sql.ids(Lists.transform(all, Presence::boardId)),
        Sql.ids(Lists.transform(all, Presence::memberId)));
  }

  @Override
  public void close() {
    ticker.close();
  }
}
