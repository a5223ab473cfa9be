package dev.boardwire.server.messaging.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.boardwire.server.messaging.log.AppendResult;
import dev.boardwire.server.messaging.log.IncomingMessage;
import dev.boardwire.server.messaging.log.MessageAppender;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.brokers.NatsBroker;
import dev.boardwire.server.platform.database.Leases;
import dev.boardwire.server.platform.http.JsonReplies;
import dev.boardwire.v1.WayIn;
import io.nats.client.Message;
import io.nats.client.impl.Headers;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;

/** Takes messages from the NATS subject, on the node that has the lease, and answers requests. */
public final class NatsConsumer implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(NatsConsumer.class);

  /** What is being stored at once, in KiB. The rest waits in the client's own bounded queue. */
  private static final int WINDOW = 4096;

  private static final int MIN_SHARE = 8;

  private final NatsBroker nats;
  private final Leases.Lease lease;
  private final BrokerAccount account;
  private final MessageAppender appender;
  private final Semaphore window = new Semaphore(WINDOW);
  private final AtomicBoolean isFailing = new AtomicBoolean();
  private boolean closed;

  public NatsConsumer(
      NatsBroker nats, Leases.Lease lease, BrokerAccount account, MessageAppender appender) {
    this.nats = nats;
    this.lease = lease;
    this.account = account;
    this.appender = appender;
    lease.afterEachRenewal(this::followLease);
  }

  private synchronized void followLease() {
    nats.listen(Topics.INTAKE, !closed && lease.isHeld() ? this::take : null);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Either outcome is answered.
  private void take(Message message) {
    ByteString body = UnsafeByteOperations.unsafeWrap(message.getData());
    Headers headers = message.hasHeaders() ? message.getHeaders() : new Headers();
    // They may have held its id, without which it could be stored twice.
    IncomingMessage incoming =
        headers.containsKey(NatsBroker.UNREADABLE_HEADERS)
            ? IncomingMessage.bad(
                WayIn.WAY_IN_NATS, body, Refusal.invalid("headers", "are not valid NATS headers"))
            : IncomingMessage.read(WayIn.WAY_IN_NATS, body, keyOf(headers));
    int share = Math.max(MIN_SHARE, incoming.body().size() / Limits.KIBIBYTE);
    window.acquireUninterruptibly(share);
    CompletableFuture.completedFuture(incoming)
        .thenCompose(read -> appender.append(account.caller(), read))
        .handle((receipt, failure) -> failure == null ? stored(receipt) : lost(failure))
        .thenAccept(answer -> reply(message, answer))
        .whenComplete((replied, disconnected) -> window.release(share));
  }

  private static String keyOf(Headers headers) {
    return Stream.of("Idempotency-Key", "Nats-Msg-Id")
        .flatMap(
            name ->
                Objects.requireNonNullElse(headers.getIgnoreCase(name), List.<String>of()).stream())
        .findFirst()
        .orElse("");
  }

  private JsonNode stored(AppendResult receipt) {
    isFailing.set(false);
    return receipt.toJson();
  }

  private JsonNode lost(Throwable failure) {
    String cause = BrokerAccount.explain(failure);
    if (!isFailing.getAndSet(true)) {
      log.warn("Messages from NATS are not being stored: {}", cause);
    }
    return JsonReplies.failure(cause).put("retry", true);
  }

  private static void reply(Message request, JsonNode answer) {
    // The reply goes out with this server's rights, which must not reach JetStream's API or another
    // workspace for the sender.
    String replyTo = request.getReplyTo();
    if (replyTo != null
        && Stream.of("$", Topics.OWN, Topics.INTAKE).noneMatch(replyTo::startsWith)) {
      request.getConnection().publish(replyTo, Json.write(answer).getBytes(UTF_8));
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    followLease();
  }
}
