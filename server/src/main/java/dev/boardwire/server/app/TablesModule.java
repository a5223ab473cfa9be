package dev.boardwire.server.app;

import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.QueryRunner;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.grids.GridGrpcService;
import dev.boardwire.server.grids.live.LiveQueryRegistry;
import dev.boardwire.server.grids.sources.AuthorizationSource;
import dev.boardwire.server.grids.views.GridCleanupTask;
import dev.boardwire.server.grids.views.ViewGrpcService;
import dev.boardwire.server.grids.views.ViewIndexes;
import dev.boardwire.server.tables.records.RecordGrpcService;
import dev.boardwire.server.tables.schema.TableCleanupTask;
import dev.boardwire.server.tables.schema.TableFieldManager;
import dev.boardwire.server.tables.schema.TableGrpcService;
import dev.boardwire.server.tables.schema.TableIndexes;
import dev.boardwire.server.workflows.gates.GateManager;
import dev.boardwire.server.workflows.packs.PackGrpcService;
import dev.boardwire.server.workflows.recordboards.RecordBoardGrpcService;
import dev.boardwire.server.workflows.recordboards.RecordBoardManager;
import dev.boardwire.server.workflows.recordboards.RecordCardResync;
import dev.boardwire.server.workflows.recordboards.RecordCardSync;
import dev.boardwire.server.workflows.recordboards.RecordProtection;
import java.util.List;

/** Wires tables, grids, record boards and packs. */
final class TablesModule {
  final TableCleanupTask sweep;
  final QueryRunner queries;

  TablesModule(
      Settings settings,
      EngineModule core,
      BoardOperations workflow,
      GateManager gates,
      Endpoints served,
      Lifecycle closer) {
    WriteExecutor writer = core.writer();
    ReadExecutor reader = core.reader();
    Paginator pages = core.pages();
    sweep = new TableCleanupTask(core.database(), writer);
    TableIndexes indexes = new TableIndexes(core.database(), reader, ViewIndexes::of);
    queries = closer.add(new QueryRunner(reader, settings.queryTimeLimit()));
    RecordBoardManager recordBoards = new RecordBoardManager(workflow);
    served.services.addAll(
        List.of(
            closer.add(
                new TableGrpcService(
                    writer, reader, pages, new TableFieldManager(writer, indexes, sweep))),
            new RecordGrpcService(writer, reader, pages),
            new GridGrpcService(
                writer,
                reader,
                pages,
                queries,
                closer.add(new LiveQueryRegistry(core.watches(), queries, core.clock()))),
            new ViewGrpcService(writer, reader, pages),
            new RecordBoardGrpcService(writer, reader, queries, recordBoards),
            new PackGrpcService(writer, reader, workflow, recordBoards, gates)));
    served.taskHandlers.addAll(
        List.of(
            sweep,
            indexes,
            new GridCleanupTask(writer),
            new RecordCardResync(writer, new RecordCardSync(workflow, recordBoards))));
  }

  /** It must come before the gates, so that they are shown a record as its new lane has made it. */
  static Reaction reaction(BoardOperations workflow) {
    return new RecordCardSync(workflow, new RecordBoardManager(workflow))
        .andThen(new RecordProtection())
        .andThen(TableIndexes::react)
        .andThen(GridCleanupTask::react)
        .andThen(AuthorizationSource::react);
  }
}
