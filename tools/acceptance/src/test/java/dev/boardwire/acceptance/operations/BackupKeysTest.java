package dev.boardwire.acceptance.operations;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_TOKEN;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.primitives.Bytes;
import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.server.app.Node;
import dev.boardwire.server.app.RestoreCommand;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.testkit.TestDatabase;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.Finding;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SignIn;
import dev.boardwire.v1.UpdateChannelRequest;
import dev.boardwire.v1.WorkspaceRole;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Backups of a server that has no secret. */
class BackupKeysTest {
  @RegisterExtension static final TestServer server = new TestServer();
  @AutoClose private static final Endpoint service = new Endpoint();
  @TempDir static Path original;

  private static Path backup;
  private static SignIn signIn;

  @TempDir Path folder;
  @AutoClose private final TestDatabase target = new TestDatabase();

  @BeforeAll
  static void backUp() throws IOException {
    server.client().channels().createWebhook("hook", service.url());
    server.client().installation().rotateKeys();
    signIn =
        server
            .client()
            .auth()
            .logIn(
                server.newPerson("Ana", WorkspaceRole.WORKSPACE_ROLE_MEMBER).member().getEmail(),
                TestServer.PASSWORD);
    backup = original.resolve("backup");
    server.client().installation().backUp(backup);
  }

  private Settings settings() {
    return Settings.read(
        List.of("--data", folder.toString(), "--grpc-port", "0", "--database-url", target.url()),
        Map.of());
  }

  private String restore(Optional<Path> keys) {
    return RestoreCommand.run(
        backup, new RestoreCommand.KeyOptions(keys, false), settings(), server.clock());
  }

  private static Path keyFileOf(TestNode node) {
    return node.folder().resolve("backup-key");
  }

  @Test
  void backupAloneHoldsNoKeyAndEveryNodeKeepsTheOneThatOpensIt() throws IOException {
    byte[] file = Files.readAllBytes(backup);
    int start = "Boardwire backup, format 1\n".length();
    byte[] content =
        new GZIPInputStream(new ByteArrayInputStream(file, start, file.length - start - 32))
            .readAllBytes();

    assertThat(
            new StoredData(server)
                .ask(
                    "select encode(material, 'hex') from server_keys union select encode(material, 'hex') from backup_keys"))
        .hasSize(3)
        .noneMatch(
            key ->
                new String(content, ISO_8859_1).contains(key)
                    || Bytes.indexOf(content, HexFormat.of().parseHex(key)) >= 0);
    assertThat(keyFileOf(server.addNode())).hasSameTextualContentAs(keyFileOf(server.node()));
  }

  @Test
  void restoreWithTheKeysBringsBackEverything() throws IOException {
    assertThatThrownBy(
            () -> restore(Optional.of(Files.writeString(folder.resolve("wrong"), "ab".repeat(32)))))
        .hasMessageContaining("is not the backup-key");

    assertThat(restore(Optional.of(keyFileOf(server.node())))).doesNotContain("New keys", "again");

    try (Node node = Node.start(settings(), server.clock());
        Boardwire copy = Boardwire.connect(node.grpcUrl(), server.adminToken());
        Boardwire ana = Boardwire.connect(node.grpcUrl(), signIn.getAccessToken())) {
      assertThat(ana.auth().whoAmI().getMember().getName()).isEqualTo("Ana");
      copy.installation().resumeDeliveries();
      Session session = copy.sessions().ask("ops", "Signed?").on("hook").open();
      assertThat(service.next().text("session_id")).isEqualTo(session.getId());
      assertThat(folder.resolve("backup-key")).hasSameTextualContentAs(keyFileOf(server.node()));
    }
  }

  @Test
  void restoreWithoutThemKeepsDataAndTokensAndListsTheCredentials() {
    assertThat(restore(Optional.empty()))
        .contains("New keys were made", "channel hook (workspace ");

    try (Node node = Node.start(settings(), server.clock());
        Boardwire copy = Boardwire.connect(node.grpcUrl(), server.adminToken());
        Boardwire ana = Boardwire.connect(node.grpcUrl(), signIn.getAccessToken())) {
      assertRefused(ERROR_REASON_INVALID_TOKEN, () -> ana.auth().whoAmI());
      assertThat(copy.members().list().toList())
          .isEqualTo(server.client().members().list().toList());
      assertThat(copy.installation().inspect())
          .extracting(Finding::getDetail)
          .anyMatch(detail -> detail.contains("channel hook"));
      copy.installation().rotateKeys();

      copy.channels()
          .update(
              UpdateChannelRequest.newBuilder()
                  .setChannel(Channel.newBuilder().setId("hook"))
                  .setCredentials(
                      ChannelCredentials.newBuilder().setSigningSecret("whsec_" + "A".repeat(32)))
                  .build());
      copy.installation().resumeDeliveries();
      Session session = copy.sessions().ask("ops", "Signed again?").on("hook").open();
      assertThat(service.next().text("session_id")).isEqualTo(session.getId());
      assertThat(copy.installation().inspect())
          .extracting(Finding::getDetail)
          .contains("None is missing");
    }
  }
}
