package dev.boardwire.server.asking.forms;

import static java.util.stream.Collectors.joining;

import dev.boardwire.server.asking.forms.FormPart.FormField;
import dev.boardwire.server.asking.forms.FormPart.FormGroup;
import dev.boardwire.server.asking.forms.FormPart.FormRows;
import dev.boardwire.server.asking.forms.FormPart.FormSlot;
import dev.boardwire.server.asking.forms.FormPart.InputKind;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.Choices;
import dev.boardwire.v1.ReplyFormat;
import dev.boardwire.v1.Session;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** The controls in which a person gives a reply of some format, on the reply page or in Slack. */
public record ReplyForm(FormPart whole, FormTimes times) {
  public static final String WHOLE = "reply";

  /** The name of the note, in a form and in a request. */
  public static final String NOTE = "note";

  /** Returns the form as it is first shown, to someone whose time zone is not known. */
  public static ReplyForm of(Session session) {
    return of(session, FormTimes.UTC, name -> Optional.empty());
  }

  /** Returns the form with the rows that a person has left in each list, by that list's name. */
  public static ReplyForm of(
      Session session, FormTimes times, Function<String, Optional<List<Integer>>> rowNumbers) {
    ReplyFormat format = session.getTerms().getReplyFormat();
    return new ReplyForm(
        switch (format.getKindCase()) {
          case ONE_OF -> lone("Your choice", InputKind.ONE_OF, format.getOneOf());
          case SOME_OF -> lone("Choose one or more", InputKind.SOME_OF, format.getSomeOf());
          case SCHEMA ->
              new FormBuilder(Json.read("schema", format.getSchema().getJson()), times, rowNumbers)
                  .build();
          case KIND_NOT_SET -> lone("Your reply", InputKind.TEXT, Choices.getDefaultInstance());
        },
        times);
  }

  private static FormField lone(String label, InputKind kind, Choices choices) {
    return new FormField(
        new FormSlot(WHOLE, Optional.empty(), label, "", true, false),
        kind,
        "",
        FormBuilder.optionsOf(
            choices.getValuesList().stream()
                .map(choice -> Map.entry(Json.text(choice), ""))
                .toList()),
        List.of());
  }

  /**
   * Returns the parts at its top: those of the reply's object, or else the one for the whole reply.
   */
  public List<FormPart> parts() {
    return whole instanceof FormGroup group ? group.parts() : List.of(whole);
  }

  /** Returns a part and all that it holds, in order. */
  public static Stream<FormPart> walk(FormPart part) {
    Stream<? extends FormPart> inner =
        part instanceof FormGroup group
            ? group.parts().stream()
            : part instanceof FormRows list ? list.rows().values().stream() : Stream.empty();
    return Stream.concat(Stream.of(part), inner.flatMap(ReplyForm::walk));
  }

  public static Stream<FormField> fieldsOf(FormPart part) {
    return walk(part).filter(FormField.class::isInstance).map(FormField.class::cast);
  }

  /** Takes what was entered in each field, by the field's name. */
  public FilledForm fill(Function<String, List<String>> entered) {
    return new FilledForm(whole, times, entered);
  }

  /** Returns a value as a person would say it. */
  public static String toWords(JsonNode value) {
    return value.isBoolean() ? (value.booleanValue() ? "Yes" : "No") : Json.toWords(value);
  }

  static String capitalise(String text) {
    return text.isEmpty()
        ? text
        : Texts.cut(text, 1).toUpperCase(Locale.ROOT) + text.substring(Texts.cut(text, 1).length());
  }

  /** Returns the field for the note that goes with a reply. */
  public static FormField noteOf(Session session) {
    List<String> needing = session.getTerms().getNoteRequiredForList();
    return new FormField(
        new FormSlot(
            NOTE,
            Optional.empty(),
            "Note",
            needing.isEmpty()
                ? ""
                : "Required for "
                    + needing.stream().map(Texts::quote).collect(joining(" and "))
                    + ".",
            !needing.isEmpty(),
            false),
        InputKind.TEXT,
        "",
        List.of(),
        List.of());
  }

  /** Returns what is wrong with a reply's note, as a sentence under the name of its field. */
  public static Map<String, String> errorsOfNote(Map<String, String> violations) {
    return violations.containsKey(NOTE)
        ? Map.of(NOTE, "A note " + violations.get(NOTE) + ".")
        : Map.of();
  }
}
