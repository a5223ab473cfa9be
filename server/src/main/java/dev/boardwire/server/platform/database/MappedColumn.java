package dev.boardwire.server.platform.database;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import dev.boardwire.server.platform.Times;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** A column, and the field of a message that it holds: a field of its own, or of a part of it. */
final class MappedColumn {
  private enum Type {
    UUID("uuid"),
    TEXT("text"),
    DATE("date"),
    TIMESTAMP("timestamptz"),
    BIGINT("bigint"),
    INTEGER("int"),
    ENUM("smallint"),
    BOOLEAN("boolean"),
    MESSAGE("bytea"),
    MAP("jsonb");

    final String sql;

    Type(String sql) {
      this.sql = sql;
    }
  }

  /** PostgreSQL counts days and microseconds from here. */
  private static final LocalDate EPOCH = LocalDate.of(2000, 1, 1);

  private static final long EPOCH_SECOND = EPOCH.toEpochSecond(LocalTime.MIN, ZoneOffset.UTC);

  private final Field<?> column;
  private final @Nullable FieldDescriptor part;
  private final FieldDescriptor field;
  private final Type type;

  MappedColumn(Field<?> column, @Nullable FieldDescriptor part, FieldDescriptor field) {
    this.column = column;
    this.part = part;
    this.field = field;
    Class<?> stored = column.getDataType().getFromType();
    type =
        switch (field.getJavaType()) {
          case STRING ->
              stored == UUID.class || stored == UUID[].class
                  ? Type.UUID
                  : stored == LocalDate.class ? Type.DATE : Type.TEXT;
          case MESSAGE ->
              field.isMapField()
                  ? Type.MAP
                  : field.getMessageType().equals(Timestamp.getDescriptor())
                      ? Type.TIMESTAMP
                      : Type.MESSAGE;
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
    return isArray() ? type.sql + "[]" : type.sql;
  }

  private boolean isArray() {
    return field.isRepeated() && type != Type.MAP;
  }

  /** Returns the test for a value of more than that many bytes, if the column can hold one. */
  Optional<Condition> isLongerThan(int bytes) {
    if (type == Type.MAP) {
      return Optional.of(DSL.condition("pg_column_size({0}) > {1}", column, DSL.inline(bytes)));
    }
    if (field.isRepeated() && (type == Type.TEXT || type == Type.MESSAGE)) {
      // The count spares nearly every row the conversion.
      return Optional.of(
          DSL.condition(
              "cardinality({0}) > 4 and octet_length({0}::text) > {1}", column, DSL.inline(bytes)));
    }
    if (field.isRepeated() && type == Type.UUID) {
      return Optional.of(
          DSL.condition("cardinality({0}) > {1}", column, DSL.inline(bytes / (2 * Long.BYTES))));
    }
    return column.getDataType().isLob()
        ? Optional.of(DSL.condition("octet_length({0}) > {1}", column, DSL.inline(bytes)))
        : Optional.empty();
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
      if (type == Type.MAP) {
        return JsonMaps.write(field, values);
      }
      return TextRows.arrayOf(values.stream().map(MappedColumn::literal).toList());
    }
    return value == null || (type == Type.UUID && value.equals("")) ? null : literal(value);
  }

  private static String literal(Object value) {
    if (value instanceof Timestamp timestamp) {
      return Times.toInstant(timestamp).toString();
    }
    if (value instanceof Message message) {
      return "\\x" + HexFormat.of().formatHex(message.toByteArray());
    }
    return value instanceof EnumValueDescriptor constant
        ? Integer.toString(constant.getNumber())
        : value.toString();
  }

  /** Takes a value of that length, in PostgreSQL's binary form, and writes it as the field. */
  void encode(ByteBuffer row, int length, CodedOutputStream output) throws IOException {
    int end = row.position() + length;
    if (!isArray()) {
      encodeOne(row, length, output);
    } else {
      BinaryCopy.skipArrayHeader(row);
      while (row.position() < end) {
        encodeOne(row, row.getInt(), output);
      }
    }
  }

  private void encodeOne(ByteBuffer row, int length, CodedOutputStream output) throws IOException {
    int number = field.getNumber();
    boolean keepsDefault = field.hasPresence() || field.isRepeated();
    switch (type) {
      case TEXT, MESSAGE -> {
        if (length > 0 || keepsDefault) {
          output.writeByteArray(number, row.array(), row.arrayOffset() + row.position(), length);
        }
        row.position(row.position() + length);
      }
      case MAP -> JsonMaps.encode(field, row, length, output);
      case UUID -> output.writeString(number, new UUID(row.getLong(), row.getLong()).toString());
      case DATE -> output.writeString(number, EPOCH.plusDays(row.getInt()).toString());
      case TIMESTAMP -> output.writeMessage(number, toTimestamp(row.getLong()));
      case BIGINT, INTEGER, ENUM, BOOLEAN -> {
        long integer =
            switch (length) {
              case Long.BYTES -> row.getLong();
              case Integer.BYTES -> row.getInt();
              case Short.BYTES -> row.getShort();
              default -> row.get();
            };
        if (integer != 0 || keepsDefault) {
          output.writeInt64(number, integer);
        }
      }
    }
  }

  private static Timestamp toTimestamp(long micros) {
    return Timestamp.newBuilder()
        .setSeconds(EPOCH_SECOND + Math.floorDiv(micros, 1_000_000))
        .setNanos(Math.floorMod(micros, 1_000_000) * 1000)
        .build();
  }
}
