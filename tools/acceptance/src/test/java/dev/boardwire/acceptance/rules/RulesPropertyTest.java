package dev.boardwire.acceptance.rules;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import dev.boardwire.client.BoardContent;
import dev.boardwire.client.BoardwireException;
import dev.boardwire.client.LiveBoard;
import dev.boardwire.client.Where;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardApproval;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Filter;
import dev.boardwire.v1.LinkType;
import dev.boardwire.v1.ReviewState;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RulesPropertyTest extends RuleFixture {
  private static final List<String> LANES =
      List.of("$Todo", "$Doing", "$Review", "$Approved", "$Done");
  private static final List<String> WORDS =
      List.of("Refund", "refund 7", " Größe ", "\u212Aelvin", "kelvin", "x");

  private Random random;

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private Filter anyFilter(int depth) {
    if (depth > 0 && random.nextInt(3) == 0) {
      return random.nextBoolean()
          ? Where.all(anyFilter(depth - 1), anyFilter(depth - 1))
          : Where.any(anyFilter(depth - 1), anyFilter(depth - 1));
    }
    Map.Entry<String, List<String>> column =
        any(
            List.of(
                Map.entry("title", WORDS),
                Map.entry("description", WORDS),
                Map.entry("priority", List.of("high", "LOW")),
                Map.entry("labels", List.of("hot", "Cold", ids.get("Hot"))),
                Map.entry("lane", List.of("todo", "do", ids.get("Doing"))),
                Map.entry("assignees", List.of(editor.id(), editor.member().getName())),
                Map.entry("values.amount", List.of("1", "2.0", "-3")),
                Map.entry("number", List.of("2", "3")),
                Map.entry("done", List.of("true", "no", "false"))));
    Filter.Builder filter =
        Filter.newBuilder().setField(column.getKey()).setOperatorValue(1 + random.nextInt(13));
    IntStream.range(
            0,
            filter.getOperator().name().endsWith("IN")
                ? random.nextInt(3)
                : filter.getOperator().name().endsWith("NULL") ? 0 : 1)
        .forEach(index -> filter.addValues(any(column.getValue())));
    return filter.build();
  }

  private String anyAction() {
    return any(
        List.of(
            "move_to_lane_id: " + any(LANES),
            "move_to_lane_id: " + any(LANES),
            "add_label_id: $Hot",
            "remove_label_id: $Hot",
            "add_assignee: '{{actor}}'",
            "comment: '{{title}}'",
            "archive: true",
            "set {values {key: 'amount' value {integer: " + random.nextInt(3) + "}}}",
            "set {values {key: 'title' value {text: 'In {{lane}}'}}}",
            "create_card {lane_id: " + any(LANES) + " title: 'Made'}"));
  }

  /** Runs what may be refused for what it asks, but must never fail. */
  private static boolean attempt(Runnable call) {
    try {
      call.run();
      return true;
    } catch (BoardwireException refusal) {
      assertThat(refusal.reason())
          .as(refusal.getMessage())
          .isNotIn(
              ErrorReason.ERROR_REASON_INTERNAL,
              ErrorReason.ERROR_REASON_UNAVAILABLE,
              ErrorReason.ERROR_REASON_RULE_LOOP);
      return false;
    }
  }

  /**
   * The model is the board's grid, which the shortcut that spares most rules a query must agree
   * with.
   */
  @Test
  void ruleFiresForExactlyTheCardsThatTheGridFinds() {
    random = new Random(20);
    Map<String, Filter> filters = new HashMap<>();
    while (filters.size() < 100) {
      Filter filter = anyFilter(1);
      attempt(
          () ->
              filters.put(
                  ruleIf("changed_field: 'start'", filter, "comment: '" + filters.size() + "'")
                      .getActions(0)
                      .getComment(),
                  filter));
    }
    List<Card> all =
        WORDS.stream()
            .map(
                title ->
                    cards
                        .create(
                            CreateCardRequest.newBuilder()
                                .setCard(
                                    parse(
                                        Card.newBuilder()
                                            .setTitle(title)
                                            .setDescription(any(List.of("", "kelvin")))
                                            .setPriorityValue(random.nextInt(4))
                                            .setDueComplete(random.nextBoolean()),
                                        "lane_id: "
                                            + any(LANES.subList(0, 2))
                                            + any(List.of("", " label_ids: $Hot"))
                                            + any(List.of("", " assignee_ids: $Editor"))
                                            + any(
                                                List.of(
                                                    "",
                                                    " values {key: 'amount' value {integer: 2}}",
                                                    " values {key: 'amount' value {integer: 1}}"))))
                                .build())
                        .getCard())
            .toList();
    SetMultimap<String, String> expected = HashMultimap.create();
    filters.forEach(
        (name, filter) ->
            admin
                .grids()
                .select(board.id())
                .where(filter)
                .rows()
                .forEach(row -> expected.put(row.getId(), name)));
    assertThat(expected.size()).isBetween(100, 500);
    for (Card card : all) {
      edit(card, "start {date: '2030-01-01'}", "start");
      assertThat(commentsOn(card))
          .as(card.toString())
          .containsExactlyInAnyOrderElementsOf(expected.get(card.getId()));
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 3, 4})
  void everyWriteEndsNoGateOrLimitIsPassedAndAReplicaEqualsAFreshRead(long seed) {
    random = new Random(seed);
    admin.gates().set(gate(editor.id()).build());
    limit("Doing", 3);
    for (int added = 0; added < 10; ) {
      String trigger =
          any(
              List.of(
                  "created: true",
                  "changed: true",
                  "unblocked: true",
                  "children_done: true",
                  "changed_field: 'labels'",
                  "entering_lane_id: " + any(LANES),
                  "entering_lane_id: " + any(LANES),
                  "entering_lane_id: " + any(LANES),
                  "leaving_lane_id: " + any(LANES)));
      added +=
          attempt(
                  () ->
                      ruleIf(
                          trigger,
                          random.nextInt(3) == 0 ? Filter.getDefaultInstance() : anyFilter(1),
                          Stream.generate(this::anyAction)
                              .limit(1 + random.nextInt(2))
                              .toArray(String[]::new)))
              ? 1
              : 0;
    }
    long start = board.revision();
    add("First");
    try (LiveBoard live = admin.boards().live(board.id())) {
      for (int step = 0; step < 80; step++) {
        BoardContent before = live.awaitRevision(board.revision());
        if (before.allCards().isEmpty()) {
          add("Again");
          continue;
        }
        attempt(() -> write(before));
        BoardContent content = board.content();
        assertThat(live.awaitRevision(content.revision()).allCards()).isEqualTo(content.allCards());
        assertThat(live.content().allLanes()).isEqualTo(content.allLanes());
        assertThat(content.cards(ids.get("Doing")).size()).isLessThanOrEqualTo(3);
        assertThat(content.allCards(ids.get("Approved")))
            .allMatch(card -> card.getApprovalsList().stream().anyMatch(CardApproval::getCurrent));
      }
    }
    List<Event> byRules =
        board.changesAfter(start).stream()
            .flatMap(change -> change.getEventsList().stream())
            .filter(event -> !event.getRuleId().isEmpty())
            .toList();
    assertThat(byRules.size()).isGreaterThan(20);
    assertThat(byRules)
        .noneMatch(
            event ->
                event.getPrevious().getCard().getLaneId().equals(ids.get("Review"))
                    && event.getResource().getCard().getReview().getState()
                        == ReviewState.REVIEW_STATE_WAITING);
  }

  private void write(BoardContent content) {
    Card card = any(content.allCards());
    switch (random.nextInt(9)) {
      case 0 -> cards.create(ids.get(any(LANES).substring(1)), any(WORDS));
      case 1, 2, 3 -> move(card, any(LANES).substring(1));
      case 4 -> edit(card, "title: 'Edit " + random.nextInt(9) + "'", "title", "archived");
      case 5 ->
          admin
              .links()
              .link(
                  card.getId(),
                  any(List.of(LinkType.LINK_TYPE_BLOCKS, LinkType.LINK_TYPE_CHILD_OF)),
                  any(content.allCards()).getId());
      case 6 -> editor.client().history().undo(board.id());
      default ->
          content.cards(ids.get("Review")).stream()
              .findFirst()
              .ifPresent(
                  waiting ->
                      editor
                          .client()
                          .sessions()
                          .answer(
                              waiting.getReview().getSessionId(),
                              any(List.of("approve", "approve", "reject"))));
    }
  }
}
