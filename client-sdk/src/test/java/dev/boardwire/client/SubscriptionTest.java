package dev.boardwire.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.boardwire.v1.Change;
import dev.boardwire.v1.FeedServiceGrpc;
import dev.boardwire.v1.WatchRequest;
import dev.boardwire.v1.WatchResponse;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SubscriptionTest {
  private record Watch(WatchRequest request, ServerCallStreamObserver<WatchResponse> responses) {
    void send(long through, long... revisions) {
      WatchResponse.Builder response = WatchResponse.newBuilder().setRevision(through);
      LongStream.of(revisions)
          .forEach(revision -> response.addChangesBuilder().setRevision(revision));
      responses.onNext(response.build());
    }
  }

  private final BlockingQueue<Watch> watches = new LinkedBlockingQueue<>();
  private final List<Long> delivered = new CopyOnWriteArrayList<>();
  private final Loopback server =
      new Loopback(
          new FeedServiceGrpc.FeedServiceImplBase() {
            @Override
            public void watch(WatchRequest request, StreamObserver<WatchResponse> responses) {
              Watch watch = new Watch(request, (ServerCallStreamObserver<WatchResponse>) responses);
              watch.responses().setOnCancelHandler(() -> {});
              watch.send(request.hasAfterRevision() ? request.getAfterRevision() : 100);
              watches.add(watch);
            }
          });
  private final FeedClient feed = server.connect(options -> options).feed();

  @AfterEach
  void stop() {
    server.close();
  }

  private void record(Change change) {
    delivered.add(change.getRevision());
  }

  @Test
  void resumesAfterWhatItWasGivenEvenIfThatWasOnlyACheckpoint() throws InterruptedException {
    Subscription subscription = feed.watch(this::record);

    watches.take().responses().onError(Status.UNAVAILABLE.asException());
    Watch second = watches.take();
    second.send(105, 101, 103);
    second.responses().onCompleted();
    Watch third = watches.take();
    third.send(106, 106);

    await().until(() -> subscription.position() == 106);
    assertThat(List.of(second.request().getAfterRevision(), third.request().getAfterRevision()))
        .containsExactly(100L, 105L);
    assertThat(delivered).containsExactly(101L, 103L, 106L);
  }

  @Test
  void listenerThatThrowsEndsItBeforeTheChangeThatItDidNotTake() throws InterruptedException {
    Subscription subscription =
        feed.watch(change -> assertThat(change.getRevision()).isLessThan(102));

    watches.take().send(103, 101, 102, 103);

    assertThatThrownBy(subscription.ended()::join).hasCauseInstanceOf(AssertionError.class);
    assertThat(subscription.position()).isEqualTo(101);
  }

  @Test
  void listenerThatThrowsAtADisconnectionEndsIt() throws InterruptedException {
    Subscription subscription =
        feed.watch(
            new ChangeListener() {
              @Override
              public void onChange(Change change) {}

              @Override
              public void onDisconnect(BoardwireException cause) {
                throw new IllegalStateException("Enough");
              }
            });

    watches.take().responses().onError(Status.UNAVAILABLE.asException());

    assertThatThrownBy(subscription::awaitEnd).hasMessage("Enough");
  }

  @Test
  void refusalEndsItForGood() throws InterruptedException {
    Subscription subscription = feed.watch(this::record);

    watches
        .take()
        .responses()
        .onError(Loopback.refusal(Status.Code.OUT_OF_RANGE, "HISTORY_EXPIRED"));

    assertThatThrownBy(subscription::awaitEnd)
        .isInstanceOf(BoardwireException.HistoryExpired.class);
    assertThat(watches).isEmpty();
  }

  @Test
  void closingCancelsTheStream() throws InterruptedException {
    Subscription subscription = feed.watch(this::record);
    Watch watch = watches.take();

    subscription.close();

    await().until(watch.responses()::isCancelled);
    assertThat(subscription.ended()).isCompleted();
  }
}
