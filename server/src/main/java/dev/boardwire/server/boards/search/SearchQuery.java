package dev.boardwire.server.boards.search;

import static dev.boardwire.server.platform.schema.Tables.BOARDS;
import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.COMMENTS;
import static dev.boardwire.server.platform.schema.Tables.EPICS;
import static dev.boardwire.server.platform.schema.Tables.LANES;
import static dev.boardwire.server.platform.schema.Tables.SEARCH_ENTRIES;
import static dev.boardwire.server.platform.schema.Tables.WIKI_PAGES;
import static dev.boardwire.v1.SearchKind.SEARCH_KIND_CARD;
import static dev.boardwire.v1.SearchKind.SEARCH_KIND_COMMENT;
import static dev.boardwire.v1.SearchKind.SEARCH_KIND_EPIC;
import static dev.boardwire.v1.SearchKind.SEARCH_KIND_WIKI_PAGE;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Strings;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.v1.SearchHit;
import dev.boardwire.v1.SearchKind;
import dev.boardwire.v1.SearchRequest;
import java.util.List;
import java.util.Objects;
import org.jooq.Field;
import org.jooq.impl.DSL;

/** Finds and ranks what the caller may read. */
final class SearchQuery {

  private static final int TITLE_CHARACTERS = 200;

  private SearchQuery() {}

  static List<SearchHit> find(ReadContext context, SearchRequest request, long offset, int max) {
    List<String> words = SearchIndex.wordsOf("query", request.getQuery());
    // Fenced off, so that the trigrams lead and the rest is looked up by key.
    var found =
        DSL.name("found")
            .asMaterialized(
                DSL.select(SEARCH_ENTRIES.ID, scoreOf(words).as("score"))
                    .from(SEARCH_ENTRIES)
                    .where(SearchIndex.matches(context, words)));
    Field<String> id = requireNonNull(found.field(SEARCH_ENTRIES.ID));
    Field<String> cardId = DSL.coalesce(COMMENTS.CARD_ID, id);
    Field<Integer> kind =
        DSL.when(COMMENTS.ID.isNotNull(), DSL.inline(SEARCH_KIND_COMMENT.getNumber()))
            .when(CARDS.ID.isNotNull(), DSL.inline(SEARCH_KIND_CARD.getNumber()))
            .when(EPICS.ID.isNotNull(), DSL.inline(SEARCH_KIND_EPIC.getNumber()))
            .otherwise(DSL.inline(SEARCH_KIND_WIKI_PAGE.getNumber()));
    Field<Boolean> archived =
        DSL.field(
            BOARDS
                .ARCHIVED
                .isTrue()
                .or("{0} is true or {1} is true", CARDS.ARCHIVED, LANES.ARCHIVED));
    var query =
        context
            .sql()
            .with(found)
            .select(
                id,
                kind,
                BOARDS.ID,
                CARDS.ID,
                CARDS.NUMBER,
                DSL.left(DSL.coalesce(CARDS.TITLE, EPICS.NAME, WIKI_PAGES.NAME), TITLE_CHARACTERS),
                archived)
            .from(found)
            .leftJoin(COMMENTS)
            .on(BoardStores.COMMENT.in(context), COMMENTS.ID.eq(id), COMMENTS.DELETE_TIME.isNull())
            .leftJoin(CARDS)
            .on(BoardStores.CARD.in(context), CARDS.ID.eq(cardId), CARDS.DELETE_TIME.isNull())
            .leftJoin(LANES)
            .on(
                BoardStores.LANE.in(context),
                LANES.ID.eq(CARDS.LANE_ID),
                LANES.DELETE_TIME.isNull())
            .leftJoin(EPICS)
            .on(BoardStores.EPIC.in(context), EPICS.ID.eq(id), EPICS.DELETE_TIME.isNull())
            .leftJoin(WIKI_PAGES)
            .on(
                BoardStores.WIKI_PAGE.in(context),
                WIKI_PAGES.ID.eq(id),
                WIKI_PAGES.DELETE_TIME.isNull())
            .join(BOARDS)
            .on(
                BoardStores.BOARD.in(context),
                BOARDS.ID.eq(DSL.coalesce(LANES.BOARD_ID, EPICS.BOARD_ID, WIKI_PAGES.BOARD_ID)),
                BOARDS.DELETE_TIME.isNull())
            .where(
                context.authorize(BOARDS.ID),
                request.getBoardId().isEmpty()
                    ? DSL.noCondition()
                    : BOARDS.ID.eq(request.getBoardId()),
                request.getKindsCount() == 0
                    ? DSL.noCondition()
                    : kind.in(request.getKindsValueList()))
            .orderBy(archived, requireNonNull(found.field("score")).desc(), id.desc())
            .limit(DSL.inline(max))
            .offset(DSL.inline(offset));
    return query.fetch(
        row ->
            SearchHit.newBuilder()
                .setId(row.value1())
                .setKindValue(row.value2())
                .setBoardId(row.value3())
                .setCardId(Strings.nullToEmpty(row.value4()))
                .setCardNumber(Objects.requireNonNullElse(row.value5(), 0))
                .setTitle(row.value6())
                .setArchived(row.value7())
                .build());
  }

  /**
   * Whole words count by PostgreSQL's rank. A match in a title counts for more, and a title that is
   * all match most.
   */
  private static Field<Double> scoreOf(List<String> words) {
    String anyWord = words.stream().map(word -> "'" + word + "'").collect(joining(" | "));
    Field<Double> score =
        DSL.field(
            "ts_rank(words, to_tsquery('simple', {0})) + ({1} = {2})::int",
            Double.class,
            DSL.inline(anyWord),
            SEARCH_ENTRIES.TITLE,
            DSL.inline(SearchTokenizer.join(words)));
    for (String word : words) {
      score =
          score.plus(
              DSL.field(
                  "(strpos({0}, {1}) > 0)::int",
                  Double.class, SEARCH_ENTRIES.TITLE, DSL.inline(SearchTokenizer.needleOf(word))));
    }
    return score;
  }

  static List<SearchHit> withExcerpts(
      ReadContext context, SearchIndex index, String query, List<SearchHit> hits) {
    List<String> words = SearchTokenizer.of(query);
    hits.forEach(hit -> context.prefetch(storeOf(hit.getKind()), List.of(hit.getId())));
    return hits.stream()
        .map(
            hit ->
                hit.toBuilder()
                    .setExcerpt(
                        Excerpts.of(
                            index.bodyOf(context.get(storeOf(hit.getKind()), hit.getId())), words))
                    .build())
        .toList();
  }

  private static Store<?> storeOf(SearchKind kind) {
    return switch (kind) {
      case SEARCH_KIND_CARD -> BoardStores.CARD;
      case SEARCH_KIND_COMMENT -> BoardStores.COMMENT;
      case SEARCH_KIND_EPIC -> BoardStores.EPIC;
      case SEARCH_KIND_WIKI_PAGE -> BoardStores.WIKI_PAGE;
      case SEARCH_KIND_UNSPECIFIED, UNRECOGNIZED ->
          throw new IllegalArgumentException("A hit has no kind");
    };
  }
}
