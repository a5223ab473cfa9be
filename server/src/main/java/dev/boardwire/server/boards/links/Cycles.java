package dev.boardwire.server.boards.links;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Finds cycles among links. */
public final class Cycles {
  private Cycles() {}

  /**
   * Returns the nodes of one cycle, each followed by a node that it points to, or none. A node that
   * is no key points nowhere.
   */
  public static List<String> findIn(Map<String, List<String>> edges) {
    Set<String> cleared = new HashSet<>();
    // A chain can be far longer than the call stack is deep.
    Map<String, Iterator<String>> onPath = new HashMap<>();
    List<String> path = new ArrayList<>();
    Iterator<String> roots = edges.keySet().iterator();
    while (roots.hasNext() || !path.isEmpty()) {
      Iterator<String> next =
          path.isEmpty() ? roots : requireNonNull(onPath.get(Iterables.getLast(path)));
      if (!next.hasNext()) {
        String done = path.remove(path.size() - 1);
        onPath.remove(done);
        cleared.add(done);
        continue;
      }
      String node = next.next();
      if (onPath.containsKey(node)) {
        return List.copyOf(path.subList(path.indexOf(node), path.size()));
      }
      if (!cleared.contains(node)) {
        path.add(node);
        onPath.put(node, edges.getOrDefault(node, List.of()).iterator());
      }
    }
    return List.of();
  }
}
