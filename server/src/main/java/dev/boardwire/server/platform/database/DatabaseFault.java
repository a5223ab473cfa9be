package dev.boardwire.server.platform.database;

import java.sql.SQLException;
import java.util.stream.Stream;

/** Why the database cannot be used, in words for callers, the health page and the operator. */
public enum DatabaseFault {
  READ_ONLY("25006", "The database is read-only: it is a standby, or writes are turned off"),
  DISK_FULL("53100", "The database's disk is full"),
  /** Raised by the SQL function {@code require_schema}. */
  NEWER_SCHEMA(
      "57B01",
      "The database has been migrated by a newer version of Boardwire, and this node must be upgraded"),
  UNREACHABLE("08006", "The server cannot reach its database just now");

  private final String sqlState;
  private final String description;

  DatabaseFault(String sqlState, String description) {
    this.sqlState = sqlState;
    this.description = description;
  }

  /** Classifies a failure for which {@link Sql#isOutage} holds. */
  public static DatabaseFault of(Throwable outage) {
    return Stream.of(values())
        .filter(fault -> Sql.hasState(outage, fault.sqlState))
        .findFirst()
        .orElse(UNREACHABLE);
  }

  public String description() {
    return description;
  }

  SQLException toException() {
    return new SQLException(description, sqlState);
  }
}
