package dev.boardwire.acceptance;

import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.ByteString;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.ChangeListener;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestMember;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BatchMoveCardsRequest;
import dev.boardwire.v1.BatchMoveCardsResponse;
import dev.boardwire.v1.BoardServiceGrpc;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.ImportBoardRequest;
import dev.boardwire.v1.LoadBoardRequest;
import dev.boardwire.v1.MoveCardRequest;
import dev.boardwire.v1.TransferServiceGrpc;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.MetadataUtils;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Clients that ask for much or read nothing, against a server in a heap of 512 MiB. */
class GreedyClientsTest {
  private static final String MEBIBYTE = "x".repeat(1024 * 1024);

  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire client = server.client();
  private final TestBoard board = server.newBoard("Todo");
  private final TestMember greedy = server.newMember(board, SCOPE_ROLE_EDITOR);
  private ManagedChannel channel;

  @BeforeEach
  void connect() {
    Metadata headers = new Metadata();
    headers.put(
        Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER),
        "Bearer " + greedy.token());
    channel =
        NettyChannelBuilder.forAddress("127.0.0.1", URI.create(server.node().url()).getPort())
            .usePlaintext()
            .flowControlWindow(64 * 1024)
            .intercept(MetadataUtils.newAttachHeadersInterceptor(headers))
            .build();
  }

  @AfterEach
  void disconnect() {
    channel.shutdownNow();
  }

  /** Starts a call of which no message is ever read, and completes the future when it ends. */
  @CanIgnoreReturnValue
  private <Q, R> ClientCall<Q, R> start(
      MethodDescriptor<Q, R> method, CompletableFuture<Status> end) {
    ClientCall<Q, R> call = channel.newCall(method, CallOptions.DEFAULT);
    call.start(
        new ClientCall.Listener<>() {
          @Override
          public void onClose(Status status, Metadata trailers) {
            end.complete(status);
          }
        },
        new Metadata());
    return call;
  }

  @CanIgnoreReturnValue
  private Card addLargeCard() {
    return client
        .cards()
        .create(
            CreateCardRequest.newBuilder()
                .setCard(
                    Card.newBuilder()
                        .setLaneId(board.laneId("Todo"))
                        .setTitle("Large")
                        .setDescription(MEBIBYTE))
                .build())
        .getCard();
  }

  @Test
  void largeChangeReachesMoreWatchersThanThereIsMemoryForCopies() {
    Card card = addLargeCard();
    int watchers = 400;
    CountDownLatch reached = new CountDownLatch(watchers);
    AtomicInteger disconnections = new AtomicInteger();
    ChangeListener listener =
        new ChangeListener() {
          @Override
          public void onChange(Change change) {
            reached.countDown();
          }

          @Override
          public void onDisconnect(BoardwireException cause) {
            disconnections.incrementAndGet();
          }
        };
    try (Boardwire watching =
        Boardwire.builder()
            .url(server.node().url())
            .token(greedy.token())
            .executor(Runnable::run)
            .build()) {
      long revision = board.revision();
      IntStream.range(0, watchers)
          .forEach(index -> watching.feed().watchBoard(board.id(), revision, listener));

      client
          .cards()
          .update(
              card.toBuilder().setDescription(MEBIBYTE.replace('x', 'y')).build(), "description");

      Streams.pass(reached);
      assertThat(disconnections).hasValue(0);
    }
  }

  @Test
  void repeatsOfARequestWithALargeResultAllGetIt() {
    BatchMoveCardsRequest request =
        BatchMoveCardsRequest.newBuilder()
            .setRequestId("large")
            .addRequests(MoveCardRequest.newBuilder().setCardId(addLargeCard().getId()))
            .addRequests(MoveCardRequest.newBuilder().setCardId(addLargeCard().getId()))
            .build();
    BatchMoveCardsResponse first = client.cards().batchMove(request);

    assertThat(Concurrently.run(20, index -> client.cards().batchMove(request).equals(first)))
        .containsOnly(true);
  }

  @Test
  void loadsThatAreNotReadHoldUpNobodyElseAndGiveTheirConnectionsBack() {
    IntStream.range(0, 12).forEach(index -> addLargeCard());
    StoredData stored = new StoredData(server);
    Callable<Integer> snapshots =
        () ->
            stored
                .ask(
                    "select pid from pg_stat_activity where datname = current_database() and query like 'copy%' and state <> 'idle'")
                .size();
    for (int count = 0; count < 40; count++) {
      var load = start(BoardServiceGrpc.getLoadBoardMethod(), new CompletableFuture<>());
      load.sendMessage(LoadBoardRequest.newBuilder().setBoardId(board.id()).build());
      load.halfClose();
    }
    await().until(snapshots, count -> count == 2);

    assertThat(board.content().allCards()).hasSize(12);

    channel.shutdownNow();
    await().atMost(Duration.ofMinutes(1)).until(snapshots, count -> count == 0);
    assertThat(greedy.client().boards().load(board.id()).allCards()).hasSize(12);
  }

  private CompletableFuture<Status> startUpload() {
    CompletableFuture<Status> end = new CompletableFuture<>();
    start(TransferServiceGrpc.getImportBoardMethod(), end)
        .sendMessage(
            ImportBoardRequest.newBuilder().setChunk(ByteString.copyFromUtf8("{")).build());
    await()
        .untilAsserted(
            () -> assertThat(server.node().folder().resolve("uploads")).isNotEmptyDirectory());
    return end;
  }

  private void assertEnds(CompletableFuture<Status> upload, Status.Code code) {
    assertThat(upload.join().getCode()).isEqualTo(code);
    await()
        .untilAsserted(
            () -> assertThat(server.node().folder().resolve("uploads")).isEmptyDirectory());
  }

  @Test
  void uploadEndsWhenItStalls() {
    CompletableFuture<Status> upload = startUpload();

    server.clock().advance(Duration.ofSeconds(61));

    assertEnds(upload, Status.Code.UNAVAILABLE);
  }

  @Test
  void uploadEndsWhenItsTokenIsRevoked() {
    CompletableFuture<Status> upload = startUpload();

    client.tokens().revoke(greedy.tokenId());

    assertEnds(upload, Status.Code.UNAUTHENTICATED);
  }
}
