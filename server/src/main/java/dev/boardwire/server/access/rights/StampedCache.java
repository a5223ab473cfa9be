package dev.boardwire.server.access.rights;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.boardwire.v1.CacheGroup;
import java.time.Duration;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;

/** A cache whose values are good for as long as their stamp is the one that the reader has seen. */
public final class StampedCache<V> {
  /** The expiry of entries. No value can be stale, so this only frees memory. */
  private static final Duration BACKSTOP = Duration.ofHours(1);

  private record Entry<V>(Object stamp, V value) {}

  private final String group;
  private final Cache<String, Entry<V>> entries;
  private final LongAdder hits = new LongAdder();
  private final LongAdder misses = new LongAdder();

  StampedCache(String group, int maxWeight, ToIntFunction<V> weigher) {
    this.group = group;
    entries =
        Caffeine.newBuilder()
            .maximumWeight(maxWeight)
            .weigher((String key, Entry<V> entry) -> weigher.applyAsInt(entry.value()) + 10)
            .expireAfterWrite(BACKSTOP)
            .executor(Runnable::run)
            .build();
  }

  public String group() {
    return group;
  }

  V get(String key, Object stamp, Supplier<V> load) {
    Entry<V> entry = entries.getIfPresent(key);
    if (entry != null && entry.stamp().equals(stamp)) {
      hits.increment();
      return entry.value();
    }
    misses.increment();
    V value = load.get();
    put(key, stamp, value);
    return value;
  }

  void put(String key, Object stamp, V value) {
    entries.put(key, new Entry<>(stamp, value));
  }

  public void clear() {
    entries.invalidateAll();
  }

  public CacheGroup describe() {
    return CacheGroup.newBuilder()
        .setName(group)
        .setEntries(entries.estimatedSize())
        .setHits(hits.sum())
        .setMisses(misses.sum())
        .build();
  }
}
