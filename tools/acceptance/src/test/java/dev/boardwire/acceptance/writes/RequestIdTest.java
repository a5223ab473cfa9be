package dev.boardwire.acceptance.writes;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_NOT_FOUND;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_REQUEST_ID_REUSED;
import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_EDITOR;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.acceptance.StoredData;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Places;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.testkit.TestBoard;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Change;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.CreateCardResponse;
import dev.boardwire.v1.DeleteCardRequest;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ForwardingClientCall.SimpleForwardingClientCall;
import io.grpc.ForwardingClientCallListener.SimpleForwardingClientCallListener;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RequestIdTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final Boardwire client = server.client();
  private final TestBoard board = server.newBoard("Todo", "Done");
  private final CreateCardRequest request =
      CreateCardRequest.newBuilder()
          .setRequestId(UUID.randomUUID().toString())
          .setCard(Card.newBuilder().setLaneId(board.laneId("Todo")).setTitle("Once"))
          .build();

  @Test
  void authorMatchesAnEventThatOutrunsItsReplyAndSendingAgainMakesNoSecondCard() {
    Recorder seen = new Recorder();
    long before = board.revision();
    client.feed().watchBoard(board.id(), before, seen);
    BlockingQueue<Runnable> heldReplies = new LinkedBlockingQueue<>();
    Boardwire slow =
        server.connect(options -> options.token(server.adminToken()).executor(heldReplies::add));

    CompletableFuture<CreateCardResponse> reply = slow.cards().createAsync(request);
    Change change = seen.awaitRevision(before + 1).get(0);

    assertThat(reply).isNotDone();
    assertThat(change.getRequestId()).isEqualTo(request.getRequestId());
    assertThat(client.cards().create(request).getCard())
        .isEqualTo(change.getEvents(0).getResource().getCard());
    assertThat(board.titlesIn("Todo")).containsExactly("Once");
    assertThat(board.changesAfter(before)).containsExactly(change);
  }

  @Test
  void repeatReturnsTheFirstResultAfterLaterChangesARestartAndADay() {
    CreateCardResponse first = client.cards().create(request);
    client.cards().move(first.getCard().getId(), board.laneId("Done"), Places.last());
    server.node().stop();
    server.clock().advance(Duration.ofDays(1));
    server.node().start();

    assertThat(client.cards().create(request)).isEqualTo(first);
    assertThat(board.titlesIn("Todo")).isEmpty();
  }

  @Test
  void oldRequestsAreForgotten() {
    client.cards().create(request);

    server.clock().advance(Duration.ofHours(26));

    await().until(() -> new StoredData(server).count("requests") == 0);
  }

  @Test
  void sameIdWithOtherContentOrForAnotherRpcIsRefused() {
    String cardId = client.cards().create(request).getCard().getId();

    assertRefused(
        ERROR_REASON_REQUEST_ID_REUSED,
        () -> client.cards().create(request.toBuilder().setPlacement(Places.first()).build()));
    assertRefused(
        ERROR_REASON_REQUEST_ID_REUSED,
        () ->
            client
                .cards()
                .delete(
                    DeleteCardRequest.newBuilder()
                        .setRequestId(request.getRequestId())
                        .setCardId(cardId)
                        .build()));
    assertThat(board.titlesIn("Todo")).containsExactly("Once");
  }

  @Test
  void idBelongsToItsActor() {
    client.cards().create(request);
    server.newMember(board, SCOPE_ROLE_EDITOR).client().cards().create(request);

    assertThat(board.titlesIn("Todo")).containsExactly("Once", "Once");
  }

  @Test
  void refusalIsNotRemembered() {
    client.lanes().delete(board.laneId("Todo"));
    assertRefused(ERROR_REASON_NOT_FOUND, () -> client.cards().create(request));
    client.trash().restoreItem(board.laneId("Todo"));

    assertThat(client.cards().create(request).getCard().getNumber()).isEqualTo(1);
  }

  @Test
  void repeatAfterAPurgeBringsNothingBack() {
    String cardId = client.cards().create(request).getCard().getId();
    client.cards().delete(cardId);
    client.trash().purgeItem(cardId);

    await()
        .untilAsserted(
            () -> assertRefused(ERROR_REASON_NOT_FOUND, () -> client.cards().create(request)));
    assertThat(board.titlesIn("Todo")).isEmpty();
  }

  @Test
  void clientWhoseRepliesAreLostRetriesUnderTheSameId() {
    AtomicInteger tries = new AtomicInteger();
    Boardwire unlucky =
        server.connect(
            options ->
                options
                    .token(server.adminToken())
                    .intercept(losingReplies(() -> tries.incrementAndGet() < 3)));

    Card card = unlucky.cards().create(board.laneId("Todo"), "Once");

    assertThat(tries).hasValue(3);
    assertThat(board.content().allCards()).containsExactly(card);
  }

  /** Lets each call reach the server, and turns some of the answers into a broken connection. */
  static ClientInterceptor losingReplies(BooleanSupplier isLost) {
    return new ClientInterceptor() {
      @Override
      public <Q, R> ClientCall<Q, R> interceptCall(
          MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
        return new SimpleForwardingClientCall<>(next.newCall(method, options)) {
          @Override
          public void start(ClientCall.Listener<R> listener, Metadata headers) {
            super.start(
                new SimpleForwardingClientCallListener<>(listener) {
                  @Override
                  public void onClose(Status status, Metadata trailers) {
                    super.onClose(
                        status.isOk() && isLost.getAsBoolean() ? Status.UNAVAILABLE : status,
                        trailers);
                  }
                },
                headers);
          }
        };
      }
    };
  }
}
