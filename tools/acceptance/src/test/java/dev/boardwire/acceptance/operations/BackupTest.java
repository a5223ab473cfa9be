package dev.boardwire.acceptance.operations;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_HISTORY_EXPIRED;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_OVERLOADED;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.ViewKind.VIEW_KIND_SHARED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.Rows;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.TableClient;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.server.app.Node;
import dev.boardwire.server.app.RestoreCommand;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.platform.StartupException;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestDatabase;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BackupSummary;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.SearchRequest;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SubscribeRequest;
import dev.boardwire.v1.WatchRequest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class BackupTest {
  private static final String SECRET = "a secret of thirty-two characters";

  @RegisterExtension static final TestServer server = new TestServer("--secret", SECRET);

  @TempDir Path folder;

  private final Boardwire admin = server.client();
  private final TestDatabase target = new TestDatabase();

  @AfterEach
  void dropTarget() {
    target.close();
  }

  private Settings settings() {
    return Settings.read(
        List.of(
            "--data",
            folder + "/data",
            "--grpc-port",
            "0",
            "--database-url",
            target.url(),
            "--secret",
            SECRET),
        Map.of());
  }

  private Path backUp() throws IOException {
    admin.installation().backUp(folder.resolve("backup"));
    return folder.resolve("backup");
  }

  private void restore(Path file) {
    assertThat(
            RestoreCommand.run(file, RestoreCommand.KeyOptions.DEFAULT, settings(), server.clock()))
        .contains("Restored", "BOARDWIRE_SECRET");
  }

  @Test
  void restoredCopyHasEverythingStaysSilentUntilResumedAndMakesClientsReload() throws Exception {
    TestBoard board = server.newBoard("Todo");
    Card card = board.addCard("Todo", "Tab\tslash\\ \\. \\N Grüße");
    byte[] content = new byte[700_000];
    new Random(1).nextBytes(content);
    String fileId =
        admin
            .attachments()
            .upload(card.getId(), Files.write(folder.resolve("random"), content))
            .getId();
    String tableId =
        admin
            .transfer()
            .importTable(
                Path.of(System.getProperty("boardwire.checkout"), "tools/examples/teas.csv"),
                "Teas")
            .getTable()
            .getId();
    admin
        .views()
        .create("By price", VIEW_KIND_SHARED, admin.grids().select(tableId).sortBy("price"));
    TestMember other = server.newWorkspace();
    admin.boards().markViewed(board.id());
    admin.installation().rotateKeys();

    try (Endpoint service = new Endpoint()) {
      admin.channels().createWebhook("hook", service.url());
      admin.installation().pauseDeliveries();
      Session waiting = admin.sessions().ask("ops", "Sent by whom?").on("hook").open();
      BoardContent before = board.content();
      Path file = backUp();
      long lostPosition = admin.messages().publish("news", "1").getPosition();
      admin.channels().delete("hook");
      admin.installation().resumeDeliveries();
      long ahead = board.addCard("Todo", "After the backup").getVersion() + board.revision();
      restore(file);

      try (Node node = Node.start(settings(), server.clock());
          Boardwire copy =
              Boardwire.connect(
                  node.grpcUrl(), Files.readString(folder.resolve("data/admin-token")));
          Boardwire oldToken = Boardwire.connect(node.grpcUrl(), server.adminToken());
          Boardwire others = Boardwire.connect(node.grpcUrl(), other.token())) {
        assertThat(copy.boards().load(board.id()).allCards()).isEqualTo(before.allCards());
        assertThat(copy.history().load(board.id(), before.revision()).allCards())
            .isEqualTo(before.allCards());
        assertThat(copy.history().listActivity(board.id())).isNotEmpty();
        assertThat(Rows.lines(copy.grids().select(tableId)))
            .isEqualTo(Rows.lines(admin.grids().select(tableId)))
            .isNotEmpty();
        ByteArrayOutputStream download = new ByteArrayOutputStream();
        copy.attachments().download(fileId, download);
        assertThat(download.toByteArray()).isEqualTo(content);
        assertThat(oldToken.search().find(SearchRequest.newBuilder().setQuery("grüße").build()))
            .hasSize(1);
        assertThat(others.workspaces().get()).isEqualTo(other.client().workspaces().get());
        assertRefused(
            ERROR_REASON_HISTORY_EXPIRED,
            () ->
                copy.feed()
                    .watch(
                        WatchRequest.newBuilder().setAfterRevision(ahead).build(), new Recorder())
                    .awaitEnd());
        await().atMost(Duration.ofMinutes(1)).until(() -> indexesOf(tableId) == 2);

        assertRefused(
            ERROR_REASON_HISTORY_EXPIRED,
            () ->
                copy.messages()
                    .subscribe(
                        SubscribeRequest.newBuilder().setAfterPosition(lostPosition).build(),
                        message -> {})
                    .awaitEnd());
        String foreignKeys = "pg_constraint where contype = 'f'";
        assertThat(count("select count(*) from " + foreignKeys))
            .isEqualTo(new StoredData(server).count(foreignKeys));
        assertThat(copy.installation().get().getDeliveriesPaused()).isTrue();
        assertThat(service.unread()).isEmpty();
        copy.installation().resumeDeliveries();
        assertThat(service.next().text("session_id")).isEqualTo(waiting.getId());
        assertThat(copy.installation().rotateKeys().getKeyNumber())
            .isGreaterThan(admin.installation().get().getKeyNumber());
      }
    }
    assertThatThrownBy(() -> restore(folder.resolve("backup")))
        .isInstanceOf(StartupException.class)
        .hasMessageContaining("is not empty");
  }

  private long count(String query) throws SQLException {
    try (Connection connection = target.connect();
        ResultSet rows = connection.createStatement().executeQuery(query)) {
      rows.next();
      return rows.getLong(1);
    }
  }

  private long indexesOf(String tableId) throws SQLException {
    return count(
        "select count(*) from pg_indexes where tablename = '"
            + StoredData.recordsOf(tableId)
            + "'");
  }

  @Test
  void backupHoldsOffChangesToTablesAndNotWrites() throws Exception {
    TestBoard board = server.newBoard("Todo");
    String tableId =
        admin.tables().create("Held", TableClient.field("Name", FIELD_TYPE_TEXT)).getId();
    byte[] content = new byte[12_000_000];
    new Random(2).nextBytes(content);
    String cardId = board.addCard("Todo", "Large").getId();
    admin.attachments().upload(cardId, Files.write(folder.resolve("large"), content));
    long revision = board.revision();
    AtomicBoolean isFirst = new AtomicBoolean(true);

    BackupSummary summary =
        admin
            .installation()
            .backUp(
                new ByteArrayOutputStream() {
                  @Override
                  public void flush() {
                    if (isFirst.getAndSet(false)) {
                      board.addCard("Todo", "Meanwhile");
                      Boardwire impatient =
                          server.connect(
                              options ->
                                  options
                                      .token(server.adminToken())
                                      .retryFor(Duration.ofMillis(1)));
                      assertRefused(
                          ERROR_REASON_OVERLOADED,
                          () ->
                              impatient
                                  .tables()
                                  .createField(
                                      tableId, TableClient.field("More", FIELD_TYPE_TEXT)));
                    }
                  }
                });

    assertThat(summary.getRevision()).isEqualTo(revision);
    admin.boards().delete(board.id());
    admin.trash().purgeItem(board.id());
  }

  @Test
  void damagedBackupIsRefusedBeforeAnythingIsWritten() throws Exception {
    Path file = backUp();
    byte[] whole = Files.readAllBytes(file);
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
        .isEqualTo("rw-------");
    IdentityHashMap<byte[], String> damaged = new IdentityHashMap<>();
    for (int place : new int[] {30, whole.length / 2, whole.length - 40, whole.length - 1}) {
      byte[] flipped = whole.clone();
      flipped[place] ^= 1;
      damaged.put(flipped, "damaged");
      damaged.put(Arrays.copyOf(whole, place), "cut short");
    }
    damaged.put(Arrays.copyOf(whole, whole.length + 1), "damaged");
    damaged.put(new byte[0], "is not a Boardwire backup");
    damaged.put("Boardwire backup, format 2\n".getBytes(UTF_8), "has format 2");

    for (Map.Entry<byte[], String> each : damaged.entrySet()) {
      Files.write(file, each.getKey());
      assertThatThrownBy(() -> restore(file))
          .isInstanceOf(StartupException.class)
          .hasMessageContaining(each.getValue());
    }
    assertThat(folder.resolve("data")).doesNotExist();
    assertThat(count("select count(*) from pg_tables where schemaname = 'public'")).isZero();
  }
}
