package dev.boardwire.server.asking.sessions;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import com.google.common.collect.Maps;
import dev.boardwire.server.content.fields.FieldValues;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Texts;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.FieldEdit;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.Recipient;
import dev.boardwire.v1.RecipientState;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionEntryKind;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * The rules for what reviewers change before they approve. A session has one set of edits, and
 * every reply that stands is of those.
 */
public final class ProposedEdits {
  private static final int MAX_BYTES = 64 * Limits.KIBIBYTE;
  private static final int SHOWN_CHARACTERS = 200;

  private ProposedEdits() {}

  /** Returns the values that have been proposed, by key. */
  public static Map<String, FieldValue> valuesOf(Session session) {
    return session.getEditsList().stream().collect(toMap(FieldEdit::getKey, FieldEdit::getValue));
  }

  /** Says what has been changed, such as {@code Ana has changed Amount from "100" to "80".} */
  public static String describe(ReadContext context, Session session) {
    return session.getEditsList().stream()
        .map(
            edit ->
                SubjectResolver.nameIn(context, session, edit.getEditorId())
                    + " has changed "
                    + describe(edit)
                    + ".")
        .collect(joining(" "));
  }

  private static String describe(FieldEdit edit) {
    UnaryOperator<String> quote =
        text -> text.isEmpty() ? "nothing" : '"' + Texts.line(text, SHOWN_CHARACTERS) + '"';
    return Texts.line(edit.getLabel())
        + (edit.getIsReverted() ? " back" : " from " + quote.apply(edit.getPreviousText()))
        + " to "
        + quote.apply(edit.getText());
  }

  /** Tells whether these values are written just as the session has them. */
  static boolean areAmong(Map<String, FieldValue> given, Session session) {
    Map<String, FieldValue> current = valuesOf(session);
    return given.entrySet().stream()
        .allMatch(
            edit ->
                current.containsKey(edit.getKey())
                    && FieldValues.toText(edit.getValue())
                        .equals(FieldValues.toText(current.get(edit.getKey()))));
  }

  /** Refuses an approval that says nothing of an edit, since its giver may not have seen that. */
  static void requireSeen(ReadContext context, Session session, Map<String, FieldValue> given) {
    if (!given.keySet().containsAll(valuesOf(session).keySet())) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_STALE_VERSION,
          areDescribedInFull(session)
              ? describe(context, session)
                  + " Check that, and reply with the values that you approve"
              : "Another reviewer has changed a long value. Read all of it on the reply page, and reply with the values that you approve");
    }
  }

  /**
   * Returns the edits that differ from what has been proposed or, where nothing has, from the card.
   */
  static List<FieldEdit> newAmong(
      List<FieldEdit> given, Session session, List<GateFields.EditableField> fields) {
    Map<String, FieldValue> current = new HashMap<>();
    fields.forEach(field -> current.put(field.definition().getKey(), field.value()));
    current.putAll(valuesOf(session));
    return given.stream()
        .filter(
            edit ->
                !FieldValues.itemsOf(edit.getValue())
                    .equals(FieldValues.itemsOf(current.get(edit.getKey()))))
        .toList();
  }

  /** Proposes new values, voids the others' replies, and asks everyone else again. */
  static void propose(SessionUpdate draft, Recipient editor, List<FieldEdit> changed) {
    String editorId = SubjectResolver.idOf(editor);
    Map<String, FieldEdit> edits =
        new LinkedHashMap<>(Maps.uniqueIndex(draft.session.getEditsList(), FieldEdit::getKey));
    changed.forEach(
        edit -> edits.put(edit.getKey(), edit.toBuilder().setEditorId(editorId).build()));
    if (edits.values().stream().mapToLong(edit -> FieldValues.bytesOf(edit.getValue())).sum()
        > MAX_BYTES) {
      throw Refusal.tooLarge("edits", "must be at most 64 KiB in all");
    }
    draft.session.clearEdits().addAllEdits(edits.values());
    draft.note(
        SessionEntryKind.SESSION_ENTRY_KIND_EDITED,
        editor,
        changed.stream().map(ProposedEdits::describe).collect(joining("; ")));
    Set<String> voidedIds = new HashSet<>();
    for (int index :
        draft.indexesOf(
            other ->
                other.getState() == RecipientState.RECIPIENT_STATE_REPLIED
                    && !SubjectResolver.idOf(other).equals(editorId))) {
      Recipient.Builder voided =
          draft.session.getRecipientsBuilder(index).clearDecision().clearReplyDigest();
      voided.setState(
          voided.getInvalidReplies() < draft.session.getTerms().getMaxTries()
              ? RecipientState.RECIPIENT_STATE_WAITING
              : RecipientState.RECIPIENT_STATE_OUT_OF_TRIES);
      if (voidedIds.add(SubjectResolver.idOf(voided))) {
        draft.note(
            SessionEntryKind.SESSION_ENTRY_KIND_VOIDED, voided, "Their reply was of other values");
      }
    }
  }

  /**
   * Tells whether {@link #describe} gives each new value whole, so that reading it is seeing them.
   */
  public static boolean areDescribedInFull(Session session) {
    return session.getEditsList().stream()
        .allMatch(
            edit ->
                Texts.line(edit.getText(), SHOWN_CHARACTERS).equals(Texts.line(edit.getText())));
  }

  /** Returns a session without the edits of fields that have been deleted since. */
  static Session withoutLapsed(Session session, List<GateFields.EditableField> fields) {
    return session.toBuilder()
        .clearEdits()
        .addAllEdits(
            session.getEditsList().stream()
                .filter(
                    edit ->
                        fields.stream()
                            .anyMatch(field -> field.definition().getKey().equals(edit.getKey())))
                .toList())
        .build();
  }
}
