package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.DeferredEdits;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Limits;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.storage.v1.BulkEdit;
import dev.boardwire.storage.v1.BulkEditKind;
import dev.boardwire.v1.Card;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jooq.impl.DSL;

/**
 * Applies one edit to any number of a board's cards.
 *
 * <p>A few hundred are edited in the change that asks for it. For more, the edit waits in the
 * board's tally, further changes take it through the cards in order, and the caller is answered
 * after the last. Meanwhile a command that uses a card first applies the edit to it, so only
 * readers can see some cards edited and others not.
 */
public final class BulkEdits {
  private static final int STEP_CARDS = 500;
  private static final int STEP_BYTES = 2 * Limits.MEBIBYTE;

  private record Applied(String cardId, BulkEditKind kind, String subject, String itemId) {}

  private BulkEdits() {}

  /** Returns an edit that has only a kind and a subject. */
  public static BulkEdit.Builder of(BulkEditKind kind, String subject) {
    return BulkEdit.newBuilder().setKind(kind).setSubject(subject);
  }

  /**
   * Starts an edit. Call {@link #requireFinished(ReadContext, String, String)} for its subject
   * first.
   */
  public static void start(WriteContext context, String boardId, BulkEdit.Builder given) {
    BoardTally tally = context.get(BoardStores.TALLY, boardId);
    BulkEdit edit = given.setLastNumber(tally.getLastCardNumber()).build();
    // The order in which two edits reach a card matters only for epics.
    boolean mustWait =
        isOfEpic(edit) && tally.getBulkEditsList().stream().anyMatch(BulkEdits::isOfEpic);
    Optional<BulkEdit> rest = mustWait ? Optional.of(edit) : advance(context, boardId, edit, true);
    if (rest.isPresent()) {
      save(context, boardId, builder -> builder.addBulkEdits(rest.get()));
      context.finishBeforeAnswering(next -> step(next, boardId));
    }
  }

  private static boolean isOfEpic(BulkEdit edit) {
    return edit.getKind() == BulkEditKind.BULK_EDIT_KIND_REMOVE_EPIC
        || edit.getKind() == BulkEditKind.BULK_EDIT_KIND_RESTORE_EPIC;
  }

  /** Takes a board's oldest edit a step further, and tells whether anything is left to do. */
  static boolean step(WriteContext context, String boardId) {
    List<BulkEdit> edits = on(context, boardId);
    if (edits.isEmpty()) {
      return false;
    }
    Optional<BulkEdit> rest = advance(context, boardId, edits.get(0), false);
    save(
        context,
        boardId,
        tally ->
            rest.ifPresentOrElse(
                edit -> tally.setBulkEdits(0, edit), () -> tally.removeBulkEdits(0)));
    return !on(context, boardId).isEmpty();
  }

  /** Changes an edit, if it is one that waits. */
  static void replace(WriteContext context, String boardId, BulkEdit edit, BulkEdit changed) {
    int index = on(context, boardId).indexOf(edit);
    if (index >= 0) {
      BoardTally tally = context.get(BoardStores.TALLY, boardId);
      context.saveWithoutEvent(
          BoardStores.TALLY, tally.toBuilder().setBulkEdits(index, changed).build());
    }
  }

  private static void save(
      WriteContext context, String boardId, Consumer<BoardTally.Builder> change) {
    BoardTally.Builder tally = context.get(BoardStores.TALLY, boardId).toBuilder();
    change.accept(tally);
    context.saveWithoutEvent(BoardStores.TALLY, tally.build());
    BulkEditTask.watch(context, boardId, tally.getBulkEditsCount() > 0);
  }

  /** Applies an edit to its next cards, and returns what is left of it. */
  private static Optional<BulkEdit> advance(
      WriteContext context, String boardId, BulkEdit edit, boolean isFirst) {
    CardEdit cards = CardEdit.of(context, boardId, edit);
    var found =
        context.inIndexOrder(
            () ->
                context
                    .sql()
                    .select(
                        DSL.field("cards.ctid::text", String.class),
                        CARDS.NUMBER,
                        DSL.field("octet_length({0}::text)", Integer.class, CARDS.VALUES))
                    .from(CARDS)
                    .where(
                        BoardStores.CARD.in(context),
                        CARDS.BOARD_ID.eq(boardId),
                        CARDS.NUMBER.gt(edit.getDoneThrough()),
                        CARDS.NUMBER.le(edit.getLastNumber()),
                        cards.isNeeded())
                    .orderBy(CARDS.NUMBER)
                    .limit(DSL.inline(STEP_CARDS + 1))
                    .fetch());
    int count = 0;
    for (int bytes = 0; count < Math.min(found.size(), STEP_CARDS) && bytes < STEP_BYTES; count++) {
      bytes += found.get(count).value3();
    }
    if (count > 0) {
      String[] places = found.stream().limit(count).map(row -> row.value1()).toArray(String[]::new);
      cards.apply(DSL.condition("cards.ctid = any({0}::tid[])", DSL.val(places)), isFirst);
    }
    if (count < found.size()) {
      return Optional.of(edit.toBuilder().setDoneThrough(found.get(count - 1).value2()).build());
    }
    cards.finish();
    return Optional.empty();
  }

  /**
   * Serves as the {@link DeferredEdits} of cards. An edit changes nothing if it reaches a card
   * again.
   */
  public static boolean applyTo(WriteContext context, Message row) {
    if (!(row instanceof Card card)) {
      return false;
    }
    boolean hasApplied = false;
    for (BulkEdit edit : on(context, card.getBoardId())) {
      if (card.getNumber() > edit.getDoneThrough()
          && card.getNumber() <= edit.getLastNumber()
          && context.mark(
              new Applied(card.getId(), edit.getKind(), edit.getSubject(), edit.getItemId()))) {
        CardEdit cards = CardEdit.of(context, card.getBoardId(), edit);
        if (hasApplied || cards.mayNeed(card)) {
          cards.apply(
              BoardStores.CARD.in(context).and(CARDS.ID.eq(card.getId())).and(cards.isNeeded()),
              false);
          hasApplied = true;
        }
      }
    }
    return hasApplied;
  }

  private static List<BulkEdit> on(ReadContext context, String boardId) {
    return context
        .find(BoardStores.TALLY, boardId)
        .map(BoardTally::getBulkEditsList)
        .orElse(List.of());
  }

  /** Tells whether an edit has reached only some of a board's cards. */
  public static boolean isUnderWay(ReadContext context, String boardId) {
    return !on(context, boardId).isEmpty();
  }

  /** Refuses, so that clients retry, what must not see a board half edited. */
  public static void requireFinished(ReadContext context, String boardId) {
    if (isUnderWay(context, boardId)) {
      throw unfinished();
    }
  }

  /** Refuses, so that clients retry, while an edit of a label, an epic or a field is under way. */
  public static void requireFinished(ReadContext context, String boardId, String subject) {
    if (on(context, boardId).stream().anyMatch(edit -> edit.getSubject().equals(subject))) {
      throw unfinished();
    }
  }

  private static Refusal unfinished() {
    return Refusal.unavailable(
        "An earlier change has yet to reach all of the board's cards. Retry shortly, and not in the same commit");
  }
}
