package dev.boardwire.server.app;

import dev.boardwire.server.access.preferences.PreferenceGrpcService;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.app.settings.Settings;
import dev.boardwire.server.boards.anchors.AnchorGrpcService;
import dev.boardwire.server.boards.anchors.AnchorResource;
import dev.boardwire.server.boards.anchors.SpecialismValidator;
import dev.boardwire.server.boards.api.StandardMethods;
import dev.boardwire.server.boards.attachments.AttachmentGrpcService;
import dev.boardwire.server.boards.claims.ClaimGrpcService;
import dev.boardwire.server.boards.claims.ClaimManager;
import dev.boardwire.server.boards.flow.FlowGrpcService;
import dev.boardwire.server.boards.history.BoardReplayer;
import dev.boardwire.server.boards.history.Checkpoints;
import dev.boardwire.server.boards.history.HistoryGrpcService;
import dev.boardwire.server.boards.history.SnapshotGrpcService;
import dev.boardwire.server.boards.history.SnapshotManager;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.search.SearchBackfill;
import dev.boardwire.server.boards.search.SearchGrpcService;
import dev.boardwire.server.boards.search.SearchIndex;
import dev.boardwire.server.boards.templates.TemplateGrpcService;
import dev.boardwire.server.boards.templates.TemplateManager;
import dev.boardwire.server.boards.wiki.WikiGrpcService;
import dev.boardwire.server.boards.wiki.WikiLinkResource;
import dev.boardwire.server.boards.wiki.WikiPageResource;
import dev.boardwire.server.content.files.FileStore;
import dev.boardwire.server.content.files.UploadReceiver;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.QueryRunner;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.replay.HistoryRetention;
import dev.boardwire.server.engine.write.Reaction;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.tables.schema.Relations;
import dev.boardwire.server.workflows.reminders.DueDateReminders;
import java.util.List;

/**
 * Wires boards and what is built on them alone: first their parts, which the writer needs, then the
 * rest.
 */
final class BoardsModule {
  final BoardResources parts = new BoardResources(Relations.RECORDS, SpecialismValidator::check);
  final BoardReplayer pasts = new BoardReplayer(parts);

  private final AnchorResource anchors = parts.add(new AnchorResource(parts));
  private final WikiPageResource wiki = parts.add(new WikiPageResource(parts));
  private final WikiLinkResource links = parts.add(new WikiLinkResource(parts, wiki));

  static Reaction reaction() {
    return ((Reaction) SearchIndex::react)
        .andThen(ClaimManager::react)
        .andThen(SnapshotManager::react)
        .andThen(DueDateReminders::react)
        .andThen(PreferenceManager::react);
  }

  void serve(
      Settings settings,
      EngineModule core,
      QueryRunner queries,
      UploadReceiver uploads,
      FileStore files,
      Endpoints served,
      Lifecycle closer) {
    WriteExecutor writer = core.writer();
    ReadExecutor reader = core.reader();
    Paginator pages = core.pages();
    StandardMethods standard = new StandardMethods(writer, reader, pages);
    ClaimManager claims = new ClaimManager(writer, parts);
    Checkpoints checkpoints = new Checkpoints(core.database(), writer, reader, parts, pasts);
    SnapshotManager snapshots = new SnapshotManager(writer, parts, checkpoints);
    served.services.addAll(
        BoardServices.all(
            core.database(),
            standard,
            parts,
            closer.add(new AttachmentGrpcService(writer, reader, parts, uploads, files))));
    served.services.addAll(
        List.of(
            standard.complete(new AnchorGrpcService(standard, parts, anchors), anchors),
            standard.complete(new WikiGrpcService(writer, reader, pages, wiki, links), wiki, links),
            new TemplateGrpcService(writer, reader, pages, new TemplateManager(parts)),
            new ClaimGrpcService(writer, reader, core.watches(), claims),
            new SnapshotGrpcService(writer, reader, pages, snapshots),
            closer.add(new HistoryGrpcService(writer, reader, pages, parts, pasts)),
            new SearchGrpcService(queries, pages, parts),
            new FlowGrpcService(queries, parts),
            new PreferenceGrpcService(writer, reader)));
    served.taskHandlers.addAll(
        List.of(
            new SearchBackfill(writer),
            files,
            claims,
            snapshots,
            new HistoryRetention(
                core.database(), core.clock(), settings.historyRetention(), checkpoints)));
  }
}
