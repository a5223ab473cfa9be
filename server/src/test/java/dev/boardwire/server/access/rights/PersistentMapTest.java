package dev.boardwire.server.access.rights;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class PersistentMapTest {
  private final PersistentMap<Integer> first = new PersistentMap<>(Map.of("a", 1));

  @Test
  void thoseWhoTakeTheSameStepShareOneCopy() {
    PersistentMap<Integer> next = first.with("b", Optional.of(2));

    assertThat(first.with("b", Optional.of(2))).isSameAs(next);
    assertThat(next.with("a", Optional.empty()).entries()).isEqualTo(Map.of("b", 2));
  }

  @Test
  void oldCopyDoesNotKeepTheLaterOnesAlive() {
    var next = new WeakReference<>(first.with("b", Optional.of(2)));

    await()
        .until(
            () -> {
              System.gc();
              return next.get() == null;
            });

    assertThat(first.with("b", Optional.of(2)).entries()).isEqualTo(Map.of("a", 1, "b", 2));
  }
}
