package dev.boardwire.server.asking.pages;

import com.google.common.base.Joiner;
import com.google.common.base.Splitter;
import com.linecorp.armeria.common.QueryParams;
import dev.boardwire.server.asking.forms.FormPart;
import dev.boardwire.server.asking.forms.FormPart.FormField;
import dev.boardwire.server.asking.forms.FormPart.FormGroup;
import dev.boardwire.server.asking.forms.FormPart.FormOption;
import dev.boardwire.server.asking.forms.FormPart.FormRows;
import dev.boardwire.server.asking.forms.FormPart.FormSlot;
import dev.boardwire.server.asking.forms.FormPart.InputKind;
import dev.boardwire.server.asking.forms.ReplyForm;
import dev.boardwire.server.platform.Json;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Lays a form out for the page's template, as one flat list of fields and of the starts and ends of
 * groups.
 */
final class FormView {
  /** The names of the buttons that change a list's rows, and send no reply. */
  private static final String ADD = "add";

  private static final String REMOVE = "remove";
  private static final String ROWS = "-rows";

  /** The name under which a form lists its fields that have options. */
  static final String SHOWN = "shown";

  private final ReplyForm form;
  private final QueryParams entered;
  private final Map<String, String> errors;
  private final List<Map<String, Object>> items = new ArrayList<>();

  FormView(ReplyForm form, QueryParams entered, Map<String, String> errors) {
    this.form = form;
    this.entered = entered;
    this.errors = errors;
    form.parts().forEach(this::add);
  }

  /** Tells whether a form was sent only to add or remove a row. */
  static boolean changesRows(QueryParams entered) {
    return entered.contains(ADD) || entered.contains(REMOVE);
  }

  /** Returns the rows that a list has in what was sent, after the button that was pressed. */
  static Optional<List<Integer>> rowNumbersIn(QueryParams entered, String list) {
    if (!entered.contains(list + ROWS)) {
      return Optional.empty();
    }
    List<Integer> numbers =
        new ArrayList<>(
            Splitter.on(' ')
                .splitToStream(entered.get(list + ROWS, ""))
                .filter(number -> number.matches("[0-9]{1,6}"))
                .map(Integer::valueOf)
                .distinct()
                .toList());
    if (entered.contains(ADD, list)) {
      numbers.add(nextAfter(numbers));
    }
    numbers.removeIf(number -> entered.contains(REMOVE, list + "-" + number));
    return Optional.of(numbers);
  }

  List<Map<String, Object>> items() {
    return items;
  }

  static Map<String, Object> hidden(String name, String value) {
    return Map.of("hidden", Map.of("name", name, "value", value));
  }

  private static int nextAfter(Collection<Integer> rowNumbers) {
    return rowNumbers.stream().max(Comparator.naturalOrder()).orElse(-1) + 1;
  }

  /** Returns the errors for the top of the page, each with a link to its part. */
  List<Map<String, String>> problems() {
    return ReplyForm.walk(form.whole())
        .map(FormPart::slot)
        .filter(slot -> errors.containsKey(slot.name()))
        .map(
            slot ->
                Map.of(
                    "name",
                    slot.name(),
                    "label",
                    slot.label(),
                    "error",
                    errors.getOrDefault(slot.name(), "")))
        .toList();
  }

  private Map<String, Object> valuesOf(FormSlot slot) {
    return new HashMap<>(
        Map.of(
            "name",
            slot.name(),
            "label",
            slot.label(),
            "help",
            slot.help(),
            "required",
            slot.isRequired(),
            "error",
            errors.getOrDefault(slot.name(), "")));
  }

  private void add(FormPart part) {
    if (part instanceof FormField field) {
      items.add(Map.of("field", valuesOf(field)));
      return;
    }
    FormSlot slot = part.slot();
    items.add(Map.of("opens", valuesOf(slot)));
    if (part instanceof FormGroup group) {
      group.parts().forEach(this::add);
      if (slot.property().isEmpty()) {
        items.add(
            Map.of(
                "button",
                Map.of(
                    "action",
                    REMOVE,
                    "target",
                    slot.name(),
                    "text",
                    "Remove " + slot.label(),
                    "at",
                    slot.name().replaceFirst("-[0-9]+$", ""))));
      }
    } else if (part instanceof FormRows list) {
      items.add(hidden(slot.name() + ROWS, Joiner.on(' ').join(list.rows().keySet())));
      list.rows().values().forEach(this::add);
      if (list.hasRoom()) {
        items.add(
            Map.of(
                "button",
                Map.of(
                    "action",
                    ADD,
                    "target",
                    slot.name(),
                    "text",
                    "Add to " + slot.label(),
                    "at",
                    slot.name() + "-" + nextAfter(list.rows().keySet()))));
      }
    }
    items.add(Map.of("closes", true));
  }

  private Map<String, Object> valuesOf(FormField field) {
    String name = field.slot().name();
    // A browser sends nothing for options of which none is chosen, so each field also sends a mark.
    List<String> given =
        entered.contains(name) || entered.contains(SHOWN, name)
            ? entered.getAll(name)
            : field.initial();
    List<FormOption> options = new ArrayList<>(field.options());
    if (field.kind() == InputKind.ONE_OF && !field.slot().isRequired()) {
      options.add(new FormOption("", "No answer", Json.text("")));
    }
    Map<String, Object> values = valuesOf(field.slot());
    values.put("value", given.stream().findFirst().orElse(""));
    values.put("options", optionsOf(options, given.isEmpty() ? List.of("") : given));
    values.put("hasOptions", !options.isEmpty());
    values.put("isLong", field.isLong());
    values.put(
        "mode",
        field.kind() == InputKind.NUMBER
            ? "decimal"
            : Map.of("email", "email", "uri", "url").getOrDefault(field.format(), ""));
    values.put(
        "type",
        switch (field.kind()) {
          case ONE_OF -> "radio";
          case SOME_OF -> "checkbox";
          case DATE -> "date";
          case TIME -> "time";
          case DATE_TIME -> "datetime-local";
          default -> "text";
        });
    return values;
  }

  private static List<Map<String, Object>> optionsOf(
      List<FormOption> options, List<String> chosen) {
    return options.stream()
        .map(
            option ->
                Map.<String, Object>of(
                    "key",
                    option.key(),
                    "text",
                    option.label(),
                    "isChosen",
                    chosen.contains(option.key())))
        .toList();
  }
}
