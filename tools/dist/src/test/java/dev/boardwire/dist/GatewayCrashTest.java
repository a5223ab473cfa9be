package dev.boardwire.dist;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Maps;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Publisher;
import dev.boardwire.loopback.BrokerProcess;
import dev.boardwire.loopback.Http;
import dev.boardwire.loopback.PlainNats;
import dev.boardwire.loopback.PlainRedis;
import dev.boardwire.loopback.PlainSocket;
import dev.boardwire.testkit.TestDatabase;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes as processes, both brokers, and a producer on each way in. */
class GatewayCrashTest {
  private static final int EACH = 2000;
  private static final List<String> PRODUCERS = List.of("grpc", "http", "socket", "redis", "nats");

  @TempDir Path firstFolder;
  @TempDir Path secondFolder;

  private final Map<String, AtomicInteger> acknowledged =
      Maps.toMap(PRODUCERS, name -> new AtomicInteger());

  /** How far producers may go, so that each is at work when each process is killed. */
  private final AtomicInteger allowed = new AtomicInteger();

  /** Sends messages in order from one on, and counts each that is acknowledged. It may throw. */
  private interface Attempt {
    void send(List<String> messages, Runnable acknowledge, int attempt) throws Exception;
  }

  private static String message(String producer, int number) {
    return Http.json("{'topic': 'crash.%s', 'id': '%1$s-%d'}", producer, number);
  }

