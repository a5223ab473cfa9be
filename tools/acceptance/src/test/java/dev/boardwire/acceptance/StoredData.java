package dev.boardwire.acceptance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.storage.v1.BulkEditKind;
import dev.boardwire.testkit.TestServer;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** Looks behind the API, at what the database holds. */
public final class StoredData {
  private final TestServer server;

  public StoredData(TestServer server) {
    this.server = server;
  }

  /** Runs a statement, and returns the first column of its rows, if it has any. */
  @CanIgnoreReturnValue
  public List<String> ask(String sql, Object... values) {
    try (Connection connection = server.database().connect();
        PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int index = 0; index < values.length; index++) {
        statement.setObject(index + 1, values[index]);
      }
      List<String> column = new ArrayList<>();
      if (statement.execute()) {
        for (ResultSet rows = statement.getResultSet(); rows.next(); ) {
          column.add(rows.getString(1));
        }
      }
      return column;
    } catch (SQLException exception) {
      throw new IllegalStateException(exception);
    }
  }

  /** Tells whether a statement is waiting for a lock. */
  public boolean isBlocked() {
    return !ask("select pid from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'")
        .isEmpty();
  }

  public long count(String table) {
    return Long.parseLong(ask("select count(*) from " + table).get(0));
  }

  /** Returns the tables that hold a text anywhere, in a binary column too. */
  public List<String> tablesWith(String text) {
    String search =
        ask("select tablename from pg_tables where schemaname = current_schema()").stream()
            .map(
                table ->
                    "select '%1$s' from %1$s found, sought where strpos(found::text, plain) > 0 or strpos(found::text, hex) > 0"
                        .formatted(table))
            .collect(joining(" union "));
    return ask(
        "with sought as (select ?::text plain, ?::text hex) " + search,
        text,
        HexFormat.of().formatHex(text.getBytes(UTF_8)));
  }

  /** Returns the name of the database's table behind a user's. */
  public static String recordsOf(String tableId) {
    return "records_" + tableId.replace("-", "");
  }

  /** Returns the definitions of the finished indexes that a table has for its views. */
  public List<String> viewIndexesOf(String tableId) {
    return ask(
        "select pg_get_indexdef(indexrelid) from pg_index where indrelid = to_regclass(?) and indisvalid and indnatts > 1",
        recordsOf(tableId));
  }

  /**
   * Makes every step of a bulk edit after the first fail, as if the node had stopped, while some
   * work runs.
   */
  public void withoutBulkEditSteps(String boardId, Runnable work) {
    ask(
        "create or replace function refuse() returns trigger language plpgsql as $$ begin raise 'No step'; end $$");
    // The second byte is the kind. Writers too change an edit that outdates approvals, and only a
    // step ends it.
    ask(
        """
        create trigger no_step before update on board_tallies for each row
        when (old.bulk_edits <> '{}' and old.bulk_edits[1] is distinct from new.bulk_edits[1]
          and (new.bulk_edits = '{}' or get_byte(old.bulk_edits[1], 1) <> %d))
        execute function refuse()"""
            .formatted(BulkEditKind.BULK_EDIT_KIND_OUTDATE_APPROVALS_VALUE));
    try {
      work.run();
      assertThat(ask("select bulk_edits <> '{}' from board_tallies where id = ?::uuid", boardId))
          .containsExactly("t");
    } finally {
      ask("drop trigger no_step on board_tallies");
    }
    server.clock().advance(Duration.ofSeconds(10));
    server.awaitBackgroundWork();
  }
}
