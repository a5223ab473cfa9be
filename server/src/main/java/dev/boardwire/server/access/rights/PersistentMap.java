package dev.boardwire.server.access.rights;

import java.lang.ref.WeakReference;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An unchanging map. It remembers its last successor, so that all the watchers who pass the same
 * event share one copy.
 */
final class PersistentMap<V> {
  /** Weak, since whoever still has an old one would otherwise keep every later copy alive. */
  private record Step<V>(String key, Optional<V> value, WeakReference<PersistentMap<V>> result) {}

  private final Map<String, V> entries;
  private @Nullable Step<V> last;

  PersistentMap(Map<String, V> entries) {
    this.entries = Collections.unmodifiableMap(entries);
  }

  Map<String, V> entries() {
    return entries;
  }

  /** Returns a copy with the key set, or removed if there is no value. */
  synchronized PersistentMap<V> with(String key, Optional<V> value) {
    if (value.equals(Optional.ofNullable(entries.get(key)))) {
      return this;
    }
    PersistentMap<V> result =
        last != null && last.key().equals(key) && last.value().equals(value)
            ? last.result().get()
            : null;
    if (result == null) {
      Map<String, V> changed = new HashMap<>(entries);
      changed.compute(key, (same, old) -> value.orElse(null));
      result = new PersistentMap<>(changed);
      last = new Step<>(key, value, new WeakReference<>(result));
    }
    return result;
  }
}
