package dev.boardwire.server.engine.write;

import static dev.boardwire.server.platform.schema.Tables.CHANGES;

import com.google.common.collect.Lists;
import dev.boardwire.server.engine.log.ChangeLog;
import dev.boardwire.server.engine.log.IdempotencyStore;
import dev.boardwire.server.engine.log.LogEntry;
import dev.boardwire.server.engine.log.LogParts;
import dev.boardwire.server.platform.database.Sql;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;

/** Blanks the content of purged things in the log. */
public final class LogRedactor {
  private LogRedactor() {}

  /**
   * Blanks the content of things that are being purged, in a page of the entries that hold it, and
   * in the results remembered for those. Revisions stay.
   *
   * @return whether there was anything to blank, and so may be more
   */
  public static boolean blank(WriteContext context, Set<String> subjectIds) {
    return blank(context, subjectIds, boardId -> true);
  }

  /**
   * Blanks purged things, but leaves the history of boards that are out of reach. An entry that so
   * keeps something is listed under that board's id from then on, and is blanked when the board is
   * purged.
   */
  public static boolean blank(
      WriteContext context, Set<String> subjectIds, Predicate<String> isBoardInReach) {
    DSLContext sql = context.sql();

    RowHistory.remove(context, subjectIds, isBoardInReach);
    Map<Long, Integer> sizes =
        ChangeLog.sizesAbout(sql, context.workspaceId(), subjectIds, Long.MAX_VALUE);
    List<LogEntry> page = ChangeLog.fetchPage(sql, context.workspaceId(), sizes);
    if (!page.isEmpty()) {
      LogParts.release(
          sql,
          context.workspaceId(),
          Lists.transform(page, LogEntry::revision),
          () -> page.forEach(entry -> blank(context, entry, subjectIds, isBoardInReach)));
    }
    return !sizes.isEmpty();
  }

  private static void blank(
      WriteContext context,
      LogEntry entry,
      Set<String> subjectIds,
      Predicate<String> isBoardInReach) {
    DSLContext sql = context.sql();
    IdempotencyStore.forgetResponse(sql, context.workspaceId(), IdempotencyStore.keyOf(entry));
    LogEntry blanked = entry.without(subjectIds, isBoardInReach);
    sql.update(CHANGES)
        .set(CHANGES.BODY, blanked.bytes().toByteArray())
        .setNull(CHANGES.PART_IDS)
        .setNull(CHANGES.PART_OFFSETS)
        .setNull(CHANGES.WHOLE_BYTES)
        .set(
            CHANGES.SUBJECT_IDS,
            DSL.field(
                "array(select unnest({0}) except select unnest({1}) union select unnest({2}))",
                CHANGES.SUBJECT_IDS.getDataType(),
                CHANGES.SUBJECT_IDS,
                Sql.ids(subjectIds),
                Sql.ids(blanked.boardsHolding(subjectIds))))
        .where(
            CHANGES.WORKSPACE_ID.eq(context.workspaceId()), CHANGES.REVISION.eq(entry.revision()))
        .execute();
  }
}
