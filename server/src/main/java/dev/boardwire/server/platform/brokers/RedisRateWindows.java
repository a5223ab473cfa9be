package dev.boardwire.server.platform.brokers;

import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.http.OutboundException;
import dev.boardwire.server.platform.limits.Rate;
import dev.boardwire.server.platform.limits.RateAllowance;
import dev.boardwire.server.platform.limits.SharedWindows;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts calls in Redis, with a hash of slots for each window. */
public final class RedisRateWindows implements SharedWindows {
  private static final Logger log = LoggerFactory.getLogger(RedisRateWindows.class);

  /** A key outlives its window by this, for nodes whose clocks differ. */
  private static final Duration SPARE_LIFE = Duration.ofMinutes(1);

  private static final Duration REST_AFTER_FAILURE = Duration.ofSeconds(10);
  private static final String TAKE =
      """
      local now, slots, most = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
      local counts, used, oldest = redis.call('HGETALL', KEYS[1]), 0, now
      for at = 1, #counts, 2 do
        local slot = tonumber(counts[at])
        if slot < now - slots then
          redis.call('HDEL', KEYS[1], counts[at])
        else
          used, oldest = used + tonumber(counts[at + 1]), math.min(oldest, slot)
        end
      end
      if used >= most then return {1, used, oldest} end
      redis.call('HINCRBY', KEYS[1], ARGV[1], 1)
      redis.call('EXPIRE', KEYS[1], ARGV[4])
      return {0, used + 1, oldest}""";

  private final RedisBroker redis;
  private volatile long restsUntil;

  public RedisRateWindows(RedisBroker redis) {
    this.redis = redis;
  }

  /** Returns nothing while Redis is failing, so that a frozen one holds up only a few calls. */
  @Override
  public Optional<RateAllowance> take(String key, Rate rate, long millis) {
    if (!redis.isConnected() || millis < restsUntil) {
      return Optional.empty();
    }
    long seconds = rate.window().toSeconds();
    try {
      List<Long> answer =
          redis.compute(
              TAKE,
              Topics.OWN + "rate:" + seconds + ":" + key,
              List.of(
                  rate.slotAt(millis),
                  (long) Rate.SLOTS,
                  (long) rate.calls(),
                  2 * seconds + SPARE_LIFE.toSeconds()));
      return Optional.of(rate.quota(answer.get(0) == 1, answer.get(1), answer.get(2), millis));
    } catch (OutboundException failure) {
      restsUntil = millis + REST_AFTER_FAILURE.toMillis();
      log.warn(
          "This node counts calls by itself for a while, since Redis could not: {}",
          failure.detail());
      return Optional.empty();
    }
  }
}
