package dev.boardwire.server.asking.sessions;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldEdit;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import java.util.List;
import java.util.Map;

/**
 * What replies need to know of the fields that a gate writes. A session that no gate opened has
 * none.
 */
public interface GateFields {
  /** A field that a reviewer may edit, with the value that the card or its record has. */
  record EditableField(FieldDefinition definition, FieldValue value) {}

  /**
   * What some values would come to.
   *
   * @param violations what is wrong, by the path of a field of AnswerSessionRequest
   * @param edits the given values in their normal form, if nothing is wrong
   */
  record Trial(Map<String, String> violations, List<FieldEdit> edits) {}

  List<EditableField> editableIn(ReadContext context, Session session);

  /** Tells whether a decision is an approval, with which edits are written. */
  boolean approves(ReadContext context, Session session, String decision);

  /**
   * Judges an answer and edits by the rules of the fields that they would go to, and changes
   * nothing.
   */
  Trial tryOut(
      WriteContext context, Session session, ReplyValue answer, Map<String, FieldValue> edits);

  /**
   * Writes the session's edits to its card, in the change that approves that, and tells whether it
   * has.
   */
  boolean writeEdits(WriteContext context, Session session);
}
