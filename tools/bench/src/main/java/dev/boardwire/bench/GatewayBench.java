package dev.boardwire.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Publisher;
import io.nats.client.Connection;
import io.nats.client.Nats;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;

/** Messages that are stored and then on NATS, beside one INSERT for each commit. */
final class GatewayBench {
  private static final int PRODUCERS = 32;
  private static final int STREAMED = 16;
  private static final int MESSAGE_BYTES = 300;

  /** The load leaves little room for the compilers of two JVMs, which are busy for this long. */
  private static final Duration WARM_UP = Duration.ofSeconds(60);

  private static final String TOPIC = "bench.messages";
  private static final String NUMBERS = "{\"topic\":\"" + TOPIC + "\",\"data\":\"";

  private final Product product;
  private final BareSql baseline;
  private final String natsUrl;
  private final AtomicLong arrived = new AtomicLong();
  private final int[] sent = new int[PRODUCERS];
  private final int[] expected = new int[PRODUCERS];
  private volatile boolean isInOrder = true;

  GatewayBench(Product product, BareSql baseline, String natsUrl) {
    this.product = product;
    this.baseline = baseline;
    this.natsUrl = natsUrl;
  }

  /** Starts NATS on a free port, and returns its URL. */
  static String startNats(Programs programs, Path program)
      throws IOException, InterruptedException {
    int port = Programs.freePort();
    programs.start(
        "NATS",
        new ProcessBuilder(
            program.toString(),
            "--addr",
            "127.0.0.1",
            "--port",
            Integer.toString(port),
            "--jetstream",
            "--store_dir",
            programs.folder().resolve("nats").toString()),
        "Server is ready");
    return "nats://127.0.0.1:" + port;
  }

  List<Row> run(Plan plan) throws Exception {
    Duration round = plan.round();
    List<Boardwire> clients = Stream.generate(product::connect).limit(PRODUCERS).toList();
    try (Connection nats = Nats.connect(natsUrl)) {
      nats.createDispatcher(message -> check(message.getData())).subscribe(TOPIC);
      nats.flush(Duration.ofSeconds(5));
      List<Publisher> publishers =
          clients.stream().map(client -> client.messages().publisher()).toList();
      System.err.println("Warming up messages");
      baseline.insert(PRODUCERS, Duration.ofSeconds(2));
      publish(publishers, 1, plan.warmUp(WARM_UP));
      Row awaited = measure("Messages a second to NATS, each awaited", publishers, 1, round);
      return plan.isQuick()
          ? List.of(awaited)
          : List.of(
              awaited, measure("Messages a second to NATS, streamed", publishers, STREAMED, round));
    } finally {
      clients.forEach(Boardwire::close);
    }
  }

  private Row measure(String name, List<Publisher> publishers, int underWay, Duration round)
      throws Exception {
    return Row.measure(
        name,
        Row.Figure.RATE,
        underWay == 1 ? 0.85 : 1.0,
        () -> publish(publishers, underWay, round),
        () -> baseline.insert(PRODUCERS, round));
  }

  /** A message's data is its producer, its number, and padding. */
  private static String messageOf(int producer, int number) {
    String start = NUMBERS + producer + " " + number + " ";
    return start + "e".repeat(MESSAGE_BYTES - 2 - start.length()) + "\"}";
  }

  private void check(byte[] message) {
    String text = new String(message, UTF_8);
    int producer = Integer.parseInt(text, NUMBERS.length(), text.indexOf(' '), 10);
    if (!text.equals(messageOf(producer, expected[producer]++))) {
      isInOrder = false;
    }
    arrived.incrementAndGet();
  }

  /** The clock runs until the subscriber has the last. The latencies are until each is stored. */
  @CanIgnoreReturnValue
  private Sample publish(List<Publisher> publishers, int underWay, Duration time) {
    long total = arrived.get();
    long start = System.nanoTime();
    Histogram micros =
        ClosedLoop.run(
            IntStream.range(0, PRODUCERS * underWay).mapToObj(slot -> slot % PRODUCERS).toList(),
            time,
            producer -> {
              Publisher publisher = publishers.get(producer);
              synchronized (publisher) {
                return publisher.publish(messageOf(producer, sent[producer]++));
              }
            });
    total += micros.getTotalCount();
    while (arrived.get() < total && System.nanoTime() - start < time.plusMinutes(1).toNanos()) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
    }
    Sample sample = Sample.of(micros, System.nanoTime() - start);
    BenchException.check(
        arrived.get() == total && isInOrder,
        "a message is missing, doubled or out of order on NATS");
    BenchException.check(
        product.admin().messages().status().getPosition() == total,
        "the messages that were stored and those acknowledged differ in number");
    return sample;
  }
}
