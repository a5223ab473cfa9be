package dev.boardwire.acceptance.operations;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_HISTORY_EXPIRED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.PostgresProcess;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.loopback.Http;
import dev.boardwire.server.app.Node;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Finding;
import dev.boardwire.v1.Severity;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a node does about a database that answers, and that it must not or cannot write to. */
class DatabaseFaultsTest {
  @RegisterExtension final TestServer server = new TestServer();

  private StoredData stored;
  private TestBoard board;
  private Boardwire impatient;

  @BeforeEach
  void connect() {
    stored = new StoredData(server);
    board = server.newBoard("Todo");
    impatient =
        server.connect(options -> options.token(server.adminToken()).retryFor(Duration.ZERO));
  }

  private void assertWriteIsRefused(String words) {
    assertThat(
            assertRefused(
                ERROR_REASON_UNAVAILABLE,
                () -> impatient.cards().create(board.laneId("Todo"), "Refused")))
        .hasMessageContaining(words);
  }

  private void awaitHealth(String text) {
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> Http.get(server.node().httpUrl() + "/health").body(), text::equals);
  }

  private void recordMigration(String description) {
    stored.ask(
        "insert into flyway_schema_history (installed_rank, version, description, type, script, installed_by, execution_time, success) select max(installed_rank) + 1, max(version::int) + 1, ?, 'SQL', '', '', 0, true from flyway_schema_history",
        description);
  }

  @Test
  void nodeStopsAtAMigrationThatItCannotRunOn() {
    recordMigration("more additive");
    board.addCard("Todo", "Allowed");

    recordMigration("breaking");

    assertWriteIsRefused("newer version");
    assertThat(stored.ask("select title from cards where lane_id = ?::uuid", board.laneId("Todo")))
        .containsExactly("Allowed");
    awaitHealth("the database needs a newer version of Boardwire\n");
    await()
        .until(
            () ->
                stored.count(
                        "pg_locks where locktype = 'advisory' and database = (select oid from pg_database where datname = current_database())")
                    == 0);
  }

  @Test
  void fullDiskIsNamedUntilThereIsRoom() {
    stored.ask(
        "create function fill() returns trigger language plpgsql as $$ begin raise disk_full; end $$");
    stored.ask(
        "create function fill_ddl() returns event_trigger language plpgsql as $$ begin raise disk_full; end $$");
    stored.ask("create trigger fill before insert on changes execute function fill()");
    stored.ask(
        "create event trigger fill on ddl_command_start when tag in ('CREATE TABLE AS') execute function fill_ddl()");

    assertWriteIsRefused("disk is full");
    awaitHealth("the database's disk is full\n");
    assertThat(impatient.installation().inspect())
        .filteredOn(finding -> finding.getSeverity() == Severity.SEVERITY_FAULT)
        .extracting(Finding::getDetail)
        .contains("The database's disk is full");

    stored.ask("drop function fill, fill_ddl cascade");
    awaitHealth("ok\n");
    board.addCard("Todo", "Room again");
  }

  @Test
  void counterThatHasGoneBackOnTheSameTimelineIsNoticedAtARestart() throws Exception {
    try (PostgresProcess postgres = PostgresProcess.create()) {
      postgres.start();
      try (Node node =
              Node.start(
                  Settings.read(
                      List.of(
                          "--data",
                          server.node().folder() + "/other",
                          "--grpc-port",
                          "0",
                          "--database-url",
                          postgres.url()),
                      Map.of()),
                  server.clock());
          Boardwire client =
              Boardwire.connect(
                  node.grpcUrl(),
                  Files.readString(server.node().folder().resolve("other/admin-token")))) {
        TestBoard other = TestBoard.create(client, "Work", "Todo");
        long seen = other.revision();
        postgres.ask(
            "delete from changes where revision = "
                + seen
                + "; update counters set revision = revision - 1");

        postgres.crash();
        postgres.start();

        assertThat(other.revision()).isGreaterThan(seen);
        assertRefused(ERROR_REASON_HISTORY_EXPIRED, () -> other.changesAfter(seen));
      }
    }
  }
}
