package dev.boardwire.acceptance.limits;

import static java.util.stream.Collectors.joining;

import build.buf.validate.FieldRules;
import build.buf.validate.StringRules;
import build.buf.validate.ValidateProto;
import com.google.common.collect.Iterables;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor.JavaType;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One upper bound of the contract, at one place in a request.
 *
 * @param path leads from the request to the field, through the first item of each list
 */
record Bound(List<FieldDescriptor> path, Unit unit, int most) {
  /** Ids and handles have their length in a pattern, as a repeat among single characters. */
  private static final Map<String, Integer> LENGTHS_OF_PATTERNS =
      Map.of("{0,127}", 128, "{0,63}", 64, "{0,62}", 64);

  enum Unit {
    CHARACTERS,
    BYTES,
    ITEMS,
    /** A whole number, or a fraction counted in hundredths. */
    VALUE
  }

  /** Returns the bounds in a request, in those of its messages that it is to enter. */
  static List<Bound> in(Descriptor request, Predicate<List<FieldDescriptor>> enters) {
    List<Bound> bounds = new ArrayList<>();
    collect(request, List.of(), enters, bounds);
    return bounds;
  }

  private static void collect(
      Descriptor type,
      List<FieldDescriptor> above,
      Predicate<List<FieldDescriptor>> enters,
      List<Bound> bounds) {
    for (FieldDescriptor field : type.getFields()) {
      List<FieldDescriptor> path = Stream.concat(above.stream(), Stream.of(field)).toList();
      if (above.contains(field) || !enters.test(path)) {
        continue;
      }
      FieldRules rules = field.getOptions().getExtension(ValidateProto.field);
      StringRules text =
          field.isRepeated() ? rules.getRepeated().getItems().getString() : rules.getString();
      BiConsumer<Unit, Number> add =
          (unit, most) -> {
            if (most.intValue() > 0) {
              bounds.add(new Bound(path, unit, most.intValue()));
            }
          };
      add.accept(Unit.CHARACTERS, text.getMaxLen());
      LENGTHS_OF_PATTERNS.forEach(
          (repeat, most) ->
              add.accept(Unit.CHARACTERS, text.getPattern().contains(repeat) ? most : 0));
      add.accept(Unit.BYTES, text.getMaxBytes());
      add.accept(Unit.ITEMS, rules.getRepeated().getMaxItems() + rules.getMap().getMaxPairs());
      add.accept(Unit.VALUE, rules.getInt32().getLte() + rules.getDouble().getLte() * 100);
      if (field.getJavaType() == JavaType.MESSAGE) {
        collect(field.getMessageType(), path, enters, bounds);
      }
    }
  }

  FieldDescriptor field() {
    return Iterables.getLast(path);
  }

  /** Returns a name such as "Card.title", with "[]" after it if it bounds the count of items. */
  String name() {
    return field().getContainingType().getName()
        + "."
        + field().getName()
        + (unit == Unit.ITEMS ? "[]" : "");
  }

  /** Returns the bound as a refusal words it. */
  String inWords() {
    return field().getJavaType() == JavaType.DOUBLE
        ? BigDecimal.valueOf(most, 2).stripTrailingZeros().toPlainString()
        : String.valueOf(most);
  }

  /** Returns what the field holds in a request. */
  Object valueIn(Message request) {
    Message holder = request;
    for (FieldDescriptor step : path.subList(0, path.size() - 1)) {
      holder = (Message) firstOf(holder, step);
    }
    return unit == Unit.ITEMS ? holder.getField(field()) : firstOf(holder, field());
  }

  /** Returns a sample with the field at a size. */
  Message apply(Message sample, int size) {
    return apply(sample, 0, size);
  }

  private Message apply(Message holder, int depth, int size) {
    FieldDescriptor step = path.get(depth);
    Object first = firstOf(holder, step);
    boolean isLast = depth == path.size() - 1;
    if (isLast && unit == Unit.ITEMS) {
      List<Object> items =
          IntStream.range(0, size)
              .mapToObj(index -> Marks.replace(first, text -> text.replace("%", "" + index)))
              .toList();
      return holder.toBuilder().setField(step, items).build();
    }
    Object value = isLast ? sized(first, size) : apply((Message) first, depth + 1, size);
    return holder.toBuilder().setField(step, step.isRepeated() ? List.of(value) : value).build();
  }

  private Object sized(Object sample, int size) {
    if (sample instanceof String shape) {
      boolean isPlain =
          field().getOptions().getExtension(ValidateProto.field).getString().hasPattern();
      return Marks.fill(
          Marks.hasRoom(shape) ? shape.replaceAll("[%!]", "") : isPlain ? "~" : "*",
          size,
          unit == Unit.BYTES);
    }
    if (sample instanceof Double) {
      return size / 100.0;
    }
    return size;
  }

  /** Returns a field's value or its first item, or else one that is as good as empty. */
  static Object firstOf(Message holder, FieldDescriptor field) {
    if (!field.isRepeated()) {
      return holder.getField(field);
    }
    if (holder.getRepeatedFieldCount(field) > 0) {
      return holder.getRepeatedField(field, 0);
    }
    return switch (field.getJavaType()) {
      case MESSAGE -> emptyItemOf(field);
      case ENUM -> field.getEnumType().findValueByNumber(1);
      default -> "item%";
    };
  }

  private static Message emptyItemOf(FieldDescriptor field) {
    Message.Builder item = DynamicMessage.newBuilder(field.getMessageType());
    if (field.isMapField()) {
      item.setField(field.getMessageType().findFieldByName("key"), "key%");
    }
    return item.build();
  }

  @Override
  public String toString() {
    return path.stream().map(FieldDescriptor::getName).collect(joining("."))
        + " of "
        + inWords()
        + " "
        + unit;
  }
}
