package dev.boardwire.server.app;

import dev.boardwire.server.grids.GridGrpcService;
import dev.boardwire.server.grids.live.LiveQueryRegistry;
import dev.boardwire.server.grids.views.GridCleanupTask;
import dev.boardwire.server.grids.views.ViewGrpcService;
import dev.boardwire.server.grids.views.ViewTrash;

/** Wires queries, live queries and saved views. */
final class GridsModule {
  GridsModule(Registrations node, EngineModule engine, ContentModule content) {
    content.trash.add(new ViewTrash());
    LiveQueryRegistry live =
        node.own(new LiveQueryRegistry(engine.watches, engine.queries, engine.platform.clock()));
    node.serve(
        new GridGrpcService(engine.pages, engine.queries, live), new ViewGrpcService(engine.pages));
    node.run(new GridCleanupTask(engine.writer));
  }
}
