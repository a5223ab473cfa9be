package dev.boardwire.server.workflows.gates;

import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import com.google.common.collect.Streams;
import dev.boardwire.server.asking.sessions.GateFields;
import dev.boardwire.server.asking.sessions.ProposedEdits;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.api.BoardOperations;
import dev.boardwire.server.boards.cards.CardRecords;
import dev.boardwire.server.content.fields.ComputedFields;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.AnswerTarget;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldEdit;
import dev.boardwire.v1.FieldType;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Gate;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** Writes to a card, or to its record, what its reviewers have answered and edited. */
public final class ReviewedFields implements GateFields {
  private static final int SHOWN_CHARACTERS = 1000;
  private static final Pattern PATH_TO_KEY = Pattern.compile("^.*?values\\.?");

  /** Undoes a trial that has gone well. */
  private static final class TrialEnd extends Refusal {
    private static final long serialVersionUID = 1;

    TrialEnd() {
      super(ErrorReason.ERROR_REASON_INVALID_REPLY, "The trial is over");
    }
  }

  private final BoardOperations boardOperations;
  private final CardRecords records;

  public ReviewedFields(BoardOperations boardOperations, CardRecords records) {
    this.boardOperations = boardOperations;
    this.records = records;
  }

  static boolean canBeEdited(FieldDefinition field) {
    return !ComputedFields.isComputed(field) && field.getType() != FieldType.FIELD_TYPE_RELATION;
  }

  /** Finds the card that waits for a session, under its gate as that is now. */
  private Optional<Card> cardOf(ReadContext context, Session session) {
    return session.getGateId().isEmpty()
        ? Optional.empty()
        : context
            .find(GateManager.GATE, session.getGateId())
            .flatMap(
                gate ->
                    boardOperations
                        .findCard(context, session.getCardId())
                        .filter(
                            card ->
                                card.getReview().getSessionId().equals(session.getId())
                                    && card.getReview()
                                        .getDigest()
                                        .startsWith(ReviewDigest.markOf(gate))));
  }

  @Override
  public List<EditableField> editableIn(ReadContext context, Session session) {
    Card card =
        session.getEditableFieldKeysCount() == 0 ? null : cardOf(context, session).orElse(null);
    if (card == null) {
      return List.of();
    }
    Map<String, EditableField> fields = new HashMap<>();
    if (!card.getRecordId().isEmpty()) {
      records
          .coveredValuesOf(context, card)
          .forEach((field, value) -> fields.put(field.getKey(), new EditableField(field, value)));
    }
    customFieldsOf(context, card)
        .forEach(
            (key, field) ->
                fields.put(
                    key,
                    new EditableField(
                        field, card.getValuesOrDefault(key, FieldValue.getDefaultInstance()))));
    return session.getEditableFieldKeysList().stream()
        .flatMap(key -> Stream.ofNullable(fields.get(key)))
        .filter(field -> canBeEdited(field.definition()))
        .toList();
  }

  private static Map<String, FieldDefinition> customFieldsOf(ReadContext context, Card card) {
    return Maps.uniqueIndex(
        context.get(BoardStores.BOARD, card.getBoardId()).getFieldsList(), FieldDefinition::getKey);
  }

  @Override
  public boolean approves(ReadContext context, Session session, String decision) {
    return context
        .find(GateManager.GATE, session.getGateId())
        .filter(gate -> GateRoutes.approves(gate, decision))
        .isPresent();
  }

  @Override
  public Trial tryOut(
      WriteContext context, Session session, ReplyValue answer, Map<String, FieldValue> edits) {
    Card card = cardOf(context, session).orElse(null);
    Map<String, String> violations = new LinkedHashMap<>();
    List<FieldEdit> checked = new ArrayList<>();
    if (card == null) {
      return new Trial(violations, checked);
    }
    Gate gate = context.get(GateManager.GATE, session.getGateId());
    if (gate.getAnswerTargetsCount() > 0) {
      violationsOf(context, () -> writeAnswer(context, gate, card.getId(), answer))
          .forEach((key, cause) -> violations.put(pathOfAnswerTo(gate, key), cause));
    }
    if (!edits.isEmpty()) {
      List<EditableField> before = editableIn(context, session);
      violationsOf(
              context,
              () -> {
                write(context, card, before, edits);
                Streams.forEachPair(
                    before.stream(),
                    editableIn(context, session).stream(),
                    (earlier, later) -> checked.add(toEdit(context, earlier, later.value())));
              })
          .forEach((key, cause) -> violations.put(key.isEmpty() ? "edits" : "edits." + key, cause));
      checked.removeIf(edit -> !edits.containsKey(edit.getKey()));
    }
    return new Trial(violations, checked);
  }

