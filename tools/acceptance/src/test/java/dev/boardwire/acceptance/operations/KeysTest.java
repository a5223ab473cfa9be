package dev.boardwire.acceptance.operations;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_INVALID_TOKEN;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_WRONG_STATE;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.Boardwire;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.CreateChannelRequest;
import dev.boardwire.v1.RotateKeysRequest;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.WatchRequest;
import dev.boardwire.v1.WebhookSettings;
import java.sql.Connection;
import java.sql.Statement;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class KeysTest {
  private static final String FIRST = "a secret of thirty-two characters";
  private static final String SECOND = "another one that is long enough too";

  @RegisterExtension final TestServer server = new TestServer("--secret", FIRST);

  private String replyLink() {
    Session session = server.client().sessions().ask("me", "Still valid?").open();
    return server.client().inbox().listItems().stream()
        .filter(item -> item.getSessionId().equals(session.getId()))
        .findAny()
        .orElseThrow()
        .getReplyUrl();
  }

  /** Stores a key as another rotation would, and has every node read it. */
  private void addKey(int number) {
    new StoredData(server)
        .ask(
            "insert into server_keys (id, material, wrapped) overriding system value values (?, sha256('other'), false)",
            number);
    server.client().installation().pauseDeliveries();
    server.client().installation().resumeDeliveries();
  }

  /** Signs a new person in at the first node, and returns their client of any node. */
  private Boardwire signInFor(TestNode node) {
    String email = server.newPerson("Ana", WORKSPACE_ROLE_MEMBER).member().getEmail();
    String token = server.client().auth().logIn(email, TestServer.PASSWORD).getAccessToken();
    return server.connect(options -> options.url(node.url()).token(token));
  }

  private void assertNewNodeAcceptsWhatTheFirstSigns() {
    assertThat(signInFor(server.addNode()).auth().whoAmI().getMember().getName()).isEqualTo("Ana");
  }

  @Test
  void keyThatIsStoredAfterAHigherOneIsRead() {
    addKey(9);

    assertThat(server.client().installation().rotateKeys().getKeyNumber()).isEqualTo(2);

    assertNewNodeAcceptsWhatTheFirstSigns();
  }

  @Test
  void higherKeyDoesNotStandInForOneThatANodeCannotRead() {
    server.addNode();
    addKey(9);
    server.node().stop();
    server.node().start("--secret", SECOND, "--previous-secret", FIRST);

    assertRefused(ERROR_REASON_WRONG_STATE, server.client().installation()::rotateKeys);
  }

  @Test
  void numberThatIsGivenAgainMeansTheNewKey() {
    addKey(2);
    new StoredData(server).ask("delete from server_keys where id = 2");

    assertThat(server.client().installation().rotateKeys().getKeyNumber()).isEqualTo(2);

    assertNewNodeAcceptsWhatTheFirstSigns();
  }

  @Test
  void rotationThatAFailoverLostIsTakenBack() {
    server.client().installation().rotateKeys();
    new StoredData(server)
        .ask("with lost as (delete from installations) delete from server_keys where id = 2");

    await().until(() -> server.client().installation().get().getKeyNumber() == 1);

    assertNewNodeAcceptsWhatTheFirstSigns();
  }

  @Test
  void tokenThatIsBeingRecognisedDuringARetirementEndsToo() throws Exception {
    Boardwire ana = signInFor(server.node());
    server.client().installation().rotateKeys();
    try (Connection blocker = server.database().connect();
        Statement statement = blocker.createStatement()) {
      blocker.setAutoCommit(false);
      statement.execute("lock table token_uses in share mode");
      CompletableFuture<?> first =
          CompletableFuture.supplyAsync(
              () -> ana.auth().whoAmI(), task -> new Thread(task).start());
      String waiting =
          "pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
      await().until(() -> new StoredData(server).count(waiting) > 0);
      server.client().installation().retireKeys();
      blocker.rollback();
      await().until(first::isDone);
    }

    assertRefused(ERROR_REASON_INVALID_TOKEN, () -> ana.auth().whoAmI());
  }

  @Test
  void rotationKeepsWhatWasSignedAndRetirementEndsItOnEveryNode() {
    Boardwire admin = server.client();
    TestNode other = server.addNode();
    String email = server.newPerson("Ana", WORKSPACE_ROLE_MEMBER).member().getEmail();
    Function<Boardwire, Boardwire> signIn =
        at -> {
          String token = at.auth().logIn(email, TestServer.PASSWORD).getAccessToken();
          return server.connect(options -> options.url(other.url()).token(token));
        };
    Boardwire before = signIn.apply(admin);
    String link = replyLink().replace(server.node().httpUrl(), other.httpUrl());
    long revision = admin.auth().whoAmI().getRevision();

    assertThat(admin.installation().rotateKeys().getKeyNumber()).isEqualTo(2);
    Boardwire after = signIn.apply(admin);
    assertThat(List.of(before, after))
        .allMatch(ana -> ana.auth().whoAmI().getMember().getName().equals("Ana"));
    assertThat(Http.get(link).status()).isEqualTo(200);

    admin.installation().retireKeys();
    assertRefused(ERROR_REASON_INVALID_TOKEN, () -> before.auth().whoAmI());
    assertThat(Http.get(link).status()).isEqualTo(404);
    assertThat(after.auth().whoAmI().getMember().getName()).isEqualTo("Ana");
    assertThat(
            Streams.events(
                Recorder.replay(
                    admin, WatchRequest.newBuilder().setAfterRevision(revision).build())))
        .filteredOn(event -> event.getResource().hasInstallation())
        .extracting(event -> event.getChangedFields(0))
        .containsExactly("key_number", "oldest_key_number");
    assertThat(Streams.events(Streams.history(after)))
        .noneMatch(event -> event.getResource().hasInstallation());
  }

  @Test
  void credentialsAreEncryptedAnewAndTheSecretCanBeChanged() throws Exception {
    Boardwire admin = server.client();
    StoredData stored = new StoredData(server);
    String secret = "whsec_" + Base64.getEncoder().encodeToString(new byte[32]);
    try (Endpoint service = new Endpoint()) {
      admin
          .channels()
          .create(
              CreateChannelRequest.newBuilder()
                  .setChannel(
                      Channel.newBuilder()
                          .setId("hook")
                          .setWebhook(WebhookSettings.newBuilder().setEndpointUrl(service.url())))
                  .setCredentials(ChannelCredentials.newBuilder().setSigningSecret(secret))
                  .build());
      RotateKeysRequest once = RotateKeysRequest.newBuilder().setRequestId("once").build();
      assertThat(admin.installation().rotateKeys(once))
          .isEqualTo(admin.installation().rotateKeys(once));
      admin.installation().retireKeys();
      // With the first key gone, only what was encrypted anew can be read.
      stored.ask("delete from server_keys where id = 1");

      TestNode lagging = server.addNode();
      server.node().stop();
      server.node().start("--secret", SECOND, "--previous-secret", FIRST);
      assertThat(assertRefused(ERROR_REASON_WRONG_STATE, admin.installation()::rotateKeys))
          .hasMessageContaining("BOARDWIRE_SECRET");
      lagging.stop();
      assertThatThrownBy(lagging::start).hasMessageContaining("is not the secret");
      server.node().stop();
      server.node().start("--secret", SECOND);

      assertThat(stored.count("server_keys")).isOne();
      admin.sessions().ask("ops", "Signed?").on("hook").open();
      Endpoint.Request delivery = service.next();
      assertThat(delivery.header("webhook-signature"))
          .isEqualTo(
              new com.standardwebhooks.Webhook(secret)
                  .sign(
                      delivery.header("webhook-id"),
                      Long.parseLong(delivery.header("webhook-timestamp")),
                      delivery.body()));
    }
  }
}
