package dev.boardwire.server.boards.cards;

import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.FieldValue;
import dev.boardwire.v1.TableRecord;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What gates need to know of the records that the cards of record boards stand for. */
public interface CardRecords {
  /** The text of a card, as its record makes it. */
  record CardText(String title, String description) {}

  /** Returns the ids of a record's cards, on all boards. */
  List<String> cardsOf(WriteContext context, TableRecord record);

  /** Returns the values of a card's record that an approval covers: all that no lane assigns. */
  Map<String, FieldValue> contentOf(ReadContext context, Card card);

  /** Returns the same with their fields, in order, empty ones too. */
  Map<FieldDefinition, FieldValue> coveredValuesOf(ReadContext context, Card card);

  /** Returns the values that a card shows of its record, in order. */
  Map<FieldDefinition, FieldValue> shownValuesOf(ReadContext context, Card card);

  /** Returns the fields of the tables whose records a board holds. */
  List<FieldDefinition> fieldsOn(ReadContext context, String boardId);

  /**
   * Refuses to let reviewers edit a field of a board's records that the caller may not edit, or
   * that a lane assigns.
   */
  void checkEditable(ReadContext context, String boardId, String path, String key);

  /** Writes what a reviewer has edited to a card's record, or refuses. */
  CardText edit(WriteContext context, Card card, Map<String, FieldValue> values);

  /** Says why a card's record could not take the values that a lane stands for, if it could not. */
  Optional<String> problemWithMove(WriteContext context, Card card, String laneId);
}
