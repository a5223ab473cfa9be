package dev.boardwire.server.engine.read;

import static dev.boardwire.server.platform.schema.Tables.CHANGES;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.engine.log.ChangeLog;
import dev.boardwire.server.engine.log.LogEntry;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * Goes through a part of the log within one read, a page at a time, while the visitor returns true.
 */
public final class LogScanner {
  private final ReadContext context;
  private final long after;
  private final long through;
  private Condition filter = DSL.noCondition();

  public LogScanner(ReadContext context, long after, long through) {
    this.context = context;
    this.after = after;
    this.through = through;
  }

  /** Leaves out the changes of others. */
  @CanIgnoreReturnValue
  public LogScanner byCaller() {
    filter = filter.and(CHANGES.ACTOR_ID.eq(context.caller().memberId()));
    return this;
  }

  /** Leaves out the changes that hold none of these things. */
  @CanIgnoreReturnValue
  public LogScanner holding(Collection<String> ids) {
    filter = filter.and(ChangeLog.holdsAnyOf(ids));
    return this;
  }

  /** Hands over the changes that may have happened on a board. */
  public void oldestFirst(String boardId, Predicate<dev.boardwire.v1.Change> visitor) {
    walk(false, inScopes(Set.of(boardId), false), visitor);
  }

  /** Scans the log backward, for the changes of any of some boards. */
  public void newestFirst(Collection<String> boardIds, Predicate<dev.boardwire.v1.Change> visitor) {
    walk(true, inScopes(boardIds, true), visitor);
  }

  /** Hands over all of the workspace's changes, oldest first. */
  public void everywhere(Predicate<dev.boardwire.v1.Change> visitor) {
    walk(
        false,
        (low, high) -> ChangeLog.firstSizes(context.sql(), between(low, high), false),
        visitor);
  }

  /** Hands over, newest first, the changes that hold any of a few things, on whichever board. */
  public static void about(
      ReadContext context,
      Collection<String> ids,
      long through,
      Predicate<dev.boardwire.v1.Change> visitor) {
    new LogScanner(context, 0, through)
        .walk(
            true,
            (low, high) -> ChangeLog.sizesAbout(context.sql(), context.workspaceId(), ids, high),
            visitor);
  }

  private Condition between(long low, long high) {
    return DSL.and(
        CHANGES.WORKSPACE_ID.eq(context.workspaceId()),
        CHANGES.REVISION.gt(low),
        CHANGES.REVISION.le(high),
        filter);
  }

  /** Finds revisions with one query for each scope, so that each follows the index. */
  private BiFunction<Long, Long, Map<Long, Integer>> inScopes(
      Collection<String> boardIds, boolean newestFirst) {
    return (low, high) -> {
      Map<Long, Integer> sizes = new HashMap<>();
      for (String scopeId : Iterables.concat(boardIds, List.of(context.workspaceId()))) {
        sizes.putAll(
            ChangeLog.firstSizes(
                context.sql(), between(low, high).and(CHANGES.SCOPE_ID.eq(scopeId)), newestFirst));
      }
      return sizes;
    };
  }

  private void walk(
      boolean newestFirst,
      BiFunction<Long, Long, Map<Long, Integer>> sizesBetween,
      Predicate<dev.boardwire.v1.Change> visitor) {
    long low = after;
    long high = through;
    while (low < high) {
      NavigableMap<Long, Integer> sizes = new TreeMap<>(sizesBetween.apply(low, high));
      if (sizes.isEmpty()) {
        return;
      }
      List<LogEntry> page =
          ChangeLog.fetchPage(
              context.sql(), context.workspaceId(), newestFirst ? sizes.descendingMap() : sizes);
      for (LogEntry entry : newestFirst ? Lists.reverse(page) : page) {
        if (!visitor.test(entry.change())) {
          return;
        }
        if (newestFirst) {
          high = entry.revision() - 1;
        } else {
          low = entry.revision();
        }
      }
    }
  }

  /** Returns when the first entry after a position was made, if there is one. */
  public static Optional<Instant> timeAfter(ReadContext context, long position) {
    return context
        .sql()
        .select(CHANGES.TIME)
        .from(CHANGES)
        .where(CHANGES.WORKSPACE_ID.eq(context.workspaceId()), CHANGES.REVISION.gt(position))
        .orderBy(CHANGES.REVISION)
        .limit(1)
        .fetchOptional(CHANGES.TIME);
  }
}
