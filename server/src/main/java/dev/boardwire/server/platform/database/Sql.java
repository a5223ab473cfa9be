package dev.boardwire.server.platform.database;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.SQLDialect;
import org.jooq.Table;
import org.jooq.conf.Settings;
import org.jooq.exception.DataAccessException;
import org.jooq.impl.DSL;

/** Small additions to jOOQ. */
public final class Sql {
  // Logging would show bound values, which can be secret.
  private static final Settings SETTINGS = new Settings().withExecuteLogging(false);

  static {
    System.setProperty("org.jooq.no-logo", "true");
    System.setProperty("org.jooq.no-tips", "true");
  }

  private Sql() {}

  public static DSLContext on(Connection connection) {
    return DSL.using(connection, SQLDialect.POSTGRES, SETTINGS);
  }

  static DSLContext on(DataSource source) {
    return DSL.using(source, SQLDialect.POSTGRES, SETTINGS);
  }

  /** Finds a column of ids by name. Asking jOOQ for it by type would drop its binding. */
  @SuppressWarnings("unchecked")
  public static Optional<Field<String>> idColumn(Table<?> table, String name) {
    return Optional.ofNullable((Field<String>) table.field(name));
  }

  /** Binds any number of ids as one value. */
  public static Field<UUID[]> ids(Collection<String> ids) {
    return DSL.val(ids.stream().map(UUID::fromString).toArray(UUID[]::new));
  }

  public static Condition isAnyOf(Field<String> column, Collection<String> ids) {
    return DSL.condition("{0} = any({1})", column, ids(ids));
  }

  /**
   * Returns the table "given", which takes an array as the parameter for each column. Plain {@code
   * unnest} in a FROM clause would first copy each array to a table of its own.
   *
   * @param columns each a name, and then its type unless that is text: {@code "revision bigint"}
   */
  public static String given(String... columns) {
    return Stream.of(columns)
        .map(column -> (column + " text").split(" ", -1))
        .map(words -> "unnest(?::%s[]) as %s".formatted(words[1], words[0]))
        .collect(joining(", ", "(select ", ") given"));
  }

  /** Matches an id, or for the empty string anything. */
  public static Condition isUnlessEmpty(Field<String> column, String id) {
    return id.isEmpty() ? DSL.noCondition() : column.eq(id);
  }

  /** Lowers the case of any script, whatever the database's locale. */
  public static Field<String> folded(Field<?> text) {
    return DSL.field("lower({0} collate \"und-x-icu\")", String.class, text);
  }

  /** Compares without regard to case, in any script and whatever the database's locale. */
  public static Condition sameText(Field<String> column, String text) {
    return folded(column).eq(folded(DSL.val(text)));
  }

  /** Deletes at most that many of the rows that match, and returns how many it did. */
  public static int deleteSome(DSLContext sql, Table<?> table, Condition condition, int limit) {
    return sql.deleteFrom(table)
        .where(
            "ctid = any(array({0}))",
            DSL.select(DSL.field("ctid")).from(table).where(condition).limit(limit))
        .execute();
  }

  public static DataAccessException unchecked(SQLException exception) {
    return new DataAccessException(exception.getMessage(), exception);
  }

  /** Tells whether the database has refused a statement with this SQLSTATE. */
  public static boolean hasState(Throwable failure, String state) {
    return Throwables.getCausalChain(failure).stream()
        .anyMatch(
            cause ->
                cause instanceof SQLException exception && state.equals(exception.getSQLState()));
  }

  /** Tells whether a failure is the database's or the network's, so that a retry may succeed. */
  public static boolean isOutage(Throwable failure) {
    for (Throwable cause : Throwables.getCausalChain(failure)) {
      if (cause instanceof SQLTransientConnectionException) {
        return true;
      }
      // Connection, rollback, resources, operator and timeouts, idle or read-only, lock not had.
      if (cause instanceof SQLException exception
          && String.valueOf(exception.getSQLState())
              .matches("(08|40|53|57)...|25P03|25006|55P03")) {
        return true;
      }
    }
    return false;
  }

  /**
   * Returns one hash of all the rows, worked out in the database so that they need not be fetched.
   */
  public static Field<String> hashOfRows(List<Field<?>> order, Field<?>... values) {
    return DSL.field(
        "encode(sha256(coalesce(string_agg(sha256(convert_to(row({0})::text, 'UTF8')), '' order by {1}), '')), 'hex')",
        String.class, DSL.list(values), DSL.list(order));
  }

  /**
   * Returns a lateral subquery that finds one row by its whole key. Its limit keeps it apart from
   * the join around it, for which the planner without statistics could read the whole workspace for
   * each row.
   */
  public static String byKey(String table, String columns, String workspaceId, String id) {
    return "lateral (select %s from %s found where found.workspace_id = %s and found.id = %s limit 1)"
        .formatted(columns, table, workspaceId, id);
  }
}
