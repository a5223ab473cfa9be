package dev.boardwire.server.boards.wiki;

import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.write.WriteExecutor;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.server.platform.rpc.Responses;
import dev.boardwire.v1.ExportWikiPageRequest;
import dev.boardwire.v1.ExportWikiPageResponse;
import dev.boardwire.v1.ImportWikiPageRequest;
import dev.boardwire.v1.ImportWikiPageResponse;
import dev.boardwire.v1.ListBacklinksRequest;
import dev.boardwire.v1.ListBacklinksResponse;
import dev.boardwire.v1.ListWikiPageVersionsRequest;
import dev.boardwire.v1.ListWikiPageVersionsResponse;
import dev.boardwire.v1.WikiPage;
import dev.boardwire.v1.WikiServiceGrpc;
import io.grpc.stub.StreamObserver;
import java.util.ArrayList;
import java.util.List;

/** Serves what the wiki has beyond the standard methods. */
public final class WikiGrpcService extends WikiServiceGrpc.WikiServiceImplBase {
  private final WriteExecutor writer;
  private final ReadExecutor reader;
  private final Paginator pages;
  private final WikiPageResource wiki;
  private final WikiLinkResource links;

  public WikiGrpcService(
      WriteExecutor writer,
      ReadExecutor reader,
      Paginator pages,
      WikiPageResource wiki,
      WikiLinkResource links) {
    this.writer = writer;
    this.reader = reader;
    this.pages = pages;
    this.wiki = wiki;
    this.links = links;
  }

  @Override
  public void listWikiPageVersions(
      ListWikiPageVersionsRequest request, StreamObserver<ListWikiPageVersionsResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          WikiPage current = wiki.get(reading, request.getWikiPageId());
          long below = pages.positionIn(reading, request).map(Long::valueOf).orElse(Long.MAX_VALUE);
          Paginator.Page<WikiPage> page =
              pages.collect(
                  reading,
                  request,
                  taker -> wiki.readVersions(reading, current, below, taker),
                  last -> Long.toString(last.getVersion()));
          return ListWikiPageVersionsResponse.newBuilder()
              .addAllWikiPages(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }

  @Override
  public void importWikiPage(
      ImportWikiPageRequest request, StreamObserver<ImportWikiPageResponse> responses) {
    Caller caller = Caller.current();
    List<String> warnings = new ArrayList<>();
    Responses.reply(
        responses,
        reader
            .offload(() -> MarkdownFiles.read(request, warnings::add))
            .thenCompose(
                page ->
                    writer.submit(
                        caller,
                        request,
                        change ->
                            ImportWikiPageResponse.newBuilder()
                                .setWikiPage(wiki.create(change, page))
                                .addAllWarnings(warnings)
                                .setRevision(change.revision())
                                .build())));
  }

  @Override
  public void exportWikiPage(
      ExportWikiPageRequest request, StreamObserver<ExportWikiPageResponse> responses) {
    reader.reply(
        responses,
        reading ->
            ExportWikiPageResponse.newBuilder()
                .setMarkdown(MarkdownFiles.write(wiki.get(reading, request.getWikiPageId())))
                .setRevision(reading.revision())
                .build());
  }

  @Override
  public void listBacklinks(
      ListBacklinksRequest request, StreamObserver<ListBacklinksResponse> responses) {
    reader.reply(
        responses,
        reading -> {
          var page =
              pages.list(
                  reading, request, links.store, links.backlinksOf(reading, request.getTargetId()));
          return ListBacklinksResponse.newBuilder()
              .addAllWikiLinks(page.items())
              .setNextPageToken(page.nextToken())
              .setRevision(reading.revision())
              .build();
        });
  }
}
