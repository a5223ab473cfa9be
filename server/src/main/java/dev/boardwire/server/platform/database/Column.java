package dev.boardwire.server.platform.database;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.server.platform.Times;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.StringJoiner;
import java.util.UUID;
import org.jooq.Field;
import org.jooq.impl.DSL;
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

  private static final long YEAR_2000 = Instant.parse("2000-01-01T00:00:00Z").getEpochSecond();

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

  @Nullable FieldDescriptor part() {
    return part;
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

  /** Returns what to select for {@link #encode}: the forms that the driver reads fastest. */
  Field<?> selection() {
    if (field.isRepeated()) {
      return DSL.field("nullif({0}, '{}')", column);
    }
    return type == Type.TIMESTAMP ? DSL.field("timestamptz_send({0})", column) : column;
  }

  /** Writes a row's value as the field, and tells whether it had one. */
  boolean encode(ResultSet row, int index, CodedOutputStream output)
      throws SQLException, IOException {
    int number = field.getNumber();
    if (field.isRepeated()) {
      java.sql.Array array = row.getArray(index);
      for (Object element : array == null ? new Object[0] : (Object[]) array.getArray()) {
        if (element instanceof Short constant) {
          output.writeEnum(number, constant);
        } else {
          output.writeString(number, element.toString());
        }
      }
      return array != null;
    }
    Object value =
        switch (type) {
          case TEXT, TIMESTAMP -> row.getBytes(index);
          case UUID -> row.getObject(index);
          case DATE -> row.getObject(index, LocalDate.class);
          case BIGINT, INTEGER, ENUM -> row.getLong(index);
          case BOOLEAN -> row.getBoolean(index) ? 1L : 0L;
        };
    if (row.wasNull()) {
      return false;
    }
    if (value instanceof Long integer) {
      if (integer != 0 || field.hasPresence()) {
        output.writeInt64(number, integer);
      }
    } else if (type == Type.TIMESTAMP) {
      output.writeMessage(number, toTimestamp((byte[]) value));
    } else if (value instanceof byte[] text) {
      if (text.length > 0 || field.hasPresence()) {
        output.writeByteArray(number, text);
      }
    } else {
      output.writeString(number, value.toString());
    }
    return true;
  }

  /** PostgreSQL sends an instant as microseconds since the year 2000. */
  private static Timestamp toTimestamp(byte[] sent) {
    long micros = ByteBuffer.wrap(sent).getLong();
    return Timestamp.newBuilder()
        .setSeconds(YEAR_2000 + Math.floorDiv(micros, 1_000_000))
        .setNanos(Math.floorMod(micros, 1_000_000) * 1000)
        .build();
  }
}
