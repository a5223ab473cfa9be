package dev.boardwire.server.app;

import dev.boardwire.server.annotations.AnchorGrpcService;
import dev.boardwire.server.annotations.Anchors;
import dev.boardwire.server.annotations.Specialisms;
import dev.boardwire.server.boards.AttachmentGrpcService;
import dev.boardwire.server.boards.BoardServices;
import dev.boardwire.server.boards.Parts;
import dev.boardwire.server.boards.SearchCatchUp;
import dev.boardwire.server.boards.SearchIndex;
import dev.boardwire.server.boards.StandardMethods;
import dev.boardwire.server.changes.Pages;
import dev.boardwire.server.changes.Reaction;
import dev.boardwire.server.changes.Reader;
import dev.boardwire.server.changes.Retention;
import dev.boardwire.server.changes.Writer;
import dev.boardwire.server.files.StoredFiles;
import dev.boardwire.server.files.Uploads;
import dev.boardwire.server.grids.QueryRunner;
import dev.boardwire.server.history.Checkpoints;
import dev.boardwire.server.history.HistoryGrpcService;
import dev.boardwire.server.history.Pasts;
import dev.boardwire.server.history.SnapshotGrpcService;
import dev.boardwire.server.history.Snapshots;
import dev.boardwire.server.insights.FlowGrpcService;
import dev.boardwire.server.insights.SearchGrpcService;
import dev.boardwire.server.planning.BoardTemplates;
import dev.boardwire.server.planning.ClaimGrpcService;
import dev.boardwire.server.planning.Claims;
import dev.boardwire.server.planning.TemplateGrpcService;
import dev.boardwire.server.planning.WikiGrpcService;
import dev.boardwire.server.planning.WikiLinks;
import dev.boardwire.server.planning.WikiPages;
import dev.boardwire.server.preferences.PreferenceGrpcService;
import dev.boardwire.server.preferences.PreferenceSets;
import dev.boardwire.server.reminders.Reminders;
import dev.boardwire.server.tables.Relations;
import java.util.List;

/**
 * Wires boards and what is built on them alone: first their parts, which the writer needs, then the
 * rest.
 */
final class Boarding {
  final Parts parts = new Parts(Relations.RECORDS, Specialisms::check);
  final Pasts pasts = new Pasts(parts);

  private final Anchors anchors = parts.add(new Anchors(parts));
  private final WikiPages wiki = parts.add(new WikiPages(parts));
  private final WikiLinks links = parts.add(new WikiLinks(parts, wiki));

  static Reaction reaction() {
    return ((Reaction) SearchIndex::react)
        .andThen(Claims::react)
        .andThen(Snapshots::react)
        .andThen(Reminders::react)
        .andThen(PreferenceSets::react);
  }

  void serve(
      Settings settings,
      Core core,
      QueryRunner queries,
      Uploads uploads,
      StoredFiles files,
      Served served,
      Closer closer) {
    Writer writer = core.writer();
    Reader reader = core.reader();
    Pages pages = core.pages();
    StandardMethods standard = new StandardMethods(writer, reader, pages);
    Claims claims = new Claims(writer, parts);
    Checkpoints checkpoints = new Checkpoints(core.database(), writer, reader, parts, pasts);
    Snapshots snapshots = new Snapshots(writer, parts, checkpoints);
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
            new TemplateGrpcService(writer, reader, pages, new BoardTemplates(parts)),
            new ClaimGrpcService(writer, reader, core.watches(), claims),
            new SnapshotGrpcService(writer, reader, pages, snapshots),
            closer.add(new HistoryGrpcService(writer, reader, pages, parts, pasts)),
            new SearchGrpcService(queries, pages, parts),
            new FlowGrpcService(queries, parts),
            new PreferenceGrpcService(writer, reader)));
    served.taskHandlers.addAll(
        List.of(
            new SearchCatchUp(writer),
            files,
            claims,
            snapshots,
            new Retention(
                core.database(), core.clock(), settings.historyRetention(), checkpoints)));
  }
}
