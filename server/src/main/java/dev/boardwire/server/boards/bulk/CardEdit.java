package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.storage.v1.BulkEdit;
import dev.boardwire.v1.Card;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.impl.DSL;

/**
 * The statements of one kind of bulk edit. They change nothing in a card that they have reached
 * before.
 */
interface CardEdit {
  static CardEdit of(WriteContext context, String boardId, BulkEdit edit) {
    return switch (edit.getKind()) {
      case BULK_EDIT_KIND_REMOVE_LABEL ->
          new LabelEdit(context, boardId, edit.getSubject(), /* isRestore= */ false);
      case BULK_EDIT_KIND_RESTORE_LABEL ->
          new LabelEdit(context, boardId, edit.getSubject(), /* isRestore= */ true);
      case BULK_EDIT_KIND_REMOVE_EPIC ->
          new EpicEdit(context, boardId, edit.getSubject(), /* isRestore= */ false);
      case BULK_EDIT_KIND_RESTORE_EPIC ->
          new EpicEdit(context, boardId, edit.getSubject(), /* isRestore= */ true);
      case BULK_EDIT_KIND_REMOVE_VALUE ->
          new ValueEdit(context, boardId, edit, /* isRemoval= */ true);
      case BULK_EDIT_KIND_SET_VALUE ->
          new ValueEdit(context, boardId, edit, /* isRemoval= */ false);
      case BULK_EDIT_KIND_UNLINK_RECORD ->
          new RecordLinkEdit(context, boardId, edit.getKeptTableIdsList());
      case BULK_EDIT_KIND_OUTDATE_APPROVALS -> new ApprovalEdit(context, boardId, edit);
      case BULK_EDIT_KIND_UPDATE_BLOCKED -> new BlockedEdit(context, edit);
      case BULK_EDIT_KIND_COUNT_CHILDREN -> new ChildCountEdit(context, edit);
      case BULK_EDIT_KIND_UNSPECIFIED, UNRECOGNIZED ->
          throw new IllegalStateException("Unknown bulk edit: " + edit.getKindValue());
    };
  }

  /** Matches the cards that it would change. */
  Condition isNeeded();

  /** Returns the part of a whole step that a card's size takes up. */
  default Field<Double> share() {
    return DSL.field(
        "octet_length({0}::text)::float8 / {1}",
        Double.class, CARDS.VALUES, DSL.inline(2 * Limits.MEBIBYTE));
  }

  /** Returns false for a card that it certainly would not change. */
  boolean mayNeed(Card card);

  /**
   * Edits some cards, and records that.
   *
   * @param isFirst whether this is the change that asked for the edit
   */
  void apply(Condition cards, boolean isFirst);

  /** Clears up once it has reached every card. */
  default void finish() {}
}
