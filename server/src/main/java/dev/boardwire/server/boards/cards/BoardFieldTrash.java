package dev.boardwire.server.boards.cards;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.TRASHED_VALUES;

import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.content.trash.TrashBin;
import dev.boardwire.server.content.trash.TrashHandler;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.storage.v1.TrashedContent;
import dev.boardwire.storage.v1.TrashedField;
import dev.boardwire.v1.Board;
import dev.boardwire.v1.FieldDefinition;
import dev.boardwire.v1.Permission;
import dev.boardwire.v1.TrashItem;
import dev.boardwire.v1.TrashKind;
import java.util.List;
import java.util.Set;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/** Keeps, restores and purges the custom fields of boards, with the values that cards had. */
public final class BoardFieldTrash implements TrashHandler {
  private static final int STEP_VALUES = 5000;

  static void put(WriteContext context, Board board, FieldDefinition field, Condition cards) {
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
    context
        .sql()
        .insertInto(
            TRASHED_VALUES,
            TRASHED_VALUES.WORKSPACE_ID,
            TRASHED_VALUES.ITEM_ID,
            TRASHED_VALUES.CARD_ID,
            TRASHED_VALUES.VALUE)
        .select(
            DSL.select(
                    CARDS.WORKSPACE_ID,
                    DSL.val(id, TRASHED_VALUES.ITEM_ID),
                    CARDS.ID,
                    DSL.field(
                        "{0} -> {1}",
                        TRASHED_VALUES.VALUE.getDataType(), CARDS.VALUES, DSL.val(field.getKey())))
                .from(CARDS)
                .where(cards))
        .execute();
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

  /** A card that is on another board by now gets nothing back. */
  @Override
  public void restore(WriteContext context, TrashedContent content, boolean dropsMisfits) {
    Board board =
        context
            .find(BoardStores.BOARD, content.getScopeId())
            .filter(found -> !found.hasDeleteTime())
            .orElseThrow(() -> TrashBin.needsDeleted("Its board is deleted. Restore that first"));
    FieldDefinition field = content.getField().getDefinition();
    Condition onBoard = BoardFieldManager.onBoard(context, board);
    Condition isKept =
        valuesOf(context, Set.of(content.getId())).and(TRASHED_VALUES.CARD_ID.eq(CARDS.ID));
    boolean hasGaps =
        field.getRequired()
            && context
                .sql()
                .fetchExists(
                    CARDS,
                    onBoard,
                    DSL.notExists(DSL.selectOne().from(TRASHED_VALUES).where(isKept)));
    BoardFieldManager.save(
        context,
        board,
        FieldDefinitions.withRestored(
            board.getFieldsList(),
            FieldDefinitions.withKeptRules(field, hasGaps, false, dropsMisfits),
            content.getField().getIndex()));
    List<String> filled =
        context
            .sql()
            .update(CARDS)
            .set(
                CARDS.VALUES,
                DSL.field(
                    "{0} || jsonb_build_object({1}, {2})",
                    CARDS.VALUES.getDataType(),
                    CARDS.VALUES,
                    DSL.val(field.getKey()),
                    TRASHED_VALUES.VALUE))
            .from(TRASHED_VALUES)
            .where(onBoard, isKept)
            .returningResult(CARDS.ID)
            .fetch(CARDS.ID);
    context
        .sql()
        .deleteFrom(TRASHED_VALUES)
        .where(valuesOf(context, Set.of(content.getId())))
        .execute();
    context.recordBulk(BoardStores.CARD, board.getId(), filled);
    BoardFieldManager.checkProtection(context, board, field, Sql.isAnyOf(CARDS.ID, filled));
  }

  private static Condition valuesOf(ReadContext context, Set<String> itemIds) {
    return TRASHED_VALUES
        .WORKSPACE_ID
        .eq(context.workspaceId())
        .and(Sql.isAnyOf(TRASHED_VALUES.ITEM_ID, itemIds));
  }

  @Override
  public void condemn(WriteContext context, TrashItem item) {}

  @Override
  public boolean purgeSome(WriteContext context, Set<String> ids) {
    return Sql.deleteSome(context.sql(), TRASHED_VALUES, valuesOf(context, ids), STEP_VALUES)
        == STEP_VALUES;
  }
}
