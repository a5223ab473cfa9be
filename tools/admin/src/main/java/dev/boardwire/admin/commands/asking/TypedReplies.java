package dev.boardwire.admin.commands.asking;

import com.google.gson.JsonParser;
import dev.boardwire.admin.output.JsonOutput;
import dev.boardwire.admin.output.TerminalText;
import dev.boardwire.client.Replies;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.ReplyValue;
import java.util.List;
import java.util.regex.Pattern;

/** Turns the words of a command line into a reply, and an answer into words. */
final class TypedReplies {
  private static final Pattern JSON =
      Pattern.compile(
          "(?s)\\s*([\\[{\"].*|true|false|null|-?(0|[1-9][0-9]*)(\\.[0-9]+)?([eE][+-]?[0-9]+)?)\\s*");

  private TypedReplies() {}

  /**
   * Turns a typed reply into a value. Only a schema takes JSON. Anywhere else, what looks like it
   * is text.
   */
  static ReplyValue read(ReplyFormat format, List<String> words) {
    if (format.hasSomeOf() && words.size() > 1) {
      return Replies.choices(words.toArray(String[]::new));
    }
    String text = String.join(" ", words);
    return format.hasSchema() && JSON.matcher(text).matches()
        ? Replies.json(text)
        : Replies.text(text);
  }

  static String show(ReplyValue value) {
    return switch (value.getKindCase()) {
      case CHOICES -> String.join(", ", value.getChoices().getValuesList());
      case JSON -> JsonOutput.write(JsonOutput.plain(value));
      default -> value.getText();
    };
  }

  /** Says what counts as a reply. */
  static String describe(ReplyFormat format) {
    return switch (format.getKindCase()) {
      case ONE_OF -> "one of: " + String.join(", ", format.getOneOf().getValuesList());
      case SOME_OF -> "one or more of: " + String.join(", ", format.getSomeOf().getValuesList());
      case SCHEMA ->
          "JSON that fits "
              + TerminalText.cut(
                  JsonOutput.write(JsonParser.parseString(format.getSchema().getJson())), 400);
      case KIND_NOT_SET -> "any text";
    };
  }
}
