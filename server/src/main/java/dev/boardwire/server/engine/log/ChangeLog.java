package dev.boardwire.server.engine.log;

import static dev.boardwire.server.platform.schema.Tables.CHANGES;
import static dev.boardwire.server.platform.schema.Tables.COUNTERS;
import static java.util.Objects.requireNonNull;

import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.Sql;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Reads and writes the log. */
public final class ChangeLog implements LogReader {
  private static final int PAGE_ENTRIES = 500;
  private static final int PAGE_BYTES = 256 * Limits.KIBIBYTE;

  /** An entry as a serialised {@code Change}. */
  public static final Field<byte[]> BODY =
      LogParts.whole(CHANGES.WORKSPACE_ID, CHANGES.BODY, CHANGES.PART_IDS, CHANGES.PART_OFFSETS);

  private static final Field<Integer> SIZE =
      DSL.field(
          "coalesce({0}, octet_length({1}))", Integer.class, CHANGES.WHOLE_BYTES, CHANGES.BODY);

  private static final String APPEND =
      """
      insert into changes (workspace_id, revision, scope_id, subject_ids, time, actor_id,
        impersonator_id, body,
        part_ids, part_offsets, whole_bytes)
      select ?::uuid, revision, scope_id::uuid, subject_ids::uuid[], ?::timestamptz,
        nullif(actor_id, '')::uuid, nullif(impersonator_id, '')::uuid, body,
        part_ids::uuid[], part_offsets::int[], case when part_ids is not null then whole_bytes end
      from %s"""
          .formatted(
              Sql.given(
                  "revision bigint",
                  "scope_id",
                  "subject_ids",
                  "actor_id",
                  "impersonator_id",
                  "body bytea",
                  "part_ids",
                  "part_offsets",
                  "whole_bytes int"));

  /** Entries in order. No other entry of their scope lies between the position and through. */
  public record EntryPage(List<LogEntry> entries, long through) {}

  private final Database database;

  public ChangeLog(Database database) {
    this.database = database;
  }

  /** Adds the statements that store entries, and returns the ids of the parts that they have. */
  public static Set<String> append(
      Pipeline pipeline, String workspaceId, Instant time, List<LogEntry> entries) {
    List<SplitMessage> bodies =
        entries.stream()
            .map(
                entry ->
                    SplitMessage.of(
                        dev.boardwire.v1.Change.getDescriptor(), entry.bytes(), id -> true))
            .toList();
    pipeline.add(
        APPEND,
        workspaceId,
        time.toString(),
        entries.stream().mapToLong(LogEntry::revision).toArray(),
        entries.stream().map(entry -> entry.scopeIn(workspaceId)).toArray(String[]::new),
        entries.stream()
            .map(entry -> "{" + String.join(",", entry.subjectIds()) + "}")
            .toArray(String[]::new),
        entries.stream().map(entry -> entry.change().getActorId()).toArray(String[]::new),
        entries.stream().map(entry -> entry.change().getImpersonatorId()).toArray(String[]::new),
        bodies.stream().map(body -> body.rest().toByteArray()).toArray(byte[][]::new),
        bodies.stream().map(SplitMessage::idArray).toArray(String[]::new),
        bodies.stream().map(SplitMessage::offsetArray).toArray(String[]::new),
        entries.stream().mapToInt(entry -> entry.bytes().size()).toArray());
    return LogParts.put(pipeline, workspaceId, bodies);
  }

