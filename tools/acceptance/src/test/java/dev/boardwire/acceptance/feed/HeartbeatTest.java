package dev.boardwire.acceptance.feed;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.boardwire.acceptance.Streams;
import dev.boardwire.client.MessageClient;
import dev.boardwire.client.Publisher;
import dev.boardwire.client.TableClient;
import dev.boardwire.testkit.TestServer;
import dev.boardwire.v1.GridServiceGrpc;
import dev.boardwire.v1.MessageServiceGrpc;
import dev.boardwire.v1.PublishStreamRequest;
import dev.boardwire.v1.PublishStreamResponse;
import dev.boardwire.v1.WatchGridRequest;
import dev.boardwire.v1.WatchGridResponse;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class HeartbeatTest {
  @RegisterExtension static final TestServer server = new TestServer();

  private final ManagedChannel channel =
      Grpc.newChannelBuilder(
              URI.create(server.node().url()).getAuthority(), InsecureChannelCredentials.create())
          .build();

  @AfterEach
  void disconnect() {
    channel.shutdownNow();
  }

  private <Q, R> BlockingQueue<R> start(
      MethodDescriptor<Q, R> method, Q request, String... headers) {
    Metadata metadata = new Metadata();
    metadata.put(
        Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER),
        "Bearer " + server.adminToken());
    Stream.of(headers)
        .forEach(
            name -> metadata.put(Metadata.Key.of(name, Metadata.ASCII_STRING_MARSHALLER), "true"));
    BlockingQueue<R> responses = new LinkedBlockingQueue<>();
    ClientCall<Q, R> call = channel.newCall(method, CallOptions.DEFAULT);
    call.start(
        new ClientCall.Listener<>() {
          @Override
          public void onMessage(R response) {
            responses.add(response);
          }
        },
        metadata);
    call.request(Integer.MAX_VALUE);
    call.sendMessage(request);
    if (method.getType().clientSendsOneMessage()) {
      call.halfClose();
    }
    return responses;
  }

  @Test
  void idleGridRepeatsItsRevision() {
    String tableId =
        server.client().tables().create("Idle", TableClient.field("Name", FIELD_TYPE_TEXT)).getId();
    server.awaitBackgroundWork();
    var responses =
        start(
            GridServiceGrpc.getWatchGridMethod(),
            WatchGridRequest.newBuilder().setGridId(tableId).build());
    long revision = Streams.take(responses).getRevision();

    assertThat(Streams.take(responses))
        .isEqualTo(WatchGridResponse.newBuilder().setRevision(revision).build());
  }

  @Test
  void otherStreamsBeatForThoseWhoAskAndTheSdkHidesThat() {
    var request =
        PublishStreamRequest.newBuilder().setJson(MessageClient.messageOf("beat", "1")).build();
    var plain = start(MessageServiceGrpc.getPublishStreamMethod(), request);
    var asking =
        start(MessageServiceGrpc.getPublishStreamMethod(), request, "boardwire-heartbeats");
    try (Publisher publisher = server.client().messages().publisher()) {
      assertThat(List.of(Streams.take(plain), Streams.take(asking)))
          .allMatch(PublishStreamResponse::hasStored);
      long first = publisher.publish("beat", "2").join().getPosition();

      for (int beat = 0; beat < 2; beat++) {
        server.clock().advance(Duration.ofSeconds(21));
        assertThat(Streams.take(asking).getAllFields()).isEmpty();
      }

      assertThat(publisher.publish("beat", "3").join().getPosition()).isEqualTo(first + 1);
      assertThat(plain).isEmpty();
    }
  }
}
