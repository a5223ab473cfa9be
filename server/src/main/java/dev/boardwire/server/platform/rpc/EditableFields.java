package dev.boardwire.server.platform.rpc;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.FieldMask;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.server.platform.Times;
import java.util.List;
import java.util.stream.Stream;

/** The fields of a resource that a client may write. It applies field masks. */
public final class EditableFields<M extends Message> {
  private final M prototype;
  private final List<String> paths;

  public EditableFields(M prototype, String... paths) {
    this.prototype = prototype;
    this.paths = List.of(paths);
    // So that a misspelt path stops the start.
    copy(prototype, prototype, this.paths);
  }

  public EditableFields<M> and(String path) {
    return new EditableFields<>(
        prototype, Stream.concat(paths.stream(), Stream.of(path)).toArray(String[]::new));
  }

  /** Returns a new resource with the given one's editable fields, and nothing else of it. */
  public M pick(M given) {
    return copy(prototype, given, paths);
  }

  /** Returns the current resource with the given one's values for the fields in the mask. */
  public M apply(M current, M given, FieldMask mask) {
    if (mask.getPathsCount() == 0) {
      throw Refusal.invalid("update_mask", "must name at least one field");
    }
    for (String path : mask.getPathsList()) {
      if (!paths.contains(path)) {
        throw Refusal.invalid(
            "update_mask", Texts.quote(path) + " is not one of " + String.join(", ", paths));
      }
    }
    return copy(current, given, mask.getPathsList());
  }

  /** Returns a mask of all of them. */
  public FieldMask all() {
    return FieldMask.newBuilder().addAllPaths(paths).build();
  }

  private M copy(M target, M given, List<String> paths) {
    return ProtoFields.edit(target, builder -> paths.forEach(path -> copy(given, builder, path)));
  }

  private static void copy(Message source, Message.Builder target, String path) {
    int dot = path.indexOf('.');
    FieldDescriptor field = ProtoFields.named(source, dot < 0 ? path : path.substring(0, dot));
    if (dot >= 0) {
      copy(
          (Message) source.getField(field), target.getFieldBuilder(field), path.substring(dot + 1));
    } else if (field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
        && !field.isRepeated()
        && source.hasField(field)) {
      target.setField(field, asStored((Message) source.getField(field)));
    } else {
      ProtoFields.copy(source, target, field);
    }
  }

  /** Drops what the database would, so that an event says exactly what a later read does. */
  private static Message asStored(Message value) {
    if (value instanceof Timestamp time) {
      return Times.toTimestamp(Times.toInstant(time));
    }
    Message.Builder known = value.newBuilderForType();
    ProtoFields.of(value).forEach(field -> copy(value, known, field.getName()));
    return known.build();
  }
}
