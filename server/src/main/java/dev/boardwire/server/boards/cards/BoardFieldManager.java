package dev.boardwire.server.boards.cards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.boards.bulk.StoredValues;
import dev.boardwire.server.boards.lanes.LaneProtection;
import dev.boardwire.server.boards.resource.ActivityTracker;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.fields.RelatedRecords;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.storage.v1.BulkEdit;
import dev.boardwire.storage.v1.BulkEditKind;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.UpdateBoardFieldRequest;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Adds, changes and removes the custom fields of a board's cards. */
public final class BoardFieldManager {

  private final RelatedRecords records;

  public BoardFieldManager(RelatedRecords records) {
    this.records = records;
  }

  public Board add(WriteContext context, Board board, FieldDefinition given) {
    FieldDefinition field =
        new FieldDefinitions(context, records).add("field", board.getFieldsList(), given);
    BulkEdits.requireFinished(context, board.getId(), field.getKey());
    Board saved = save(context, board, FieldDefinitions.with(board.getFieldsList(), field));
    if (field.getRequired()) {
      store(context, board, ValueConversion.ofNewField(context, records, board, field));
    }
    return saved;
  }

  public Board edit(WriteContext context, Board board, UpdateBoardFieldRequest request) {
    return edit(context, board, ValueConversion.ofUpdate(context, records, board, request));
  }

  /**
   * Converts a field's values in a read, and returns the edit that stores them. That converts them
   * again only if one has changed meanwhile.
   */
  public BiFunction<WriteContext, Board, Board> planEdit(
      ReadContext snapshot, Board earlier, UpdateBoardFieldRequest request) {
    ValueConversion planned =
        ValueConversion.ofUpdate(snapshot, records, earlier, request).sealed(snapshot);
    return (context, board) ->
        planned.stillHolds(context, board)
            ? edit(context, board, planned)
            : edit(context, board, request);
  }

  private static Board edit(WriteContext context, Board board, ValueConversion conversion) {
    Board saved =
        save(context, board, FieldDefinitions.with(board.getFieldsList(), conversion.after()));
    store(context, board, conversion);
    return saved;
  }

  public Board remove(WriteContext context, Board board, String key) {
    FieldDefinition field = FieldDefinitions.find("key", board.getFieldsList(), key);
    BulkEdits.requireFinished(context, board.getId(), key);
    Board saved =
        save(context, board, FieldDefinitions.without(board.getFieldsList(), field.getKey()));
    // What still needs the field objects first, since no override would get past that.
    context.react();
    checkProtection(context, board, field, has(key));
    BoardFieldTrash.put(context, board, field);
    return saved;
  }

  static void checkProtection(
      WriteContext context, Board board, FieldDefinition field, Condition changed) {
    LaneProtection.checkFieldChange(
        context, context.get(BoardStores.BOARD, board.getId()), board.getId(), field, changed);
  }

  @CanIgnoreReturnValue
  static Board save(WriteContext context, Board board, List<FieldDefinition> fields) {
    ActivityTracker.onBoard(context, board.getId());
    return context.update(
        BoardStores.BOARD,
        board.getId(),
        board.toBuilder()
            .clearFields()
            .addAllFields(FieldDefinitions.checkedTogether(board.getFieldsList(), fields))
            .build());
  }

  static Condition onBoard(ReadContext context, Board board) {
    return BoardStores.CARD.in(context).and(CARDS.BOARD_ID.eq(board.getId()));
  }

  static Condition has(String key) {
    return DSL.condition("jsonb_exists({0}, {1})", CARDS.VALUES, DSL.val(key));
  }

  private static void store(WriteContext context, Board board, ValueConversion conversion) {
    String key = conversion.after().getKey();
    if (!conversion.reworded.isEmpty()) {
      checkProtection(
          context, board, conversion.before(), Sql.isAnyOf(CARDS.ID, conversion.reworded.keySet()));
    }
    setValues(
        context,
        board,
        conversion.reworded,
        BulkEdits.of(BulkEditKind.BULK_EDIT_KIND_SET_VALUE, key));
    setValues(
        context,
        board,
        conversion.retyped,
        BulkEdits.of(BulkEditKind.BULK_EDIT_KIND_SET_VALUE, key).setKeepsApprovals(true));
  }

  private static void setValues(
      WriteContext context, Board board, Map<String, String> jsonByCardId, BulkEdit.Builder edit) {
    if (jsonByCardId.isEmpty()) {
      return;
    }
    edit.setItemId(Ids.next());
    StoredValues.put(context, edit.getItemId(), jsonByCardId);
    BulkEdits.start(context, board.getId(), edit);
  }
}
