package dev.boardwire.server.app;

import dev.boardwire.server.boards.anchors.AnchorGrpcService;
import dev.boardwire.server.boards.anchors.AnchorResource;
import dev.boardwire.server.boards.anchors.SpecialismValidator;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.attachments.AttachmentGrpcService;
import dev.boardwire.server.boards.attachments.AttachmentResource;
import dev.boardwire.server.boards.attachments.AttachmentUrls;
import dev.boardwire.server.boards.board.BoardGrpcService;
import dev.boardwire.server.boards.board.RootResource;
import dev.boardwire.server.boards.bulk.BulkEditTask;
import dev.boardwire.server.boards.cards.BoardFieldManager;
import dev.boardwire.server.boards.cards.BoardFieldTrash;
import dev.boardwire.server.boards.cards.CardFieldValues;
import dev.boardwire.server.boards.cards.CardGrpcService;
import dev.boardwire.server.boards.cards.CardResource;
import dev.boardwire.server.boards.cards.FieldValueTransfer;
import dev.boardwire.server.boards.checklists.CheckItemResource;
import dev.boardwire.server.boards.checklists.ChecklistGrpcService;
import dev.boardwire.server.boards.checklists.ChecklistResource;
import dev.boardwire.server.boards.claims.ClaimGrpcService;
import dev.boardwire.server.boards.claims.ClaimManager;
import dev.boardwire.server.boards.claims.ClaimWaiters;
import dev.boardwire.server.boards.claims.FailedAttempts;
import dev.boardwire.server.boards.claims.LapseTask;
import dev.boardwire.server.boards.comments.CommentGrpcService;
import dev.boardwire.server.boards.comments.CommentResource;
import dev.boardwire.server.boards.epics.EpicGrpcService;
import dev.boardwire.server.boards.epics.EpicResource;
import dev.boardwire.server.boards.flow.FlowGrpcService;
import dev.boardwire.server.boards.history.BoardReplayer;
import dev.boardwire.server.boards.history.Checkpoints;
import dev.boardwire.server.boards.history.HistoryGrpcService;
import dev.boardwire.server.boards.history.SnapshotGrpcService;
import dev.boardwire.server.boards.history.SnapshotManager;
import dev.boardwire.server.boards.labels.LabelGrpcService;
import dev.boardwire.server.boards.labels.LabelResource;
import dev.boardwire.server.boards.lanes.LaneGrpcService;
import dev.boardwire.server.boards.lanes.LaneResource;
import dev.boardwire.server.boards.links.LinkGrpcService;
import dev.boardwire.server.boards.links.LinkReader;
import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.boards.search.SearchBackfill;
import dev.boardwire.server.boards.search.SearchGrpcService;
import dev.boardwire.server.boards.search.SearchIndex;
import dev.boardwire.server.boards.trash.TrashGrpcService;
import dev.boardwire.server.boards.wiki.WikiGrpcService;
import dev.boardwire.server.boards.wiki.WikiLinkResource;
import dev.boardwire.server.boards.wiki.WikiPageResource;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.replay.HistoryRetention;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.database.Database;
import dev.boardwire.server.tables.schema.Relations;
import java.time.Clock;

/** Wires boards, each kind of resource on them, and what works through those kinds. */
final class BoardsModule {
  final BoardResources resources = new BoardResources();
  final RootResource boards = resources.add(new RootResource());
  final BoardReplayer replayer = new BoardReplayer(resources);
  final BoardOperations operations;
  final SearchIndex search;

  BoardsModule(Registrations node, EngineModule engine, ContentModule content) {
    Database database = engine.platform.database();
    WriteExecutor writer = engine.writer;
    ReadExecutor reader = engine.reader;
    Paginator pages = engine.pages;
    BoardFieldManager fields = new BoardFieldManager(Relations.RECORDS);
    content.trash.add(new BoardFieldTrash());

    // Each kind comes after those that can hold it.
    var labels = resources.add(new LabelResource(boards));
    var lanes = resources.add(new LaneResource(boards));
    var epics = resources.add(new EpicResource(boards, resources));
    var cards =
        resources.add(
            new CardResource(
                lanes,
                new CardFieldValues(Relations.RECORDS),
                new FieldValueTransfer(fields, Relations.RECORDS),
                resources,
                SpecialismValidator::check));
    var checklists = resources.add(new ChecklistResource(cards, resources));
    var checkItems = resources.add(new CheckItemResource(checklists));
    var comments = resources.add(new CommentResource(cards));
    var attachments = resources.add(new AttachmentResource(cards, epics));
    var anchors = resources.add(new AnchorResource(resources));
    var wikiPages = resources.add(new WikiPageResource(resources));
    var wikiLinks = resources.add(new WikiLinkResource(resources, wikiPages));
    node.serve(
        new BoardGrpcService(reader, pages, resources, fields, database),
        new LabelGrpcService(labels, pages),
        new LaneGrpcService(lanes, pages),
        new EpicGrpcService(epics, pages),
        new CardGrpcService(pages, resources, LinkReader::linksOf),
        new ChecklistGrpcService(checklists, checkItems, pages),
        new CommentGrpcService(comments, pages),
        node.own(
            new AttachmentGrpcService(
                writer, pages, attachments, content.uploads, content.files, content.sender)),
        new AnchorGrpcService(pages, resources, anchors),
        new WikiGrpcService(reader, pages, wikiPages, wikiLinks));

    AttachmentUrls urls =
        new AttachmentUrls(
            reader,
            attachments,
            content.sender,
            content.thumbnails,
            engine.keys,
            engine.platform.publicUrl());
    node.serve(urls);
    node.routes.addAll(urls.routes());
    operations = new BoardOperations(resources);
    search = new SearchIndex(resources);
    Clock clock = engine.platform.clock();
    FailedAttempts failures = new FailedAttempts(operations);
    ClaimManager claims = new ClaimManager(resources, operations, failures);
    Checkpoints checkpoints = new Checkpoints(database, writer, reader, resources, replayer);
    SnapshotManager snapshots = new SnapshotManager(writer, resources, checkpoints);
    node.serve(
        new TrashGrpcService(pages, resources, content.trash),
        new ClaimGrpcService(
            writer, claims, node.own(new ClaimWaiters(reader, engine.watches, claims, clock))),
        new LinkGrpcService(cards),
        new SnapshotGrpcService(pages, snapshots),
        node.own(new HistoryGrpcService(writer, reader, pages, resources, replayer)),
        new SearchGrpcService(engine.queries, pages, resources),
        new FlowGrpcService(engine.queries, resources));

    node.run(
        new BulkEditTask(writer),
        new SearchBackfill(writer, search),
        new LapseTask(writer, failures),
        snapshots,
        new HistoryRetention(
            database, clock, engine.platform.settings().historyRetention(), checkpoints));
    node.onStart.add(() -> database.sql().execute(HistoryRetention.TASK.ensureAt(clock.instant())));
  }
}
