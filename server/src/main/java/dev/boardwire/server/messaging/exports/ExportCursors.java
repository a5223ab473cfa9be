package dev.boardwire.server.messaging.exports;

import static dev.boardwire.server.platform.schema.Tables.COUNTERS;
import static dev.boardwire.server.platform.schema.Tables.EXPORTS;
import static dev.boardwire.server.platform.schema.Tables.EXPORT_CURSORS;

import dev.boardwire.server.engine.read.LogScanner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.ExportProgress;
import java.time.Instant;
import java.util.Map;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** How far exports have come. A cursor moves outside the log, or its moves would be exported. */
final class ExportCursors {
  /** An export, among those of all workspaces. */
  record CursorKey(String workspaceId, String id) {
    static CursorKey of(ReadContext context, Export export) {
      return new CursorKey(context.workspaceId(), export.getId());
    }

    Condition row() {
      return EXPORT_CURSORS.WORKSPACE_ID.eq(workspaceId).and(EXPORT_CURSORS.ID.eq(id));
    }
  }

  /**
   * A position in the feed: all up to a revision has been taken and, of the next, all up to an
   * event if one is named.
   */
  record CursorPosition(long revision, String lastEventId) {}

  record ExportCursor(
      CursorPosition place, int failures, String failure, @Nullable Instant retryTime) {}

  private ExportCursors() {}

  static Export restart(WriteContext context, Export export) {
    remove(context, export);
    context
        .sql()
        .insertInto(EXPORT_CURSORS)
        .set(EXPORT_CURSORS.WORKSPACE_ID, context.workspaceId())
        .set(EXPORT_CURSORS.ID, export.getId())
        .set(EXPORT_CURSORS.EPOCH, export.getEpoch())
        .set(EXPORT_CURSORS.REVISION, export.getStartRevision())
        .execute();
    return export;
  }

  static void retrySoon(WriteContext context, Export export) {
    context
        .sql()
        .update(EXPORT_CURSORS)
        .setNull(EXPORT_CURSORS.RETRY_TIME)
        .where(CursorKey.of(context, export).row())
        .execute();
  }

  static void remove(WriteContext context, Export export) {
    context.sql().deleteFrom(EXPORT_CURSORS).where(CursorKey.of(context, export).row()).execute();
  }

  static ExportCursor read(ReadContext context, Export export) {
    return context
        .sql()
        .selectFrom(EXPORT_CURSORS)
        .where(CursorKey.of(context, export).row())
        .fetchSingle(
            row ->
                new ExportCursor(
                    new CursorPosition(
                        row.get(EXPORT_CURSORS.REVISION), row.get(EXPORT_CURSORS.LAST_EVENT_ID)),
                    row.get(EXPORT_CURSORS.FAILURES),
                    row.get(EXPORT_CURSORS.FAILURE),
                    row.get(EXPORT_CURSORS.RETRY_TIME)));
  }

  /** Has no effect after a rewind, or if the cursor is further on already. */
  static void save(DSLContext sql, CursorKey key, long epoch, ExportCursor state) {
    sql.update(EXPORT_CURSORS)
        .set(EXPORT_CURSORS.REVISION, state.place().revision())
        .set(EXPORT_CURSORS.LAST_EVENT_ID, state.place().lastEventId())
        .set(EXPORT_CURSORS.FAILURES, state.failures())
        .set(EXPORT_CURSORS.FAILURE, state.failure())
        .set(EXPORT_CURSORS.RETRY_TIME, state.retryTime())
        .where(
            key.row(),
            EXPORT_CURSORS.EPOCH.eq(epoch),
            EXPORT_CURSORS.REVISION.le(state.place().revision()))
        .execute();
  }

  static void advance(DSLContext sql, CursorKey key, long epoch, CursorPosition place) {
    save(sql, key, epoch, new ExportCursor(place, 0, "", null));
  }

  /**
   * Returns the running exports with a kind of sink, and for each whether it has work to do now.
   */
  static Map<CursorKey, Boolean> running(DSLContext sql, Field<?> sink, Instant now) {
    Field<Boolean> isDue =
        DSL.field(
            EXPORT_CURSORS
                .REVISION
                .lt(COUNTERS.REVISION)
                .and(EXPORT_CURSORS.RETRY_TIME.isNull().or(EXPORT_CURSORS.RETRY_TIME.le(now))));
    return sql.select(EXPORTS.WORKSPACE_ID, EXPORTS.ID, isDue)
        .from(EXPORTS)
        .join(EXPORT_CURSORS)
        .on(EXPORT_CURSORS.WORKSPACE_ID.eq(EXPORTS.WORKSPACE_ID), EXPORT_CURSORS.ID.eq(EXPORTS.ID))
        .join(COUNTERS)
        .on(COUNTERS.WORKSPACE_ID.eq(EXPORTS.WORKSPACE_ID))
        .where(sink.isNotNull(), EXPORTS.PAUSED.isFalse())
        .fetchMap(row -> new CursorKey(row.value1(), row.value2()), row -> row.value3());
  }

  static Export withProgress(ReadContext context, Export export) {
    ExportCursor state = read(context, export);
    long revision = state.place().revision();
    ExportProgress.Builder progress =
        ExportProgress.newBuilder()
            .setRevision(revision)
            .setLag(context.gaps().entriesBetween(revision, context.revision()))
            .setFailure(state.failure());
    if (state.retryTime() != null) {
      progress.setRetryTime(Times.toTimestamp(state.retryTime()));
    }
    LogScanner.timeAfter(context, revision)
        .map(Times::toTimestamp)
        .ifPresent(progress::setOldestTime);
    return export.toBuilder().setProgress(progress).build();
  }
}
