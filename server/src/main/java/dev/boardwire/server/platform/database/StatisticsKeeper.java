package dev.boardwire.server.platform.database;

import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.server.platform.schema.DefaultSchema;
import java.time.Duration;
import org.jooq.DSLContext;
import org.jooq.impl.DSL;

/**
 * Analyses each of the server's own tables when it has doubled in size. Autovacuum looks only once
 * a minute, and until then a table that was small is planned for as if it still were, so that a
 * query for one lane can read a whole workspace.
 */
public final class StatisticsKeeper implements AutoCloseable {
  private static final Duration PERIOD = Duration.ofSeconds(5);

  /** Below 2 MiB, no plan costs much. */
  private static final int MIN_PAGES = 256;

  private static final String GROWN =
      """
      select relname::text from pg_class
      where relnamespace = current_schema()::regnamespace and relname = any({0}::name[])
        and pg_relation_size(oid) / current_setting('block_size')::int > greatest(2 * relpages::bigint, {1})""";

  private final DSLContext sql;
  private final PeriodicRunner runner =
      new PeriodicRunner("analysis of tables", PERIOD, this::analyseGrown);

  public StatisticsKeeper(Database database) {
    sql = database.sql();
  }

  public void start() {
    runner.start();
  }

  private void analyseGrown() {
    String[] names =
        DefaultSchema.DEFAULT_SCHEMA.getTables().stream()
            .map(table -> table.getName())
            .toArray(String[]::new);
    for (String name :
        sql.fetch(GROWN, DSL.val(names), DSL.inline(MIN_PAGES)).getValues(0, String.class)) {
      sql.execute("analyze (skip_locked) {0}", DSL.name(name));
    }
  }

  @Override
  public void close() {
    runner.close();
  }
}
