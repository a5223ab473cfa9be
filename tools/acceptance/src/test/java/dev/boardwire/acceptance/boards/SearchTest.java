package dev.boardwire.acceptance.boards;

import static dev.boardwire.v1.ScopeRole.SCOPE_ROLE_VIEWER;
import static dev.boardwire.v1.SearchKind.SEARCH_KIND_CARD;
import static dev.boardwire.v1.SearchKind.SEARCH_KIND_COMMENT;
import static dev.boardwire.v1.SearchKind.SEARCH_KIND_EPIC;
import static dev.boardwire.v1.SearchKind.SEARCH_KIND_WIKI_PAGE;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.boardwire.acceptance.BoardFixture;
import dev.boardwire.client.Boardwire;
import dev.boardwire.client.Places;
import dev.boardwire.v1.BatchCreateCardsRequest;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.SearchHit;
import dev.boardwire.v1.SearchRequest;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SearchTest extends BoardFixture {
  private final Boardwire viewer = server.newMember(board, SCOPE_ROLE_VIEWER).client();

  private List<String> find(String query) {
    return viewer
        .search()
        .find(SearchRequest.newBuilder().setQuery(query).setPageSize(2).build())
        .stream()
        .map(SearchHit::getTitle)
        .toList();
  }

  @Test
  void wordsAreFoundWhateverTheirCaseAccentsOrScript() {
    Stream.of(
            "Änderung", "A\u0308nderungen", "Тест", "Straße 50%", "下周开会讨论预算", "東京でAPIを設計する", "ΟΔΟΣ")
        .forEach(title -> board.addCard("Todo", title));

    assertThat(Stream.of("änderung", "a\u0308nderung", "ANDERUNG").map(this::find))
        .containsOnly(List.of("Änderung", "A\u0308nderungen"));
    assertThat(
            Stream.of("тест", "strasse", "预算", "会", "設計", "api 東京", "οδος", "50%")
                .map(query -> String.join("|", find(query))))
        .containsExactly(
            "Тест",
            "Straße 50%",
            "下周开会讨论预算",
            "下周开会讨论预算",
            "東京でAPIを設計する",
            "東京でAPIを設計する",
            "ΟΔΟΣ",
            "Straße 50%");
    assertThat(
            Stream.of("算预", "b_ok", "' or 1=1 --", "{0}?").flatMap(query -> find(query).stream()))
        .isEmpty();
    assertInvalid("query", "a letter or a digit", () -> find("%"));
  }

  @Test
  void everyPartOfALongWordFindsIt() {
    for (String word : List.of("quixotically", "электричка", "下周开会讨论𠮷预算")) {
      board.addCard("Todo", word);
      int[] points = word.codePoints().toArray();
      for (int length = 3; length <= points.length; length++) {
        for (int start = 0; start + length <= points.length; start++) {
          String part = new String(points, start, length);
          assertThat(find(part)).as(part).containsExactly(word);
        }
      }
      assertThat(find(word + word)).isEmpty();
    }
  }

  @Test
  void heapOfMarksOnOneLetterIsIndexedLikeAnyText() {
    edit(
        admin,
        card,
        "description",
        each -> each.setDescription("zebra" + "\u0301".repeat(250_000) + "\u0316".repeat(250_000)));

    assertThat(find("zebra")).hasSize(1);
  }

  @Test
  void allKindsAreFoundWithTitlesFirstAndAnExcerpt() {
    edit(
        admin,
        card,
        "description",
        each -> each.setDescription("Filler. ".repeat(600) + "Ask the Cáterer about lunch."));
    admin.comments().create(board.addCard("Todo", "Commented").getId(), "Two caterers have called");
    admin.epics().create(board.id(), "Caterers and drinks", "");
    admin.wiki().createPage(board.id(), "Caterer", "");

    List<SearchHit> hits = viewer.search().find("caterer").toList();

    assertThat(hits)
        .extracting(SearchHit::getKind, SearchHit::getTitle)
        .containsExactly(
            tuple(SEARCH_KIND_WIKI_PAGE, "Caterer"),
            tuple(SEARCH_KIND_EPIC, "Caterers and drinks"),
            tuple(SEARCH_KIND_CARD, "Book the venue"),
            tuple(SEARCH_KIND_COMMENT, "Commented"));
    assertThat(hits.get(2).getExcerpt())
        .startsWith("…Filler.")
        .endsWith("Ask the Cáterer about lunch.");
    assertThat(
            viewer
                .search()
                .find(
                    SearchRequest.newBuilder()
                        .setQuery("caterer")
                        .addKinds(SEARCH_KIND_COMMENT)
                        .build()))
        .containsExactly(hits.get(3));
  }

  @Test
  void resultsFollowEditsTheTrashAndMovesToAHiddenBoard() {
    admin.comments().create(card.getId(), "venue");
    edit(admin, card, "title", each -> each.setTitle("Hire a band"));
    assertThat(find("book")).isEmpty();
    assertThat(find("band")).hasSize(1);

    admin.lanes().delete(board.laneId("Todo"));
    assertThat(Stream.of("band", "venue").flatMap(query -> find(query).stream())).isEmpty();
    admin.trash().restoreItem(board.laneId("Todo"));
    assertThat(find("venue")).hasSize(1);
    admin.cards().move(card.getId(), server.newBoard("Todo").laneId("Todo"), Places.last());
    assertThat(Stream.of("band", "venue").flatMap(query -> find(query).stream())).isEmpty();
  }

  @Test
  void randomQueriesFindWhatAPlainScanDoes() {
    Random random = new Random(1);
    IntFunction<String> word =
        length -> {
          String letters = List.of("abc", "жзи", "山川田").get(random.nextInt(3));
          return random
              .ints(length, 0, 3)
              .mapToObj(index -> letters.substring(index, index + 1))
              .collect(joining());
        };
    BatchCreateCardsRequest.Builder batch = BatchCreateCardsRequest.newBuilder();
    IntStream.range(0, 80)
        .forEach(
            number ->
                batch
                    .addRequestsBuilder()
                    .getCardBuilder()
                    .setLaneId(board.laneId("Done"))
                    .setTitle(word.apply(4) + " " + word.apply(5))
                    .setDescription(word.apply(3)));
    List<Card> cards = admin.cards().batchCreate(batch.build()).getCardsList();

    for (int round = 0; round < 60; round++) {
      List<String> words =
          Stream.generate(() -> word.apply(2 + random.nextInt(2)))
              .limit(1 + random.nextInt(2))
              .toList();
      assertThat(viewer.search().find(String.join(" ", words)).stream().map(SearchHit::getId))
          .as(words.toString())
          .containsExactlyInAnyOrderElementsOf(
              cards.stream()
                  .filter(
                      each ->
                          words.stream()
                              .allMatch(
                                  sought ->
                                      (" " + each.getTitle() + " " + each.getDescription())
                                          .contains(
                                              sought.matches("[a-c]{2}") ? " " + sought : sought)))
                  .map(Card::getId)
                  .toList());
    }
  }
}
