package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.protobuf.ByteString;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.progress.CardUpdates;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Ids;
import dev.boardwire.storage.v1.BulkEdit;
import dev.boardwire.storage.v1.BulkEditKind;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CardApproval;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import org.jooq.Condition;
import org.jooq.impl.DSL;

/**
 * Marks the approvals that covered a field as no longer current, on the cards whose record's value
 * has changed.
 */
public record ApprovalEdit(WriteContext context, String boardId, BulkEdit edit)
    implements CardEdit {
  /** Starts the edit for those of a board's cards that match now. */
  public static void start(WriteContext context, String boardId, String key, Condition cards) {
    List<Integer> found =
        context
            .sql()
            .select(CARDS.NUMBER)
            .from(CARDS)
            .where(BoardStores.CARD.in(context), cards, DSL.cardinality(CARDS.APPROVALS).gt(0))
            .fetch(CARDS.NUMBER);
    if (found.isEmpty()) {
      return;
    }
    // An imported board's numbers can start anywhere.
    int first = Collections.min(found);
    BitSet numbers = new BitSet();
    found.forEach(number -> numbers.set(number - first));
    BulkEdits.start(
        context,
        boardId,
        BulkEdits.of(BulkEditKind.BULK_EDIT_KIND_OUTDATE_APPROVALS, key)
            .setItemId(Ids.next())
            .setFirstNumber(first)
            .setCardNumbers(ByteString.copyFrom(numbers.toByteArray())));
  }

  @Override
  public Condition isNeeded() {
    byte[] numbers = edit.getCardNumbers().toByteArray();
    return DSL.condition(
        "case when {0} >= 0 and {0} < {1} then get_bit({2}, {0}) = 1 else false end",
        CARDS.NUMBER.minus(edit.getFirstNumber()), DSL.val(8L * numbers.length), DSL.val(numbers));
  }

  @Override
  public boolean mayNeed(Card card) {
    int bit = card.getNumber() - edit.getFirstNumber();
    return card.getApprovalsCount() > 0 && bit >= 0 && numbers().get(bit);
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
    found.getValues(CARDS.NUMBER).forEach(number -> rest.clear(number - edit.getFirstNumber()));
    BulkEdits.replace(
        context,
        boardId,
        edit,
        edit.toBuilder().setCardNumbers(ByteString.copyFrom(rest.toByteArray())).build());
    outdate(context, edit.getSubject(), found.getValues(CARDS.ID));
  }

  /** Marks the approvals of some cards that covered a field as no longer current. */
  static void outdate(WriteContext context, String key, List<String> cardIds) {
    CardUpdates.updateAll(
        context,
        cardIds,
        card ->
            card.getApprovalsBuilderList().stream()
                .filter(approval -> !approval.getFreeFieldKeysList().contains(key))
                .forEach(CardApproval.Builder::clearCurrent));
  }
}
