package dev.boardwire.server.platform.database;

import dev.boardwire.server.platform.StartupException;
import dev.boardwire.server.platform.Texts;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.FlywayException;
import org.flywaydb.core.api.MigrationVersion;
import org.jooq.DSLContext;

/** Brings a database's schema to a version, which is the number of its last migration. */
public final class Migrations {
  /** The version that this server works with. */
  public static final int NEWEST = 16;

  /** A statement that fails if a newer version has made a migration that this one cannot run on. */
  public static final String REQUIRE_KNOWN_SCHEMA = "select require_schema(" + NEWEST + ")";

  private Migrations() {}

  public static void apply(DatabaseAddress address, int version) {
    try {
      Flyway.configure()
          .dataSource(address.dataSource())
          .locations("classpath:db/migration")
          .failOnMissingLocations(true)
          .target(MigrationVersion.fromVersion(Integer.toString(version)))
          .load()
          .migrate();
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
