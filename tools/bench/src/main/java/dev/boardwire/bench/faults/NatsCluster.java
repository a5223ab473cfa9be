package dev.boardwire.bench.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.bench.BenchException;
import dev.boardwire.bench.Programs;
import io.nats.client.JetStreamApiException;
import io.nats.client.JetStreamManagement;
import io.nats.client.Nats;
import io.nats.client.api.StreamConfiguration;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Three NATS servers, and a JetStream stream that each of them has a replica of. */
final class NatsCluster {
  private static final int SERVERS = 3;
  private static final String STREAM = "faults";
  private static final Duration TIMEOUT = Duration.ofMinutes(2);

  private interface Request<T> {
    T send(JetStreamManagement streams) throws IOException, JetStreamApiException;
  }

  final List<Service> servers = new ArrayList<>();
  final String url;

  NatsCluster(Programs programs) throws IOException {
    Path program = Programs.find("nats-server", "nats-server");
    List<Integer> ports = Stream.generate(Programs::freePort).limit(SERVERS).toList();
    List<Integer> routes = Stream.generate(Programs::freePort).limit(SERVERS).toList();
    url = urlOf(ports);
    for (int number = 0; number < SERVERS; number++) {
      String name = "nats-" + number;
      Service server =
          new Service(
              name,
              new ProcessBuilder(
                  program.toString(),
                  "--addr",
                  "127.0.0.1",
                  "--port",
                  "" + ports.get(number),
                  "--jetstream",
                  "--store_dir",
                  programs.folder() + "/" + name,
                  "--server_name",
                  name,
                  "--cluster_name",
                  "faults",
                  "--cluster",
                  urlOf(List.of(routes.get(number))),
                  "--routes",
                  urlOf(routes)),
              "Server is ready",
              programs.folder());
      programs.atEnd(server);
      servers.add(server);
    }
  }

  private static String urlOf(List<Integer> ports) {
    return ports.stream().map(port -> "nats://127.0.0.1:" + port).collect(Collectors.joining(","));
  }

  /** Repeats a request while the cluster elects a leader. */
  @CanIgnoreReturnValue
  private <T> T ask(Request<T> request) throws InterruptedException {
    long deadline = System.nanoTime() + TIMEOUT.toNanos();
    while (true) {
      try (io.nats.client.Connection nats =
          Nats.connect(
              io.nats.client.Options.builder()
                  .server(url)
                  .errorListener(new io.nats.client.ErrorListener() {})
                  .build())) {
        return request.send(nats.jetStreamManagement());
      } catch (IOException | JetStreamApiException failure) {
        if (System.nanoTime() > deadline) {
          throw new BenchException("NATS does not answer: " + failure.getMessage());
        }
        Thread.sleep(200);
      }
    }
  }

  void addStream(String topic) throws InterruptedException {
    ask(
        streams ->
            streams.addStream(
                StreamConfiguration.builder()
                    .name(STREAM)
                    .subjects(topic)
                    .replicas(SERVERS)
                    .duplicateWindow(Duration.ofHours(2))
                    .build()));
  }

  Service leader() throws InterruptedException {
    return ask(
        streams -> {
          String name = requireNonNull(streams.getStreamInfo(STREAM).getClusterInfo()).getLeader();
          return servers.stream()
              .filter(server -> server.name().equals(name))
              .findAny()
              .orElseThrow(() -> new IOException("The stream has no leader"));
        });
  }

  long count() throws InterruptedException {
    return ask(streams -> streams.getStreamInfo(STREAM).getStreamState().getMsgCount());
  }

  List<String> messages() throws InterruptedException {
    return ask(
        streams -> {
          List<String> texts = new ArrayList<>();
          for (long place = 1,
                  last = streams.getStreamInfo(STREAM).getStreamState().getLastSequence();
              place <= last;
              place++) {
            texts.add(
                new String(requireNonNull(streams.getMessage(STREAM, place).getData()), UTF_8));
          }
          return texts;
        });
  }
}
