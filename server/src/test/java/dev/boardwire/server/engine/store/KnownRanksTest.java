package dev.boardwire.server.engine.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.NavigableSet;
import java.util.Random;
import java.util.TreeSet;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KnownRanksTest {
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5})
  void whateverItKnowsIsTrueAndWhatItWasJustToldIsKnown(long seed) {
    Random random = new Random(seed);
    NavigableSet<Long> model = new TreeSet<>(List.of(SiblingOrder.FLOOR, SiblingOrder.CEILING));
    KnownRanks known = new KnownRanks();

    for (int step = 0; step < 2000; step++) {
      long rank = 1L + random.nextInt(40);
      if (random.nextInt(60) == 0) {
        known = new KnownRanks();
      } else if (random.nextInt(20) == 0) {
        long high = rank + 1 + random.nextInt(6);
        known.forgetBetween(rank - 1, high);
        model.subSet(rank, high).clear();
        random.longs(2, rank, high).forEach(model::add);
      } else if (random.nextInt(4) == 0) {
        long low = model.lower(rank);
        known.link(model.higher(low), low);
        assertThat(known.next(low, true)).isPresent();
      } else if (model.add(rank)) {
        known.add(rank);
      } else {
        model.remove(rank);
        known.remove(rank);
      }

      for (long low : model.headSet(SiblingOrder.CEILING)) {
        long high = model.higher(low);
        assertThat(known.next(low, true).orElse(high)).isEqualTo(high);
        assertThat(known.next(high, false).orElse(low)).isEqualTo(low);
      }
    }
  }
}
