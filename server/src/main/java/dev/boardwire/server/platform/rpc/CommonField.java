package dev.boardwire.server.platform.rpc;

import com.google.common.collect.ImmutableList;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import com.google.protobuf.MessageOrBuilder;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A field that many messages of the contract have, but not all. Code that handles any kind of
 * resource or request reads it through this enum, where its absence is no error and a misspelling
 * does not compile. A field that must be there is read through {@link ProtoFields}.
 */
public enum CommonField {
  BOARD_ID,
  TABLE_ID,
  TITLE,
  NAME,
  TEXT,
  RANK,
  VERSION,
  CREATE_TIME,
  CREATOR_ID,
  UPDATE_TIME,
  UPDATER_ID,
  LAST_ACTIVITY_TIME,
  DELETE_TIME,
  REQUEST_ID,
  REVISION,
  EXPECTED_VERSION,
  OVERRIDE_REASON,
  CLAIM_ID,
  PLACEMENT,
  PROGRESS;

  /** The times that an import or an export keeps. */
  public static final ImmutableList<CommonField> TIMES =
      ImmutableList.of(CREATE_TIME, UPDATE_TIME, LAST_ACTIVITY_TIME);

  private final String fieldName = name().toLowerCase(Locale.ROOT);

  /** Returns this field of a message's type, or null if the type has none. */
  public @Nullable FieldDescriptor in(MessageOrBuilder message) {
    return ProtoFields.find(message, fieldName);
  }

  /** Returns this field's value, if the message has the field and it is set. */
  public <T> Optional<T> get(Message message, Class<T> type) {
    return isSet(message)
        ? Optional.of(type.cast(ProtoFields.get(message, fieldName)))
        : Optional.empty();
  }

  /** Returns this field's text, or the empty string if the message has no such field. */
  public String text(Message message) {
    FieldDescriptor field = in(message);
    return field == null ? "" : (String) message.getField(field);
  }

  public boolean isSet(Message message) {
    FieldDescriptor field = in(message);
    return field != null && message.hasField(field);
  }

  /** Sets this field, if the message has it. */
  public void set(Message.Builder message, Object value) {
    FieldDescriptor field = in(message);
    if (field != null) {
      message.setField(field, value);
    }
  }
}
