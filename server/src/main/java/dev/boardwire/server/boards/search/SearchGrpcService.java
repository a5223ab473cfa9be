package dev.boardwire.server.boards.search;

import dev.boardwire.server.boards.resource.BoardResources;
import dev.boardwire.server.engine.paging.Paginator;
import dev.boardwire.server.engine.read.QueryRunner;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.rpc.RpcRegistry;
import dev.boardwire.server.engine.rpc.RpcService;
import dev.boardwire.v1.SearchHit;
import dev.boardwire.v1.SearchRequest;
import dev.boardwire.v1.SearchResponse;
import dev.boardwire.v1.SearchServiceGrpc;
import java.util.List;

/** Serves search. */
public final class SearchGrpcService implements RpcService {
  private static final int USUAL_HITS = 20;
  private static final int MOST_HITS = 100;

  private final QueryRunner queries;
  private final Paginator pages;
  private final BoardResources parts;

  public SearchGrpcService(QueryRunner queries, Paginator pages, BoardResources parts) {
    this.queries = queries;
    this.pages = pages;
    this.parts = parts;
  }

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.read(
        SearchServiceGrpc.getSearchMethod(), queries.advising("Add a word to it"), this::search);
  }

  private SearchResponse search(ReadContext reading, SearchRequest request) {
    if (!request.getBoardId().isEmpty()) {
      parts.boards().open(reading, request.getBoardId());
    }
    int size = request.getPageSize() == 0 ? USUAL_HITS : Math.min(request.getPageSize(), MOST_HITS);
    // Every page ranks all the matches anyway, so a position by key would save nothing.
    long offset = pages.positionIn(reading, request).map(Long::valueOf).orElse(0L);
    List<SearchHit> hits = SearchQuery.find(reading, request, offset, size + 1);
    return SearchResponse.newBuilder()
        .addAllHits(
            SearchQuery.withExcerpts(
                reading,
                new SearchIndex(parts),
                request.getQuery(),
                hits.subList(0, Math.min(size, hits.size()))))
        .setNextPageToken(
            hits.size() > size ? pages.tokenOf(reading, request, Long.toString(offset + size)) : "")
        .build();
  }
}
