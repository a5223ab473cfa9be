package dev.boardwire.server.boards.bulk;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.progress.CardUpdates;
import dev.boardwire.server.boards.progress.LinkedCards;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.storage.v1.BulkEdit;
import dev.boardwire.storage.v1.BulkEditKind;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.ErrorReason;
import java.util.Map;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Table;
import org.jooq.impl.DSL;

/**
 * Starts the bulk edits that bring cards into line with the cards that they are linked to. Unlike
 * others, these can be of any boards, and set rules off.
 */
public final class LinkEdits {
  private static final String SUBJECT = "card.links";
  private static final int MAX_DEPTH = 16;

  private LinkEdits() {}

  /** Judges afresh whether some cards are blocked. The table must be named as that of cards. */
  public static void updateBlocked(WriteContext context, Table<?> cards, Condition condition) {
    start(context, BulkEditKind.BULK_EDIT_KIND_UPDATE_BLOCKED, cards, condition);
  }

  /** Counts afresh the children of the cards whose ids are in an array. */
  public static void countChildren(WriteContext context, Field<UUID[]> parentIds) {
    start(
        context,
        BulkEditKind.BULK_EDIT_KIND_COUNT_CHILDREN,
        LinkedCards.listedIn(context, parentIds),
        DSL.noCondition());
  }

  private static void start(
      WriteContext context, BulkEditKind kind, Table<?> cards, Condition condition) {
    BulkEdit edit =
        BulkEdits.of(kind, SUBJECT)
            .setIsRestoring(context.isRestoring())
            .addAllInstigatorIds(context.attribution().answerableIds())
            .setDepth(context.attribution().isAutomatic() ? depthIn(context).get() + 1 : 0)
            .build();
    // A rule's own count of its chain ends with the change, and so would never stop a loop through
    // later ones.
    if (BulkEdits.startOnAnyBoards(context, edit, cards, condition)
        && edit.getDepth() > MAX_DEPTH) {
      throw new Refusal(
          ErrorReason.ERROR_REASON_RULE_LOOP,
          "Rules can set each other off through links at most %d deep".formatted(MAX_DEPTH));
    }
  }

  private static AtomicInteger depthIn(WriteContext context) {
    return context.remember(LinkEdits.class, AtomicInteger.class, AtomicInteger::new);
  }

  /**
   * Stores what has been worked out for each of some cards, with the effect on rules that its cause
   * would have had.
   */
  static <V> void save(
      WriteContext context,
      BulkEdit edit,
      boolean isFirst,
      Map<String, V> valuesById,
      BiConsumer<Card.Builder, V> set) {
    int eventsBefore = context.eventCount();
    CardUpdates.forEach(
        context,
        valuesById.keySet().stream().sorted().toList(),
        card -> {
          Card.Builder edited = card.toBuilder();
          set.accept(edited, requireNonNull(valuesById.get(card.getId())));
          if (edit.getIsRestoring()) {
            context.restoreComputed(BoardStores.CARD, card.getBoardId(), edited.build());
          } else {
            context.updateComputed(BoardStores.CARD, card.getBoardId(), edited.build());
          }
        });
    if (!isFirst && context.eventCount() > eventsBefore) {
      context
          .attribution()
          .setInstigators(
              Sets.union(
                  context.attribution().answerableIds(),
                  new TreeSet<>(edit.getInstigatorIdsList())));
      depthIn(context).accumulateAndGet(edit.getDepth(), Math::max);
    }
  }
}
