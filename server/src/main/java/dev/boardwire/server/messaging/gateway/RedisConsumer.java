package dev.boardwire.server.messaging.gateway;

import dev.boardwire.server.messaging.log.IncomingMessage;
import dev.boardwire.server.messaging.log.MessageAppender;
import dev.boardwire.server.messaging.log.Producer;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.brokers.RedisBroker;
import dev.boardwire.server.platform.concurrent.PeriodicRunner;
import dev.boardwire.server.platform.database.Leases;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.WayIn;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes messages from the Redis list, on the node that has the lease. A batch stays in Redis until
 * it is stored, and its items' ids follow from its own, so one that is taken again after a crash is
 * not stored twice.
 */
public final class RedisConsumer implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(RedisConsumer.class);

  /** Redis's blocking commands would hand over an item whole, however large. */
  private static final Duration POLL = Duration.ofMillis(50);

  private final RedisBroker redis;
  private final Leases.Lease lease;
  private final BrokerAccount account;
  private final MessageAppender appender;
  private final PeriodicRunner ticker = new PeriodicRunner("intake from Redis", POLL, this::poll);
  private String doneBatchId = "";
  private String trouble = "";

  public RedisConsumer(
      RedisBroker redis, Leases.Lease lease, BrokerAccount account, MessageAppender appender) {
    this.redis = redis;
    this.lease = lease;
    this.account = account;
    this.appender = appender;
  }

  public void start() {
    ticker.start();
  }

  private void poll() {
    if (!lease.isHeld()) {
      return;
    }
    try {
      Caller caller = account.caller();
      redis
          .take(Topics.INTAKE, doneBatchId, IncomingMessage.JUDGED_BYTES)
          .ifPresent(batch -> store(caller, batch));
      trouble = "";
    } catch (OutboundException failure) {
      report(failure.detail());
    } catch (RuntimeException failure) {
      report(BrokerAccount.explain(failure));
    }
  }

  private void store(Caller caller, RedisBroker.Batch batch) {
    Producer.appendAll(
        appender,
        caller,
        IntStream.range(0, batch.items().size())
            .mapToObj(
                index ->
                    IncomingMessage.read(
                        WayIn.WAY_IN_REDIS, batch.items().get(index), batch.id() + "-" + index))
            .toList());
    doneBatchId = batch.id();
    ticker.wake();
  }

  private void report(String cause) {
    if (!cause.equals(trouble) && lease.isHeld() && !Thread.currentThread().isInterrupted()) {
      log.warn("Messages wait in the Redis list {}: {}", Topics.INTAKE, cause);
    }
    trouble = cause;
    LockSupport.parkNanos(Duration.ofMillis(500).toNanos());
  }

  @Override
  public void close() {
    ticker.close();
  }
}
