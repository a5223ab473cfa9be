package dev.boardwire.server.boards.links;

import static dev.boardwire.server.boards.progress.LinkedCards.OTHER;
import static dev.boardwire.server.boards.progress.LinkedCards.isInWorkspace;
import static dev.boardwire.server.boards.progress.LinkedCards.listedIn;
import static dev.boardwire.server.boards.progress.LinkedCards.listsAny;
import static dev.boardwire.server.boards.progress.LinkedCards.progressOf;
import static dev.boardwire.server.platform.schema.Tables.CARDS;
import static dev.boardwire.server.platform.schema.Tables.LANES;

import com.google.common.collect.Sets;
import dev.boardwire.server.boards.BoardStores;
import dev.boardwire.server.boards.bulk.BulkEdits;
import dev.boardwire.server.boards.bulk.LinkEdits;
import dev.boardwire.server.boards.progress.LinkedCards.CardProgress;
import dev.boardwire.server.engine.log.Events;
import dev.boardwire.server.engine.write.WriteContext;
import dev.boardwire.server.platform.database.Sql;
import dev.boardwire.storage.v1.BoardTally;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.Event;
import dev.boardwire.v1.EventType;
import dev.boardwire.v1.Resource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.jooq.impl.DSL;

/**
 * Keeps {@code blocked} and a parent's counts of children true: in the change that affects them or,
 * for many cards, by a bulk edit. It goes by events, so no way of moving, archiving or deleting
 * goes around it. A round of reactions collects the causes, and they are then seen to together.
 */
public final class LinkTracker implements Runnable {
  private static final List<String> CAUSES =
      List.of("lane_id", "archived", "blocker_ids", "parent_id");

  /** Up to so many cards of changed lanes are each looked for among the blockers. */
  private static final int LISTED_BLOCKERS = 1000;

  private final WriteContext context;

  /**
   * Each card as it was before its first event of this round. One that is new is the default
   * instance.
   */
  private final Map<String, Card> before = new LinkedHashMap<>();

  /**
   * The lanes that have been finished, opened, deleted or restored, by themselves or with their
   * board.
   */
  private final Set<String> changedLaneIds = new HashSet<>();

  private LinkTracker(WriteContext context) {
    this.context = context;
  }

  public static void react(WriteContext context, Event event) {
    Resource resource = event.getResource();
    EventType type = event.getType();
    if (resource.hasCard()) {
      cardBefore(event)
          .ifPresent(card -> of(context).before.putIfAbsent(resource.getCard().getId(), card));
    } else if ((resource.hasLane() || resource.hasBoard())
        && (type == EventType.EVENT_TYPE_DELETED
            || type == EventType.EVENT_TYPE_RESTORED
            || event.getChangedFieldsList().contains("category"))) {
      of(context)
          .changedLaneIds
          .addAll(
              resource.hasLane()
                  ? List.of(resource.getLane().getId())
                  : context.firstIds(
                      BoardStores.LANE, LANES.BOARD_ID.eq(event.getBoardId()), Integer.MAX_VALUE));
    }
  }

  private static LinkTracker of(WriteContext context) {
    return context.afterReactions(LinkTracker.class, LinkTracker::new);
  }

  /** Returns what links need to know of a card as it was, if the event matters to them. */
  private static Optional<Card> cardBefore(Event event) {
    Card card = event.getResource().getCard();
    return switch (event.getType()) {
      case EVENT_TYPE_CREATED -> Optional.of(Card.getDefaultInstance());
      case EVENT_TYPE_LEFT -> Optional.of(card);
      case EVENT_TYPE_DELETED -> Optional.of(card.toBuilder().clearDeleteTime().build());
      case EVENT_TYPE_RESTORED ->
          Optional.of(card.toBuilder().setDeleteTime(card.getUpdateTime()).build());
      case EVENT_TYPE_UPDATED, EVENT_TYPE_MOVED ->
          Collections.disjoint(CAUSES, event.getChangedFieldsList())
              ? Optional.empty()
              : Optional.of(Events.patch(card, event, event.getPrevious()));
      default -> Optional.empty();
    };
  }

  /**
   * Notes that a card on a board is a blocker. Moves on other boards then need not look for what
   * they unblock.
   */
  public static void noteBlockerOn(WriteContext context, String boardId) {
    context
        .find(BoardStores.TALLY, boardId)
        .filter(tally -> !tally.getHasBlockers())
        .ifPresent(
            tally ->
                context.saveWithoutEvent(
                    BoardStores.TALLY, tally.toBuilder().setHasBlockers(true).build()));
  }

  private boolean hasBlockers(String boardId) {
    return context.find(BoardStores.TALLY, boardId).filter(BoardTally::getHasBlockers).isPresent();
  }

