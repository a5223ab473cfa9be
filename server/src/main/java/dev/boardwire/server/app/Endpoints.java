package dev.boardwire.server.app;

import dev.boardwire.server.platform.http.HttpRoute;
import dev.boardwire.server.platform.http.WebSocketRoute;
import dev.boardwire.server.platform.tasks.TaskHandler;
import io.grpc.BindableService;
import java.util.ArrayList;
import java.util.List;

/** What the ports and the timers are to serve. Each feature adds its own as it is wired. */
final class Endpoints {
  final List<BindableService> services = new ArrayList<>();
  final List<HttpRoute> routes = new ArrayList<>();
  final List<WebSocketRoute> sockets = new ArrayList<>();
  final List<TaskHandler> taskHandlers = new ArrayList<>();
}
