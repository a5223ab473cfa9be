package dev.boardwire.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.testkit.TestServer;
import java.sql.Connection;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class StopTest {
  @RegisterExtension final TestServer server = new TestServer("--drain-seconds", "1");

  @Test
  void stoppingNodeSaysSoFinishesItsWritesAndSendsStreamsToAnother() throws Exception {
    TestNode leaving = server.addNode();
    TestBoard board = server.newBoard("Todo");
    Boardwire both =
        server.connect(
            options ->
                options.url(leaving.url() + "," + server.node().url()).token(server.adminToken()));
    LiveBoard live = both.boards().live(board.id());
    StoredData stored = new StoredData(server);
    CompletableFuture<Http.Reply> write;
    CompletableFuture<Void> stop;

    try (Connection blocker = server.database().connect()) {
      blocker.setAutoCommit(false);
      blocker.createStatement().execute("select from counters for update");
      write =
          CompletableFuture.supplyAsync(
              () ->
                  Http.post(
                      leaving.httpUrl() + "/boardwire.v1.CardService/CreateCard",
                      Http.json(
                          "{'card': {'laneId': '%s', 'title': 'Under way'}}", board.laneId("Todo")),
                      "content-type",
                      "application/json",
                      "authorization",
                      "Bearer " + server.adminToken()),
              task -> new Thread(task).start());
      await()
          .until(
              () ->
                  stored.count(
                          "pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'")
                      > 0);
      stop = CompletableFuture.runAsync(leaving::stop, task -> new Thread(task).start());
      await().until(() -> Http.get(leaving.httpUrl() + "/health/ready").status() == 503);
      assertThat(Http.get(leaving.httpUrl() + "/health/live").status()).isEqualTo(200);
      await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () ->
                  Http.get(server.node().httpUrl() + "/metrics")
                      .body()
                      .contains("boardwire_open_streams 1"));
    }

    assertThat(write.join().status()).isEqualTo(200);
    stop.join();
    assertThat(board.titlesIn("Todo")).containsExactly("Under way");
    Streams.assertCurrent(live, board);
  }
}
