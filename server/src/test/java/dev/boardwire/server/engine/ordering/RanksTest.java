package dev.boardwire.server.engine.ordering;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Range;
import dev.boardwire.server.engine.ordering.Ranks.Ranked;
import dev.boardwire.server.engine.store.SiblingOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class RanksTest {
  /** Siblings by rank alone, as the database has them. */
  private static final class Siblings {
    final NavigableMap<Long, String> byRank = new TreeMap<>();
    final Map<String, Long> ranks = new HashMap<>();
    long written;

    /** Puts an id directly after another, or first if that is null. */
    void insert(String id, String afterId) {
      long low = afterId == null ? SiblingOrder.FLOOR : ranks.get(afterId);
      long high = Objects.requireNonNullElse(byRank.higherKey(low), SiblingOrder.CEILING);
      put(id, Ranks.between(low, high).orElseGet(() -> respace(low, high)));
    }

    void remove(String id) {
      byRank.remove(ranks.remove(id));
    }

    private long respace(long low, long high) {
      Ranks.Respacing respacing =
          Ranks.respace(
              count -> nearest(byRank.headMap(low, true).descendingMap(), count),
              count -> nearest(byRank.tailMap(high, true), count));
      List<Long> chain = respacing.chain();
      Range<Long> range = Range.open(chain.get(0), chain.get(chain.size() - 1));
      assertThat(respacing.renumbered())
          .allMatch(sibling -> range.contains(sibling.rank()))
          .allMatch(sibling -> range.contains(ranks.get(sibling.id())));
      respacing.renumbered().forEach(sibling -> remove(sibling.id()));
      respacing.renumbered().forEach(sibling -> put(sibling.id(), sibling.rank()));
      assertThat(
              chain.stream()
                  .filter(rank -> rank != SiblingOrder.FLOOR && rank != SiblingOrder.CEILING))
          .containsExactlyElementsOf(
              byRank.subMap(range.lowerEndpoint(), true, range.upperEndpoint(), true).keySet());
      return respacing.rank();
    }

    private void put(String id, long rank) {
      assertThat(rank).isStrictlyBetween(SiblingOrder.FLOOR, SiblingOrder.CEILING);
      assertThat(byRank.put(rank, id)).as("the earlier holder of a rank").isNull();
      ranks.put(id, rank);
      written++;
    }

    private static List<Ranked> nearest(Map<Long, String> side, int count) {
      List<Ranked> nearest = new ArrayList<>();
      for (var each = side.entrySet().iterator(); each.hasNext() && nearest.size() < count; ) {
        var sibling = each.next();
        nearest.add(new Ranked(sibling.getValue(), sibling.getKey()));
      }
      return nearest;
    }
  }

  enum Spot {
    FIRST,
    LAST,
    AFTER_THE_SAME,
    BEFORE_THE_SAME,
    BETWEEN_THE_NEWEST_TWO
  }

  @ParameterizedTest
  @EnumSource
  void tenThousandInsertsAtOneSpotKeepTheirOrderAndWriteLogarithmicallyFewRows(Spot spot) {
    Siblings siblings = new Siblings();
    List<String> model = new ArrayList<>();
    insert(siblings, model, 0, "a");
    insert(siblings, model, 1, "z");

    for (int number = 0; number < 10_000; number++) {
      int index =
          switch (spot) {
            case FIRST -> 0;
            case LAST -> model.size();
            case AFTER_THE_SAME -> 1;
            case BEFORE_THE_SAME -> model.size() - 1;
            case BETWEEN_THE_NEWEST_TWO -> model.size() / 2;
          };
      insert(siblings, model, index, "card " + number);
    }

    assertThat(List.copyOf(siblings.byRank.values())).isEqualTo(model);
    // Each of the first hundred writes at least its own row.
    assertThat(siblings.written / 10_000.0).isLessThan(Math.log(10_000) / Math.log(2));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void randomInsertsMovesAndRemovalsMatchAList(long seed) {
    Random random = new Random(seed);
    Siblings siblings = new Siblings();
    List<String> model = new ArrayList<>();
    int spot = 0;

    for (int step = 0; step < 4000; step++) {
      // Staying at one spot for a while is what uses up the gaps.
      spot = random.nextInt(150) == 0 ? random.nextInt(model.size() + 1) : spot + random.nextInt(2);
      String id = "card " + step;
      if (!model.isEmpty() && random.nextInt(3) == 0) {
        id = model.remove(random.nextInt(model.size()));
        siblings.remove(id);
      }
      if (random.nextInt(10) > 0) {
        insert(siblings, model, Math.min(spot, model.size()), id);
      }
      assertThat(List.copyOf(siblings.byRank.values())).isEqualTo(model);
    }
  }

  @Test
  void makesRoomAtBothEndsOfTheRange() {
    Siblings siblings = new Siblings();
    siblings.put("lowest", SiblingOrder.FLOOR + 1);
    siblings.put("highest", SiblingOrder.CEILING - 1);

    siblings.insert("last", "highest");
    siblings.insert("first", null);

    assertThat(siblings.byRank.values()).containsExactly("first", "lowest", "highest", "last");
  }

  private static void insert(Siblings siblings, List<String> model, int index, String id) {
    siblings.insert(id, index == 0 ? null : model.get(index - 1));
    model.add(index, id);
  }
}
