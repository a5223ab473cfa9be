package dev.boardwire.server.platform.brokers;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.boardwire.server.platform.Texts;
import io.nats.client.Connection;
import io.nats.client.ErrorListener;
import java.io.IOException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What NATS says out of band about one connection. */
final class NatsErrors implements ErrorListener {
  private static final Logger log = LoggerFactory.getLogger(NatsErrors.class);
  private static final Pattern DENIAL =
      Pattern.compile("Permissions Violation for Publish to \"(.*)\"");
  private static final int MAX_SUBJECTS = 10_000;

  // Permissions can be changed while a connection lasts, so a subject is judged by its last
  // publish.
  private final Cache<String, Long> denialNanos =
      Caffeine.newBuilder().maximumSize(MAX_SUBJECTS).build();
  private volatile @Nullable Exception firstTrouble;

  @Override
  public void errorOccurred(Connection connection, String error) {
    Matcher denial = DENIAL.matcher(error);
    if (denial.find()) {
      denialNanos.put(denial.group(1).replaceAll("\\\\([\"\\\\])", "$1"), System.nanoTime());
    } else if (connection.getStatus() == Connection.Status.CONNECTED) {
      log.warn("NATS reports: {}", Texts.line(error, 300));
    } else {
      firstTrouble = new IOException(error);
    }
  }

  @Override
  public void exceptionOccurred(Connection connection, Exception exception) {
    // What follows a refusal, such as a timeout, says less than the refusal does.
    if (firstTrouble == null) {
      firstTrouble = exception;
    }
  }

  @Override
  public void slowConsumerDetected(Connection connection, io.nats.client.Consumer consumer) {
    log.warn("Messages arrive from NATS faster than they can be stored, and some were dropped");
  }

  boolean wasDenied(String subject, long sinceNanos) {
    Long nanos = denialNanos.getIfPresent(subject);
    return nanos != null && nanos - sinceNanos >= 0;
  }

  /** Returns why the connection could not be made, if that is known. */
  Optional<Exception> firstTrouble() {
    return Optional.ofNullable(firstTrouble);
  }
}
