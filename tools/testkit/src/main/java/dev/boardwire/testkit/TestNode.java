package dev.boardwire.testkit;

import static java.util.Objects.requireNonNull;

import dev.boardwire.testkit.runtime.ServerRuntime;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One node of a {@link TestServer}, in this JVM, on loopback ports that it keeps across restarts.
 */
public final class TestNode {
  private final Path folder = Folders.create();
  private final List<String> flags = new ArrayList<>();
  private final Clock clock;
  private ServerRuntime.@Nullable RunningNode node;
  private String url = "grpc://127.0.0.1:0";
  private String httpUrl = "http://127.0.0.1:0";

  TestNode(TestDatabase database, Clock clock, List<String> settings) {
    this.clock = clock;
    flags.addAll(settings);
    flags.addAll(List.of("--data", folder.toString(), "--database-url", database.url()));
  }

  public String url() {
    return url;
  }

  /** Returns its data folder, which is what {@code BOARDWIRE_DATA} would be. */
  public Path folder() {
    return folder;
  }

  /** Starts it, with any further flags of {@code boardwire serve}. */
  public void start(String... moreFlags) {
    List<String> all = new ArrayList<>(List.of(moreFlags));
    all.addAll(flags);
    // Tests log in many times from one address, by a clock that stands still.
    all.addAll(List.of("--rate-limits", "none"));
    all.addAll(List.of("--grpc-port", portOf(url), "--http-port", portOf(httpUrl)));
    node = ServerLoader.runtime().startNode(all, clock);
    url = node.grpcUrl();
    httpUrl = node.httpUrl();
  }

  private static String portOf(String url) {
    return url.substring(url.lastIndexOf(':') + 1);
  }

  public void stop() {
    if (node != null) {
      node.stop();
      node = null;
    }
  }

  /** Returns each route of its HTTP port, as its method and path. */
  public List<String> routes() {
    return requireNonNull(node).routes();
  }

  List<String> unfinishedWork() {
    return node == null ? List.of() : node.unfinishedWork();
  }

  public String httpUrl() {
    return httpUrl;
  }

  void destroy() {
    stop();
    ServerLoader.runtime().deleteFolder(folder);
  }
}
