package dev.boardwire.server.boards.bulk;

import static dev.boardwire.server.platform.schema.Tables.CARDS;

import com.google.protobuf.Message;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.DeferredEdits;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.storage.v1.BulkEdit;
import dev.boardwire.storage.v1.BulkEditKind;
import dev.boardwire.v1.Card;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Table;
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

  /** The most cards that a later step looks through for those that need it. */
  private static final int SEARCHED_CARDS = 10_000;

  private static final Field<String> PLACE = DSL.field("cards.ctid::text", String.class);

  private record Applied(String cardId, BulkEditKind kind, String subject, String itemId) {
    Applied(String cardId, BulkEdit edit) {
      this(cardId, edit.getKind(), edit.getSubject(), edit.getItemId());
    }
  }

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
    (mustWait ? Optional.of(edit) : advance(context, boardId, edit, true))
        .ifPresent(rest -> enqueue(context, boardId, rest));
  }

  /**
   * Applies an edit to the cards that match if one step can, and otherwise leaves it to later steps
   * on each of their boards.
   *
   * @return whether any is left
   */
  static boolean startOnAnyBoards(
      WriteContext context, BulkEdit edit, Table<?> cards, Condition condition) {
    CardEdit statements = CardEdit.of(context, "", edit);
    // Fenced off, or the limit would have the planner walk the table in the hope of early matches.
    var matching =
        DSL.name("matching")
            .asMaterialized(
                DSL.select(DSL.field("cards.ctid"), CARDS.ID, CARDS.BLOCKER_IDS)
                    .from(cards)
                    .where(condition));
    var found =
        context
            .sql()
            .with(matching)
            .select(PLACE, statements.share())
            .from(matching.as(CARDS.getName()))
            .limit(DSL.inline(STEP_CARDS + 1))
            .fetch();
    if (countForOneStep(found.getValues(1, Double.class)) == found.size()) {
      applyAt(statements, found.getValues(PLACE), true);
      return false;
    }
    var ranges =
        context
            .sql()
            .select(CARDS.BOARD_ID, DSL.min(CARDS.NUMBER), DSL.max(CARDS.NUMBER))
            .from(cards)
            .where(condition)
            .groupBy(CARDS.BOARD_ID)
            .orderBy(CARDS.BOARD_ID)
            .fetch();
    context.prefetch(BoardStores.TALLY, ranges.getValues(CARDS.BOARD_ID));
    ranges.stream()
        // A board has no tally once its purge has begun.
        .filter(range -> context.find(BoardStores.TALLY, range.value1()).isPresent())
        .forEach(
            range ->
                enqueue(
                    context,
                    range.value1(),
                    edit.toBuilder()
                        .setDoneThrough(range.value2() - 1)
                        .setLastNumber(range.value3())
                        .build()));
    return true;
  }

  private static void enqueue(WriteContext context, String boardId, BulkEdit edit) {
    save(context, boardId, tally -> tally.addBulkEdits(edit));
    context.finishBeforeAnswering(next -> step(next, boardId));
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
      save(context, boardId, tally -> tally.setBulkEdits(index, changed));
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
    Condition isAhead =
        DSL.and(
            BoardStores.CARD.in(context),
            CARDS.BOARD_ID.eq(boardId),
            CARDS.NUMBER.gt(edit.getDoneThrough()));
    // The first step looks through them all, so that an edit of a few cards takes one change on any
    // board.
    int end =
        isFirst
            ? edit.getLastNumber()
            : Math.min(edit.getLastNumber(), endOfSearch(context, isAhead));
    var found =
        context.inIndexOrder(
            () ->
                context
                    .sql()
                    .select(PLACE, cards.share(), CARDS.ID, CARDS.NUMBER)
                    .from(CARDS)
                    .where(isAhead, CARDS.NUMBER.le(end), cards.isNeeded())
                    .orderBy(CARDS.NUMBER)
                    .limit(DSL.inline(STEP_CARDS + 1))
                    .fetch());
    int count = countForOneStep(found.getValues(1, Double.class));
    if (!isFirst) {
      // Or reading one of them would apply the edit to it again.
      found
          .getValues(CARDS.ID)
          .subList(0, count)
          .forEach(id -> context.mark(new Applied(id, edit)));
    }
    applyAt(cards, found.getValues(PLACE).subList(0, count), isFirst);
    int doneThrough = count < found.size() ? found.get(count - 1).value4() : end;
    if (doneThrough < edit.getLastNumber()) {
      return Optional.of(edit.toBuilder().setDoneThrough(doneThrough).build());
    }
    cards.finish();
    return Optional.empty();
  }

  private static int endOfSearch(ReadContext context, Condition isAhead) {
    return context
        .inIndexOrder(
            () ->
                context
                    .sql()
                    .select(CARDS.NUMBER)
                    .from(CARDS)
                    .where(isAhead)
                    .orderBy(CARDS.NUMBER)
                    .limit(DSL.inline(1))
                    .offset(DSL.inline(SEARCHED_CARDS))
                    .fetchOptional(CARDS.NUMBER))
        .orElse(Integer.MAX_VALUE);
  }

  /** Returns how many of the first of some cards one step takes, given the share of each. */
  private static int countForOneStep(List<Double> shares) {
    int count = 0;
    for (double taken = 0; count < Math.min(shares.size(), STEP_CARDS) && taken < 1; count++) {
      taken += shares.get(count);
    }
    return count;
  }

  private static void applyAt(CardEdit edit, List<String> places, boolean isFirst) {
    if (!places.isEmpty()) {
      edit.apply(
          DSL.condition("cards.ctid = any({0}::tid[])", DSL.val(places.toArray(String[]::new))),
          isFirst);
    }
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
          && context.mark(new Applied(card.getId(), edit))) {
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
