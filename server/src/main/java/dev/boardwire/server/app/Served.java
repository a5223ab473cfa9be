package dev.boardwire.server.app;

import dev.boardwire.server.platform.http.Route;
import dev.boardwire.server.platform.http.SocketRoute;
import dev.boardwire.server.platform.timers.TaskHandler;
import io.grpc.BindableService;
import java.util.ArrayList;
import java.util.List;

/** What the ports and the timers are to serve. Each feature adds its own as it is wired. */
final class Served {
  final List<BindableService> services = new ArrayList<>();
  final List<Route> routes = new ArrayList<>();
  final List<SocketRoute> sockets = new ArrayList<>();
  final List<TaskHandler> taskHandlers = new ArrayList<>();
}
