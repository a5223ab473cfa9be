package dev.boardwire.server.app;

import dev.boardwire.server.grids.views.ViewIndexes;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.tables.records.RecordGrpcService;
import dev.boardwire.server.tables.records.RecordTrash;
import dev.boardwire.server.tables.schema.FieldTrash;
import dev.boardwire.server.tables.schema.TableCleanupTask;
import dev.boardwire.server.tables.schema.TableFieldManager;
import dev.boardwire.server.tables.schema.TableGrpcService;
import dev.boardwire.server.tables.schema.TableIndexes;
import dev.boardwire.server.tables.schema.TableTrash;

/** Wires tables, their fields and their records. */
final class TablesModule {
  final TableCleanupTask cleanup;

  TablesModule(Registrations node, EngineModule engine, ContentModule content) {
    content.trash.add(new TableTrash(), new FieldTrash(), new RecordTrash());
    Database database = engine.platform.database();
    cleanup = new TableCleanupTask(database, engine.writer);
    TableIndexes indexes = new TableIndexes(database, engine.reader, ViewIndexes::of);
    node.serve(
        node.own(
            new TableGrpcService(
                engine.pages,
                new TableFieldManager(engine.writer, engine.reader, indexes, cleanup))),
        new RecordGrpcService(engine.pages));
    node.run(cleanup, indexes);
  }
}