  @Override
  public void run() {
    Set<String> relinkedIds = new HashSet<>();
    Set<String> changedBlockerIds = new HashSet<>();
    Set<String> parentIdsToRecount = new HashSet<>();
    List<Runnable> checks = new ArrayList<>();
    before.forEach(
        (id, old) -> {
          Card card = context.get(BoardStores.CARD, id);
          if (!card.getBlockerIdsList().equals(old.getBlockerIdsList())) {
            relinkedIds.add(id);
          }
          noteNewLinks(old, card, checks);
          boolean mayBlock = hasBlockers(old.getBoardId());
          if (mayBlock) {
            noteBlockerOn(context, card.getBoardId());
          }
          // What a card's lane or board was like before this round is not known once they have
          // changed.
          if (mayBlock && (!changedLaneIds.isEmpty() || isOpen(old) != isOpen(card))) {
            changedBlockerIds.add(id);
          }
          if (changedLaneIds.isEmpty()
              && old.getParentId().equals(card.getParentId())
              && (card.getParentId().isEmpty()
                  || progressOf(context, old) == progressOf(context, card))) {
            return;
          }
          addToParent(old, -1, parentIdsToRecount);
          addToParent(card, 1, parentIdsToRecount);
        });
    if (!relinkedIds.isEmpty()) {
      LinkEdits.updateBlocked(context, listedIn(context, Sql.ids(relinkedIds)), DSL.noCondition());
    }
    updateBlockedBy(changedBlockerIds);
    if (!changedLaneIds.isEmpty() || !parentIdsToRecount.isEmpty()) {
      LinkEdits.countChildren(
          context,
          DSL.field(
              "array(select unnest({0}) union {1})",
              UUID[].class,
              Sql.ids(parentIdsToRecount),
              DSL.select(OTHER.PARENT_ID)
                  .from(OTHER)
                  .where(
                      isInWorkspace(context, OTHER),
                      Sql.isAnyOf(OTHER.LANE_ID, changedLaneIds),
                      OTHER.PARENT_ID.isNotNull())));
    }
    checks.forEach(context::checkOutcome);
  }

  private void noteNewLinks(Card old, Card card, List<Runnable> checks) {
    boolean isNew = old.getId().isEmpty();
    List<String> blockerIds = LinkRules.added(old.getBlockerIdsList(), card.getBlockerIdsList());
    if (!blockerIds.isEmpty()) {
      blockerIds.forEach(
          id -> noteBlockerOn(context, context.get(BoardStores.CARD, id).getBoardId()));
      checks.add(
          LinkGraphCheck.noteAdded(
              context, /* isHierarchy= */ false, card.getId(), isNew, blockerIds));
    }
    if (!card.getParentId().isEmpty() && !card.getParentId().equals(old.getParentId())) {
      checks.add(
          LinkGraphCheck.noteAdded(
              context, /* isHierarchy= */ true, card.getId(), isNew, List.of(card.getParentId())));
    }
  }

  private boolean isOpen(Card card) {
    return progressOf(context, card) == CardProgress.OPEN;
  }

  /**
   * Counts a child or takes it away, at a cost that does not grow with its siblings. That needs a
   * count that was true before, and the parent is otherwise left to be recounted.
   */
  private void addToParent(Card child, int difference, Set<String> parentIdsToRecount) {
    Card parent = context.find(BoardStores.CARD, child.getParentId()).orElse(null);
    if (parent == null) {
      return;
    }
    if (!changedLaneIds.isEmpty() || BulkEdits.isUnderWay(context, parent.getBoardId())) {
      parentIdsToRecount.add(parent.getId());
      return;
    }
    CardProgress progress = progressOf(context, child);
    context.updateComputed(
        BoardStores.CARD,
        parent.getBoardId(),
        parent.toBuilder()
            .setChildCount(
                parent.getChildCount() + (progress == CardProgress.TRASHED ? 0 : difference))
            .setDoneChildCount(
                parent.getDoneChildCount() + (progress == CardProgress.FINISHED ? difference : 0))
            .build());
  }

  /** Judges afresh the cards that wait for any of these, or for a card of a changed lane. */
  private void updateBlockedBy(Set<String> blockerIds) {
    List<String> laneIds =
        changedLaneIds.stream()
            .filter(id -> hasBlockers(context.get(BoardStores.LANE, id).getBoardId()))
            .toList();
    List<String> inLanes =
        laneIds.isEmpty()
            ? List.of()
            : context.inIndexOrder(
                () ->
                    context.firstIds(
                        BoardStores.CARD,
                        Sql.isAnyOf(CARDS.LANE_ID, laneIds),
                        LISTED_BLOCKERS + 1,
                        CARDS.LANE_ID,
                        CARDS.RANK));
    if (inLanes.size() > LISTED_BLOCKERS) {
      // To find out exactly which would take as long as judging them.
      LinkEdits.updateBlocked(
          context, CARDS, BoardStores.CARD.in(context).and("{0} <> '{}'", CARDS.BLOCKER_IDS));
    } else if (!blockerIds.isEmpty() || !inLanes.isEmpty()) {
      LinkEdits.updateBlocked(
          context,
          CARDS,
          isInWorkspace(context, CARDS)
              .and(listsAny(CARDS.BLOCKER_IDS, Sets.union(blockerIds, Set.copyOf(inLanes)))));
    }
  }
}
