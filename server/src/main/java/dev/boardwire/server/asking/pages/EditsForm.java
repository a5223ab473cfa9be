package dev.boardwire.server.asking.pages;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import com.google.common.hash.Hashing;
import dev.boardwire.server.access.AccessStores;
import dev.boardwire.server.asking.forms.FormPart;
import dev.boardwire.server.asking.forms.FormPart.FormField;
import dev.boardwire.server.asking.forms.FormPart.FormGroup;
import dev.boardwire.server.asking.forms.FormPart.FormOption;
import dev.boardwire.server.asking.forms.FormPart.FormSlot;
import dev.boardwire.server.asking.forms.FormPart.InputKind;
import dev.boardwire.server.asking.forms.FormTimes;
import dev.boardwire.server.asking.forms.ReplyForm;
import dev.boardwire.server.asking.sessions.GateFields;
import dev.boardwire.server.asking.sessions.ProposedEdits;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Session;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import tools.jackson.databind.JsonNode;

/**
 * The controls for the fields that a gate lets a reviewer edit. Each is sent back with a mark of
 * the value that it first had, which tells an edit from a value that has changed since the page was
 * drawn.
 */
final class EditsForm {
  private static final String PREFIX = "edit-";
  private static final String PATH = "edits";
  private static final int LINE_CHARACTERS = 80;

  private final ReplyForm form;
  private final Map<String, FieldValue> proposed;

  public EditsForm(
      ReadContext context,
      Session session,
      List<GateFields.EditableField> editable,
      FormTimes times) {
    proposed = ProposedEdits.valuesOf(session);
    List<FormPart> fields =
        editable.stream()
            .<FormPart>map(
                field ->
                    controlOf(
                        context,
                        field.definition(),
                        proposed.getOrDefault(field.definition().getKey(), field.value()),
                        times))
            .toList();
    form =
        new ReplyForm(
            new FormGroup(
                new FormSlot(PATH, Optional.empty(), "Your changes", "", true, false), fields),
            times);
  }

  private static FormField controlOf(
      ReadContext context, FieldDefinition field, FieldValue value, FormTimes times) {
    List<String> items = FieldValues.itemsOf(value);
    String text = FieldValues.toText(value);
    InputKind kind =
        switch (field.getType()) {
          case FIELD_TYPE_INTEGER, FIELD_TYPE_DECIMAL -> InputKind.NUMBER;
          case FIELD_TYPE_BOOLEAN, FIELD_TYPE_SELECT -> InputKind.ONE_OF;
          case FIELD_TYPE_MULTI_SELECT -> InputKind.SOME_OF;
          case FIELD_TYPE_DATE -> InputKind.DATE;
          case FIELD_TYPE_DATETIME -> InputKind.DATE_TIME;
          default ->
              text.length() > LINE_CHARACTERS || text.contains("\n") || text.contains("\r")
                  ? InputKind.TEXT
                  : InputKind.LINE;
        };
    // Options go by their names, since the field can gain or lose some while the page is open.
    List<FormOption> options =
        field.getType() == FieldType.FIELD_TYPE_BOOLEAN
            ? List.of(
                new FormOption("true", "Yes", Json.text("true")),
                new FormOption("false", "No", Json.text("false")))
            : field.getOptionsList().stream()
                .map(
                    option ->
                        new FormOption(
                            option.getName(), option.getName(), Json.text(option.getName())))
                .toList();
    List<String> initial =
        items.isEmpty()
            ? items
            : switch (field.getType()) {
              case FIELD_TYPE_PERSON ->
                  List.of(
                      items.stream()
                          .map(
                              id ->
                                  context
                                      .find(AccessStores.MEMBER, id)
                                      .map(member -> "@" + member.getHandle())
                                      .orElse(id))
                          .collect(joining(", ")));
              case FIELD_TYPE_DATETIME -> List.of(times.toLocal(text));
              default -> items;
            };
    String help =
        field.getDescription()
            + (kind == InputKind.DATE_TIME ? " In the time zone " + times.zoneName() + "." : "");
    return new FormField(
        new FormSlot(
            PREFIX + field.getKey(),
            Optional.of(field.getKey()),
            field.getLabel(),
            help.strip(),
            field.getRequired(),
            false),
        kind,
        "",
        options,
        initial);
  }

  public ReplyForm form() {
    return form;
  }

  /** Returns the marks to send with the form, by their names. */
  public Map<String, String> marks() {
    return ReplyForm.fieldsOf(form.whole())
        .collect(toMap(EditsForm::markName, field -> markOf(field.initial())));
  }

  private static String markName(FormField field) {
    return "was-" + field.slot().name();
  }

  private static String markOf(List<String> entries) {
    // Browsers send each line break as two characters.
    List<String> filled =
        entries.stream()
            .filter(entry -> !entry.isEmpty())
            .map(entry -> entry.replaceAll("\r\n?", "\n"))
            .toList();
    return Hashing.sha256()
        .hashString(Json.write(Json.array(filled)), UTF_8)
        .toString()
        .substring(0, 16);
  }

  private static boolean isEdited(FormField field, Function<String, List<String>> entered) {
    return entered.apply(markName(field)).stream()
        .anyMatch(mark -> !mark.equals(markOf(entered.apply(field.slot().name()))));
  }

  /**
   * Returns the names of the controls that the person has left alone, which are to show the latest
   * value.
   */
  public Set<String> untouched(Function<String, List<String>> entered) {
    return ReplyForm.fieldsOf(form.whole())
        .filter(field -> !isEdited(field, entered))
        .map(field -> field.slot().name())
        .collect(toSet());
  }

  /** Returns the person's own edits, and those of others that their page showed. */
  public Map<String, FieldValue> edits(Function<String, List<String>> entered) {
    JsonNode typed = Json.read(PATH, form.fill(entered).reply().getJson());
    Map<String, FieldValue> edits = new LinkedHashMap<>();
    ReplyForm.fieldsOf(form.whole())
        .forEach(
            field -> {
              String key = field.slot().property().orElseThrow();
              if (isEdited(field, entered)) {
                edits.put(key, FieldValues.of(typed.path(key)));
              } else if (proposed.containsKey(key)
                  && entered.apply(markName(field)).contains(markOf(field.initial()))) {
                edits.put(key, proposed.get(key));
              }
            });
    return edits;
  }

  /** Sorts what is wrong with the edits by the name of the control that it is in. */
  public Map<String, String> errorsByPart(
      Function<String, List<String>> entered, Map<String, String> violations) {
    Map<String, String> own = new LinkedHashMap<>();
    violations.forEach(
        (path, cause) -> {
          if (path.startsWith(PATH)) {
            own.put(ReplyForm.WHOLE + path.substring(PATH.length()), cause);
          }
        });
    return form.fill(entered).errorsByPart(own);
  }
}
