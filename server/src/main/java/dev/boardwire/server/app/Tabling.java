package dev.boardwire.server.app;

import dev.boardwire.server.boards.Workflow;
import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reaction;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.gates.Gates;
import dev.boardwire.server.grids.AuthorizationSource;
import dev.boardwire.server.grids.GridGrpcService;
import dev.boardwire.server.grids.GridSweep;
import dev.boardwire.server.grids.LiveQueries;
import dev.boardwire.server.grids.QueryRunner;
import dev.boardwire.server.grids.ViewGrpcService;
import dev.boardwire.server.grids.ViewIndexes;
import dev.boardwire.server.packs.PackGrpcService;
import dev.boardwire.server.recordboards.CardCatchUp;
import dev.boardwire.server.recordboards.RecordBoardGrpcService;
import dev.boardwire.server.recordboards.RecordBoards;
import dev.boardwire.server.recordboards.RecordCards;
import dev.boardwire.server.recordboards.RecordProtection;
import dev.boardwire.server.tables.RecordGrpcService;
import dev.boardwire.server.tables.TableFields;
import dev.boardwire.server.tables.TableGrpcService;
import dev.boardwire.server.tables.TableIndexes;
import dev.boardwire.server.tables.TableSweep;
import java.util.List;

/** Wires tables, grids, record boards and packs. */
final class Tabling {
  final TableSweep sweep;
  final QueryRunner queries;

  Tabling(
      Settings settings, Core core, Workflow workflow, Gates gates, Served served, Closer closer) {
    Writer writer = core.writer();
    Reader reader = core.reader();
    Pages pages = core.pages();
    sweep = new TableSweep(core.database(), writer);
    TableIndexes indexes = new TableIndexes(core.database(), reader, ViewIndexes::of);
    queries = closer.add(new QueryRunner(reader, settings.queryTimeLimit()));
    RecordBoards recordBoards = new RecordBoards(workflow);
    served.services.addAll(
        List.of(
            closer.add(
                new TableGrpcService(
                    writer, reader, pages, new TableFields(writer, indexes, sweep))),
            new RecordGrpcService(writer, reader, pages),
            new GridGrpcService(
                writer,
                reader,
                pages,
                queries,
                closer.add(new LiveQueries(core.watches(), queries, core.clock()))),
            new ViewGrpcService(writer, reader, pages),
            new RecordBoardGrpcService(writer, reader, queries, recordBoards),
            new PackGrpcService(writer, reader, workflow, recordBoards, gates)));
    served.taskHandlers.addAll(
        List.of(
            sweep,
            indexes,
            new GridSweep(writer),
            new CardCatchUp(writer, new RecordCards(workflow, recordBoards))));
  }

  /** It must come before the gates, so that they are shown a record as its new lane has made it. */
  static Reaction reaction(Workflow workflow) {
    return new RecordCards(workflow, new RecordBoards(workflow))
        .andThen(new RecordProtection())
        .andThen(TableIndexes::react)
        .andThen(GridSweep::react)
        .andThen(AuthorizationSource::react);
  }
}
