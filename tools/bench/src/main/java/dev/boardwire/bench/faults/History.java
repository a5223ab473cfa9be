package dev.boardwire.bench.faults;

import dev.boardwire.v1.Change;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;

/**
 * All that the clients of a run saw. Many threads add to it, and it is checked once they have
 * ended.
 */
final class History {
  /** A change as a watcher saw it. */
  record Seen(long revision, int digest) {
    static Seen of(Change change) {
      return new Seen(change.getRevision(), change.hashCode());
    }
  }

  /** A local copy, and a fresh read of the same thing. */
  record Replica(String name, Object copy, Object fresh) {}

  /** What a model of some kind of work says, and what the server showed. */
  record Observation(String kind, String where, Object expected, Object actual) {}

  /** A client was told that a session had ended in this way. */
  record Outcome(String sessionId, SessionState state, String decision) {
    static Outcome of(Session session) {
      return new Outcome(session.getId(), session.getState(), session.getDecision());
    }
  }

  /** The revision that each acknowledged write was given, by its request id. */
  final Map<String, Long> acknowledged = new ConcurrentHashMap<>();

  final Set<String> refused = ConcurrentHashMap.newKeySet();

  /** The unique names of the cards and records whose creation was acknowledged. */
  final Set<String> created = ConcurrentHashMap.newKeySet();

  final Set<Outcome> outcomes = ConcurrentHashMap.newKeySet();

  /** The description that the reviewer saw, for each card whose approval was acknowledged. */
  final Map<String, String> approved = new ConcurrentHashMap<>();

  final Queue<Observation> observations = new ConcurrentLinkedQueue<>();

  /** All that a member whose access comes and goes has heard on the feed, by their id. */
  final Map<String, List<Change>> heardByGuests = new ConcurrentHashMap<>();

  /** The webhook-id of each post of a question, by its session. */
  final Map<String, List<String>> deliveries = new ConcurrentHashMap<>();

  /** A card's id for each time that a worker finished it under a claim. */
  final Queue<String> finishedCardIds = new ConcurrentLinkedQueue<>();

  /** The ids of each producer's acknowledged messages, in order. */
  final Map<String, List<String>> published = new ConcurrentHashMap<>();

  /** Failures that no fault excuses, such as an internal error. */
  final Queue<String> surprises = new ConcurrentLinkedQueue<>();

  final Map<String, List<Seen>> watchers = new ConcurrentHashMap<>();

  /** The ids of the messages that each consumer got, in order. */
  final Map<String, List<String>> consumers = new ConcurrentHashMap<>();

  /** The whole feed, read afresh at the end. */
  final List<Change> log = new ArrayList<>();

  /** The names of the cards and records that a fresh read finds at the end. */
  final List<String> stored = new ArrayList<>();

  final List<Replica> replicas = new ArrayList<>();

  boolean hasEveryKind() {
    return Stream.of(
                refused, created, outcomes, approved.keySet(), finishedCardIds, published.keySet())
            .noneMatch(Collection::isEmpty)
        && refused.stream().anyMatch(requestId -> requestId.startsWith("mover"));
  }

  void observe(String kind, String where, Object expected, Object actual) {
    observations.add(new Observation(kind, where, expected, actual));
  }

  /** Returns a new list, to which one thread may add while another waits for it. */
  static <T> List<T> newList() {
    return Collections.synchronizedList(new ArrayList<>());
  }
}
