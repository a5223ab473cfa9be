package dev.boardwire.server.boards.links;

import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.v1.Permission.PERMISSION_EDIT_CARDS;
import static dev.boardwire.v1.Permission.PERMISSION_READ_BOARD;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Sets;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.progress.CardUpdates;
import dev.boardwire.server.boards.progress.LinkedCards;
import dev.boardwire.server.engine.read.ReadContext;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Permission;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Decides which links a caller may add, and removes those to cards that have been purged. */
public final class LinkRules {
  private static final int STEP_CARDS = 500;

  private LinkRules() {}

  /**
   * Refuses an edit that links a card to one that the caller cannot see, or to a parent that they
   * may not edit.
   */
  public static void checkAdded(ReadContext context, Card before, Card after) {
    List<String> blockerIds = added(before.getBlockerIdsList(), after.getBlockerIdsList());
    List<String> relatedIds = added(before.getRelatedIdsList(), after.getRelatedIdsList());
    context.prefetch(BoardStores.CARD, blockerIds);
    context.prefetch(BoardStores.CARD, relatedIds);
    blockerIds.forEach(id -> check(context, "card.blocker_ids", before, id, PERMISSION_READ_BOARD));
    relatedIds.forEach(id -> check(context, "card.related_ids", before, id, PERMISSION_READ_BOARD));
    if (!after.getParentId().isEmpty() && !after.getParentId().equals(before.getParentId())) {
      check(context, "card.parent_id", before, after.getParentId(), PERMISSION_EDIT_CARDS);
    }
  }

  static List<String> added(List<String> before, List<String> after) {
    return after.isEmpty()
        ? List.of()
        : List.copyOf(Sets.difference(ImmutableSet.copyOf(after), Set.copyOf(before)));
  }

  private static void check(
      ReadContext context, String field, Card card, String otherId, Permission permission) {
    if (otherId.equals(card.getId())) {
      throw Refusal.invalid(field, "must not be the card itself");
    }
    Card other =
        context
            .find(BoardStores.CARD, otherId)
            .filter(
                found -> LinkedCards.progressOf(context, found) != LinkedCards.CardProgress.TRASHED)
            .orElseThrow(() -> Refusal.notFound("card", otherId));
    context.require(permission, other.getBoardId(), "card", otherId);
  }

  /**
   * Returns an earlier version of a card without its links to cards that have been purged since.
   */
  public static Card.Builder withoutPurged(ReadContext context, Card past) {
    context.prefetch(BoardStores.CARD, past.getBlockerIdsList());
    context.prefetch(BoardStores.CARD, past.getRelatedIdsList());
    Card.Builder card = past.toBuilder();
    retain(card, id -> context.find(BoardStores.CARD, id).isPresent());
    return card;
  }

  /**
   * Removes some of the links to cards that are being purged, and tells whether there may be more.
   * Those are in the trash, so no state follows from them.
   */
  public static boolean removeSomeLinksTo(WriteContext context, Set<String> purgedIds) {
    List<String> ids =
        Stream.of(
                LinkedCards.listsAny(CARDS.BLOCKER_IDS, purgedIds),
                LinkedCards.listsAny(CARDS.RELATED_IDS, purgedIds),
                Sql.isAnyOf(CARDS.PARENT_ID, purgedIds))
            .flatMap(
                links ->
                    context
                        .sql()
                        .select(CARDS.ID)
                        .from(CARDS)
                        .where(LinkedCards.isInWorkspace(context, CARDS), links)
                        .fetch(CARDS.ID)
                        .stream())
            .distinct()
            .filter(id -> !purgedIds.contains(id))
            .sorted()
            .limit(STEP_CARDS)
            .toList();
    CardUpdates.updateAll(context, ids, card -> retain(card, id -> !purgedIds.contains(id)));
    return ids.size() == STEP_CARDS;
  }

  private static void retain(Card.Builder card, Predicate<String> isKept) {
    List<String> blockerIds = card.getBlockerIdsList().stream().filter(isKept).toList();
    List<String> relatedIds = card.getRelatedIdsList().stream().filter(isKept).toList();
    card.clearBlockerIds()
        .addAllBlockerIds(blockerIds)
        .clearRelatedIds()
        .addAllRelatedIds(relatedIds);
    if (!isKept.test(card.getParentId())) {
      card.clearParentId();
    }
  }
}
