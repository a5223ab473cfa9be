package dev.boardwire.client;

import dev.boardwire.v1.SearchHit;
import dev.boardwire.v1.SearchRequest;

/** Searches the text of boards. */
public final class SearchClient extends SearchCalls {
  SearchClient(Transport transport) {
    super(transport);
  }

  /** Finds words on all the boards that the caller may see, the best first. */
  public Listing<SearchHit> find(String query) {
    return find(SearchRequest.newBuilder().setQuery(query).build());
  }
}
