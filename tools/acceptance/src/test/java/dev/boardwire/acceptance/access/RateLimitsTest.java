package dev.boardwire.acceptance.access;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_RATE_LIMITED;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static dev.boardwire.v1.WorkspaceRole.WORKSPACE_ROLE_MEMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.Concurrently;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Commit;
import dev.boardwire.loopback.BrokerProcess;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestNode;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.ChangePasswordRequest;
import dev.boardwire.v1.CreateLabelRequest;
import dev.boardwire.v1.GetCardRequest;
import dev.boardwire.v1.GetCardResponse;
import dev.boardwire.v1.Label;
import io.grpc.Metadata;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RateLimitsTest {
  private static final BrokerProcess redis = BrokerProcess.redis();

  @RegisterExtension
  static final TestServer server =
      new TestServer(
          "--redis-url",
          redis.url(),
          "--trusted-proxies",
          "127.0.0.1",
          "--rate-limits",
          "CreateLabel=10/minute,ChangePassword=2/minute,GetCard=2/second,LogIn=2/minute,anonymous=3/minute");

  private static TestNode second;

  private final TestBoard board = server.newBoard("Todo");
  private final TestMember member = server.newMember(board, SCOPE_ROLE_EDITOR);

  @BeforeAll
  static void addNode() {
    second = server.addNode();
  }

  @AfterAll
  static void stopRedis() throws IOException {
    redis.close();
  }

  @BeforeEach
  void startAfresh() {
    for (TestNode node : List.of(server.node(), second)) {
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> Http.get(node.httpUrl() + "/health").body().contains("redis: up"));
    }
    server.clock().advance(Duration.ofMinutes(2));
  }

  private static Boardwire impatient(TestNode node, String token) {
    return server.connect(options -> options.url(node.url()).token(token).retryFor(Duration.ZERO));
  }

  /** Sends calls all at once, spread over the nodes, and returns how many are taken. */
  private long taken(int calls, TestNode... nodes) {
    List<Boardwire> clients =
        Stream.of(nodes).map(node -> impatient(node, member.token())).toList();
    List<String> outcomes =
        Concurrently.outcomes(
            calls,
            index ->
                clients
                    .get(index % clients.size())
                    .labels()
                    .create(board.id(), UUID.randomUUID().toString(), ""));
    assertThat(outcomes).isSubsetOf("OK", "ERROR_REASON_RATE_LIMITED");
    return outcomes.stream().filter("OK"::equals).count();
  }

  @Test
  void twoNodesShareOneLimitWhichABurstAcrossAWindowsEdgeCannotDouble() {
    server.clock().set(server.clock().instant().truncatedTo(ChronoUnit.MINUTES).plusSeconds(119));
    assertThat(taken(16, server.node(), second)).isEqualTo(10);

    server.clock().advance(Duration.ofSeconds(2));
    assertThat(taken(4, server.node(), second)).isZero();
    Duration wait =
        assertRefused(
                ERROR_REASON_RATE_LIMITED,
                () ->
                    impatient(
                            second,
                            server.client().tokens().create(member.id(), "Another").getSecret())
                        .labels()
                        .create(board.id(), "More", ""))
            .retryAfter();
    assertThat(wait).isEqualTo(Duration.ofSeconds(59));
    assertThat(server.client().labels().create(board.id(), "Someone else's", "").getId())
        .isNotEmpty();
    assertThat(member.client().labels().list(board.id())).hasSize(11);

    server.clock().advance(wait.minusSeconds(1));
    assertThat(taken(1, second)).isZero();
    server.clock().advance(Duration.ofSeconds(1));
    assertThat(taken(12, server.node(), second)).isEqualTo(10);
  }

  @Test
  void nodeCountsByItselfWhileRedisIsDown() {
    redis.kill();
    try {
      assertThat(taken(12, second)).isEqualTo(10);
    } finally {
      redis.start();
    }
  }

  @Test
  void repliesTellWhatIsLeftAndTheClientWaitsAsItIsTold() {
    String cardId = board.addCard("Todo", "Card").getId();
    AtomicReference<Metadata> headers = new AtomicReference<>();
    AtomicReference<Metadata> trailers = new AtomicReference<>();
    Boardwire client =
        server.connect(
            options ->
                options
                    .token(member.token())
                    .intercept(MetadataUtils.newCaptureMetadataInterceptor(headers, trailers)));

    client.cards().get(cardId);
    assertThat(
            Stream.of("limit", "remaining", "reset")
                .map(name -> valueOf(headers, "ratelimit-" + name)))
        .containsExactly("2", "1", "2");
    client.cards().get(cardId);
    long sentAt = System.nanoTime();
    CompletableFuture<GetCardResponse> third =
        client.cards().getAsync(GetCardRequest.newBuilder().setCardId(cardId).build());
    await()
        .atMost(Duration.ofMinutes(1))
        .pollInterval(Duration.ofMillis(5))
        .until(() -> "2".equals(valueOf(trailers, "retry-after")));

    server.clock().advance(Duration.ofSeconds(2));

    assertThat(third.join().getCard().getId()).isEqualTo(cardId);
    assertThat(Duration.ofNanos(System.nanoTime() - sentAt))
        .as("the pause, which is otherwise 50 ms")
        .isGreaterThanOrEqualTo(Duration.ofSeconds(2));
  }

  private static String valueOf(AtomicReference<Metadata> captured, String name) {
    return Optional.ofNullable(captured.get())
        .map(metadata -> metadata.get(Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER)))
        .orElse("");
  }

  @Test
  void strangersAreCountedByTheAddressThatAListedProxyGives() {
    String probe = server.node().httpUrl() + "/webhook-probe";
    Function<String, Http.Reply> from =
        addresses -> Http.post(probe, "", "x-forwarded-for", addresses);

    assertThat(
            Stream.of("192.0.2.1", "made-up, 192.0.2.1", "198.51.100.7, 192.0.2.1:4711, 127.0.0.1")
                .map(from))
        .extracting(reply -> reply.headers().firstValue("ratelimit-remaining").orElseThrow())
        .containsExactly("2", "1", "0");

    Http.Reply refused = from.apply("203.0.113.9, 192.0.2.1");
    assertThat(refused.error(429)).contains("Try again in 61 s");
    assertThat(refused.headers().firstValue("retry-after")).contains("61");
    assertThat(from.apply("192.0.2.2").status()).isEqualTo(200);
    Boardwire guesser = impatient(second, "");
    assertThat(
            Concurrently.outcomes(
                4, index -> guesser.auth().logIn("a@example.com", "guess " + index)))
        .filteredOn("ERROR_REASON_RATE_LIMITED"::equals)
        .hasSize(2);
  }

  @Test
  void expiredTokenCannotUseUpItsMembersCalls() {
    TestMember ana = server.newPerson("Ana", WORKSPACE_ROLE_MEMBER);
    Boardwire old =
        impatient(
            second,
            server
                .client()
                .auth()
                .logIn(ana.member().getEmail(), TestServer.PASSWORD)
                .getAccessToken());
    ChangePasswordRequest change =
        ChangePasswordRequest.newBuilder()
            .setCurrentPassword(TestServer.PASSWORD)
            .setNewPassword("another long password")
            .build();
    server.clock().advance(Duration.ofMinutes(15));

    assertThat(Concurrently.outcomes(3, index -> old.auth().changePassword(change)))
        .contains("ERROR_REASON_RATE_LIMITED");

    assertThat(impatient(second, ana.token()).auth().changePassword(change).getRevision())
        .isPositive();
  }

  @Test
  void stepsOfACommitCountAgainstTheRatesOfTheirOwnRpcs() {
    Boardwire impatient =
        server.connect(options -> options.token(member.token()).retryFor(Duration.ZERO));
    Commit commit = impatient.commit();
    IntStream.range(0, 6)
        .forEach(
            index ->
                commit.createLabel(
                    CreateLabelRequest.newBuilder()
                        .setLabel(Label.newBuilder().setBoardId(board.id()).setName("Label"))
                        .build()));

    commit.validate();

    assertThat(assertRefused(ERROR_REASON_RATE_LIMITED, commit::validate))
        .hasMessageContaining("CreateLabel: The limit of 10");
  }
}
