package dev.boardwire.dist;

import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.client.Answer;
import dev.boardwire.client.Boardwire;
import dev.boardwire.loopback.Endpoint;
import dev.boardwire.loopback.Endpoint.Request;
import dev.boardwire.loopback.Endpoint.Response;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.Recorder;
import dev.boardwire.v1.Channel;
import dev.boardwire.v1.ChannelCredentials;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.WatchRequest;
import dev.boardwire.v1.WebhookSettings;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SessionCrashTest {
  @TempDir Path folder;

  /** Takes each request and never answers, so that the server is killed with it under way. */
  private static Response hang(Request request) {
    try {
      new CountDownLatch(1).await();
    } catch (InterruptedException closed) {
      Thread.currentThread().interrupt();
    }
    return Response.of(503);
  }

  @Test
  void killedBeforeDeliveryAndAgainBeforeNotificationItLosesNothing() throws Exception {
    String grpcPort = Installation.freePort();
    String httpPort = Installation.freePort();
    try (Installation installation = new Installation(folder);
        Endpoint channel = new Endpoint();
        Endpoint notified = new Endpoint()) {
      installation.serve(grpcPort, httpPort);
      try (Boardwire client = installation.connect()) {
        client
            .channels()
            .create(
                Channel.newBuilder()
                    .setId("pager")
                    .setWebhook(
                        WebhookSettings.newBuilder()
                            .setEndpointUrl(channel.url())
                            .setForwardUrl(notified.url()))
                    .build(),
                ChannelCredentials.getDefaultInstance());
        channel.answerWith(SessionCrashTest::hang);
        notified.answerWith(SessionCrashTest::hang);

        // Four deliveries are under way, which is all that a channel may have. The rest have not
        // begun.
        List<Session> opened =
            IntStream.range(0, 8)
                .mapToObj(
                    index -> client.sessions().ask("ops", "Question " + index).on("pager").open())
                .toList();
        List<CompletableFuture<Answer>> waits =
            opened.stream().map(client.sessions()::awaitAsync).toList();
        List<Request> unacknowledged = Stream.generate(channel::next).limit(4).toList();
        installation.kill();
        assertThat(channel.unread()).isEmpty();
        channel.answerWith(request -> Response.of(200));
        installation.serve(grpcPort, httpPort);

        List<Request> delivered = Stream.generate(channel::next).limit(8).toList();
        assertThat(delivered)
            .extracting(request -> request.text("session_id"))
            .containsExactlyInAnyOrderElementsOf(opened.stream().map(Session::getId).toList());
        assertThat(
                delivered.stream()
                    .map(request -> request.header("webhook-id") + request.text("response_url")))
            .containsAll(
                unacknowledged.stream()
                    .map(request -> request.header("webhook-id") + request.text("response_url"))
                    .toList());

        // All but one are answered, and no notification has been taken.
        Request kept = unacknowledged.get(0);
        for (Request request : delivered) {
          if (!request.text("session_id").equals(kept.text("session_id"))) {
            assertThat(request.reply(request.json().path("message").toString()).status())
                .isEqualTo(200);
          }
        }
        Stream.generate(notified::next).limit(4).forEach(unused -> {});
        installation.kill();
        notified.answerWith(request -> Response.of(200));
        installation.serve(grpcPort, httpPort);

        assertThat(Http.submit(kept.text("reply_page_url"), "reply", kept.text("message")).status())
            .isEqualTo(303);
        assertThat(
                Stream.generate(notified::next)
                    .limit(8)
                    .map(request -> request.text("session_id") + request.text("response_data")))
            .containsExactlyInAnyOrderElementsOf(
                opened.stream().map(session -> session.getId() + session.getMessage()).toList());
        assertThat(waits)
            .allSatisfy(
                wait ->
                    assertThat(wait.join().text()).contains(wait.join().session().getMessage()));
        assertThat(
                Recorder.replay(client, WatchRequest.newBuilder().setAfterRevision(0).build())
                    .stream()
                    .flatMap(change -> change.getEventsList().stream()))
            .filteredOn(event -> event.getType() == EventType.EVENT_TYPE_SETTLED)
            .hasSize(8);
      }
    }
  }
}
