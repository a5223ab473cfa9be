package dev.boardwire.acceptance.limits;

import com.google.protobuf.Message;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/**
 * The marks in the texts of samples. A text grows at its {@code *} by four-byte characters, at its
 * {@code ~} by letters, or at its {@code ^} by spaces.
 */
final class Marks {
  private static final Pattern ROOM = Pattern.compile("[*~^]");
  private static final int FIRST_LETTER = 0x20000;
  private static final int FIRST_PICTURE = 0x1F300;
  private static final int MAX_LETTERS = 16_384;
  private static final Random RANDOM = new Random(1);

  private Marks() {}

  static boolean hasRoom(String shape) {
    return ROOM.matcher(shape).find();
  }

  /** Returns a text without its room, as short as it can be. */
  static String shrink(String shape) {
    return ROOM.matcher(shape).replaceAll(mark -> mark.group().equals("^") ? "" : "a");
  }

  /** Returns a text grown to a number of characters, or of bytes. */
  static String fill(String shape, int size, boolean inBytes) {
    int room = size - shape.length() + 1;
    int wide = inBytes ? room / 4 : room;
    return shape.contains("^")
        ? shape.replace("^", " ".repeat(room))
        : shape.contains("~")
            ? shape.replace("~", noise('a', 26, room))
            : shape.replace("*", wide(wide) + "a".repeat(inBytes ? room % 4 : 0));
  }

  /** Returns characters of four bytes each. */
  static String wide(int count) {
    // Letters go into the search index, which takes a second for a mebibyte of them.
    return count <= MAX_LETTERS
        ? noise(FIRST_LETTER, 40_000, count)
        : noise(FIRST_PICTURE, 200, count);
  }

  /** PostgreSQL would compress one repeated character until it fitted any index. */
  private static String noise(int first, int kinds, int count) {
    int[] period = RANDOM.ints(Math.min(count, 2000), first, first + kinds).toArray();
    StringBuilder text = new StringBuilder();
    for (int index = 0; index < count; index++) {
      text.appendCodePoint(period[index % period.length]);
    }
    return text.toString();
  }

  /** Returns a field's value with each text in it changed. */
  static Object replace(Object value, UnaryOperator<String> change) {
    if (value instanceof String text) {
      return change.apply(text);
    }
    if (value instanceof List<?> items) {
      return items.stream().map(item -> replace(item, change)).toList();
    }
    if (value instanceof Message message) {
      Message.Builder changed = message.toBuilder();
      message
          .getAllFields()
          .forEach((field, each) -> changed.setField(field, replace(each, change)));
      return changed.build();
    }
    return value;
  }
}
