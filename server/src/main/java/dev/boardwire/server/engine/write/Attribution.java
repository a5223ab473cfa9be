package dev.boardwire.server.engine.write;

import dev.boardwire.v1.Event;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Who and what is behind the events of one command: its caller, and the rule or the schedule that
 * is acting.
 */
public final class Attribution {
  private final String initiatorId;
  private final Supplier<String> impersonatorId;
  private final Set<String> instigatorIds = new LinkedHashSet<>();

  /** Has the fields that name the rule or the schedule which is acting. */
  private @Nullable Event cause;

  Attribution(String initiatorId, Supplier<String> impersonatorId) {
    this.initiatorId = initiatorId;
    this.impersonatorId = impersonatorId;
  }

  /**
   * Returns the member whose call this is, even while a rule acts as its owner. It is empty for the
   * server.
   */
  public String initiatorId() {
    return initiatorId;
  }

  /**
   * Returns those who are answerable for what is being done, beside the caller. Some ids may be
   * empty.
   */
  public Set<String> instigatorIds() {
    return isAutomatic() ? Set.copyOf(instigatorIds) : Set.of(impersonatorId.get());
  }

  /** Returns those who would be answerable for a rule that was set off now. */
  public Set<String> answerableIds() {
    Set<String> ids = new TreeSet<>(instigatorIds);
    Collections.addAll(ids, initiatorId, impersonatorId.get());
    return ids;
  }

  /** Names those who are answerable for what rules do from here on, beside the caller. */
  public void setInstigators(Collection<String> memberIds) {
    instigatorIds.clear();
    instigatorIds.addAll(memberIds);
  }

  /** Tells whether a rule or a schedule is acting. */
  public boolean isAutomatic() {
    return cause != null;
  }

  /** Runs work whose events are to name a rule or a schedule, as the given event does. */
  public void attributeTo(Event named, Runnable work) {
    Event outer = cause;
    cause = named;
    try {
      work.run();
    } finally {
      cause = outer;
    }
  }

  Event withCause(Event event) {
    return cause == null ? event : event.toBuilder().mergeFrom(cause).build();
  }
}
