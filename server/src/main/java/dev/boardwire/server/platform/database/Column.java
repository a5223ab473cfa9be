package dev.boardwire.server.platform.database;

import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.server.platform.Times;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.UUID;
import org.jooq.Field;
import org.jspecify.annotations.Nullable;

/** A column, and the field of a message that it holds: a field of its own, or of a part of it. */
final class Column {
  private enum Type {
    UUID("uuid"),
    TEXT("text"),
    DATE("date"),
    TIMESTAMP("timestamptz"),
    BIGINT("bigint"),
    INTEGER("int"),
    ENUM("smallint"),
    BOOLEAN("boolean");

    final String sql;

    Type(String sql) {
      this.sql = sql;
    }
  }

  private final Field<?> column;
  private final @Nullable FieldDescriptor part;
  private final FieldDescriptor field;
  private final Type type;

  Column(Field<?> column, @Nullable FieldDescriptor part, FieldDescriptor field) {
    this.column = column;
    this.part = part;
    this.field = field;
    Class<?> stored = column.getDataType().getFromType();
    type =
        switch (field.getJavaType()) {
          case STRING ->
              stored == java.util.UUID.class || stored == java.util.UUID[].class
                  ? Type.UUID
                  : stored == LocalDate.class ? Type.DATE : Type.TEXT;
          case MESSAGE -> Type.TIMESTAMP;
          case LONG -> Type.BIGINT;
          case INT -> Type.INTEGER;
          case ENUM -> Type.ENUM;
          case BOOLEAN -> Type.BOOLEAN;
          default -> throw new IllegalArgumentException("No column type for " + field);
        };
  }

  Field<?> field() {
    return column;
  }

  String quotedName() {
    return '"' + column.getName() + '"';
  }

  String sqlType() {
    return field.isRepeated() ? type.sql + "[]" : type.sql;
  }

  boolean canBeLong() {
    return column.getDataType().isLob();
  }

  /** Returns the message's value for this column, or null for SQL's null. */
  @Nullable Object valueIn(Message message) {
    Message holder = message;
    if (part != null) {
      if (!message.hasField(part)) {
        return null;
      }
      holder = (Message) message.getField(part);
    }
    return field.hasPresence() && !holder.hasField(field) ? null : holder.getField(field);
  }

  /** Returns the message's value as PostgreSQL reads a literal of the column's type. */
  @Nullable String literalIn(Message message) {
    Object value = valueIn(message);
    if (value instanceof List<?> values) {
      StringJoiner array = new StringJoiner(",", "{", "}");
      for (Object element : values) {
        array.add('"' + literal(element).replace("\\", "\\\\").replace("\"", "\\\"") + '"');
      }
      return array.toString();
    }
    return value == null || (type == Type.UUID && value.equals("")) ? null : literal(value);
  }

  private static String literal(Object value) {
    if (value instanceof Timestamp timestamp) {
      return Times.toInstant(timestamp).toString();
    }
    return value instanceof EnumValueDescriptor constant
        ? Integer.toString(constant.getNumber())
        : value.toString();
  }

  void read(ResultSet row, int index, Message.Builder message) throws SQLException {
    if (field.isRepeated()) {
      for (Object element : (Object[]) row.getArray(index).getArray()) {
        message.addRepeatedField(
            field, element instanceof Short number ? constant(number) : element.toString());
      }
      return;
    }
    Object value =
        switch (type) {
          case UUID, TEXT -> row.getString(index);
          case DATE -> Objects.toString(row.getObject(index, LocalDate.class), null);
          case TIMESTAMP -> {
            OffsetDateTime time = row.getObject(index, OffsetDateTime.class);
            yield time == null ? null : Times.toTimestamp(time.toInstant());
          }
          case BIGINT -> row.getLong(index);
          case INTEGER -> row.getInt(index);
          case ENUM -> constant(row.getInt(index));
          case BOOLEAN -> row.getBoolean(index);
        };
    if (value != null && !row.wasNull()) {
      (part == null ? message : message.getFieldBuilder(part)).setField(field, value);
    }
  }

  private EnumValueDescriptor constant(int number) {
    return field.getEnumType().findValueByNumberCreatingIfUnknown(number);
  }
}
