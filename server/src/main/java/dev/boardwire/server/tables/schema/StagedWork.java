package dev.boardwire.server.tables.schema;

import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Table;
import dev.boardwire.v1.TableWork;
import java.time.Duration;

/**
 * The frame of an import or a conversion: many small commands that nobody sees, and one that shows
 * the result. A sweep is scheduled that each step puts off, so whatever stops the work, what it has
 * staged is cleared away.
 */
public final class StagedWork {
  public static final Duration TIMEOUT = Duration.ofMinutes(2);

  private StagedWork() {}

  static void requireIdle(Table table) {
    if (table.hasWork()) {
      throw Refusal.inUse(
          "An import or a conversion of this table is under way. Try again when it has ended");
    }
  }

  public static boolean isConverting(Table table) {
    return table.getWork().hasField() && !table.getWork().getAbandoned();
  }

  /** Returns the table with new work, which has the next number. */
  public static Table with(Table table, TableWork.Builder work) {
    requireIdle(table);
    int number = table.getLastNumber() + 1;
    if (work.hasField()) {
      work.getFieldBuilder()
          .setFirstNumber(RecordTable.identityOf(work.getField()))
          .setNumber(number);
    }
    return TableManager.withRelations(
        table.toBuilder().setLastNumber(number).setWork(work.setNumber(number)));
  }

  public static Table begin(WriteContext context, Table table, TableWork.Builder work) {
    Table working = with(table, work);
    context.updateComputed(TableManager.TABLE, table.getId(), working);
    TableCleanupTask.schedule(context, working, TIMEOUT);
    return working;
  }

  /**
   * Returns the table as it is now, if its work is still wanted, and allows the next step some
   * time.
   */
  public static Table resume(WriteContext context, Table begun, Duration timeout) {
    Table table =
        context
            .find(TableManager.TABLE, begun.getId())
            .filter(
                now ->
                    now.getWork().equals(begun.getWork())
                        && now.hasDeleteTime() == begun.hasDeleteTime())
            .orElseThrow(
                () ->
                    Refusal.inUse(
                        "The work was cleared away, since it stalled or the table was deleted"));
    if (!table.hasDeleteTime()) {
      context.authorize(table.getId(), "table", table.getId());
    }
    TableCleanupTask.schedule(context, table, timeout);
    return table;
  }
}