  /**
   * Makes a write and undoes it, so that every rule of the fields has its say. Returns the causes
   * by key.
   */
  private static Map<String, String> violationsOf(WriteContext context, Runnable write) {
    Refusal refusal =
        context
            .inSavepoint(
                () -> {
                  write.run();
                  throw new TrialEnd();
                })
            .orElseThrow();
    Map<String, String> causes = new LinkedHashMap<>();
    refusal
        .violations()
        .forEach((path, cause) -> causes.put(PATH_TO_KEY.matcher(path).replaceFirst(""), cause));
    if (causes.isEmpty() && !(refusal instanceof TrialEnd)) {
      throw refusal;
    }
    return causes;
  }

  private static String pathOfAnswerTo(Gate gate, String key) {
    return "reply"
        + gate.getAnswerTargetsList().stream()
            .filter(target -> target.getFieldKey().equals(key) && !target.getProperty().isEmpty())
            .map(target -> "." + target.getProperty())
            .findFirst()
            .orElse("");
  }

  private static FieldEdit toEdit(ReadContext context, EditableField field, FieldValue value) {
    Function<FieldValue, String> toWords =
        any -> Texts.line(FieldValues.toWords(context, field.definition(), any), SHOWN_CHARACTERS);
    return FieldEdit.newBuilder()
        .setKey(field.definition().getKey())
        .setLabel(field.definition().getLabel())
        .setValue(value)
        .setText(toWords.apply(value))
        .setPreviousText(toWords.apply(field.value()))
        .setIsReverted(FieldValues.itemsOf(value).equals(FieldValues.itemsOf(field.value())))
        .build();
  }

  @Override
  public boolean writeEdits(WriteContext context, Session session) {
    Card card = cardOf(context, session).orElse(null);
    if (card == null || session.getEditsCount() == 0) {
      return false;
    }
    Gate gate = context.get(GateManager.GATE, session.getGateId());
    // The new digest must not cover a change that nobody has seen. Such a card is asked about
    // afresh.
    if (!ReviewDigest.of(context, gate, card, records).equals(card.getReview().getDigest())) {
      return false;
    }
    write(context, card, editableIn(context, session), ProposedEdits.valuesOf(session));
    // The review is now of the edited values, so the edit is no cause to ask again.
    Card.Builder edited = context.get(BoardStores.CARD, card.getId()).toBuilder();
    edited.getReviewBuilder().setDigest(ReviewDigest.of(context, gate, edited.build(), records));
    context.updateComputed(BoardStores.CARD, card.getBoardId(), edited.build());
    return true;
  }

  private void write(
      WriteContext context,
      Card card,
      List<EditableField> editable,
      Map<String, FieldValue> edits) {
    Set<String> keys = editable.stream().map(field -> field.definition().getKey()).collect(toSet());
    Sets.difference(edits.keySet(), keys)
        .forEach(
            key -> {
              throw Refusal.invalid("values." + key, "is not a field that this card has");
            });
    Set<String> customKeys = customFieldsOf(context, card).keySet();
    Map<String, FieldValue> ofRecord = Maps.filterKeys(edits, key -> !customKeys.contains(key));
    if (!ofRecord.isEmpty()) {
      CardRecords.CardText text = records.edit(context, card, ofRecord);
      boardOperations.rewrite(context, card.getId(), text.title(), text.description());
    }
    setValues(context, card.getId(), Maps.filterKeys(edits, customKeys::contains));
  }

  /**
   * Writes an answer to a gate's targets, or refuses. A property that the answer lacks leaves its
   * field as it is.
   */
  void writeAnswer(WriteContext context, Gate gate, String cardId, ReplyValue answer) {
    JsonNode whole =
        answer.hasJson()
            ? Json.read("answer", answer.getJson())
            : answer.hasChoices()
                ? Json.array(answer.getChoices().getValuesList())
                : Json.text(answer.getText());
    Map<String, FieldValue> values = new LinkedHashMap<>();
    for (AnswerTarget target : gate.getAnswerTargetsList()) {
      JsonNode part = target.getProperty().isEmpty() ? whole : whole.path(target.getProperty());
      if (!part.isMissingNode()) {
        values.put(target.getFieldKey(), FieldValues.of(part));
      }
    }
    setValues(context, cardId, values);
  }

  private void setValues(WriteContext context, String cardId, Map<String, FieldValue> values) {
    if (!values.isEmpty()) {
      boardOperations.setValues(context, cardId, values);
      ApprovedContentGuard.allowEdit(context, context.get(BoardStores.CARD, cardId));
    }
  }
}
