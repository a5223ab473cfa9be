package dev.boardwire.loopback;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nats.client.Connection;
import io.nats.client.ErrorListener;
import io.nats.client.JetStreamApiException;
import io.nats.client.Message;
import io.nats.client.Nats;
import io.nats.client.Options;
import io.nats.client.Subscription;
import io.nats.client.api.StorageType;
import io.nats.client.api.StreamConfiguration;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import tools.jackson.databind.JsonNode;

/** A NATS client that knows nothing of Boardwire. */
public final class PlainNats implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofMinutes(1);

  public final Connection connection;

  public PlainNats(String url) throws IOException, InterruptedException {
    connection =
        Nats.connect(
            new Options.Builder()
                .server(url)
                .supportUTF8Subjects()
                .maxReconnects(-1)
                .reconnectWait(Duration.ofMillis(50))
                .errorListener(new ErrorListener() {})
                .build());
  }

  public Subscription subscribe(String subject) throws InterruptedException, TimeoutException {
    Subscription subscription = connection.subscribe(subject);
    subscription.setPendingLimits(-1, -1);
    connection.flush(TIMEOUT);
    return subscription;
  }

  public static Message next(Subscription subscription) throws InterruptedException {
    Message message = subscription.nextMessage(TIMEOUT);
    assertThat(message).as("a message on " + subscription.getSubject()).isNotNull();
    return message;
  }

  public static String nextText(Subscription subscription) throws InterruptedException {
    return new String(next(subscription).getData(), UTF_8);
  }

  /** Sends a request until someone answers it. */
  public JsonNode request(String subject, byte[] body) {
    Message reply =
        await()
            .atMost(TIMEOUT)
            .pollDelay(Duration.ZERO)
            .pollInSameThread()
            .ignoreExceptions()
            .until(
                () -> connection.request(subject, body, Duration.ofSeconds(2)), Objects::nonNull);
    return Http.parse(new String(reply.getData(), UTF_8));
  }

  public void addStream(String name, String subject) throws IOException, JetStreamApiException {
    connection
        .jetStreamManagement()
        .addStream(
            StreamConfiguration.builder()
                .name(name)
                .subjects(subject)
                .storageType(StorageType.File)
                .build());
  }

  public long countIn(String stream) throws IOException, JetStreamApiException {
    return connection.jetStreamManagement().getStreamInfo(stream).getStreamState().getMsgCount();
  }

  /** Returns all that a stream holds, in order. */
  public List<String> readStream(String stream, String subject)
      throws IOException, JetStreamApiException, InterruptedException {
    long count = countIn(stream);
    Subscription reading =
        connection
            .jetStream()
            .subscribe(
                subject,
                io.nats.client.PushSubscribeOptions.builder().stream(stream).ordered(true).build());
    List<String> bodies = new ArrayList<>();
    while (bodies.size() < count) {
      bodies.add(nextText(reading));
    }
    reading.unsubscribe();
    return bodies;
  }

  @Override
  public void close() throws InterruptedException {
    connection.close();
  }
}
