package dev.boardwire.server.platform.database;

import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.Texts;
import java.util.stream.Stream;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.FlywayException;
import org.flywaydb.core.api.MigrationState;
import org.flywaydb.core.api.MigrationVersion;
import org.jooq.DSLContext;

/** Brings a database's schema to a version, which is the number of its last migration. */
public final class Migrations {
  /** The version that this server works with. */
  public static final int NEWEST = 9;

  /** Ends the name of a migration after which the servers before it still work. */
  private static final String ADDITIVE = " additive";

  private Migrations() {}

  public static void apply(DatabaseAddress address, int version) {
    try {
      Flyway flyway =
          Flyway.configure()
              .dataSource(address.dataSource())
              .locations("classpath:db/migration")
              .failOnMissingLocations(true)
              .target(MigrationVersion.fromVersion(Integer.toString(version)))
              .load();
      flyway.migrate();
      // This version would write rows that lack what the newer one relies on.
      if (Stream.of(flyway.info().applied())
          .anyMatch(
              migration ->
                  migration.getState() == MigrationState.FUTURE_SUCCESS
                      && !migration.getDescription().endsWith(ADDITIVE))) {
        throw new StartupException(
            "The database at %s has been migrated by a newer version of Boardwire. Run that version."
                .formatted(address));
      }
    } catch (FlywayException exception) {

      throw new StartupException(
          "The database at %s could not be migrated: %s"
              .formatted(address, Texts.causeOf(exception)),
          exception);
    }
  }

  public static int versionOf(DSLContext sql) {
    return sql.fetchSingle(
            "select coalesce(max(version::int), 0) from flyway_schema_history where success")
        .get(0, Integer.class);
  }
}
