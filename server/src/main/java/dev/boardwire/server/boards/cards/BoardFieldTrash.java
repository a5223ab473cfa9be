package dev.boardwire.server.boards.cards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.TRASHED_VALUES;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.boards.bulk.StoredValues;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.content.trash.TrashHandler;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.storage.v1.BulkEditKind;
import dev.boardwire.storage.v1.TrashedContent;
import dev.boardwire.storage.v1.TrashedField;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import java.util.Set;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Keeps, restores and purges the custom fields of boards, with the values that cards had. */
public final class BoardFieldTrash implements TrashHandler {
  private static final int STEP_VALUES = 5000;

  static void put(WriteContext context, Board board, FieldDefinition field) {
    String id = Ids.next();
    TrashBin.put(
        context,
        TrashBin.newItem(context, TrashKind.TRASH_KIND_BOARD_FIELD, id, field.getLabel())
            .setBoardId(board.getId()),
        TrashedContent.newBuilder()
            .setField(
                TrashedField.newBuilder()
                    .setDefinition(field)
                    .setIndex(board.getFieldsList().indexOf(field))));
    BulkEdits.start(
        context,
        board.getId(),
        BulkEdits.of(BulkEditKind.BULK_EDIT_KIND_REMOVE_VALUE, field.getKey()).setItemId(id));
  }

  @Override
  public TrashKind kind() {
    return TrashKind.TRASH_KIND_BOARD_FIELD;
  }

  @Override
  public void authorize(ReadContext context, TrashItem item, boolean isPurge) {
    context.authorize(item.getBoardId(), TrashBin.ITEM.noun(), item.getId());
    if (!isPurge) {
      context.require(
          Permission.PERMISSION_EDIT_BOARD, item.getBoardId(), TrashBin.ITEM.noun(), item.getId());
    }
  }

  @Override
  public void restore(WriteContext context, TrashedContent content, boolean dropsMisfits) {
    Board board =
        context
            .find(BoardStores.BOARD, content.getScopeId())
            .filter(found -> !found.hasDeleteTime())
            .orElseThrow(() -> TrashBin.needsDeleted("Its board is deleted. Restore that first"));
    FieldDefinition field = content.getField().getDefinition();
    BulkEdits.requireFinished(context, board.getId(), field.getKey());
    Condition isKept = StoredValues.ofCard(content.getId()).isNotNull();
    // A difference of sets needs no statistics, as a join would.
    boolean hasGaps =
        field.getRequired()
            && context
                .sql()
                .fetchExists(
                    DSL.select(CARDS.ID)
                        .from(CARDS)
                        .where(BoardFieldManager.onBoard(context, board))
                        .except(
                            DSL.select(TRASHED_VALUES.CARD_ID)
                                .from(TRASHED_VALUES)
                                .where(StoredValues.ofItems(context, Set.of(content.getId())))));
    BoardFieldManager.save(
        context,
        board,
        FieldDefinitions.withRestored(
            board.getFieldsList(),
            FieldDefinitions.withKeptRules(field, hasGaps, false, dropsMisfits),
            content.getField().getIndex()));
    BoardFieldManager.checkProtection(context, board, field, isKept);
    BulkEdits.start(
        context,
        board.getId(),
        BulkEdits.of(BulkEditKind.BULK_EDIT_KIND_SET_VALUE, field.getKey())
            .setItemId(content.getId()));
  }

  @Override
  public void condemn(WriteContext context, TrashItem item) {
    // Values that came after the purge would stay for good.
    BulkEdits.requireFinished(context, item.getBoardId());
  }

  @Override
  public boolean purgeSome(WriteContext context, Set<String> ids) {
    return Sql.deleteSome(
            context.sql(), TRASHED_VALUES, StoredValues.ofItems(context, ids), STEP_VALUES)
        == STEP_VALUES;
  }
}
