package dev.boardwire.server.platform.rpc;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import com.google.protobuf.MessageOrBuilder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes the fields of any protobuf message by name. A name that the message lacks throws
 * an {@link IllegalArgumentException}; for fields that only some messages have, see {@link
 * CommonField}.
 */
public final class ProtoFields {
  // A descriptor copies its list, and builds a full name, at each look-up.
  private record FieldIndex(List<FieldDescriptor> all, Map<String, FieldDescriptor> byName) {}

  private static final Map<Descriptor, FieldIndex> INDEXES = new ConcurrentHashMap<>();

  private ProtoFields() {}

  private static FieldIndex indexOf(MessageOrBuilder message) {
    Descriptor type = message.getDescriptorForType();
    FieldIndex index = INDEXES.get(type);
    if (index == null) {
      Map<String, FieldDescriptor> byName = new HashMap<>();
      type.getFields().forEach(field -> byName.put(field.getName(), field));
      index = new FieldIndex(List.copyOf(type.getFields()), byName);
      INDEXES.put(type, index);
    }
    return index;
  }

  public static List<FieldDescriptor> of(MessageOrBuilder message) {
    return indexOf(message).all();
  }

  public static @Nullable FieldDescriptor find(MessageOrBuilder message, String name) {
    return indexOf(message).byName().get(name);
  }

  public static FieldDescriptor named(MessageOrBuilder message, String name) {
    FieldDescriptor field = find(message, name);
    if (field == null) {
      throw new IllegalArgumentException(
          message.getDescriptorForType().getName() + " has no field " + name);
    }
    return field;
  }

  public static Object get(Message message, String name) {
    return message.getField(named(message, name));
  }

  public static String text(Message message, String name) {
    return (String) get(message, name);
  }

  public static boolean has(Message message, String name) {
    return message.hasField(named(message, name));
  }

  public static void set(Message.Builder message, String name, Object value) {
    message.setField(named(message, name), value);
  }

  /** Gives the field the state that it has in the source, unset included. */
  public static void copy(Message source, Message.Builder target, FieldDescriptor field) {
    if (field.hasPresence() && !source.hasField(field)) {
      target.clearField(field);
    } else {
      target.setField(field, source.getField(field));
    }
  }

  /** Returns a changed copy of a message of any type. */
  @SuppressWarnings("unchecked") // A message's builder builds that message.
  public static <M extends Message> M edit(M message, Consumer<Message.Builder> edit) {
    Message.Builder builder = message.toBuilder();
    edit.accept(builder);
    return (M) builder.build();
  }
}
