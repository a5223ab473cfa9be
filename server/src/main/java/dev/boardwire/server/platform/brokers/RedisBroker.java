package dev.boardwire.server.platform.brokers;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Topics;
import dev.boardwire.server.platform.http.OutboundException;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.SslOptions;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The node's connection to Redis. Each thing that it does there is one script, and so atomic. */
public final class RedisBroker extends Broker<StatefulRedisConnection<String, byte[]>> {
  /** Items that have been moved aside to be stored. Until they are done, it is the same batch. */
  public record Batch(String id, List<ByteString> items) {}

  private static final int BATCH_ITEMS = 256;

  // A full Redis refuses a script whose first write is not a DEL, and the list must drain then too.
  private static final String TAKE =
      """
      local waiting, taken, marker = KEYS[1], KEYS[2], KEYS[3]
      local done, fresh, most, longest = ARGV[1], ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4])
      if redis.call('GET', marker) == done then redis.call('DEL', taken) end
      if redis.call('EXISTS', taken) == 0 then
        redis.call('DEL', marker)
        local count, bytes = 0, 0
        while count < most and bytes < longest do
          local item = redis.call('LMOVE', waiting, taken, 'LEFT', 'RIGHT')
          if not item then break end
          count, bytes = count + 1, bytes + #item
        end
        if count == 0 then return {} end
      end
      if redis.call('EXISTS', marker) == 0 then
        redis.call('DEL', marker)
        redis.call('SET', marker, fresh)
      end
      local batch = {redis.call('GET', marker)}
      for _, item in ipairs(redis.call('LRANGE', taken, 0, -1)) do
        table.insert(batch, string.sub(item, 1, longest))
      end
      return batch""";

  private static final String APPEND =
      """
      for at = 2, #ARGV, 2 do redis.call('RPUSH', KEYS[1], ARGV[at + 1]) end
      redis.call('LTRIM', KEYS[1], '-' .. ARGV[1], -1)
      return {}""";

  private static final String ADD =
      """
      for at = 2, #ARGV, 2 do
        redis.call('XADD', KEYS[1], '*', 'id', ARGV[at], 'event', ARGV[at + 1])
      end
      if ARGV[1] ~= '0' then redis.call('XTRIM', KEYS[1], 'MAXLEN', '~', ARGV[1]) end
      return {}""";

  private final BrokerAddress address;
  private final Supplier<BrokerTrust> trust;
  private @Nullable RedisClient client;

  public RedisBroker(BrokerAddress address, Supplier<BrokerTrust> trust) {
    super("redis");
    this.address = address;
    this.trust = trust;
  }

  @Override
  StatefulRedisConnection<String, byte[]> connect() throws OutboundException {
    RedisURI.Builder uri =
        RedisURI.Builder.redis(address.server().getHost(), address.server().getPort())
            .withSsl(address.isSecure())
            .withDatabase(address.database())
            .withTimeout(TIMEOUT);
    if (!address.user().isEmpty() && !address.password().isEmpty()) {
      uri.withAuthentication(address.user(), address.password());
    } else if (!address.user().isEmpty() || !address.password().isEmpty()) {
      uri.withPassword((address.user() + address.password()).toCharArray());
    }
    StatefulRedisConnection<String, byte[]> connection;
    try {
      connection =
          client().connect(RedisCodec.of(StringCodec.UTF8, ByteArrayCodec.INSTANCE), uri.build());
    } catch (RedisException failure) {
      throw describe(failure);
    }
    try {
      ping(connection);
    } catch (OutboundException unusable) {
      connection.close();
      throw unusable;
    }
    return connection;
  }

  /** Loading the library takes a while, so that is left to the thread that connects. */
  private synchronized RedisClient client() {
    if (client == null) {
      ClientOptions.Builder options =
          ClientOptions.builder()
              .autoReconnect(false)
              .socketOptions(SocketOptions.builder().connectTimeout(TIMEOUT).build());
      if (address.isSecure()) {
        options.sslOptions(
            SslOptions.builder().jdkSslProvider().trustManager(trust.get().factory()).build());
      }
      client = RedisClient.create();
      client.setOptions(options.build());
    }
    return client;
  }

  @Override
  boolean isOpen(StatefulRedisConnection<String, byte[]> connection) {
    return connection.isOpen();
  }

  @Override
  void ping(StatefulRedisConnection<String, byte[]> connection) throws OutboundException {
    try {
      // A replica would answer PING. This write changes nothing, and even a full Redis takes it.
      connection.sync().del(Topics.OWN + "probe");
    } catch (RedisException failure) {
      throw describe(failure);
    }
  }

  @Override
  void disconnect(StatefulRedisConnection<String, byte[]> connection) {
    connection.close();
  }

  /**
   * Removes the batch that is done, unless another node has, and returns the next from the head of
   * a list. An item is cut at the longest length, so that a huge one never reaches this heap.
   */
  public Optional<Batch> take(String list, String doneBatchId, int longest)
      throws OutboundException {
    List<byte[]> answer =
        run(
            TAKE,
            List.of(list, Topics.OWN + "taken", Topics.OWN + "batch"),
            Stream.of(doneBatchId, Ids.next(), BATCH_ITEMS, longest).map(RedisBroker::bytesOf));
    return answer.stream()
        .findFirst()
        .map(
            id ->
                new Batch(
                    new String(id, UTF_8),
                    answer.stream().skip(1).map(UnsafeByteOperations::unsafeWrap).toList()));
  }

  /** Adds to the end of a list, and drops its oldest items beyond a length. */
  public void append(String list, long length, List<OutgoingMessage> items)
      throws OutboundException {
    run(APPEND, List.of(list), argumentsOf(length, items));
  }

  /** Adds entries to a stream. With a length of 0 it is not trimmed. */
  public void addToStream(String stream, long length, List<OutgoingMessage> entries)
      throws OutboundException {
    run(ADD, List.of(stream), argumentsOf(length, entries));
  }

  /** Runs a script from numbers to numbers. */
  List<Long> compute(String script, String key, List<Long> arguments) throws OutboundException {
    return run(script, List.of(key), arguments.stream().map(RedisBroker::bytesOf));
  }

  private static Stream<byte[]> argumentsOf(long length, List<OutgoingMessage> items) {
    return Stream.concat(
        Stream.of(bytesOf(length)),
        items.stream().flatMap(item -> Stream.of(bytesOf(item.id()), item.body().toByteArray())));
  }

  private static byte[] bytesOf(Object value) {
    return value.toString().getBytes(UTF_8);
  }

  @CanIgnoreReturnValue
  private <T> List<T> run(String script, List<String> keys, Stream<byte[]> arguments)
      throws OutboundException {
    try {
      return connection()
          .sync()
          .eval(
              script,
              ScriptOutputType.MULTI,
              keys.toArray(String[]::new),
              arguments.toArray(byte[][]::new));
    } catch (RedisException failure) {
      throw OutboundException.temporary(describe(failure).detail().replaceFirst(" script: .*", ""));
    }
  }

  @Override
  public void close() {
    super.close();
    synchronized (this) {
      if (client != null) {
        client.shutdown(Duration.ZERO, TIMEOUT);
      }
    }
  }
}