  private static org.awaitility.core.ConditionFactory patiently() {
    return await()
        .atMost(Duration.ofMinutes(2))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20))
        .pollInSameThread();
  }

  private CompletableFuture<Void> produce(String name, Attempt attempt) {
    AtomicInteger done = acknowledged.get(name);
    AtomicInteger failures = new AtomicInteger();
    Callable<Boolean> sendWhatIsAllowed =
        () -> {
          try {
            List<String> next =
                IntStream.range(done.get(), allowed.get())
                    .mapToObj(number -> message(name, number))
                    .toList();
            if (!next.isEmpty()) {
              attempt.send(next, done::incrementAndGet, failures.get());
            }
          } catch (Exception | AssertionError outage) {
            failures.incrementAndGet();
          }
          return done.get() == EACH;
        };
    return CompletableFuture.runAsync(
        () -> patiently().atMost(Duration.ofMinutes(4)).until(sendWhatIsAllowed),
        task -> new Thread(task).start());
  }

  /** Lets all producers go on, and returns when the slowest has only just done so. */
  private void allowUpTo(int count) {
    int before = allowed.get();
    patiently().until(() -> acknowledged.values().stream().allMatch(done -> done.get() >= before));
    allowed.set(count);
    patiently()
        .until(() -> acknowledged.values().stream().anyMatch(done -> done.get() >= before + 50));
  }

  @Test
  @org.junit.jupiter.api.Timeout(value = 5, unit = TimeUnit.MINUTES)
  void everyAcknowledgedMessageArrivesOnceAndInItsProducersOrderWhateverIsKilled()
      throws Exception {
    List<String> grpcPorts = List.of(BrokerProcess.freePort() + "", BrokerProcess.freePort() + "");
    List<String> httpPorts = List.of(BrokerProcess.freePort() + "", BrokerProcess.freePort() + "");
    IntFunction<String> httpUrl = attempt -> "http://127.0.0.1:" + httpPorts.get(attempt % 2);
    try (TestDatabase database = new TestDatabase();
        BrokerProcess natsServer = BrokerProcess.nats();
        BrokerProcess redisServer = BrokerProcess.redis("appendonly yes", "appendfsync always");
        Installation first = new Installation(firstFolder);
        Installation second = new Installation(secondFolder);
        PlainNats nats = new PlainNats(natsServer.url());
        PlainRedis redis = new PlainRedis(redisServer.url())) {
      nats.addStream("crash", "crash.>");
      for (Installation node : List.of(first, second)) {
        node.variables.putAll(
            Map.of(
                "BOARDWIRE_DATABASE_URL",
                database.url(),
                "BOARDWIRE_NATS_URL",
                natsServer.url(),
                "BOARDWIRE_REDIS_URL",
                redisServer.url()));
      }
      // The first has the leases, since it starts first.
      first.serve(grpcPorts.get(0), httpPorts.get(0));
      second.serve(grpcPorts.get(1), httpPorts.get(1));
      String token = Files.readString(first.data.resolve("admin-token")).strip();
      String urls =
          grpcPorts.stream()
              .map(port -> "grpc://127.0.0.1:" + port)
              .collect(Collectors.joining(","));
      try (Boardwire client =
              Boardwire.builder().url(urls).token(token).deadline(Duration.ofMinutes(2)).build();
          Publisher publisher = client.messages().publisher()) {
        Queue<String> subscribed = new ConcurrentLinkedQueue<>();
        client.messages().subscribe(message -> subscribed.add(message.getJson()));
        List<CompletableFuture<Void>> producers =
            List.of(
                produce(
                    "grpc",
                    (messages, acknowledge, attempt) ->
                        messages.stream()
                            .map(message -> publisher.publish(message).thenRun(acknowledge))
                            .toList()
                            .forEach(CompletableFuture::join)),
                produce(
                    "http",
                    (messages, acknowledge, attempt) -> {
                      for (String message : messages) {
                        assertThat(
                                Http.post(
                                        httpUrl.apply(attempt) + "/MESSAGES",
                                        message,
                                        "authorization",
                                        "Bearer " + token)
                                    .status())
                            .isEqualTo(200);
                        acknowledge.run();
                      }
                    }),
                produce(
                    "socket",
                    (messages, acknowledge, attempt) -> {
                      try (PlainSocket socket =
                          new PlainSocket(
                              httpUrl.apply(attempt), "authorization", "Bearer " + token)) {
                        messages.forEach(socket::send);
                        for (int left = messages.size(); left > 0; left--) {
                          assertThat(socket.next()).contains("\"success\":true");
                          acknowledge.run();
                        }
                      }
                    }),
                produce(
                    "redis",
                    (messages, acknowledge, attempt) -> {
                      for (String message : messages) {
                        redis.commands().rpush("MESSAGES", message);
                        acknowledge.run();
                      }
                    }),
                produce(
                    "nats",
                    (messages, acknowledge, attempt) -> {
                      for (String message : messages) {
                        assertThat(
                                nats.request("MESSAGES", message.getBytes(UTF_8))
                                    .path("success")
                                    .booleanValue())
                            .isTrue();
                        acknowledge.run();
                      }
                    }));

        allowUpTo(500);
        first.kill();
        first.serve(grpcPorts.get(0), httpPorts.get(0));
        allowUpTo(1000);
        natsServer.kill();
        natsServer.start();
        allowUpTo(1500);
        redisServer.kill();
        redisServer.start();
        allowUpTo(EACH);
        producers.forEach(CompletableFuture::join);

        patiently()
            .until(
                () ->
                    subscribed.size() >= PRODUCERS.size() * EACH
                        && client.messages().status().getBrokersList().stream()
                            .allMatch(broker -> broker.getLag() == 0));
        List<String> streamed = nats.readStream("crash", "crash.>");
        assertThat(streamed).hasSize(10_000).isEqualTo(List.copyOf(subscribed));
        for (String name : PRODUCERS) {
          assertThat(
                  streamed.stream().filter(message -> message.contains("crash." + name)).toList())
              .isEqualTo(
                  IntStream.range(0, EACH).mapToObj(number -> message(name, number)).toList());
        }
        assertThat(client.messages().listDeadLetters()).isEmpty();
        assertThat(first.printed() + second.printed()).doesNotContain("ERROR", "Exception", token);
      }
    }
  }
}
