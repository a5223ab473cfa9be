package dev.boardwire.acceptance.web;

import static dev.boardwire.testkit.Refusals.assertRefused;
import static dev.boardwire.v1.ErrorReason.ERROR_REASON_OVERLOADED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.boardwire.client.Boardwire;
import dev.boardwire.loopback.Http;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.BoardServiceGrpc;
import dev.boardwire.v1.ListBoardsRequest;
import dev.boardwire.v1.WatchRequest;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.stub.MetadataUtils;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Fills the HTTP port with calls whose bodies never come. */
class FullPortTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final String url = server.node().httpUrl();

  private Http.Reply callInJson() {
    return Http.post(
        url + "/boardwire.v1.AuthService/WhoAmI",
        "",
        "content-type",
        "application/json",
        "authorization",
        "Bearer " + server.adminToken());
  }

  private static void startCalls(ManagedChannel channel, int count) {
    for (int call = 0; call < count; call++) {
      // A stream's headers are sent at once, where a unary call's would wait for its body.
      channel
          .newCall(
              BoardServiceGrpc.getListBoardsMethod().toBuilder()
                  .setType(MethodType.CLIENT_STREAMING)
                  .build(),
              CallOptions.DEFAULT)
          .start(new ClientCall.Listener<>() {}, withToken());
    }
  }

  private static Metadata withToken() {
    Metadata headers = new Metadata();
    headers.put(
        Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER),
        "Bearer " + server.adminToken());
    return headers;
  }

  @Test
  void requestPastTheLimitIsTurnedAwayWhileStreamsAndHealthGoOn() {
    String address = URI.create(url).getAuthority();
    ManagedChannel channel =
        Grpc.newChannelBuilder(address, InsecureChannelCredentials.create()).build();
    try (Boardwire client =
        Boardwire.builder()
            .url(address)
            .token(server.adminToken())
            .retryFor(Duration.ZERO)
            .build()) {
      CompletableFuture<Long> seen = new CompletableFuture<>();
      client
          .feed()
          .watchAsync(
              WatchRequest.getDefaultInstance(), change -> seen.complete(change.getRevision()))
          .join();

      startCalls(channel, 8191);
      // On the same connection, so it comes after them all, and takes the last place.
      assertThat(
              BoardServiceGrpc.newBlockingStub(channel)
                  .withInterceptors(MetadataUtils.newAttachHeadersInterceptor(withToken()))
                  .listBoards(ListBoardsRequest.getDefaultInstance())
                  .getRevision())
          .isPositive();

      await()
          .until(
              () -> {
                startCalls(channel, 1);
                return callInJson().status() == 429;
              });
      assertThat(Http.parse(callInJson().body()).path("reason").stringValue())
          .isEqualTo("OVERLOADED");
      assertRefused(ERROR_REASON_OVERLOADED, () -> client.workspaces().get());
      assertThat(Http.post(url + "/", "{}").error(429)).startsWith("Too many HTTP requests");
      assertThat(Http.get(url + "/health/live").status()).isEqualTo(200);
      server.client().boards().create("Through the other port");
      assertThat(seen.join()).isPositive();
    } finally {
      channel.shutdownNow();
    }
    await().until(() -> callInJson().status() == 200);
  }
}
