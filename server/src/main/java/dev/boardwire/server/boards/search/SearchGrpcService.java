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
public record SearchGrpcService(QueryRunner queries, Paginator pages, BoardResources resources)
    implements RpcService {
  private static final int DEFAULT_HITS = 20;
  private static final int MAX_HITS = 100;

  @Override
  public void register(RpcRegistry rpcs) {
    rpcs.read(
        SearchServiceGrpc.getSearchMethod(), queries.advising("Add a word to it"), this::search);
  }

  private SearchResponse search(ReadContext context, SearchRequest request) {
    if (!request.getBoardId().isEmpty()) {
      resources.boards().authorize(context, request.getBoardId());
    }
    int size =
        request.getPageSize() == 0 ? DEFAULT_HITS : Math.min(request.getPageSize(), MAX_HITS);
    // Every page ranks all the matches anyway, so a position by key would save nothing.
    long offset = pages.positionIn(context, request).map(Long::valueOf).orElse(0L);
    List<SearchHit> hits = SearchQuery.find(context, request, offset, size + 1);
    return SearchResponse.newBuilder()
        .addAllHits(
            SearchQuery.withExcerpts(
                context,
                new SearchIndex(resources),
                request.getQuery(),
                hits.subList(0, Math.min(size, hits.size()))))
        .setNextPageToken(
            hits.size() > size ? pages.tokenOf(context, request, Long.toString(offset + size)) : "")
        .build();
  }
}
