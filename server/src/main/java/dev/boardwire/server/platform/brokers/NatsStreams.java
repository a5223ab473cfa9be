package dev.boardwire.server.platform.brokers;

import dev.boardwire.server.platform.http.OutboundFailure;
import io.nats.client.Connection;
import io.nats.client.JetStreamApiException;
import io.nats.client.api.StreamInfo;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Knows which subjects JetStream's streams cover. A stream that is newer than this knowledge still
 * takes messages, with their ids; it is only not waited for.
 */
final class NatsStreams {
  private static final Duration REMEMBERED = Duration.ofSeconds(2);
  private static final String LIST = "$JS.API.STREAM.LIST";
  private static final Set<Integer> NOT_ENABLED = Set.of(10_039, 10_076);

  private final Connection connection;
  private final NatsErrors errors;
  private final long connectedNanos = System.nanoTime();
  private @Nullable List<String> subjects;
  private long readNanos;

  NatsStreams(Connection connection, NatsErrors errors) {
    this.connection = connection;
    this.errors = errors;
  }

  synchronized List<String> subjects() throws IOException, OutboundFailure {
    if (subjects == null || System.nanoTime() - readNanos > REMEMBERED.toNanos()) {
      subjects = read();
      readNanos = System.nanoTime();
    }
    return subjects;
  }

  synchronized void forget() {
    subjects = null;
  }

  private List<String> read() throws IOException, OutboundFailure {
    if (!connection.getServerInfo().isJetStreamAvailable()
        || errors.wasDenied(LIST, connectedNanos)) {
      return List.of();
    }
    try {
      return connection.jetStreamManagement().getStreams().stream()
          .map(StreamInfo::getConfiguration)
          .filter(stream -> !stream.getNoAck())
          .flatMap(stream -> stream.getSubjects().stream())
          .toList();
    } catch (JetStreamApiException refusal) {
      if (NOT_ENABLED.contains(refusal.getApiErrorCode())) {
        return List.of();
      }
      throw OutboundFailure.passing(
          "JetStream does not list its streams: " + refusal.getErrorDescription());
    }
  }
}
