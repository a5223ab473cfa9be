package dev.boardwire.server.app;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.http.WebSocketRoute;
import dev.boardwire.server.platform.tasks.TaskHandler;
import java.util.ArrayList;
import java.util.List;

/** Collects what the modules want a node to serve, run, start and stop. */
final class Registrations {
  final List<RpcService> services = new ArrayList<>();
  final List<HttpRoute> routes = new ArrayList<>();
  final List<WebSocketRoute> sockets = new ArrayList<>();
  final List<TaskHandler> taskHandlers = new ArrayList<>();

  /** Run in this order, once everything is wired and before the ports open. */
  final List<Runnable> onStart = new ArrayList<>();

  /** End the streams, which would otherwise keep a port from closing. */
  final List<Runnable> onEndStreams = new ArrayList<>();

  private final Lifecycle lifecycle;

  Registrations(Lifecycle lifecycle) {
    this.lifecycle = lifecycle;
  }

  void serve(RpcService... added) {
    services.addAll(List.of(added));
  }

  void run(TaskHandler... added) {
    taskHandlers.addAll(List.of(added));
  }

  /** Has the node close something when it stops, before all that was added earlier. */
  @CanIgnoreReturnValue
  <T extends AutoCloseable> T own(T closeable) {
    return lifecycle.add(closeable);
  }
}
