package dev.boardwire.server.asking.forms;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import tools.jackson.databind.JsonNode;

/** A part of a {@link ReplyForm}: a field, a group of parts, or a list of such groups. */
public sealed interface FormPart {
  /** Returns what all parts have. */
  FormSlot slot();

  /**
   * Where a part stands in the form and in the reply.
   *
   * @param name what a browser or Slack calls it
   * @param property its name in the object that holds it, or nothing for a row or the whole reply
   * @param isNullWhenEmpty whether leaving it empty gives null, and does not leave it out
   */
  record FormSlot(
      String name,
      Optional<String> property,
      String label,
      String help,
      boolean isRequired,
      boolean isNullWhenEmpty) {}

  /** How a field is filled in. */
  enum InputKind {
    LINE,
    TEXT,
    NUMBER,
    DATE,
    TIME,
    DATE_TIME,
    ONE_OF,
    SOME_OF,
    LINES,
    NUMBER_LINES,
    JSON
  }

  /** An option of a choice field. Its key is what a browser or Slack sends back. */
  record FormOption(String key, String label, JsonNode value) {}

  /**
   * One control.
   *
   * @param format the schema's, such as "email", or the empty string
   * @param initial its text or the keys of its chosen options, by the schema's default
   */
  record FormField(
      FormSlot slot, InputKind kind, String format, List<FormOption> options, List<String> initial)
      implements FormPart {
    /** Tells whether it takes several lines. */
    public boolean isLong() {
      return kind == InputKind.TEXT
          || kind == InputKind.JSON
          || kind == InputKind.LINES
          || kind == InputKind.NUMBER_LINES;
    }
  }

  /** The parts of one object. */
  record FormGroup(FormSlot slot, List<FormPart> parts) implements FormPart {}

  /**
   * A list of objects. Each row keeps its number while others are added and removed.
   *
   * @param rows by their numbers, in order
   */
  record FormRows(FormSlot slot, Map<Integer, FormGroup> rows, boolean hasRoom, boolean hasDefault)
      implements FormPart {}
}
