package dev.boardwire.server.asking.pages;

import com.linecorp.armeria.common.QueryParams;
import com.linecorp.armeria.common.QueryParamsBuilder;
import dev.boardwire.server.access.preferences.PreferenceManager;
import dev.boardwire.server.asking.forms.FormPart.FormField;
import dev.boardwire.server.asking.forms.FormPart.InputKind;
import dev.boardwire.server.asking.forms.FormTimes;
import dev.boardwire.server.asking.forms.ReplyForm;
import dev.boardwire.server.asking.sessions.GateFields;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.v1.AnswerSessionRequest;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.Terms;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The reply page's one form: the fields that may be edited, the reply itself, and its note. */
final class ReplyFormView {
  private static final int MAX_BUTTONS = 6;

  private final Session session;
  private final FormTimes times;
  private final EditsForm edits;

  ReplyFormView(ReadContext context, Session session, Recipient recipient, GateFields gateFields) {
    this.session = session;
    times =
        new FormTimes(
            PreferenceManager.zoneOfMember(context, recipient.getMemberId()), context.now());
    edits = new EditsForm(context, session, gateFields.editableIn(context, session), times);
  }

  /** Returns the reply's own controls as they stand in what a browser has sent. */
  private ReplyForm formFor(QueryParams entered) {
    return ReplyForm.of(session, times, list -> FormView.rowNumbersIn(entered, list));
  }

  AnswerSessionRequest.Builder toRequest(QueryParams entered) {
    return AnswerSessionRequest.newBuilder()
        .setReply(formFor(entered).fill(entered::getAll).reply())
        .setNote(entered.get(ReplyForm.NOTE, "").replace("\r\n", "\n"))
        .putAllEdits(edits.edits(entered::getAll));
  }

  /**
   * Returns the values for the page's template.
   *
   * @param pickedChoice the key of the choice that a message's button has picked, or the empty
   *     string
   */
  Map<String, Object> values(
      QueryParams entered,
      Map<String, String> violations,
      String pickedChoice,
      Map<String, String> lanesByDecision) {
    ReplyForm form = formFor(entered);
    FormView reply =
        new FormView(form, entered, form.fill(entered::getAll).errorsByPart(violations));
    FormView editing =
        new FormView(
            edits.form(),
            withoutUntouchedEdits(entered),
            edits.errorsByPart(entered::getAll, violations));
    FormView note =
        new FormView(
            new ReplyForm(ReplyForm.noteOf(session), times),
            entered,
            ReplyForm.errorsOfNote(violations));
    Map<String, Object> values = new HashMap<>();
    List<Map<String, Object>> items = new ArrayList<>();
    if (!editing.items().isEmpty()) {
      items.add(
          Map.of(
              "opens",
              Map.of(
                  "name",
                  "edits",
                  "label",
                  "You can change these",
                  "help",
                  "Changes are saved only with an approval.",
                  "required",
                  true,
                  "error",
                  "")));
      edits.marks().forEach((name, mark) -> items.add(FormView.hidden(name, mark)));
      items.addAll(editing.items());
      items.add(Map.of("closes", true));
    }
    if (form.whole() instanceof FormField choice
        && choice.kind() == InputKind.ONE_OF
        && choice.options().size() <= MAX_BUTTONS) {
      values.put(
          "choices",
          buttonsOf(choice, entered.get(choice.slot().name(), pickedChoice), lanesByDecision));
    } else {
      items.addAll(reply.items());
      values.put(
          "routes",
          lanesByDecision.entrySet().stream()
              .map(route -> Map.of("decision", route.getKey(), "lane", route.getValue()))
              .toList());
    }
    items.addAll(noteItems(note, entered));
    values.put("items", items);
    return Map.of(
        "form",
        values,
        "problems",
        Stream.of(editing, reply, note).flatMap(view -> view.problems().stream()).toList());
  }

  private QueryParams withoutUntouchedEdits(QueryParams entered) {
    Set<String> untouched = edits.untouched(entered::getAll);
    QueryParamsBuilder kept = QueryParams.builder();
    entered.forEach(
        (name, value) -> {
          if (!untouched.contains(name.equals(FormView.SHOWN) ? value : name)) {
            kept.add(name, value);
          }
        });
    return kept.build();
  }

  private static Map<String, Object> buttonsOf(
      FormField choice, String picked, Map<String, String> lanesByDecision) {
    return Map.of(
        "name",
        choice.slot().name(),
        "isPicked",
        choice.options().stream().anyMatch(option -> option.key().equals(picked)),
        "options",
        choice.options().stream()
            .map(
                option ->
                    Map.of(
                        "key",
                        option.key(),
                        "text",
                        option.label(),
                        "isChosen",
                        option.key().equals(picked),
                        "lane",
                        lanesByDecision.getOrDefault(
                            option.label(), lanesByDecision.getOrDefault("", ""))))
            .toList());
  }

  /** Beside a reply that is itself words, the note is folded away until it is wanted. */
  private List<Map<String, Object>> noteItems(FormView note, QueryParams entered) {
    if (session.getIsNotice()) {
      return List.of();
    }
    Terms terms = session.getTerms();
    if (terms.getReplyFormat().hasOneOf()
        || terms.getNoteRequiredForCount() > 0
        || !entered.get(ReplyForm.NOTE, "").isEmpty()) {
      return note.items();
    }
    return List.of(Map.of("folds", "Add a note"), note.items().get(0), Map.of("unfolds", true));
  }
}
