package dev.boardwire.server.engine.log;

import static java.util.stream.Collectors.toSet;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.UnsafeByteOperations;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.Resource;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * A revision of the log, with the bytes that it is stored and streamed as.
 *
 * @param unchangedIds things that are in no event but are in the remembered response, which a purge
 *     must find too
 */
public record LogEntry(dev.boardwire.v1.Change change, ByteString bytes, Set<String> unchangedIds) {
  public static LogEntry of(dev.boardwire.v1.Change change, Set<String> unchangedIds) {
    return new LogEntry(change, change.toByteString(), unchangedIds);
  }

  static LogEntry parse(byte[] stored) {
    ByteString bytes = UnsafeByteOperations.unsafeWrap(stored);
    try {
      return new LogEntry(dev.boardwire.v1.Change.parseFrom(bytes), bytes, Set.of());
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException("A log entry is damaged", exception);
    }
  }

  public long revision() {
    return change.getRevision();
  }

  public List<Event> events() {
    return change.getEventsList();
  }

  /**
   * Returns the one board or table that all its events are in, or else the workspace. Events with
   * an audience do not count, so that a board's replay does not have to read every session.
   */
  String scopeIn(String workspaceId) {
    String scope = events().isEmpty() ? workspaceId : Ids.NONE;
    for (Event event : events()) {
      if (event.getAudienceIdsCount() == 0) {
        String own = Events.scopeOf(event);
        if (own.isEmpty() || !(scope.equals(Ids.NONE) || scope.equals(own))) {
          return workspaceId;
        }
        scope = own;
      }
    }
    return scope;
  }

  Set<String> subjectIds() {
    Set<String> ids = new LinkedHashSet<>(unchangedIds);
    for (Event event : events()) {
      purgeableIn(event).ifPresent(subject -> ids.addAll(purgedWith(event, subject)));
    }

    ids.removeIf(id -> !Ids.isUuid(id));
    return ids;
  }

  /**
   * Returns the id by which the invitations of an address are found in the log, long after they are
   * gone.
   */
  public static String subjectOfAddress(String email) {
    return Ids.of("address", email);
  }

  /**
   * A member's tokens go with them, and a board's rules and schedules with it. All that happened in
   * a table goes with it, but for who gained and lost access to it.
   */
  private static List<String> purgedWith(Event event, Message subject) {
    String id = ProtoFields.text(subject, "id");
    if (event.getResource().hasInvitation()) {
      return List.of(id, subjectOfAddress(event.getResource().getInvitation().getEmail()));
    }
    if (event.getResource().hasRule() || event.getResource().hasSchedule()) {
      return List.of(id, Events.scopeOf(event));
    }
    if (event.getResource().hasToken()) {
      return List.of(id, event.getResource().getToken().getMemberId());
    }
    return event.getTableId().isEmpty() || event.getResource().hasMembership()
        ? List.of(id)
        : List.of(id, event.getTableId());
  }

  /** What has an id of its user's choosing is never purged, though that id may be a card's too. */
  private static Optional<Message> purgeableIn(Event event) {
    Resource resource = event.getResource();
    return resource.hasChannel()
            || resource.hasExport()
            || (resource.hasSession()
                && resource.getSession().getGateId().isEmpty()
                && resource.getSession().getAuthorizationId().isEmpty()
                && !resource.getSession().getIsReminder()
                && resource.getSession().getAboutCardIdsCount() == 0)
        ? Optional.empty()
        : Events.subjectOf(event);
  }

  /**
   * Returns this entry with nothing left in it about the given things but their ids, except in the
   * events of boards that are out of reach. A board's own id stands for all that happened on it.
   */
  public LogEntry without(Set<String> subjectIds, Predicate<String> isBoardInReach) {
    var blanked = change.toBuilder().clearEvents();
    for (Event event : events()) {
      blanked.addEvents(
          purgeableIn(event)
              .filter(subject -> isAbout(event, subject, subjectIds))
              .filter(
                  subject ->
                      event.getBoardId().isEmpty() || isBoardInReach.test(event.getBoardId()))
              .map(
                  subject ->
                      Events.onlyFor(
                          event.getAudienceIdsList(),
                          Events.purged(Events.scopeOf(event), subject)))
              .orElse(event));
    }
    return of(blanked.build(), Set.of());
  }

  /** Returns the boards in whose events this entry holds any of the given things. */
  public Set<String> boardsHolding(Set<String> subjectIds) {
    return events().stream()
        .filter(
            event ->
                purgeableIn(event)
                    .filter(subject -> isAbout(event, subject, subjectIds))
                    .isPresent())
        .map(Event::getBoardId)
        .collect(toSet());
  }

  private static boolean isAbout(Event event, Message subject, Set<String> subjectIds) {
    return !Collections.disjoint(subjectIds, purgedWith(event, subject))
        || (!event.getBoardId().isEmpty()
            && subjectIds.contains(event.getBoardId())
            && !event.getResource().hasMembership());
  }
}
