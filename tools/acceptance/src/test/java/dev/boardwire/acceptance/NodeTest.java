package dev.boardwire.acceptance;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_TOKEN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.boardwire.client.Boardwire;
import dev.boardwire.client.GenericClient;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.server.app.Node;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestDatabase;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ListBoardsRequest;
import io.grpc.ManagedChannel;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServerReflectionResponse;
import io.grpc.reflection.v1.ServiceResponse;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class NodeTest {
  private static final String SECRET = "a secret of thirty-two characters";

  @RegisterExtension final TestServer server = new TestServer();
  private ManagedChannel channel;

  @BeforeEach
  void connect() {
    channel =
        NettyChannelBuilder.forAddress("127.0.0.1", URI.create(server.node().url()).getPort())
            .usePlaintext()
            .build();
  }

  @AfterEach
  void disconnect() {
    channel.shutdownNow();
  }

  private ServerReflectionResponse reflect(ServerReflectionRequest.Builder request)
      throws Exception {
    var call = ServerReflectionGrpc.newBlockingV2Stub(channel).serverReflectionInfo();
    assertThat(call.write(request.build())).isTrue();
    call.halfClose();
    return call.read();
  }

  private ServingStatus grpcHealth() {
    return HealthGrpc.newBlockingStub(channel)
        .check(HealthCheckRequest.getDefaultInstance())
        .getStatus();
  }

  private int httpHealth() throws Exception {
    return HttpClient.newHttpClient()
        .send(
            HttpRequest.newBuilder(URI.create(server.node().httpUrl() + "/health")).build(),
            HttpResponse.BodyHandlers.discarding())
        .statusCode();
  }

  @Test
  void reflectionDescribesExactlyTheServicesThatTheSdkKnows() throws Exception {
    List<String> served =
        reflect(ServerReflectionRequest.newBuilder().setListServices(""))
            .getListServicesResponse()
            .getServiceList()
            .stream()
            .map(ServiceResponse::getName)
            .toList();

    assertThat(served)
        .contains("grpc.health.v1.Health")
        .filteredOn(name -> name.startsWith("boardwire."))
        .containsExactlyInAnyOrderElementsOf(
            GenericClient.services().stream().map(service -> service.getFullName()).toList());
    assertThat(
            reflect(
                    ServerReflectionRequest.newBuilder()
                        .setFileContainingSymbol("boardwire.v1.CardService"))
                .getFileDescriptorResponse()
                .getFileDescriptorProtoList())
        .anyMatch(file -> file.toStringUtf8().contains("MoveCardRequest"));
  }

  @Test
  void healthFollowsTheDatabaseAndTheNodeRecoversByItself() throws Exception {
    TestBoard board = server.newBoard("Todo");
    LiveBoard live = server.client().boards().live(board.id());
    assertThat(grpcHealth()).isEqualTo(ServingStatus.SERVING);
    assertThat(httpHealth()).isEqualTo(200);

    server.database().setReachable(false);
    await().atMost(Duration.ofMinutes(1)).until(() -> grpcHealth() == ServingStatus.NOT_SERVING);
    assertThat(httpHealth()).isEqualTo(503);
    CompletableFuture<Card> pending =
        CompletableFuture.supplyAsync(() -> board.addCard("Todo", "Patient"));

    server.database().setReachable(true);
    assertThat(pending.join().getNumber()).isEqualTo(1);
    await().atMost(Duration.ofMinutes(1)).until(() -> grpcHealth() == ServingStatus.SERVING);
    Streams.assertCurrent(live, board);
  }

  @Test
  void keysOutliveARestartAndOnceEncryptedNeedTheirSecret() {
    server.newBoard();
    ListBoardsRequest first = ListBoardsRequest.newBuilder().setPageSize(1).build();
    ListBoardsRequest signed =
        first.toBuilder()
            .setPageToken(server.client().boards().listPage(first).getNextPageToken())
            .build();
    StoredData stored = new StoredData(server);
    String plainKey = stored.ask("select encode(material, 'hex') from server_keys").get(0);
    TestNode node = server.node();
    node.stop();
    node.start("--secret", SECRET);
    node.stop();

    assertThat(stored.tablesWith(plainKey)).isEmpty();
    assertThatThrownBy(node::start)
        .isInstanceOf(StartupException.class)
        .hasMessageContaining("Set BOARDWIRE_SECRET");
    assertThatThrownBy(() -> node.start("--secret", SECRET + "!"))
        .hasMessageContaining("is not the secret");
    node.start("--secret", SECRET);
    assertThat(server.client().boards().listPage(signed).getBoardsList()).hasSize(1);
  }

  @Test
  void outageDuringTheStartIsSaidInPlainWords() throws Exception {
    server.node().stop();
    try (Connection blocker = server.database().connect()) {
      blocker.setAutoCommit(false);
      blocker.createStatement().execute("lock table server_keys");
      CompletableFuture<Void> start =
          CompletableFuture.runAsync(server.node()::start, task -> new Thread(task).start());
      await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () ->
                  !new StoredData(server)
                      .ask(
                          "select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'")
                      .isEmpty());

      assertThatThrownBy(start::join)
          .cause()
          .isInstanceOf(StartupException.class)
          .hasMessageContaining("out of reach");
    }
  }

  @Test
  void newAdminTokenEndsTheOldOne() {
    server.node().stop();

    server.node().start("--new-admin-token");

    assertRefused(ERROR_REASON_INVALID_TOKEN, () -> server.client().auth().whoAmI());
    assertThat(server.connect(server.adminToken()).workspaces().list()).hasSize(1);
  }

  @Test
  void refusesADatabaseThatANewerVersionHasMigratedUnlessThatOnlyAdded() {
    server.node().stop();
    new StoredData(server)
        .ask(
            "insert into flyway_schema_history select installed_rank + 1, '999', 'future', type, 'V999__future.sql', 1, installed_by, now(), 1, true from flyway_schema_history order by 1 desc limit 1");

    assertThatThrownBy(server.node()::start)
        .isInstanceOf(StartupException.class)
        .hasMessageContaining("newer version of Boardwire");
    new StoredData(server)
        .ask(
            "update flyway_schema_history set description = 'future additive' where version = '999'");
    server.node().start();
    assertThat(server.client().workspaces().list()).hasSize(1);
  }

  @Test
  void nodesThatStartTogetherOnAnEmptyDatabaseSetItUpOnce(@TempDir Path folder) throws Exception {
    try (TestDatabase empty = new TestDatabase()) {
      List<Node> nodes =
          Concurrently.run(
              3,
              index ->
                  Node.start(
                      Settings.read(
                          List.of(
                              "--data",
                              folder + "/" + index,
                              "--grpc-port",
                              "0",
                              "--database-url",
                              empty.url()),
                          Map.of()),
                      server.clock()));
      try (Stream<Path> files = Files.walk(folder)) {
        List<Path> tokens = files.filter(file -> file.endsWith("admin-token")).toList();

        assertThat(tokens).hasSize(1);
        for (Node node : nodes) {
          try (Boardwire operator =
              Boardwire.connect(node.grpcUrl(), Files.readString(tokens.get(0)))) {
            assertThat(operator.workspaces().list()).hasSize(1);
          }
        }
      } finally {
        nodes.forEach(Node::close);
      }
    }
  }
}
