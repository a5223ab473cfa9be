package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.common.collect.Lists;
import com.google.protobuf.ByteString;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.storage.v1.BulkEdit;
import dev.boardwire.storage.v1.BulkEditKind;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardApproval;
import java.util.BitSet;
import java.util.List;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * Marks the approvals that covered a field as no longer current, on the cards whose record's value
 * has changed.
 */
public final class ApprovalEdit implements CardEdit {
  private static final int FLUSHED_CARDS = 200;

  private final WriteContext context;
  private final String boardId;
  private final BulkEdit edit;

  ApprovalEdit(WriteContext context, String boardId, BulkEdit edit) {
    this.context = context;
    this.boardId = boardId;
    this.edit = edit;
  }

  /** Starts the edit for those of a board's cards that match now. */
  public static void start(WriteContext context, String boardId, String key, Condition cards) {
    BitSet numbers = new BitSet();
    context
        .sql()
        .select(CARDS.NUMBER)
        .from(CARDS)
        .where(BoardStores.CARD.in(context), cards, DSL.cardinality(CARDS.APPROVALS).gt(0))
        .fetch(CARDS.NUMBER)
        .forEach(numbers::set);
    if (!numbers.isEmpty()) {
      BulkEdits.start(
          context,
          boardId,
          BulkEdits.of(BulkEditKind.BULK_EDIT_KIND_OUTDATE_APPROVALS, key)
              .setItemId(Ids.next())
              .setCardNumbers(ByteString.copyFrom(numbers.toByteArray())));
    }
  }

  @Override
  public Condition isNeeded() {
    byte[] numbers = edit.getCardNumbers().toByteArray();
    return DSL.condition(
        "case when {0} < {1} then get_bit({2}, {0}) = 1 else false end",
        CARDS.NUMBER, DSL.val(8L * numbers.length), DSL.val(numbers));
  }

  @Override
  public boolean mayNeed(Card card) {
    return card.getApprovalsCount() > 0 && numbers().get(card.getNumber());
  }

  private BitSet numbers() {
    return BitSet.valueOf(edit.getCardNumbers().asReadOnlyByteBuffer());
  }

  /** Takes the cards off its list, so that it leaves alone what is approved from now on. */
  @Override
  public void apply(Condition cards, boolean isFirst) {
    var found =
        context
            .sql()
            .select(CARDS.ID, CARDS.NUMBER)
            .from(CARDS)
            .where(cards)
            .orderBy(CARDS.NUMBER)
            .fetch();
    BitSet rest = numbers();
    found.getValues(CARDS.NUMBER).forEach(rest::clear);
    BulkEdits.replace(
        context,
        boardId,
        edit,
        edit.toBuilder().setCardNumbers(ByteString.copyFrom(rest.toByteArray())).build());
    outdate(context, boardId, edit.getSubject(), found.getValues(CARDS.ID));
  }

  /** Marks the approvals of some cards that covered a field as no longer current. */
  static void outdate(WriteContext context, String boardId, String key, List<String> cardIds) {
    for (List<String> some : Lists.partition(cardIds, FLUSHED_CARDS)) {
      context.prefetch(BoardStores.CARD, some);
      for (String id : some) {
        Card.Builder card = context.get(BoardStores.CARD, id).toBuilder();
        card.getApprovalsBuilderList().stream()
            .filter(approval -> !approval.getFreeFieldKeysList().contains(key))
            .forEach(CardApproval.Builder::clearCurrent);
        context.updateComputed(BoardStores.CARD, boardId, card.build());
      }
      context.flush();
    }
  }
}
