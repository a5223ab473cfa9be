package dev.boardwire.server.engine.log;

import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Pipeline;
import dev.boardwire.server.platform.database.SkippedRanges;
import dev.boardwire.v1.ErrorReason;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** A workspace's counter row. */
public record RevisionCounter(
    long revision, long accessRevision, long expiredThrough, long restartedAt, SkippedRanges gaps) {
  private static final String SELECT =
      "select revision, access_revision, expired_through, restarted_at, gaps from counters where workspace_id = ?::uuid";
  private static final String LOCK = SELECT + " for no key update";

  public static Optional<RevisionCounter> read(Connection connection, String workspaceId) {
    List<RevisionCounter> found = new ArrayList<>();
    Pipeline pipeline = new Pipeline(connection);
    read(pipeline, workspaceId, found::add);
    pipeline.run();
    return found.stream().findAny();
  }

  public static void read(
      Pipeline pipeline, String workspaceId, Consumer<RevisionCounter> consumer) {
    pipeline.query(SELECT, row -> consumer.accept(of(row)), workspaceId);
  }

  public static void lock(
      Pipeline pipeline, String workspaceId, Consumer<RevisionCounter> consumer) {
    pipeline.query(LOCK, row -> consumer.accept(of(row)), workspaceId);
  }

  private static RevisionCounter of(ResultSet row) throws SQLException {
    return new RevisionCounter(
        row.getLong(1),
        row.getLong(2),
        row.getLong(3),
        row.getLong(4),
        SkippedRanges.of((Long[]) row.getArray(5).getArray()));
  }

  public RevisionCounter next(boolean changesAccess) {
    return new RevisionCounter(
        revision + 1,
        changesAccess ? revision + 1 : accessRevision,
        expiredThrough,
        restartedAt,
        gaps);
  }

  /**
   * Takes the lock if it is not held. Unless the row is as expected, a null fails the transaction.
   */
  public void writeOver(RevisionCounter expected, Pipeline pipeline, String workspaceId) {
    pipeline.add(
        "update counters set revision = case when revision = ? then ? end, access_revision = ? where workspace_id = ?::uuid",
        expected.revision,
        revision,
        accessRevision,
        workspaceId);
  }

  public long oldestPosition() {
    return Math.max(expiredThrough, restartedAt);
  }

  /** Refuses a position that is no longer kept, or that this history has not reached. */
  public void requireKept(long position) {
    if (gaps.contains(position)) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_HISTORY_EXPIRED,
          "Revision %d was lost when the database failed over. Read afresh, then watch"
              .formatted(position));
    }
    if (position < oldestPosition() || position > revision) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_HISTORY_EXPIRED,
          "The feed resumes after revisions %d to %d, and not after %d. Read afresh, then watch"
              .formatted(oldestPosition(), revision, position));
    }
  }
}
