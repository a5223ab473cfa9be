package dev.boardwire.loopback;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import java.time.Duration;
import java.util.List;

/** A Redis client that knows nothing of Boardwire. */
public final class PlainRedis implements AutoCloseable {
  private final RedisClient client;
  private StatefulRedisConnection<String, String> connection;

  public PlainRedis(String url) {
    client = RedisClient.create(url);
    client.setOptions(ClientOptions.builder().autoReconnect(false).build());
  }

  /** Connects again if the broker has been restarted. */
  public synchronized RedisCommands<String, String> commands() {
    if (connection == null || !connection.isOpen()) {
      connection = client.connect();
    }
    return connection.sync();
  }

  public void push(byte[] item) {
    try (StatefulRedisConnection<byte[], byte[]> binary = client.connect(ByteArrayCodec.INSTANCE)) {
      binary.sync().rpush("MESSAGES".getBytes(UTF_8), item);
    }
  }

  public List<String> list(String key) {
    return commands().lrange(key, 0, -1);
  }

  public List<String> events(String stream) {
    return commands().xrange(stream, io.lettuce.core.Range.unbounded()).stream()
        .map(entry -> entry.getBody().get("event"))
        .toList();
  }

  @Override
  public void close() {
    client.shutdown(Duration.ZERO, Duration.ofSeconds(5));
  }
}
