package dev.boardwire.server.engine.log;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.boardwire.server.platform.rpc.CommonField;
import dev.boardwire.server.platform.rpc.ProtoFields;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Resource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Builds and takes apart events, for any kind of resource. */
public final class Events {
  private static final Map<Descriptor, FieldDescriptor> KINDS =
      Resource.getDescriptor().getFields().stream()
          .collect(Collectors.toMap(FieldDescriptor::getMessageType, field -> field));

  private Events() {}

  public static Event of(EventType type, String scopeId, Message resource) {
    return start(type, scopeId, resource).build();
  }

  /** Tells a board's replicas that too much has changed to list. */
  public static Event reload(String boardId) {
    return Event.newBuilder().setType(EventType.EVENT_TYPE_RELOAD).setBoardId(boardId).build();
  }

  /** Returns the board or the table that an event happened in, or the empty string. */
  public static String scopeOf(Event event) {
    return event.getBoardId().isEmpty() ? event.getTableId() : event.getBoardId();
  }

  /** Says that a thing was destroyed, and nothing about it. */
  public static Event purged(String scopeId, Message resource) {
    return placed(EventType.EVENT_TYPE_PURGED, scopeId, resource)
        .setResource(wrap(partOf(resource, List.of())))
        .build();
  }

  /** Returns an event that only these members, and auditors, may see. */
  public static Event onlyFor(Collection<String> memberIds, Event event) {
    return event.toBuilder().addAllAudienceIds(memberIds).build();
  }

  public static Event changed(
      EventType type, String scopeId, Message before, Message after, List<FieldDescriptor> fields) {
    Event.Builder event = start(type, scopeId, after).setPrevious(wrap(partOf(before, fields)));
    fields.forEach(field -> event.addChangedFields(field.getName()));
    return event.build();
  }

  public static Event computed(String scopeId, Message after, List<FieldDescriptor> fields) {
    Event.Builder event =
        placed(EventType.EVENT_TYPE_DERIVED, scopeId, after)
            .setResource(wrap(partOf(after, fields)));
    fields.forEach(field -> event.addChangedFields(field.getName()));
    return event.build();
  }

  public static List<FieldDescriptor> differences(Message before, Message after) {
    List<FieldDescriptor> different = new ArrayList<>();
    for (FieldDescriptor field : ProtoFields.of(before)) {
      if (!isSame(field, before.getField(field), after.getField(field))
          || (field.hasPresence() && before.hasField(field) != after.hasField(field))) {
        different.add(field);
      }
    }
    return different;
  }

  private static boolean isSame(FieldDescriptor field, Object one, Object other) {
    return one.equals(other)
        || (field.isMapField() && Set.copyOf((List<?>) one).equals(Set.copyOf((List<?>) other)));
  }

  /** Returns the thing whose content an event holds, if it holds any. */
  public static Optional<Message> subjectOf(Event event) {
    if (!event.hasResource()
        || event.getType() == EventType.EVENT_TYPE_DERIVED
        || event.getType() == EventType.EVENT_TYPE_PURGED) {
      return Optional.empty();
    }
    return contentOf(event.getResource());
  }

  /** Returns nothing for a kind that is newer than this server. */
  public static Optional<Message> contentOf(Resource resource) {
    return Optional.ofNullable(
            Resource.getDescriptor().findFieldByNumber(resource.getKindCase().getNumber()))
        .map(kind -> (Message) resource.getField(kind));
  }

  /**
   * Returns a thing with the fields that an event has changed as they are in one of its resources.
   */
  public static <M extends Message> M patch(M resource, Event event, Resource values) {
    Message source = contentOf(values).orElseThrow();
    return ProtoFields.edit(
        resource,
        patched ->
            event.getChangedFieldsList().stream()
                // A newer node may have changed a field that this one does not know.
                .flatMap(name -> Stream.ofNullable(ProtoFields.find(source, name)))
                .forEach(field -> ProtoFields.copy(source, patched, field)));
  }

  /** Says that a thing has come with what holds it. */
  public static Event carried(EventType type, String boardId, Message resource) {
    return start(type, boardId, resource).setCarried(true).build();
  }

  private static Event.Builder start(EventType type, String scopeId, Message resource) {
    return placed(type, scopeId, resource).setResource(wrap(resource));
  }

  /** The scope is a table if the resource is that table, or says that it is in it. */
  private static Event.Builder placed(EventType type, String scopeId, Message resource) {
    Event.Builder event = Event.newBuilder().setType(type);
    return resource instanceof dev.boardwire.v1.Table
            || scopeId.equals(CommonField.TABLE_ID.text(resource))
        ? event.setTableId(scopeId)
        : event.setBoardId(scopeId);
  }

  private static Message partOf(Message resource, List<FieldDescriptor> fields) {
    Message.Builder part = resource.newBuilderForType();
    ProtoFields.copy(resource, part, ProtoFields.named(resource, "id"));
    fields.forEach(field -> ProtoFields.copy(resource, part, field));
    return part.build();
  }

  public static Resource wrap(Message resource) {
    return Resource.newBuilder()
        .setField(requireNonNull(KINDS.get(resource.getDescriptorForType())), resource)
        .build();
  }

  static boolean isResource(Descriptor type) {
    return KINDS.containsKey(type);
  }
}
