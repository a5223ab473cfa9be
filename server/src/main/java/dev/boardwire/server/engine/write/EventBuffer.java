package dev.boardwire.server.engine.write;

import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The events of one change, held to the size of a log entry. */
final class EventBuffer {
  /**
   * The size past which renumbered ranks and counts are not listed as events, and replicas reload.
   */
  private static final int MAX_DERIVED_BYTES = 256 * Limits.KIBIBYTE;

  private final List<Event> events = new ArrayList<>();
  private final Set<String> boardsToReload = new LinkedHashSet<>();
  private int ownBytes;
  private int rulesBytes;
  private int derivedBytes;

  /** Tells whether it is listed, or else is left to a reload. */
  boolean add(Event event) {
    if (!event.getTableId().isEmpty()) {
      addOwn(event);
    } else if (event.getType() == EventType.EVENT_TYPE_RELOAD) {
      boardsToReload.add(event.getBoardId());
    } else if (event.getType() != EventType.EVENT_TYPE_DERIVED) {
      addOwn(event);
    } else if (derivedBytes < MAX_DERIVED_BYTES) {
      derivedBytes += event.getSerializedSize();
      events.add(event);
    } else {
      boardsToReload.add(event.getBoardId());
      return false;
    }
    return true;
  }

  private void addOwn(Event event) { // So that rules leave room for the later steps of a commit.
    rulesBytes += event.getRuleId().isEmpty() ? 0 : event.getSerializedSize();
    if (rulesBytes > Limits.LOG_ENTRY_BYTES / 2) {
      throw Refusal.overLimit(
          "Rules can add at most 1.5 MiB to one change. Send it in smaller batches");
    }
    ownBytes += event.getSerializedSize();
    if (ownBytes > Limits.LOG_ENTRY_BYTES) {
      throw new Refusal.ChangeTooLarge();
    }
    events.add(event);
  }

  int ownBytes() {
    return ownBytes;
  }

  List<Event> toList() {
    List<Event> all = new ArrayList<>(events);
    boardsToReload.forEach(boardId -> all.add(Events.reload(boardId)));
    return all;
  }

  EventBuffer copy() {
    EventBuffer copy = new EventBuffer();
    copy.events.addAll(events);
    copy.boardsToReload.addAll(boardsToReload);
    copy.ownBytes = ownBytes;
    copy.rulesBytes = rulesBytes;
    copy.derivedBytes = derivedBytes;
    return copy;
  }
}
