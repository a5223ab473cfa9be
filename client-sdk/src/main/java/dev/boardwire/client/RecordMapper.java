package dev.boardwire.client;

import dev.boardwire.v1.FieldValue;
import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Converts between Java records and plain values, which are those of {@link JsonText} and of {@link
 * FieldValues#toJava}.
 */
final class RecordMapper {
  private static final int MAX_DEPTH = 10;

  /** What a type is in a schema, and how it is read from its text. */
  private record Scalar(String type, @Nullable String format, Function<String, Object> read) {}

  private static final Map<Class<?>, Scalar> SCALARS =
      Map.of(
          String.class, new Scalar("string", null, text -> text),
          Integer.class, new Scalar("integer", null, text -> new BigDecimal(text).intValueExact()),
          Long.class, new Scalar("integer", null, text -> new BigDecimal(text).longValueExact()),
          Double.class, new Scalar("number", null, text -> new BigDecimal(text).doubleValue()),
          BigDecimal.class, new Scalar("number", null, BigDecimal::new),
          Boolean.class,
              new Scalar(
                  "boolean",
                  null,
                  text ->
                      switch (text) {
                        case "true" -> true;
                        case "false" -> false;
                        default -> throw new IllegalArgumentException();
                      }),
          LocalDate.class, new Scalar("string", "date", LocalDate::parse),
          Instant.class,
              new Scalar("string", "date-time", text -> OffsetDateTime.parse(text).toInstant()),
          UUID.class, new Scalar("string", "uuid", UUID::fromString));

  private RecordMapper() {}

  /**
   * Returns the key of the field that a component stands for: {@code order_id} for {@code orderId}.
   */
  static String keyOf(RecordComponent component) {
    return component.getName().replaceAll("([a-z0-9])([A-Z])", "$1_$2").toLowerCase(Locale.ROOT);
  }

  static String pathOf(RecordComponent component) {
    return component.getDeclaringRecord().getSimpleName() + "." + component.getName();
  }

  private static Class<?> classOf(Type type) {
    return type instanceof ParameterizedType generic
        ? classOf(generic.getRawType())
        : type instanceof Class<?> plain
            ? MethodType.methodType(plain).wrap().returnType()
            : Object.class;
  }

  private static Type itemOf(Type type) {
    return type instanceof ParameterizedType generic
        ? generic.getActualTypeArguments()[0]
        : Object.class;
  }

  private static Scalar scalarOf(Type type, String path) {
    Scalar scalar = SCALARS.get(classOf(type));
    if (scalar == null) {
      throw new IllegalArgumentException(
          path + " is a " + type.getTypeName() + ", which has no counterpart in Boardwire");
    }
    return scalar;
  }

  /**
   * Returns the JSON Schema of a type, with a value of it as the default. Only an {@code Optional}
   * may be left out.
   */
  static Map<String, Object> schemaOf(
      Type type, @Nullable Object proposed, String path, int depth) {
    Class<?> kind = classOf(type);
    if (depth > MAX_DEPTH) {
      throw new IllegalArgumentException(
          path + " contains itself, or is nested too deep for a form");
    }
    if (kind == Optional.class) {
      return schemaOf(
          itemOf(type),
          proposed instanceof Optional<?> given ? given.orElse(null) : null,
          path,
          depth + 1);
    }
    if (kind.isRecord()) {
      Map<String, Object> properties = new LinkedHashMap<>();
      for (RecordComponent component : kind.getRecordComponents()) {
        properties.put(
            component.getName(),
            schemaOf(
                component.getGenericType(),
                proposed == null ? null : valueOf(component, proposed),
                pathOf(component),
                depth + 1));
      }
      return JsonText.object(
          "type",
          "object",
          "properties",
          properties,
          "required",
          Stream.of(kind.getRecordComponents())
              .filter(component -> component.getType() != Optional.class)
              .map(RecordComponent::getName)
              .toList(),
          "additionalProperties",
          false);
    }
    if (kind == List.class) {
      return JsonText.object(
          "type",
          "array",
          "items",
          schemaOf(itemOf(type), null, path, depth + 1),
          "default",
          toPlain(proposed));
    }
    if (kind.isEnum()) {
      return JsonText.object(
          "enum",
          Stream.of(kind.getEnumConstants()).map(RecordMapper::toPlain).toList(),
          "default",
          toPlain(proposed));
    }
    Scalar scalar = scalarOf(type, path);
    return JsonText.object(
        "type", scalar.type(), "format", scalar.format(), "default", toPlain(proposed));
  }

  private static @Nullable Object valueOf(RecordComponent component, Object record) {
    try {
      Method accessor = component.getAccessor();
      accessor.setAccessible(true);
      return accessor.invoke(record);
    } catch (ReflectiveOperationException failure) {
      throw new IllegalArgumentException(pathOf(component) + " cannot be read", failure);
    }
  }

  private static @Nullable Object toPlain(@Nullable Object value) {
    if (value instanceof Record record) {
      Map<String, Object> members = new LinkedHashMap<>();
      for (RecordComponent component : record.getClass().getRecordComponents()) {
        members.putAll(JsonText.object(component.getName(), toPlain(valueOf(component, record))));
      }
      return members;
    }
    return value instanceof Optional<?> maybe
        ? toPlain(maybe.orElse(null))
        : value instanceof List<?> items
            ? items.stream().map(RecordMapper::toPlain).toList()
            : value instanceof Enum<?> constant
                ? constant.name().replace('_', ' ').toLowerCase(Locale.ROOT)
                : value instanceof UUID id ? id.toString() : value;
  }

  /** Returns a record's components as the values of fields, but for its {@code id}. */
  static Map<String, FieldValue> toFields(Record record) {
    Map<String, FieldValue> values = new LinkedHashMap<>();
    for (RecordComponent component : record.getClass().getRecordComponents()) {
      Object plain = toPlain(valueOf(component, record));
      try {
        values.put(keyOf(component), FieldValues.of(plain));
      } catch (IllegalArgumentException unfit) {
        throw new IllegalArgumentException(
            pathOf(component)
                + " is a "
                + component.getType().getSimpleName()
                + ", which no field holds",
            unfit);
      }
    }
    values.remove("id");
    return values;
  }

  static <T extends Record> T fromFields(Class<T> type, String id, Map<String, FieldValue> values) {
    return type.cast(
        build(
            type,
            component ->
                component.getName().equals("id") && !values.containsKey("id")
                    ? id
                    : FieldValues.toJava(values.get(keyOf(component)))));
  }

  static <T extends Record> T fromJson(Class<T> type, String json) {
    return type.cast(
        Objects.requireNonNull(fromPlain(type, JsonText.parse(json), type.getSimpleName())));
  }

  private static Object build(Class<?> type, Function<RecordComponent, @Nullable Object> plain) {
    RecordComponent[] components = type.getRecordComponents();
    Object[] values =
        Stream.of(components)
            .map(
                component ->
                    fromPlain(
                        component.getGenericType(), plain.apply(component), pathOf(component)))
            .toArray();
    try {
      Constructor<?> constructor =
          type.getDeclaredConstructor(
              Stream.of(components).map(RecordComponent::getType).toArray(Class<?>[]::new));
      constructor.setAccessible(true);
      return constructor.newInstance(values);
    } catch (ReflectiveOperationException failure) {
      throw failure.getCause() instanceof RuntimeException refused
          ? refused
          : new IllegalArgumentException(type.getSimpleName() + " cannot be made", failure);
    }
  }

  private static @Nullable Object fromPlain(Type type, @Nullable Object plain, String path) {
    Class<?> kind = classOf(type);
    if (kind == Optional.class) {
      return Optional.ofNullable(plain).map(given -> fromPlain(itemOf(type), given, path));
    }
    if (plain == null) {
      if (type instanceof Class<?> declared && declared.isPrimitive() && kind != Boolean.class) {
        throw new IllegalArgumentException(path + " is a " + declared + ", and its value is empty");
      }
      return kind == List.class ? List.of() : type == boolean.class ? Boolean.FALSE : null;
    }
    if (kind == List.class && plain instanceof List<?> items) {
      return items.stream().map(item -> fromPlain(itemOf(type), item, path)).toList();
    }
    if (kind.isRecord() && plain instanceof Map<?, ?> members) {
      return build(kind, component -> members.get(component.getName()));
    }
    String text = plain instanceof BigDecimal number ? number.toPlainString() : plain.toString();
    Supplier<IllegalArgumentException> mismatch =
        () ->
            new IllegalArgumentException(
                "%s is a %s, which cannot hold %s"
                    .formatted(path, kind.getSimpleName(), JsonText.write(plain)));
    if (kind == List.class
        || kind.isRecord()
        || plain instanceof List<?>
        || plain instanceof Map<?, ?>) {
      throw mismatch.get();
    }
    if (kind.isEnum()) {
      return Stream.of(kind.getEnumConstants())
          .filter(constant -> text.replace('_', ' ').equalsIgnoreCase((String) toPlain(constant)))
          .findAny()
          .orElseThrow(mismatch);
    }
    Scalar scalar = scalarOf(type, path);
    try {
      return scalar.read().apply(text);
    } catch (IllegalArgumentException | ArithmeticException | DateTimeException unfit) {
      throw mismatch.get();
    }
  }
}
