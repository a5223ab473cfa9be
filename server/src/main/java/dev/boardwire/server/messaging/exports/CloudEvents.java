package dev.boardwire.server.messaging.exports;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.platform.Enums;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Times;
import dev.boardwire.server.platform.brokers.PayloadTrimmer;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Export;
import dev.boardwire.v1.ExportedEvent;
import dev.boardwire.v1.Resource;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import tools.jackson.databind.node.ObjectNode;

/** Writes the events that one export is for as CloudEvents. */
record CloudEvents(String workspaceId, Export export) {
  static final List<String> ENTITY_TYPES =
      Resource.getDescriptor().getFields().stream().map(FieldDescriptor::getName).toList();

  /**
   * The kinds of event that are sent, and what each does to a copy. Counts and ranks are not sent.
   */
  private static final Map<EventType, String> ACTIONS =
      Map.ofEntries(
          Map.entry(EventType.EVENT_TYPE_CREATED, "created"),
          Map.entry(EventType.EVENT_TYPE_RESTORED, "created"),
          Map.entry(EventType.EVENT_TYPE_ARRIVED, "created"),
          Map.entry(EventType.EVENT_TYPE_UPDATED, "updated"),
          Map.entry(EventType.EVENT_TYPE_MOVED, "updated"),
          Map.entry(EventType.EVENT_TYPE_SETTLED, "updated"),
          Map.entry(EventType.EVENT_TYPE_REPLAYED, "updated"),
          Map.entry(EventType.EVENT_TYPE_OVERRIDDEN, "updated"),
          Map.entry(EventType.EVENT_TYPE_NOTED, "updated"),
          Map.entry(EventType.EVENT_TYPE_RELOAD, "updated"),
          Map.entry(EventType.EVENT_TYPE_DELETED, "deleted"),
          Map.entry(EventType.EVENT_TYPE_LEFT, "deleted"),
          Map.entry(EventType.EVENT_TYPE_PURGED, "deleted"));

  static final List<String> EVENTS =
      ACTIONS.keySet().stream().sorted().map(Enums::wordFor).toList();

  /** The log does not hold what these were before a change. */
  private static final List<String> STAMPS =
      List.of("version", "update_time", "updater_id", "last_activity_time");

  private static final JsonFormat.Printer PRINTER =
      JsonFormat.printer()
          .preservingProtoFieldNames()
          .alwaysPrintFieldsWithNoPresence()
          .omittingInsignificantWhitespace();

  /**
   * Returns the kind of resource that an event is about. A reload has no resource, and is about its
   * board.
   */
  private static FieldDescriptor kindOf(Event event) {
    int number =
        event.hasResource()
            ? event.getResource().getKindCase().getNumber()
            : Resource.BOARD_FIELD_NUMBER;
    return Resource.getDescriptor().findFieldByNumber(number);
  }

  boolean covers(Event event) {
    // A reload stands for any number of changes to things on its board, or to records.
    boolean isOfType =
        export.getEntityTypesCount() == 0
            || !event.hasResource()
            || (event.getType() == EventType.EVENT_TYPE_RELOAD
                && export.getEntityTypesList().contains("record"))
            || export.getEntityTypesList().contains(kindOf(event).getName());
    return ACTIONS.containsKey(event.getType())
        && isOfType
        && (export.getEventsCount() == 0
            || export.getEventsList().contains(Enums.wordFor(event.getType())))
        && (export.getBoardId().isEmpty() || export.getBoardId().equals(event.getBoardId()));
  }

  /** An event that is written only when it is sent, since that takes many times its stored size. */
  record PendingEvent(String id, long revision, Supplier<ByteString> json) {
    ExportedEvent write() {
      return ExportedEvent.newBuilder()
          .setId(id)
          .setRevision(revision)
          .setJsonBytes(json.get())
          .build();
    }
  }

  /** Returns the events of a change that an export covers and may see. */
  Stream<PendingEvent> of(dev.boardwire.v1.Change change, Predicate<Event> isVisible) {
    Multiset<String> seen = HashMultiset.create();
    return change.getEventsList().stream()
        .filter(event -> covers(event) && isVisible.test(event))
        .map(
            event -> {
              // From its content and not its place, which depends on what else its reader may see.
              String key =
                  String.join(
                      " ", kindOf(event).getName(), entityIdOf(event), event.getType().name());
              String id =
                  Ids.of(
                      workspaceId,
                      Long.toString(change.getRevision()),
                      key,
                      Integer.toString(seen.add(key, 1)));
              return new PendingEvent(id, change.getRevision(), () -> write(id, change, event));
            });
  }

  private static String entityIdOf(Event event) {
    return event.hasResource()
        ? ProtoFields.text(contentOf(event.getResource(), event), "id")
        : event.getBoardId();
  }

  private static Message contentOf(Resource resource, Event event) {
    return (Message) resource.getField(kindOf(event));
  }

  private ByteString write(String id, dev.boardwire.v1.Change change, Event event) {
    String action = requireNonNull(ACTIONS.get(event.getType()));
    ObjectNode data =
        Json.object()
            .put("entity_type", kindOf(event).getName())
            .put("entity_id", entityIdOf(event))
            .put("action", action)
            .put("event", Enums.wordFor(event.getType()))
            .put("revision", change.getRevision())
            .put("board_id", event.getBoardId())
            .put("table_id", event.getTableId())
            .put("actor_id", change.getActorId())
            .put("impersonator_id", change.getImpersonatorId())
            .put("request_id", change.getRequestId())
            .put("reason", event.getReason())
            .set("changed_fields", Json.array(event.getChangedFieldsList()))
            .putNull("old")
            .putNull("new");
    Events.subjectOf(event)
        .ifPresent(state -> data.set(action.equals("deleted") ? "old" : "new", toJson(state)));
    if (event.hasPrevious()) {
      data.set(
          "old",
          toJson(Events.patch(contentOf(event.getResource(), event), event, event.getPrevious()))
              .remove(STAMPS));
    }
    ObjectNode envelope =
        Json.object()
            .put("specversion", "1.0")
            .put("id", id)
            .put("source", "/workspaces/" + workspaceId)
            .put("type", "dev.boardwire." + kindOf(event).getName() + "." + action)
            .put("subject", entityIdOf(event))
            .put("time", Times.toInstant(change.getTime()).toString())
            .put("datacontenttype", "application/json")
            .set("data", data);
    return PayloadTrimmer.write(envelope, data, "old", "new");
  }

  private static ObjectNode toJson(Message state) {
    try {
      return (ObjectNode) Json.read("state", PRINTER.print(state));
    } catch (InvalidProtocolBufferException exception) {
      throw new IllegalStateException(exception);
    }
  }
}
