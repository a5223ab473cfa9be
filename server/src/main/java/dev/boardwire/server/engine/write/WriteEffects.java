package dev.boardwire.server.engine.write;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import dev.boardwire.server.engine.store.Store;
import dev.boardwire.server.platform.tasks.PendingTasks;
import dev.boardwire.v1.Event;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What a command has done so far, beside changing rows. A savepoint keeps a copy. */
final class WriteEffects {
  /** A kind of row on a board, of which more have changed than the log lists. */
  record Unlisted(String boardId, Store<?> store) {}

  EventBuffer events = new EventBuffer();
  final List<Event> recorded = new ArrayList<>();
  final Set<String> unchangedIds = new HashSet<>();
  final SetMultimap<Unlisted, String> unlistedIds = HashMultimap.create();
  final PendingTasks tasks = new PendingTasks();
  final Set<Object> marks = new HashSet<>();
  final Set<Object> seenByReactions = new HashSet<>();
  final Map<Class<?>, Runnable> afterReactions = new LinkedHashMap<>();
  final List<Command<Boolean>> remainingSteps = new ArrayList<>();
  int reactedTo;
  int automatedTo;
  boolean changesAccess;

  WriteEffects copy() {
    WriteEffects copy = new WriteEffects();
    copy.events = events.copy();
    copy.recorded.addAll(recorded);
    copy.unchangedIds.addAll(unchangedIds);
    copy.unlistedIds.putAll(unlistedIds);
    copy.tasks.addAll(tasks);
    copy.marks.addAll(marks);
    copy.seenByReactions.addAll(seenByReactions);
    copy.afterReactions.putAll(afterReactions);
    copy.remainingSteps.addAll(remainingSteps);
    copy.reactedTo = reactedTo;
    copy.automatedTo = automatedTo;
    copy.changesAccess = changesAccess;
    return copy;
  }
}