  @Override
  public EntryPage read(String workspaceId, String scopeId, long position) {
    return database.read(
        connection -> {
          RevisionCounter counter =
              RevisionCounter.read(connection, workspaceId).orElseThrow(Refusal::invalidToken);
          counter.requireKept(position);
          if (position == counter.revision()) {
            return new EntryPage(List.of(), position);
          }
          DSLContext sql = Sql.on(connection);
          Condition after = CHANGES.WORKSPACE_ID.eq(workspaceId).and(CHANGES.REVISION.gt(position));
          NavigableMap<Long, Integer> sizes = new TreeMap<>();
          if (scopeId.isEmpty()) {
            sizes.putAll(firstSizes(sql, after, false));
          } else {
            sizes.putAll(firstSizes(sql, after.and(CHANGES.SCOPE_ID.eq(scopeId)), false));
            sizes.putAll(firstSizes(sql, after.and(CHANGES.SCOPE_ID.eq(workspaceId)), false));
          }
          List<LogEntry> entries = fetchPage(sql, workspaceId, sizes);
          boolean isAll = entries.size() == sizes.size() && sizes.size() < PAGE_ENTRIES;
          return new EntryPage(
              entries, isAll ? counter.revision() : entries.get(entries.size() - 1).revision());
        });
  }

  public static Map<Long, Integer> firstSizes(
      DSLContext sql, Condition condition, boolean newestFirst) {
    return sql.select(CHANGES.REVISION, SIZE)
        .from(CHANGES)
        .where(condition)
        .orderBy(newestFirst ? CHANGES.REVISION.desc() : CHANGES.REVISION.asc())
        .limit(DSL.inline(PAGE_ENTRIES))
        .fetchMap(CHANGES.REVISION, SIZE);
  }

  /** Fetches as many of the first of these revisions as make a page. */
  public static List<LogEntry> fetchPage(
      DSLContext sql, String workspaceId, Map<Long, Integer> sizes) {
    List<Long> revisions = new ArrayList<>();
    int bytes = 0;
    for (Map.Entry<Long, Integer> size : sizes.entrySet()) {
      if (revisions.size() == PAGE_ENTRIES || bytes >= PAGE_BYTES) {
        break;
      }
      revisions.add(size.getKey());
      bytes += size.getValue();
    }
    return sql.select(BODY)
        .from(CHANGES)
        .where(isAnyOf(workspaceId, revisions))
        .orderBy(CHANGES.REVISION)
        .fetch(row -> LogEntry.parse(row.value1()));
  }

  public static Condition isAnyOf(String workspaceId, Collection<Long> revisions) {
    return CHANGES
        .WORKSPACE_ID
        .eq(workspaceId)
        .and(CHANGES.REVISION.eq(DSL.any(revisions.toArray(Long[]::new))));
  }

  /** Returns the newest revision of each of these workspaces that still exists. */
  public Map<String, Long> heads(Collection<String> workspaceIds) {
    return database
        .sql()
        .select(COUNTERS.WORKSPACE_ID, COUNTERS.REVISION)
        .from(COUNTERS)
        .where(Sql.isAnyOf(COUNTERS.WORKSPACE_ID, workspaceIds))
        .fetchMap(COUNTERS.WORKSPACE_ID, COUNTERS.REVISION);
  }

  public static Condition holdsAnyOf(Collection<String> subjectIds) {
    return DSL.condition("{0} && {1}", CHANGES.SUBJECT_IDS, Sql.ids(subjectIds));
  }

  /** Returns the sizes of the last entries, up to a revision, that hold any of these things. */
  public static Map<Long, Integer> sizesAbout(
      DSLContext sql, String workspaceId, Collection<String> subjectIds, long through) {
    // Fenced off, or the planner might walk the workspace's whole log by its primary key.
    var holding =
        DSL.name("holding")
            .asMaterialized(
                DSL.select(CHANGES.REVISION, SIZE.as("size"), CHANGES.WORKSPACE_ID)
                    .from(CHANGES)
                    .where(holdsAnyOf(subjectIds)));
    Field<Long> revision = requireNonNull(holding.field(CHANGES.REVISION));
    return sql.with(holding)
        .selectFrom(holding)
        .where(
            requireNonNull(holding.field(CHANGES.WORKSPACE_ID)).eq(workspaceId),
            revision.le(through))
        .orderBy(revision.desc())
        .limit(PAGE_ENTRIES)
        .fetchMap(row -> row.value1(), row -> row.value2());
  }
}
