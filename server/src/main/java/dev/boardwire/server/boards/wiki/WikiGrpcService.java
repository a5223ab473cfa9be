package dev.boardwire.server.boards.wiki;

import static dev.boardwire.server.platform.schema.Tables.WIKI_PAGES;

import dev.boardwire.server.boards.rpc.ResourceRpcs;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.read.ReadExecutor;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.server.engine.write.Command;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.server.platform.rpc.Caller;
import dev.boardwire.v1.CreateWikiLinkRequest;
import dev.boardwire.v1.CreateWikiPageRequest;
import dev.boardwire.v1.DeleteWikiLinkRequest;
import dev.boardwire.v1.DeleteWikiPageRequest;
import dev.boardwire.v1.ExportWikiPageRequest;
import dev.boardwire.v1.ExportWikiPageResponse;
import dev.boardwire.v1.GetWikiPageRequest;
import dev.boardwire.v1.ImportWikiPageRequest;
import dev.boardwire.v1.ImportWikiPageResponse;
import dev.boardwire.v1.ListBacklinksRequest;
import dev.boardwire.v1.ListWikiPageVersionsRequest;
import dev.boardwire.v1.ListWikiPagesRequest;
import dev.boardwire.v1.UpdateWikiPageRequest;
import dev.boardwire.v1.WikiLink;
import dev.boardwire.v1.WikiPage;
import dev.boardwire.v1.WikiServiceGrpc;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Serves what the wiki has beyond the standard methods. */
public final class WikiGrpcService implements RpcService {

  private final ReadExecutor reader;
  private final Paginator pages;
  private final WikiPageResource wiki;
  private final WikiLinkResource links;

  public WikiGrpcService(
      ReadExecutor reader, Paginator pages, WikiPageResource wiki, WikiLinkResource links) {

    this.reader = reader;
    this.pages = pages;
    this.wiki = wiki;
    this.links = links;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.list(WikiServiceGrpc.getListWikiPageVersionsMethod(), this::listWikiPageVersions);
    rpcs.preparedWrite(WikiServiceGrpc.getImportWikiPageMethod(), this::importWikiPage);
    rpcs.read(WikiServiceGrpc.getExportWikiPageMethod(), this::exportWikiPage);
    rpcs.list(WikiServiceGrpc.getListBacklinksMethod(), this::listBacklinks);

    ResourceRpcs<WikiPage> pageRpcs = new ResourceRpcs<>(rpcs, wiki);
    pageRpcs.create(
        WikiServiceGrpc.getCreateWikiPageMethod(),
        CreateWikiPageRequest::getWikiPage,
        CreateWikiPageRequest::getWikiPageId);
    pageRpcs.get(WikiServiceGrpc.getGetWikiPageMethod(), GetWikiPageRequest::getWikiPageId);
    rpcs.list(
        WikiServiceGrpc.getListWikiPagesMethod(),
        (context, request) ->
            wiki.list(
                context,
                pages,
                request,
                filterOf(request),
                page ->
                    Optional.of(
                        request.getWithoutContent()
                            ? page.toBuilder().clearContent().build()
                            : page)));
    pageRpcs.update(
        WikiServiceGrpc.getUpdateWikiPageMethod(),
        UpdateWikiPageRequest::getWikiPage,
        UpdateWikiPageRequest::getUpdateMask);
    pageRpcs.delete(
        WikiServiceGrpc.getDeleteWikiPageMethod(), DeleteWikiPageRequest::getWikiPageId);

    ResourceRpcs<WikiLink> linkRpcs = new ResourceRpcs<>(rpcs, links);
    linkRpcs.create(
        WikiServiceGrpc.getCreateWikiLinkMethod(),
        CreateWikiLinkRequest::getWikiLink,
        CreateWikiLinkRequest::getWikiLinkId);
    rpcs.list(
        WikiServiceGrpc.getListWikiLinksMethod(),
        (context, request) ->
            links.withNames(
                context, links.list(context, pages, request, DSL.noCondition(), Optional::of)));
    linkRpcs.delete(
        WikiServiceGrpc.getDeleteWikiLinkMethod(), DeleteWikiLinkRequest::getWikiLinkId);
  }

  private Paginator.Page<WikiPage> listWikiPageVersions(
      ReadContext context, ListWikiPageVersionsRequest request) {
    WikiPage current = wiki.get(context, request.getWikiPageId());
    long below = pages.positionIn(context, request).map(Long::valueOf).orElse(Long.MAX_VALUE);
    return pages.collect(
        context,
        request,
        visitor -> wiki.readVersions(context, current, below, visitor),
        last -> Long.toString(last.getVersion()));
  }

  private CompletableFuture<Command<ImportWikiPageResponse>> importWikiPage(
      Caller caller, ImportWikiPageRequest request) {
    List<String> warnings = new ArrayList<>();
    return reader
        .offload(() -> MarkdownFiles.read(request, warnings::add))
        .thenApply(
            page ->
                context ->
                    ImportWikiPageResponse.newBuilder()
                        .setWikiPage(wiki.create(context, page))
                        .addAllWarnings(warnings)
                        .build());
  }

  private ExportWikiPageResponse exportWikiPage(
      ReadContext context, ExportWikiPageRequest request) {
    return ExportWikiPageResponse.newBuilder()
        .setMarkdown(MarkdownFiles.write(wiki.get(context, request.getWikiPageId())))
        .build();
  }

  private Paginator.Page<WikiLink> listBacklinks(
      ReadContext context, ListBacklinksRequest request) {
    return links.withNames(
        context,
        pages.list(
            context, request, links.store, links.backlinksOf(context, request.getTargetId())));
  }

  private static Condition filterOf(ListWikiPagesRequest request) {
    return DSL.and(
        request.getSlug().isEmpty()
            ? DSL.noCondition()
            : WIKI_PAGES.SLUG.in(request.getSlug(), Slugs.of(request.getSlug())),
        request.getCategory().isEmpty()
            ? DSL.noCondition()
            : Sql.sameText(WIKI_PAGES.CATEGORY, request.getCategory()),
        request.getTag().isEmpty()
            ? DSL.noCondition()
            : DSL.val(request.getTag()).eq(DSL.any(WIKI_PAGES.TAGS)));
  }
}
